"""Degrees, minutes and seconds written as one number, such as 48.5124 under DD.MMSS."""

from __future__ import annotations

import re

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, Offer, quoted
from sphcore._files.content.table import Table
from sphcore._files.positions.coordinate_parsing import Values

PACKING = re.compile(r"(?<![a-z])d{2,3}\.?mm(?:\.?m+|\.?ss(?:\.?s+)?)?(?![a-z]|\W+ss)", re.I)
DECIMAL_DEGREES = "decimal"
_SAMPLE = 5_000
# By chance, so many independent fractions all stay under .60 in one file of 3,500.
_ENOUGH_PLACES, _ENOUGH_FRACTIONS = 16, 8
_TYPOS = 0.02  # the share of values that may reach .60 all the same


def checked_form(angles: str | None) -> str | None:
    if angles is None or str(angles).lower() == DECIMAL_DEGREES:
        return angles and DECIMAL_DEGREES
    if not PACKING.fullmatch(str(angles)):
        raise InputError(
            f"Angles cannot be {quoted(angles)}. Use DD.MM, DD.MMSS, DDMM, DDMMSS or decimal."
        )
    return angles.upper()


def unpack(table: Table, values: Values, form: str, notes: Notes, advice: str = "") -> None:
    before = form.upper().partition(".")[0]
    shift = 0 if "S" in before else 2 if "M" in before else 4
    digits = np.round(np.abs(values.numbers).clip(max=1e9) * 10**shift, 7)  # now as DDMMSS.S
    degrees, rest = np.divmod(digits, 10_000)
    minutes, seconds = np.divmod(rest, 100) if "S" in form.upper() else (rest / 100, 0 * rest)
    wrong = (minutes > 60) | (seconds > 60)
    for row in np.flatnonzero(wrong).tolist():
        part = "minutes" if minutes[row] > 60 else "seconds"
        cause = f"{values.numbers[row]:.10g} is not of the form {form}: its {part} pass 59."
        table.bad_row(row, cause + advice, notes)
    angles = np.copysign(degrees + minutes / 60 + seconds / 3600, values.numbers)
    values.numbers = np.where(wrong, np.nan, angles)


def warn_of_minutes(lat: Values, lon: Values, notes: Notes) -> None:
    """Only the user knows whether 52.05 is 52°05′, but the whole of two columns can suggest it."""
    columns = [values.numbers[:: len(values.numbers) // _SAMPLE + 1] for values in (lat, lon)]
    columns = [np.abs(numbers[np.abs(numbers) <= 360]) for numbers in columns]
    # In one town the fractions are all alike, so count tenths of a degree, on an axis that has
    # left its first whole degree.
    places = sum(
        len(np.unique(np.floor(numbers[numbers % 1 > 0] * 10 + 1e-9)))
        for numbers in columns
        if len(np.unique(np.floor(numbers))) > 1
    )
    minutes, rest = np.divmod(np.round(np.concatenate(columns) % 1 * 1e4, 5), 100)
    if places < _ENOUGH_PLACES or len(np.unique(minutes)) < _ENOUGH_FRACTIONS:
        return
    if (beyond := np.mean(minutes >= 60)) > _TYPOS:
        return
    has_seconds = rest.any() and np.mean(rest >= 60) <= _TYPOS
    form, parts = (
        ("DD.MMSS", "degrees, minutes and seconds")
        if has_seconds
        else ("DD.MM", "degrees and minutes")
    )
    notes.warn(
        f"{'Hardly any' if beyond else 'No'} fraction of a degree reaches .60, so these may be "
        f"{parts} (52.05 for 52°05′). They were read as decimal degrees, which would be up to "
        "44 km off."
    )
    notes.offer(Offer("angles", form, f"read them as {parts}"))
