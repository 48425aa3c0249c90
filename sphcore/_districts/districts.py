"""Named areas, and the table of a law's figures in each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from sphcore._districts.division import Divider
from sphcore._domains.cautions import border_cautions
from sphcore._domains.domain import Domain
from sphcore._domains.places import of_the_earth
from sphcore._domains.region import Region
from sphcore._errors import InputError, Note, float_array, whole_number
from sphcore._geometry.vectors import Floats, Ints
from sphcore._immutable import Immutable
from sphcore._laws.coverage import Coverage, cover_of
from sphcore._laws.features import Features, entries
from sphcore._laws.law import warn_of_radians
from sphcore._laws.nearest import (
    NearestSiteDistance,
    check_same_k,
    checked_law,
    law_like,
    workings_of,
)
from sphcore._limits import MAX_DISTRICTS
from sphcore._notebook import frame_html, rows_html
from sphcore._tables import heading, table_csv
from sphcore._text import counted, nth_nearest, percent
from sphcore._units import radius_in_words, unit_symbol

if TYPE_CHECKING:
    import pandas as pd

CHANGE = "_change"
_LONGEST_EDGE = 0.25  # degrees, so that a reader may as well join corners by great circles


class Districts(Immutable):
    """Named areas, which are immutable. `read_districts` makes them.

    Attributes:
        name: What they are called together.
        names: By district. They may repeat.
        shapes: By district, a valid shapely polygon or multipolygon, in degrees within the map.
        notes: What was chosen, repaired or left out.
        spec: The text that `read_districts` makes them from, if they are built in.
    """

    def __init__(
        self,
        shapes: Sequence[shapely.Geometry],
        names: Iterable[str],
        name: str,
        notes: Iterable[str] = (),
        *,
        spec: str | None = None,
    ) -> None:
        check_district_count(len(shapes))
        self.shapes, self.names = tuple(shapes), tuple(names)
        self.name, self.notes, self.spec = name, tuple(notes), spec
        self._divider = Divider(self.shapes, is_built_in=bool(spec))
        self._freeze()

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """Each district as something to measure over."""
        pairs = zip(self.shapes, self.names, strict=True)
        if self.spec:
            return tuple(of_the_earth(shape, name, (), None) for shape, name in pairs)
        return tuple(Region(shape, name) for shape, name in pairs)

    def table(
        self,
        law: NearestSiteDistance,
        within: ArrayLike = (),
        baseline: NearestSiteDistance | None = None,
    ) -> DistrictTable:
        """Give the figures of `planning.by_district`, with their notes and their files."""
        table = DistrictTable(law, self, within, baseline)
        warn_of_radians(law, table.within)
        return table

    def law_in(self, law: NearestSiteDistance, index: int) -> NearestSiteDistance | None:
        """Give the law within one district, or None if there is nothing to measure there.

        `index` is the district's, or `len(districts)` for whatever lies in none.
        """
        row = whole_number(index, "The index of a district", least=0, most=len(self))
        division = self._divider.division(checked_law(law).domain)
        part = division.part(law.domain, row, name_of(self, row))
        if part is None:
            return None
        return law_like(law, part)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        shapes = map(shapely.geometry.mapping, shapely.orient_polygons(self.shapes))
        features = [
            {"type": "Feature", "properties": {"name": name}, "geometry": shape}
            for name, shape in zip(self.names, shapes, strict=True)
        ]
        return {"type": "FeatureCollection", "features": features}

    def __len__(self) -> int:
        return len(self.names)

    def to_pandas(self) -> pd.DataFrame:
        """Give a table of each district's `name` and shapely `geometry`."""
        import pandas as pd

        return pd.DataFrame({"name": self.names, "geometry": self.shapes})

    def _repr_html_(self) -> str:
        return rows_html(self.name, ["name"], [[name] for name in self.names], notes=self.notes)

    def __repr__(self) -> str:
        return f"<Districts {self.name}: {counted(len(self), 'district')}>"


def divider_of(districts: Districts) -> Divider:
    return districts._divider


def cut_ahead(districts: Districts, domain: Domain, progress: Callable[[float], object]) -> bool:
    """Do the slow part of a first table, which the districts then keep.

    `progress` is told the share that is done. A true answer stops it, and the result is False.
    """

    def report(share: float) -> None:
        if progress(share):
            raise CancelledError

    with suppress(CancelledError):
        return bool(divider_of(districts).division(domain, report))
    return False


def shapes_of(districts: Districts, domain: Domain, rows: Ints) -> list[shapely.Geometry]:
    """For a file. Over area, they are cut to the region."""
    division = divider_of(districts).division(domain)
    shapes = np.append(division.shapes, division.rest(domain))[rows]
    return list(shapely.orient_polygons(shapely.segmentize(shapes, _LONGEST_EDGE)))


def name_of(districts: Districts, row: int) -> str:
    return districts.names[row] if row < len(districts) else "In no district"


def check_district_count(count: int) -> None:
    if count > MAX_DISTRICTS:
        raise InputError(f"There are {count:,} districts; the limit is {MAX_DISTRICTS:,}.")


class DistrictTable:
    """The figures of `planning.by_district`, which describes them.

    Attributes:
        law, districts, baseline: As given.
        within: The distinct distances, as given.
        coverage, baseline_coverage: By the sites' own reaches, or None.
        limits: Those distances, after None for the sites' own reaches if they have any.
        rows: For each row, its district's index; for the row of no district, `len(districts)`.
        names: For each row.
        columns: The figures by the name of their column, as arrays.
        notes: Sentences on how to read the table.
        warnings: Those of the notes that mean its rows do not add up, or are rough.
    """

    def __init__(
        self,
        law: NearestSiteDistance,
        districts: Districts,
        within: ArrayLike = (),
        baseline: NearestSiteDistance | None = None,
        covers: tuple[Coverage | None, Coverage | None] = (None, None),
    ) -> None:
        self.coverage, self.baseline_coverage = covers
        self.law, self.districts, self.baseline = checked_law(law), districts, baseline
        self.within = _checked_distances(within)
        self.limits: tuple[float | None, ...] = (
            (None, *self.within) if self.coverage else self.within
        )
        columns, quantity = self._figures(law, self.coverage), law.domain.quantity
        shown = (columns[quantity] > 0) | (columns["sites"] > 0)
        if baseline is not None:
            if checked_law(baseline).domain.quantity != quantity:
                raise InputError("The baseline and the law must both be over area, or over points.")
            check_same_k(baseline, law.k)
            before = self._figures(baseline, self.baseline_coverage)
            shown |= before["sites"] > 0
            columns |= {key + CHANGE: columns[key] - before[key] for key in list(columns)[1:]}
        shown[:-1] |= districts.spec is None
        self.rows = np.flatnonzero(shown)
        self.names = [name_of(districts, row) for row in self.rows.tolist()]
        self.columns = {key: values[shown] for key, values in columns.items()}
        self.warnings = tuple(self._warnings())
        self.notes = tuple(self._notes())

    @staticmethod
    def key(kind: str, r: float | None) -> str:
        """The name of the column "within" or "beyond" for a distance: `within_5`."""
        return f"{kind}_reach" if r is None else f"{kind}_{r:.12g}"

    @cached_property
    def frame(self) -> pd.DataFrame:
        """What `planning.by_district` returns."""
        import pandas as pd

        return pd.DataFrame({"name": self.names, **self.columns}, index=self.rows)

    def to_pandas(self) -> pd.DataFrame:
        """Give a copy of `frame`."""
        return self.frame.copy()

    def _repr_html_(self) -> str:
        title = f"By district, the worst first, {radius_in_words(self.law.radius)}"
        return frame_html(title, self.frame.iloc[self.worst_first], notes=self.notes)

    def ginis(self) -> list[float | None]:
        """By row, the Gini coefficient of the distance. Each needs a law, so this takes longer."""
        rows = zip(self.rows.tolist(), self.columns["mean"], strict=True)
        laws = (self.districts.law_in(self.law, row) if mean >= 0 else None for row, mean in rows)
        return [law.gini() if law else None for law in laws]

    @property
    def worst_first(self) -> Ints:
        """The rows' places, by the share within the first distance, or else by the mean.

        Rows with nothing to measure follow, and the row of no district stays last.
        """
        shares = [self.columns[self.key("within", r)] for r in self.limits[:1]]
        return np.lexsort((-self.columns["mean"], *shares, self.rows == len(self.districts)))

    def to_csv(self, unit: str | None = None) -> bytes:
        """Give the content of a CSV file. `unit` names that of the law's radius, for headings."""
        columns = self._entries
        return table_csv(self._headings(columns, unit), zip(*columns.values(), strict=True))

    def to_geojson(self, unit: str | None = None) -> bytes:
        """Give the content of a GeoJSON file: the frame's columns, the `unit`, and any `k`.

        Over area, the districts are cut to the region.
        """
        features = Features(shapes_of(self.districts, self.law.domain, self.rows), self._entries)
        return features.to_json(unit and unit_symbol(unit), keep_empty=True).encode()

    def _figures(
        self, law: NearestSiteDistance, coverage: Coverage | None
    ) -> dict[str, np.ndarray]:
        """The figures are in the unit of `self.law`, also for a baseline on another radius."""
        radius, domain = self.law.radius, law.domain
        ordered = np.sort(self.within)
        divider, workings = divider_of(self.districts), workings_of(law)
        amount, integral, largest, beyond = divider.division(domain).figures(
            workings.ranking, workings.measure, ordered / radius
        )
        size, divisor = radius**domain.dimension, np.where(amount > 0, amount, np.nan)
        columns = {
            domain.quantity: amount * size,
            "mean": integral / divisor * radius,
            "max": np.where(amount > 0, largest * radius, np.nan),
        }
        if coverage:
            sides = divider.division(domain).covered(cover_of(coverage))
            shares = sides[0] / sides.sum(axis=0).clip(1e-300)
            columns[self.key("within", None)] = np.where(amount > 0, shares, np.nan)
            columns[self.key("beyond", None)] = (1 - shares) * amount * size
        for r, past in zip(self.within, beyond[ordered.searchsorted(self.within)], strict=True):
            columns[self.key("within", r)] = 1 - past / divisor
            columns[self.key("beyond", r)] = past * size
        holder, _ = divider.index.holders(law.sites.lon, law.sites.lat)
        return columns | {"sites": np.bincount(holder, minlength=len(amount))}

    def _warnings(self) -> Iterator[str]:
        divider, domain = divider_of(self.districts), self.law.domain
        excess = self.columns[domain.quantity].sum() / self.law.total - 1
        if len(divider.index.overlaps) and excess >= 1e-9:
            text = (
                "Some districts overlap, and each counts what they share, so the rows add up to "
                f"{percent(excess) if excess < 0.999 else f'{excess:,.0%}'} more than the whole."
            )
            yield Note(text, "overlap", excess=float(excess))
        if len(small := divider.smaller_than_a_pixel(domain)):
            yield (
                f"{counted(len(small), 'district')}, such as {self.districts.names[small[0]]}, "
                f"{'is' if len(small) == 1 else 'are each'} smaller than a pixel. A pixel's people "
                "all count in the district that holds its centre, so those figures mean little. "
                "Use a finer grid, or larger districts."
            )
        yield from border_cautions(domain)

    def _notes(self) -> Iterator[str]:
        k, count, own = self.law.k, len(self.districts), self.rows < len(self.districts)
        if k > 1:
            shares = f", so “within” means within that distance of at least {k} sites"
            yield f"Distances are to the {nth_nearest(k)} site{shares if self.limits else ''}."
        yield from self.warnings
        if left_out := count - np.count_nonzero(own):
            some = f"{left_out:,} of the {count:,} districts"
            yield f"Left out, with nothing to measure and no site: {some}."
        if empty := np.count_nonzero(own & (self.columns[self.law.domain.quantity] == 0)):
            yield f"With nothing to measure, and so no distances: {empty:,} of the districts."

    @property
    def _entries(self) -> dict[str, list[Any]]:
        # A file travels without the notes.
        rank = {"k": [self.law.k] * len(self.rows)} if self.law.k > 1 else {}
        return {"name": self.names} | entries(self.columns) | rank

    def _headings(self, keys: Iterable[str], unit: str | None) -> list[str]:
        unit, domain = unit and unit_symbol(unit), self.law.domain
        headings = {
            domain.quantity: heading(domain.quantity, unit, domain.dimension),
            "mean": heading("mean", unit),
            "max": heading("max", unit),
        }
        for r in self.limits:
            within, beyond = self.key("within", r), self.key("beyond", r)
            own = None if r is None else unit
            headings[within] = heading(f"share_{within}", own)
            headings[beyond] = f"{headings[domain.quantity]}_{heading(beyond, own)}"
        headings |= {key + CHANGE: text + CHANGE for key, text in headings.items()}
        return [headings.get(key, key) for key in keys]


def _checked_distances(within: ArrayLike) -> tuple[float, ...]:
    distances: Floats = float_array(() if within is None else within, "within").ravel()
    if len(bad := distances[~(np.isfinite(distances) & (distances >= 0))]):
        raise InputError(f"Each distance of within must be zero or more, not {bad[0]:g}.")
    return tuple({DistrictTable.key("", r): r for r in distances.tolist()}.values())
