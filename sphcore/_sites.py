"""An immutable set of distinct, named positions."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from sphcore._changes import Changes, changes_between
from sphcore._columns.columns import Columns
from sphcore._columns.selection import row_indices
from sphcore._columns.values import LazyColumn, objects
from sphcore._errors import InputError, Note, float_array
from sphcore._geometry.vectors import Floats, Ints, from_lonlat, norm, to_lonlat
from sphcore._immutable import Immutable, replaced
from sphcore._limits import MAX_PIXELS, MAX_SITES
from sphcore._notebook import MOST_ROWS, frame_html
from sphcore._text import counted

if TYPE_CHECKING:
    import pandas as pd

Names = Iterable[object] | LazyColumn | None

OWN_HEADINGS = ("name", "latitude", "longitude")  # how every table of sites that we write begins
MERGE_DISTANCE = 1e-9  # radians: 6 mm on the Earth
# Any direction along which no regular layout has many sites at one height.
_SKEW_DIRECTION = np.array([0.5380149, 0.7123721, 0.4506284])


class Repeats(NamedTuple):
    """Rows that were merged into an earlier one. A blank name is one that was not given."""

    lon: Floats
    lat: Floats
    names: LazyColumn
    columns: Columns

    def take(self, rows: Ints) -> Repeats:
        lon, lat, names, columns = self
        return Repeats(lon[rows], lat[rows], names.take(rows), columns.take(rows))


class Sites(Immutable):
    """Distinct positions on a sphere, with their names and columns, in the order given.

    Make them with `from_lonlat`, `from_xyz` or `read_sites`. `sites[mask]`, `sites[indices]` and
    `sites[start:stop]` select some of them, as `Sites` again. `==` compares positions and names,
    and leaves the columns out.

    Args:
        xyz: Unit vectors, shape (n, 3). They are neither checked nor copied.
        lon, lat: The same positions, in degrees.
        names: One name for each position, or None.
        columns: Further values for each position: `Columns`, a dict of lists or a DataFrame.

    Attributes:
        xyz: Unit vectors, shape (n, 3).
        lon, lat: Degrees; longitude is in [-180, 180].
        names: One text a site; `Site 1`, `Site 2`, ... where none were given.
        columns: The further columns, with one row for each site.
        rows: The index of each site among the positions given.
        merged: How many positions were merged into an earlier one.
        notes: What the reader did, for sites from a file.

    Accuracy:
        Positions within `Sites.MERGE_DISTANCE` (1e-9 radians) of each other become one site, with
        the first one's name and columns. The other rows' values stay with that site, and a saved
        `Study` holds them. All other positions are kept as given.

    Example:
        >>> import sphcore
        >>> sites = sphcore.Sites.from_lonlat([0, 9, 20], [5, 48, 0], columns={"beds": [4, 90, 35]})
        >>> sites[sites.columns["beds"] > 10].names
        ('Site 2', 'Site 3')
    """

    MERGE_DISTANCE = MERGE_DISTANCE
    notes: tuple[str, ...] = ()
    # Python would iterate through `__getitem__`, and each site would hold itself without end.
    __iter__ = None
    __reversed__ = None

    def __init__(
        self, xyz: Floats, lon: Floats, lat: Floats, names: Names, columns: Any = None
    ) -> None:
        labels = None if names is None else _labels(names, len(xyz))
        self.columns = _checked_columns(columns, len(xyz))
        self.rows = distinct_rows(xyz)
        self.merged = len(xyz) - len(self.rows)
        self._repeats: Repeats | None = None
        if self.merged:
            given = labels or LazyColumn(len(xyz), partial(np.full, len(xyz), "", object))
            others = np.delete(np.arange(len(xyz)), self.rows)
            self._repeats = Repeats(lon, lat, given, self.columns).take(others)
            xyz, lon, lat = xyz[self.rows], lon[self.rows], lat[self.rows]
            labels = labels and labels.take(self.rows)
            self.columns = self.columns.take(self.rows)
        self.xyz, self.lon, self.lat, self._given_names = xyz, lon, lat, labels
        self._freeze()

    @classmethod
    def from_lonlat(
        cls, lon: ArrayLike, lat: ArrayLike, names: Names = None, columns: Any = None
    ) -> Sites:
        """Make sites from longitudes and latitudes.

        Args:
            lon: Degrees east, from -180 to 180 or from 0 to 360.
            lat: Degrees north, from -90 to 90.
            names: One name for each position.
            columns: Further values for each position: `Columns`, a dict of lists or a DataFrame.

        Returns:
            The sites, with repeated positions merged.

        Example:
            >>> import sphcore
            >>> sphcore.Sites.from_lonlat([2.35, 350], [48.85, 0], ["Paris", "Buoy"]).lon.tolist()
            [2.35, -10.0]
        """
        lon, lat = checked_lonlat(lon, lat)
        _check_count(len(lon))
        return cls(from_lonlat(lon, lat), lon, lat, names, columns)

    @classmethod
    def from_xyz(cls, xyz: ArrayLike, names: Names = None, columns: Any = None) -> Sites:
        """Make sites from directions.

        Args:
            xyz: Vectors of any length but zero, shape (n, 3). z points to the North Pole.
            names: One name for each position.
            columns: Further values for each position: `Columns`, a dict of lists or a DataFrame.

        Returns:
            The sites, with repeated positions merged.

        Example:
            >>> import sphcore
            >>> sphcore.Sites.from_xyz([[0, 0, 5], [1, 0, 0]]).lat.tolist()
            [90.0, 0.0]
        """
        vectors = checked_directions(xyz, "site")
        _check_count(len(vectors))
        return cls(vectors, *to_lonlat(vectors), names, columns)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The name of each site."""
        if all(labels := given_names(self)):
            return tuple(labels)
        return tuple(label or f"Site {place}" for place, label in enumerate(labels, start=1))

    def changes(self, before: Sites) -> Changes:
        """Find the sites that are new or have moved, and the places that were left.

        A site has moved if its name is that of a place where none stands now. If most sites are
        elsewhere and no name is shared, this is another network, and none counts as changed.

        Args:
            before: The earlier sites.

        Returns:
            Three arrays of indices: the `sites` that stand where none did; for each, its
            `origins` in `before`, with -1 for a new site and -2 if several had its name; and the
            sites of `before` whose places are `vacated`.

        Example:
            >>> import sphcore
            >>> before = sphcore.Sites.from_lonlat([0, 10], [0, 0], ["A", "B"])
            >>> after = sphcore.Sites.from_lonlat([0, 15, 20], [0, 0, 0], ["A", "B", "C"])
            >>> [indices.tolist() for indices in after.changes(before)]
            [[1, 2], [1, -1], [1]]
        """
        if not isinstance(before, Sites):
            raise InputError(f"before must be Sites, not {type(before).__name__}.")
        return changes_between(before.xyz, before.names, self.xyz, self.names, MERGE_DISTANCE)

    def to_pandas(self) -> pd.DataFrame:
        """Give the sites as a table.

        Returns:
            A new DataFrame of `name`, `latitude` and `longitude` in degrees, then the columns.
            A column that has one of those three names is renamed, as in `name_2`.

        Example:
            >>> import sphcore
            >>> sphcore.Sites.from_lonlat([9.99], [48.4], ["Ulm"], {"type": ["A"]}).to_pandas()
              name  latitude  longitude type
            0  Ulm      48.4       9.99    A
        """
        import pandas as pd

        own = dict(zip(OWN_HEADINGS, (list(self.names), self.lat, self.lon), strict=True))
        return pd.concat([pd.DataFrame(own), self.columns.avoiding(own).to_pandas()], axis=1)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A GeoJSON FeatureCollection of points, whose properties are `name` and the columns."""
        records = self.columns.avoiding(["name"]).records()
        rows = zip(self.names, self.lon.tolist(), self.lat.tolist(), records, strict=True)
        features = [
            {
                "type": "Feature",
                "properties": {"name": name, **record},
                "geometry": {"type": "Point", "coordinates": [lon, lat]},
            }
            for name, lon, lat, record in rows
        ]
        return {"type": "FeatureCollection", "features": features}

    def __getitem__(self, selection: Any) -> Sites:
        rows = row_indices(selection, len(self), "site")
        if not len(rows):
            raise InputError("The selection is empty: at least one site is needed.")
        names = [self.names[row] for row in rows.tolist()]
        part = Sites(self.xyz[rows], self.lon[rows], self.lat[rows], names, self.columns.take(rows))
        repeats, site = repeats_of(self)
        return with_repeats(part, repeats.take(np.flatnonzero(np.isin(site, rows))))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """One object: NumPy would otherwise take anything with `__getitem__` for a sequence."""
        if dtype is not None and np.dtype(dtype).kind != "O":
            raise TypeError("Sites are not an array; use their xyz, or lon and lat")
        return objects([self]).reshape(())

    def __len__(self) -> int:
        return len(self.xyz)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sites):
            return NotImplemented
        return np.array_equal(self.xyz, other.xyz) and self.names == other.names

    def __hash__(self) -> int:
        return hash((self.xyz + 0.0).tobytes())

    def _repr_html_(self) -> str:
        first = self[:MOST_ROWS].to_pandas()
        return frame_html(counted(len(self), "site"), first, len(self), self.notes)

    def __repr__(self) -> str:
        merged = f" ({self.merged:,} repeated merged)" if self.merged else ""
        return f"<Sites: {len(self):,}{merged}>"


def repeats_of(sites: Sites) -> tuple[Repeats, Ints]:
    """The rows that were merged, with all their values, and the site that stands for each."""
    repeats = sites._repeats
    if repeats is None:
        none = np.empty(0, np.intp)
        names = LazyColumn.of(objects([]))
        return Repeats(sites.lon[none], sites.lat[none], names, sites.columns.take(none)), none
    return repeats, KDTree(sites.xyz).query(from_lonlat(repeats.lon, repeats.lat))[1]


def merged_note(count: int, source: str = "") -> Note:
    return Note(f"Merged {counted(count, 'repeated position')}{source}.", "merged", count=count)


def given_names(sites: Sites) -> list[str]:
    """Blank for a site that was given none."""
    return [""] * len(sites) if sites._given_names is None else sites._given_names.values.tolist()


def in_degrees(sites: Sites) -> Sites:
    """Defined by longitude and latitude, as files are, so that saving and opening is exact.

    They forget their repeats, of which every law would warn.
    """
    return Sites.from_lonlat(sites.lon, sites.lat, sites.names, sites.columns)


def with_repeats(sites: Sites, repeats: Repeats) -> Sites:
    """They keep those rows for their values, but no law warns of them."""
    return replaced(sites, _repeats=repeats) if len(repeats.lon) else sites


def copy_of(sites: Sites) -> Sites:
    """Equal in all but identity."""
    return replaced(sites)


def check_sites(sites: object, what: str) -> None:
    if not isinstance(sites, Sites):
        raise InputError(
            f"{what} must be Sites, not {type(sites).__name__}: "
            "use Sites.from_lonlat, Sites.from_xyz or read_sites."
        )


def checked_lonlat(lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
    """Flat arrays of valid degrees, with longitude brought into [-180, 180]."""
    east, north = float_array(lon, "Longitudes"), float_array(lat, "Latitudes")
    if east.size != north.size or (east.ndim > 1 and east.shape != north.shape):
        raise InputError(f"There are {east.size:,} longitudes but {north.size:,} latitudes.")
    east, north = east.ravel(), north.ravel()
    _check_count(len(east), MAX_PIXELS, "points")  # `Sites` has a lower limit of its own
    for values, what, bound in ((north, "latitude", 90), (east, "longitude", 360)):
        bad = np.flatnonzero(~(np.abs(values) <= bound))
        if len(bad):
            cause = (
                f"{what} is {values[bad[0]]:.10g}, but must be a number from -{bound} to {bound}."
            )
            row = int(bad[0]) + 1
            raise InputError(f"Row {row}: the {cause}", kind="position", row=row, cause=cause)
    beyond = np.flatnonzero(np.abs(east) > 180)
    east[beyond] -= np.copysign(360, east[beyond])
    return east, north


def checked_directions(xyz: ArrayLike, what: str) -> Floats:
    """Unit vectors of shape (n, 3). Those already of length one keep their digits."""
    vectors = np.atleast_2d(float_array(xyz, f"The coordinates of a {what}"))
    if vectors.size == 0:
        raise InputError(f"The list is empty: at least one {what} is needed.")
    if vectors.ndim != 2 or vectors.shape[1] != 3:
        raise InputError(f"Each {what} needs x, y and z, but the shape is {vectors.shape}.")
    with np.errstate(over="ignore"):
        length = norm(vectors)
    if not 1e-100 < length.min() <= length.max() < 1e100:
        vectors = _of_moderate_length(vectors, what)
        length = norm(vectors)
    return vectors / np.where(np.abs(length - 1) < 4e-16, 1.0, length)[:, None]


def _of_moderate_length(vectors: Floats, what: str) -> Floats:
    largest = np.abs(vectors).max(axis=1)
    bad = np.flatnonzero(~np.isfinite(largest) | (largest == 0))
    if len(bad):
        raise InputError(
            f"Row {bad[0] + 1}: the {what} {vectors[bad[0]].tolist()} has no direction; "
            "x, y and z must be finite and not all zero."
        )
    return np.where(np.abs(np.log10(largest))[:, None] > 100, vectors / largest[:, None], vectors)


def _check_count(count: int, most: int = MAX_SITES, noun: str = "sites") -> None:
    if count == 0:
        raise InputError("The list is empty: at least one site is needed.")
    if count > most:
        raise InputError(f"There are {count:,} {noun}; the limit is {most:,}.")


def _checked_columns(given: Any, count: int) -> Columns:
    columns = given if isinstance(given, Columns) else Columns(given)
    if columns.count == count:
        return columns
    if columns:
        raise InputError(f"There are {count:,} positions but {columns.count:,} rows of columns.")
    return Columns(count=count)


def _labels(names: Iterable[object] | LazyColumn, count: int) -> LazyColumn:
    if not isinstance(names, LazyColumn):
        given = [names] if isinstance(names, str) else names
        names = LazyColumn.of(objects([n if type(n) is str else _label(n) for n in given]))
    if len(names) != count:
        raise InputError(f"There are {count:,} positions but {len(names):,} names.")
    return names


def _label(name: object) -> str:
    is_missing = name is None or (isinstance(name, float) and np.isnan(name))  # as pandas has it
    return "" if is_missing else str(name)


def distinct_rows(xyz: Floats) -> Ints:
    """The rows that are not within `MERGE_DISTANCE` of an earlier row that is kept."""
    height = xyz @ _SKEW_DIRECTION
    ordered = np.sort(height)  # several times quicker than finding the order
    close = np.flatnonzero(np.diff(ordered) <= 1.01 * MERGE_DISTANCE)
    keep = np.ones(len(xyz), dtype=bool)
    if len(close):
        levels = ((np.concatenate([ordered[close], ordered[close + 1]]) + 2) * len(xyz)).astype(
            np.intp
        )
        suspects = np.flatnonzero(
            np.isin(((height + 2) * len(xyz)).astype(np.intp), levels, kind="table")
        )
        keep[suspects] = False
        # Exact repeats go first: a k-d tree is slow on thousands of equal points.
        rows = np.sort(suspects[np.unique(xyz[suspects], axis=0, return_index=True)[1]])
        keep[rows] = True
        tree = KDTree(xyz[rows])
        gap = tree.query(xyz[rows], k=2, distance_upper_bound=2 * MERGE_DISTANCE)[0][:, 1]
        for row in rows[gap <= MERGE_DISTANCE]:
            if keep[row]:
                keep[rows[tree.query_ball_point(xyz[row], MERGE_DISTANCE)]] = False
                keep[row] = True
    return np.flatnonzero(keep)
