"""How large a saved layout may be: in a script, and on a server that visitors share."""

from typing import Any, NamedTuple

from sphcore._errors import InputError
from sphcore._limits import (
    MAX_COLUMN_VALUES,
    MAX_DASHBOARD_PIXELS,
    MAX_DASHBOARD_SITES,
    MAX_PIXELS,
    MAX_REGION_VERTICES,
    MAX_SITES,
    MAX_TABLE_CELLS,
    MAX_UPLOAD_BYTES,
)

MOST_VERTICES = 2 * MAX_REGION_VERTICES  # repairs and cuts add to those of the region's file
_MOST_NOTES = 1_000
_HARMLESS_LENGTH = 5_000_000  # whatever it holds; every link's sites are shorter
# Each is what the largest layout needs, with room for the same signs in its names.
_MOST_SIGNS = {
    "{": 6 * MAX_DASHBOARD_SITES,
    "[": MOST_VERTICES + 6 * MAX_DASHBOARD_SITES,
    '"': 40 * MAX_DASHBOARD_SITES + 2 * MAX_COLUMN_VALUES,
    ",": 3 * MAX_SITES + 20 * MAX_DASHBOARD_SITES,  # or as many values of columns
}


class LayoutTooLarge(InputError):
    """A saved layout that may be sound, but is past a limit."""

    kind = "limit"


class Limits(NamedTuple):
    sites: int
    pixels: int
    values: int  # in columns


IN_SCRIPT = Limits(MAX_SITES, MAX_PIXELS, MAX_TABLE_CELLS)
IN_DASHBOARD = Limits(MAX_DASHBOARD_SITES, MAX_DASHBOARD_PIXELS, MAX_COLUMN_VALUES)


def check_text(text: str) -> None:
    """For the dashboard, before it is parsed.

    Parsed, 50 MB of brackets take gigabytes, and hold Python's lock against every visitor.
    """
    if len(text) > MAX_UPLOAD_BYTES:
        raise LayoutTooLarge(f"The layout is past the limit of {MAX_UPLOAD_BYTES // 10**6} MB.")
    if len(text) > _HARMLESS_LENGTH and any(
        text.count(sign) > most for sign, most in _MOST_SIGNS.items()
    ):
        raise LayoutTooLarge(
            f"The layout is past the dashboard's limits of {MAX_DASHBOARD_SITES:,} sites, "
            f"{MAX_COLUMN_VALUES:,} values in columns, {MAX_REGION_VERTICES:,} vertices and "
            f"{MAX_SITES:,} weighted points."
        )


def check_count(count: int, most: int, what: str) -> None:
    if count > most:
        text = f"The layout has {count:,} {what}; the limit is {most:,}."
        raise LayoutTooLarge(text, count=count, most=most)


def checked_notes(saved: Any) -> tuple[str, ...]:
    check_count(len(saved), _MOST_NOTES, "notes")
    return tuple(map(str, saved))
