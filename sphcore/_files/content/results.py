# ALIAS
from sphcore._files.content.account import Notes, quoted  # noqa: F401
