"""Points to measure over, from a file: weighted by a column, or each counting once."""

from dataclasses import replace

import numpy as np

from sphcore._domains.weighted import WeightedPoints
from sphcore._files.content.angles import DECIMAL, is_null, plain
from sphcore._files.content.column_names import names_a_code, names_people
from sphcore._files.content.results import quoted
from sphcore._files.reading import Account, Offer, Reading
from sphcore._text import counted, listed

_WEIGH = Offer("weight", None, "weigh them by a column")
_LEAST_OTHERS, _NEAR_ZERO = 3, 3  # points, and degrees


def points_of(reading: Reading, name: str, *, is_asked: bool) -> tuple[WeightedPoints, Account]:
    """`is_asked` says that the user chose to count each point once."""
    preview = reading.preview
    assert preview
    if caution := _lone_zeros(reading):
        notes, warnings = (*reading.notes, caution), (*reading.warnings, caution)
        reading = replace(reading, notes=notes, warnings=warnings)
    if reading.weighted and preview.weight:
        counts = "people" if names_people(preview.columns[preview.weight - 1]) else "weight"
        return WeightedPoints(*reading.weighted, name, reading.notes, counts=counts), reading
    lon, lat, *_ = reading.rows
    repeats = ", even where positions repeat" * bool(reading.sites.merged)
    note = f"Each point counts once{repeats}: {counted(len(lon), 'point')} in all."
    warnings, offers = reading.warnings, reading.offers
    if not is_asked and (numeric := _columns_of_numbers(reading)):
        note += f" No column is named like a weight, but there are numbers in {listed(numeric, 5)}."
        warnings, offers = (*warnings, note), (*offers, _WEIGH)
    notes, preview = (*reading.notes, note), replace(preview, weight=0)
    points = WeightedPoints(lon, lat, np.ones(len(lon)), name, notes, counts="points")
    return points, replace(reading, notes=notes, warnings=warnings, offers=offers, preview=preview)


def _lone_zeros(reading: Reading) -> str:
    """A warning of points at 0, 0, if there are several others and none is near."""
    lon, lat, *_ = reading.rows
    is_zero = (lon == 0) & (lat == 0)
    if not is_zero.any() or np.count_nonzero(~is_zero) < _LEAST_OTHERS:
        return ""
    if np.hypot(lon, lat)[~is_zero].min() < _NEAR_ZERO:
        return ""
    return (
        f"The position 0, 0 often stands for an unknown place, but was counted like any other in "
        f"{counted(int(is_zero.sum()), 'row')}. To leave such a row out, blank its position."
    )


def _columns_of_numbers(reading: Reading) -> list[str]:
    """Those that could be weights, going by the first rows."""
    assert reading.preview
    found = []
    for column, name in enumerate(reading.preview.columns):
        if name in reading.rows.columns and not names_a_code(name):
            entries = [plain(row[column]) for row in reading.preview.rows if row[column:]]
            numbers = [entry.replace(",", "") for entry in entries if not is_null(entry)]
            if numbers and all(map(DECIMAL.fullmatch, numbers)):
                found.append(quoted(name))
    return found
