"""The chosen columns as degrees: units, hemispheres, which is which, and every value checked."""

import re
from pathlib import PurePath

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import SKIP_BAD_ROWS, Notes, Offer, Refusal, quoted
from sphcore._files.content.angles import is_geopoint, plain
from sphcore._files.content.headings import (
    columns_named,
    counts_backwards,
    is_colatitude,
    latitude_comes_first,
    names_two_axes,
    power_of_ten,
    words,
)
from sphcore._files.content.table import Table
from sphcore._files.positions.axes_by_value import PROJECTED, Axes
from sphcore._files.positions.coordinate_parsing import Values
from sphcore._geometry.vectors import Floats

_PLACEHOLDERS = [99.99, 99.999, 99.9999, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 99999]
_RIGHT_ASCENSION = re.compile(r"(?:[01]\d|2[0-3])[: ]\d\d[: ][\d.]+")
_DECLINATION = re.compile(r"[-+]\d\d[: ]\d\d[: ][\d.]+")
_FEW = 0.05  # of the rows: more of them with one fault are no typing errors
_RADIANS = {"rad", "radian", "radians", "latrad", "lonrad"}
_GRADIANS = {"gon", "gons", "gradian", "gradians", "grades", "neugrad"}
_HOURS = {"h", "hr", "hrs", "hour", "hours", "hms", "rah"}
_TOTALS = {"total", "totals", "totale", "sum", "summe", "gesamt", "mean", "average", "итого"}
_DEGREES = {"d", "deg", "degree", "degrees", "radeg"}
# Degrees, minutes and seconds written as one number, such as 48.5124 under DD.MMSS.
_PACKING = re.compile(r"(?<![a-z])d{2,3}\.?mm(?:\.?m+|\.?ss(?:\.?s+)?)?(?![a-z]|\W+ss)", re.I)
_DECIMAL_DEGREES = "decimal"
_SAMPLE = 5_000
# By chance, so many independent fractions all stay under .60 in one file of 3,500.
_ENOUGH_PLACES, _ENOUGH_FRACTIONS = 16, 8
_TYPOS = 0.02  # the share of values that may reach .60 all the same


def in_order(
    table: Table, first: Values, second: Values, file_name: str
) -> tuple[Values, Values, str]:
    """Latitude, longitude, and the evidence for that order. There is no default order."""
    for lat, lon in ((first, second), (second, first)):
        if lat.axis == "lat" or lon.axis == "lon" or "hours" in lon.units:
            return lat, lon, "their letters"
    if _is_celestial(table, second, first):
        return second, first, "their form, that of right ascension and declination"
    stated = [order for line in table.preamble if (order := latitude_comes_first(line)) is not None]
    beyond = first.beyond(90), second.beyond(90)
    # Latitude usually comes first, so one value just over 90 there is as likely a slip.
    is_slip = beyond == (1, 0) and not first.beyond(100)
    if is_slip and not stated:
        row = int(np.argmax(np.abs(first.numbers) > 90))
        raise table.unclear(
            f"{table.where(row)}: {first.numbers[row]:.10g} is no latitude, which must be from -90 "
            f"to 90, and nothing else shows that {table.title(first.column)} is the longitude."
        )
    if beyond[0] != beyond[1] and not (stated and max(beyond) == 1):
        lat, lon = (first, second) if beyond[0] < beyond[1] else (second, first)
        return lat, lon, "their values (only a longitude goes beyond 90)"
    source = table.halves.get(first.column)
    if source and not stated and any(map(is_geopoint, table.sample(source[0]))):
        return first, second, "their form, that of a survey's geopoint"
    if len(set(stated)) == 1:
        lat, lon = (first, second) if stated[0] else (second, first)
        return lat, lon, "the text above the table"
    is_specfem = PurePath(file_name).stem.upper().startswith("STATIONS") and not table.header
    if is_specfem and table.delimiter == " " and (len(table.columns), first.column) == (6, 2):
        return first, second, "the layout of a SPECFEM station list"
    if beyond[0]:
        return first, second, "their values"  # neither fits; the range check names the row
    raise table.unclear(
        f"Latitude cannot be told from longitude: {table.title(first.column)} and "
        f"{table.title(second.column)} both lie between -90 and 90, and nothing marks either."
    )


def _is_celestial(table: Table, lat: Values, lon: Values) -> bool:
    """Star lists write 05:35:17 -05:23:28: the first has no sign, and the second always one."""
    return lon.sexagesimal and all(
        form.fullmatch(plain(entry))
        for values, form in ((lon, _RIGHT_ASCENSION), (lat, _DECLINATION))
        for entry in table.sample(values.column)
    )


def to_degrees(
    table: Table, lat: Values, lon: Values, axes: Axes, form: str | None, notes: Notes
) -> None:
    """Apply the units and directions that the user's `form`, the names or the entries state."""
    for values, role, backwards in ((lat, "lat", "south"), (lon, "lon", "west")):
        name, title = table.columns[values.column], table.title(values.column)
        packing = _PACKING.search(name)
        if values.sexagesimal or form == _DECIMAL_DEGREES:
            pass
        elif form:
            _unpack(table, values, form, notes)
            notes.tell(f"Angles were read in the form {form}.")
        elif packing:
            advice = " That form is in its column's name; for decimal degrees, rename the column."
            _unpack(table, values, packing[0], notes, advice)
            notes.warn(f"The values in {title} were read as packed, in the form {packing[0]}.")
        if (power := power_of_ten(name)) and not _are_degrees_already(values):
            # Google's exports hold some negative values as unsigned 32-bit ones.
            wraps = (values.numbers >= 2**31) & (values.numbers < 2**32)
            values.numbers = (values.numbers - 2**32 * wraps) / 10**power
            notes.tell(f"The values in {title} were divided by 1e{power}, as its name says.")
        if _GRADIANS.intersection(words(name)):
            values.numbers = 0.9 * values.numbers
            notes.warn(f"The values in {title} were read as gradians, of 0.9° each.")
        elif _RADIANS.intersection(words(name)):
            values.numbers = np.degrees(np.clip(values.numbers, -1e300, 1e300))
            notes.tell(f"The values in {title} were read as radians.")
        elif values is lon and _is_in_hours(table, lat, lon, axes, notes):
            _check_range(table, lon, "right ascension in hours", 24, notes)
            lon.numbers = lon.numbers * 15
            notes.tell(f"The values in {title} were read as hours of right ascension.")
        if values is lat and is_colatitude(name):
            values.numbers = 90 - values.numbers
            notes.warn(f"The values in {title} were read as colatitudes, from the North Pole.")
        if counts_backwards(name, role) and not values.axes:
            if (values.numbers < 0).any():
                notes.warn(f"Negative values in {title} were read as south or west, as usual.")
            else:
                values.numbers = -values.numbers
                notes.warn(f"The values in {title} were counted to the {backwards}.")


def _are_degrees_already(values: Values) -> bool:
    """Someone may have divided a column, and kept its name."""
    return not values.beyond(360) and bool((values.numbers % 1 > 0).any())


def _is_in_hours(table: Table, lat: Values, lon: Values, axes: Axes, notes: Notes) -> bool:
    name, title = table.columns[lon.column], table.title(lon.column)
    if "hours" in lon.units:
        return True
    is_named = columns_named([name], "lon") or columns_named([name], "ra")
    if not is_named and _is_celestial(table, lat, lon):
        notes.warn(f"By its form, {title} was guessed to be in hours; for degrees, name it 'lon'.")
        return True
    if not columns_named([name], "ra") or "degrees" in lon.units or "°" in name:
        return False
    if _HOURS.intersection(words(name)):
        return True
    slips = len(lon.numbers) / 20 if lon.sexagesimal else 0
    if _DEGREES.intersection(words(name)) or lon.beyond(24) > slips:
        return False
    if lon.sexagesimal:
        return True
    # A field in degrees that ends just at 24 and is far taller than wide is implausible.
    known = lat.numbers[np.isfinite(lat.numbers)]
    if len(known) >= 10 and lon.beyond(18) and np.ptp(known) > 60:
        notes.warn(f"No value in {title} exceeds 24, so its unit was guessed to be hours.")
        return True
    if axes.how == "chosen":
        notes.warn(f"The values in {title} were read as degrees; for hours, name it 'RA (h)'.")
        return False
    raise table.unclear(
        f"The right ascension in {title} may be in hours or in degrees. "
        "Name the column 'RA (h)' or 'RA (deg)'."
    )


def blank_placeholders(lat: Values, lon: Values, any_order: bool) -> None:
    """Two impossible coordinates, such as -999, are how many archives write "unknown"."""
    # Half a position is none, and its half (a year in a footnote, say) must not count as evidence.
    blank_both(lat, lon, np.flatnonzero(np.isnan(lat.numbers) != np.isnan(lon.numbers)).tolist())
    rows = np.flatnonzero(np.abs(lat.numbers) >= 99)
    both = np.array([lat.numbers[rows], lon.numbers[rows]])
    is_mark = np.isin(np.abs(both), _PLACEHOLDERS) | np.isin(both, (-99, -99.9))
    blank_both(lat, lon, rows[is_mark.all(axis=0)].tolist())
    # Where most rows are so, they are in another unit.
    known = np.count_nonzero(np.isfinite(lat.numbers)) if lat.beyond(90) else 0
    if known and max(lat.beyond(360), lon.beyond(360)) < known / 2:
        north, east = np.abs(lat.numbers), np.abs(lon.numbers)
        if any_order:
            north, east = np.minimum(north, east), np.maximum(north, east)
        blank_both(lat, lon, np.flatnonzero((north > 90) & (east > 360)).tolist())


def ends_in_total(
    table: Table, axes: list[Floats], largest: float, label: int | None, notes: Notes
) -> bool:
    """A spreadsheet's last row may add up the others. Total is also a name, so check the sums."""
    if label is None or len(axes[0]) < 3:
        return False
    for numbers in axes:
        above, last = numbers[:-1], numbers[-1]
        above = above[np.abs(above) <= largest]
        if not len(above) or not np.isclose([above.sum(), above.mean()], last, atol=0.01).any():
            return False
    if is_total := not _TOTALS.isdisjoint(words(table.entries(label)[-1])):
        notes.warn(f"{table.where(-1)} is a total of the others, not a site.")
    return is_total


def blank_both(lat: Values, lon: Values, rows: list[int]) -> None:
    lat.blank(rows)
    lon.blank(rows)


def check_degrees(table: Table, lat: Values, lon: Values, axes: Axes, notes: Notes) -> None:
    """A fault that most rows share is one of the columns; any other is one of its row."""
    for values, wrong, what in ((lat, "lon", "latitude"), (lon, "lat", "longitude")):
        rows = values.axes.get(wrong, [])
        entries = table.entries(values.column) if rows else []
        for row in rows:
            cause = (
                f"the {what} {quoted(entries[row])} has the other coordinate's hemisphere letter."
            )
            if 2 * len(rows) >= len(values.numbers):
                raise table.unclear(f"{table.where(row)}: {cause}")
            table.bad_row(row, cause, notes)
        blank_both(lat, lon, rows)
    if lat.beyond(90):
        _check_columns(table, lat, lon, axes, notes)
    _check_range(table, lat, "latitude", 90, notes)
    _check_range(table, lon, "longitude", 360, notes)


def _check_columns(table: Table, lat: Values, lon: Values, axes: Axes, notes: Notes) -> None:
    row = int(np.argmax(np.abs(lat.numbers) > 90))
    first = f"{table.where(row)}: the latitude is {lat.numbers[row]:.10g}"
    count = np.count_nonzero(np.isfinite(lat.numbers))
    if max(lat.beyond(360), lon.beyond(360)) > count / 2 and lat.beyond(90) > count / 2:
        if axes.how != "format":
            raise table.unclear(f"{first}. The coordinates {PROJECTED}.")
        cause = (
            f"{first}. The coordinates look like projected metres or feet, but the file names no "
            f"projection. {table.crs_advice}"
        )
        raise table.unclear(cause) if names_two_axes(table.header[2:]) else Refusal(cause)
    are_few = lat.beyond(90) <= count * _FEW
    if are_few and notes.skips:
        return
    is_no_slip = lat.beyond(90) > 1 or lat.beyond(100) >= count / 10
    if is_no_slip and not lat.beyond(360) and not lon.beyond(90) and axes.how != "chosen":
        cause = "Latitude and longitude may be exchanged."
    elif axes.how == "name" and columns_named([table.columns[lat.column]], "y"):
        cause = "x and y may not be longitude and latitude."
    else:
        return
    raise table.unclear(f"{first}, beyond 90. {cause}", [SKIP_BAD_ROWS] if are_few else [])


def _check_range(table: Table, values: Values, what: str, bound: int, notes: Notes) -> None:
    rows = np.flatnonzero(np.abs(values.numbers) > bound).tolist()
    for row in rows:
        cause = f"the {what} is {values.numbers[row]:.10g}, but must be from -{bound} to {bound}."
        table.bad_row(row, cause, notes)
    values.blank(rows)


def checked_form(angles: str | None) -> str | None:
    if angles is None or str(angles).lower() == _DECIMAL_DEGREES:
        return angles and _DECIMAL_DEGREES
    if not _PACKING.fullmatch(str(angles)):
        raise InputError(
            f"Angles cannot be {quoted(angles)}. Use DD.MM, DD.MMSS, DDMM, DDMMSS or decimal."
        )
    return angles.upper()


def _unpack(table: Table, values: Values, form: str, notes: Notes, advice: str = "") -> None:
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
    form = "DD.MMSS" if has_seconds else "DD.MM"
    parts = "degrees, minutes and seconds" if has_seconds else "degrees and minutes"
    notes.warn(
        f"{'Hardly any' if beyond else 'No'} fraction of a degree reaches .60, so these may be "
        f"{parts} (52.05 for 52°05′). They were read as decimal degrees, which would be up to "
        "44 km off."
    )
    notes.offer(Offer("angles", form, f"read them as {parts}"))
