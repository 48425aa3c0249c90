# ALIAS
from sphcore._files.api import read_districts  # noqa: F401
