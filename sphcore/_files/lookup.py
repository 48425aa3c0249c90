"""A table of points, given back with each one's nearest site, or k-th, and distance."""

from __future__ import annotations

import numpy as np

from sphcore._columns.columns import unique_names
from sphcore._files.reading.point_table import PointTable
from sphcore._files.reading.records import HEADER, as_entry
from sphcore._laws.coverage import Coverage, cover_of
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._tables import guarded
from sphcore._text import counted, nth_nearest, of_sites
from sphcore._units import Scale

_HEADINGS = ("nearest_site", "distance", "sites_in_reach")


class LookUp:
    """The answers for one table and one set of sites.

    Attributes:
        header: The names of the table's own columns; blank where it gives none.
        headings: Those of the new ones, which never repeat one of these.
        size: The number of rows.
        k: The law's. The new columns are those of the k-th nearest site, under the same names.
        distance, site: By record, in radians and as an index; NaN and -1 where there is none.
        counts: By record, how many sites reach it; None without a coverage.
    """

    def __init__(
        self, table: PointTable, law: NearestSiteDistance, coverage: Coverage | None = None
    ) -> None:
        self.table, self._sites, records = table, law.sites, table.records
        self.k, self._cover = law.k, coverage and cover_of(coverage)
        self.ellipsoid = law.ellipsoid
        self.counts = coverage.count(table.lon, table.lat) if coverage else None
        distance, self.site = law.nearest(table.lon, table.lat)
        self.distance = distance / law.radius
        self._headers, self._rows = (
            np.flatnonzero((records.rows == HEADER) == is_header) for is_header in (True, False)
        )
        self.size = len(self._rows)
        has_header = len(self._headers) > 0
        self.header = records.entries(self._headers[0]) if has_header else [""] * records.width
        self.headings = unique_names(_HEADINGS if coverage else _HEADINGS[:2], self.header)

    def with_law(self, law: NearestSiteDistance, coverage: Coverage | None = None) -> LookUp:
        is_same = law.sites is self._sites and (law.k, law.ellipsoid) == (self.k, self.ellipsoid)
        if is_same and self._cover is (coverage and cover_of(coverage)):
            return self
        return LookUp(self.table, law, coverage)

    def summary(self, scale: Scale) -> str:
        known = self.distance[self.site >= 0]
        blank = self.size - len(known)
        mean, farthest = scale.distance(known.mean()), scale.distance(known.max())
        to = f", to the {nth_nearest(self.k)} site" if self.k > 1 else ""
        to += ", on WGS 84" if self.ellipsoid else ""
        text = f"{counted(len(known), 'point')}{to}: mean {mean}, farthest {farthest}."
        if self.counts is not None:
            reached = np.count_nonzero(self.counts >= self.k)
            text += f" Within reach{of_sites(self.k)}: {reached:,}."
        return f"{text} {counted(blank, 'row')} left blank." if blank else text

    def first_rows(self, most: int, scale: Scale) -> list[tuple[list[str], str, list[str]]]:
        """Each one's own entries, its site's name, and its other new entries in words."""
        rows = []
        for row in self._rows[:most]:
            site, entries = self.site[row], self.table.records.entries(row)
            figures = [scale.distance(self.distance[row])]
            figures += [] if self.counts is None else [f"{self.counts[row]:,}"]
            if site < 0:
                rows.append((entries, "", [""] * len(figures)))
            else:
                rows.append((entries, self._sites.names[site], figures))
        return rows

    def written(self, scale: Scale) -> tuple[bytes, list[str]]:
        """The content of the file, and what the user should know of it."""
        records, delimiter = self.table.records, self.table.records.delimiter
        used = {n: self._sites.names[n] for n in np.unique(self.site[self.site >= 0]).tolist()}
        names = {site: as_entry(str(guarded(name)), delimiter) for site, name in used.items()}
        numbers = [f"{x:.12g}" for x in (self.distance * scale.per_radian).tolist()]
        if self.table.decimal == ",":
            numbers = [as_entry(number.replace(".", ","), delimiter) for number in numbers]
        if self.counts is not None:
            counts = zip(numbers, self.counts.tolist(), strict=True)
            numbers = [f"{number}{delimiter}{count}" for number, count in counts]
        blank = delimiter * (len(self.headings) - 1)
        additions = [
            f"{names[site]}{delimiter}{number}" if site >= 0 else blank
            for site, number in zip(self.site.tolist(), numbers, strict=True)
        ]
        for row in self._headers:
            additions[row] = delimiter.join(self.headings)
        content, is_as_given = records.encoded(records.extended(additions))

        along = ", along WGS 84" if self.ellipsoid else ""
        notes = [f"The distances are in {Scale.UNITS[scale.unit]}{along}."]
        if self.k > 1:
            columns = " and ".join(self.headings[:2])
            notes.append(f"The columns {columns} are of each point's {nth_nearest(self.k)} site.")
        notes += [
            f"The table has a column called {usual} already, so the new one is {name}."
            for usual, name in zip(_HEADINGS, self.headings, strict=False)
            if name != usual
        ]
        if any(guarded(name) != name for name in used.values()):
            notes.append("A name that a spreadsheet would run as a formula has an apostrophe.")
        if not is_as_given:
            notes.append("The text is now UTF-8, since its own encoding cannot hold every name.")
        return content, notes
