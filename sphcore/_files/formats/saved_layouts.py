"""The format version of a saved layout."""

from sphcore._errors import InputError
from sphcore._files.content.account import quoted

LAYOUT_FORMAT_VERSION = 7


def check_layout_version(document: object) -> None:
    """Refuse a saved layout that this version cannot be sure to understand."""
    stamp = document.get("sphcore") if isinstance(document, dict) else None
    if not isinstance(stamp, dict) or "version" not in stamp:
        return
    version = stamp["version"]
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"The layout's format version is {quoted(version)}, which is not valid.")
    if version > LAYOUT_FORMAT_VERSION:
        raise InputError(
            f"This layout was saved by a newer version of sphcore (format version {version}; "
            f"this one reads up to {LAYOUT_FORMAT_VERSION}). Update sphcore to open it."
        )
