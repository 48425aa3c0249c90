# ALIAS
from sphcore._files.formats.dispatch import without_garbage_collection  # noqa: F401
