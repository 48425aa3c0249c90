"""From a GeoTIFF to weighted points, with an account of what was done."""

from collections.abc import Callable
from typing import cast

import numpy as np
from scipy.spatial import KDTree

from sphcore._domains.built_in import built_in_domain
from sphcore._domains.domain import Domain, ground_of
from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError
from sphcore._files.content.account import Notes, Offer
from sphcore._files.grids.blocks import Blocks, Pixels, windows
from sphcore._files.grids.counts import Counter
from sphcore._files.grids.cutting import Cut
from sphcore._files.grids.finding import GridFile
from sphcore._files.grids.header import PER_HECTARE, PER_KM2, Header
from sphcore._files.grids.placement import Placement
from sphcore._files.positions.projection import NAMES_A_FILE
from sphcore._geometry.vectors import Floats, from_lonlat
from sphcore._text import counted, ground_length, head_count, head_total
from sphcore._units import EARTH_KM

Progress = Callable[[float], object]

_MORE_THAN_LIVE = 2e10
_SHORTFALL = 3  # against the cities, whose list counts some districts twice
_MOST_PER_KM2, _LEAST_KM2 = 150_000, 10
_LEAST_PIXELS, _HALF_DIAGONAL = 25, 0.71


def read_grid(
    file: GridFile,
    name: str,
    notes: Notes,
    density: bool,
    crs: str | None,
    max_pixels: int,
    inside: Domain | None,
    progress: Progress | None,
) -> WeightedPoints:
    """The arguments are those of `region_from_file`."""
    header = Header(**file.reader.call("grid_header", path=file.path, names_a_file=NAMES_A_FILE))
    header.check(notes)
    header = header.with_sidecars(file.sidecars, notes)
    placement, cut = Placement(header, crs, notes), None
    if inside and ground_of(inside).shape is not None and header.width * header.height > max_pixels:
        cut = Cut(inside, placement)
    blocks = _gathered(file, header, max_pixels, cut, progress, notes)
    where = f" in {cut.area.name}" if cut else ""
    if not blocks.populated:
        cause = "" if cut else ": every pixel is zero or has no data"
        raise InputError(f"The grid holds no people{where}{cause}.")
    pixels = blocks.pixels()
    if cut and blocks.side > 1:
        cut.bring_inside(pixels, blocks.side)
    lon, lat, people, side = _placed(pixels, placement, density, notes)
    total, spacing, km = people.sum(), side * blocks.side, placement.radius_km
    notes.tell(
        f"The grid holds {head_total(total)} people{where}, in "
        f"{counted(blocks.populated, 'populated pixel')} of about {ground_length(side * km)}."
    )
    if blocks.side > 1:
        notes.warn(
            f"The grid has more populated pixels than the limit of {max_pixels:,}, so they were "
            f"summed into blocks of {blocks.side} × {blocks.side}, about "
            f"{ground_length(spacing * km)} wide. Each block lies at the centroid of its people, "
            "and the total is kept."
        )
    _check_meaning(header, f"{name} {file.name}", total, density, notes)
    if not density and km == EARTH_KM:
        _check_crowding(len(lon), total, side, spacing, notes)
        _compare_with_cities(lon, lat, total, side, spacing, notes)
    if progress:
        progress(1.0)
    return WeightedPoints(lon, lat, people, name, notes.sentences, counts="people", pixel=spacing)


def _gathered(
    file: GridFile,
    header: Header,
    limit: int,
    cut: Cut | None,
    progress: Progress | None,
    notes: Notes,
) -> Blocks:
    counter, blocks = Counter(header), Blocks(limit)
    wanted = windows(header.height, header.width, header.tile, limit)
    wanted = list(filter(cut.touches, wanted)) if cut else wanted
    decoded = file.reader.each(
        "grid_windows", path=file.path, names_a_file=NAMES_A_FILE, windows=list(map(tuple, wanted))
    )
    for done, (stored, valid) in enumerate(decoded):
        if progress and progress(done / len(wanted)):
            raise InputError("Reading the grid was stopped.")
        window = wanted[done]
        if stored.size == 1:  # it stands for a window that holds one value throughout
            if counter.is_empty(stored):
                continue
            stored = np.full((window.height, window.width), stored)
        people = counter.people(stored, valid)
        if cut:
            cut.clear_outside(window, people)
        blocks.add(window, people)
    counter.report(notes)
    return blocks


def _placed(
    pixels: Pixels, placement: Placement, density: bool, notes: Notes
) -> tuple[Floats, Floats, Floats, float]:
    """Longitude, latitude and people, and a pixel's side in radians."""
    row, column, people = pixels
    lon, lat = placement.centres(row, column)
    if density:
        people *= placement.areas_km2(row, column)
        notes.tell("The values were read as people per km², and multiplied by each pixel's area.")
    placed = np.isfinite(lon) & np.isfinite(people)
    if not placed.any():
        raise InputError("The grid has no usable position: its pixels lie off its own map.")
    if not placed.all():
        off = counted(int(np.count_nonzero(~placed)), "pixel")
        lost = "" if density else f", with {head_total(people[~placed].sum())} people,"
        notes.warn(f"Left out {off}{lost} beyond the edge of the coordinate system's map.")
        row, column, lon, lat, people = (each[placed] for each in (row, column, lon, lat, people))
    return lon, lat, people, placement.side(row, column)


def _check_crowding(count: int, total: float, side: float, spacing: float, notes: Notes) -> None:
    """Read as counts, a density gives too many people in pixels under a kilometre wide."""
    km2 = count * (spacing * EARTH_KM) ** 2
    if side * EARTH_KM < 1 and km2 > _LEAST_KM2 and total > _MOST_PER_KM2 * km2:
        sign = f"The grid has {head_count(total / km2)} people per km² on average"
        _warn_of_density(f"{sign}, more than any city. It", notes)


def _compare_with_cities(
    lon: Floats, lat: Floats, total: float, side: float, spacing: float, notes: Notes
) -> None:
    """Read as counts, a density gives too few people in large pixels."""
    pixel_km2 = (side * EARTH_KM) ** 2
    if pixel_km2 < _SHORTFALL or len(lon) < _LEAST_PIXELS:
        return
    cities = cast(WeightedPoints, built_in_domain("cities"))
    is_near = (lat.min() <= cities.lat) & (cities.lat <= lat.max())
    is_near &= (lon.min() <= cities.lon) & (cities.lon <= lon.max())
    if _SHORTFALL * total > cities.weights[is_near].sum():
        return
    tree = KDTree(from_lonlat(lon, lat), balanced_tree=False)
    gaps = tree.query(from_lonlat(cities.lon[is_near], cities.lat[is_near]))[0]
    urban = cities.weights[is_near][gaps < _HALF_DIAGONAL * spacing].sum()
    if _SHORTFALL * total < urban < 2 * total * pixel_km2:
        sign = f"The cities inside the grid have about {head_count(urban)} people"
        _warn_of_density(f"{sign}, far more than its total. It", notes)


def _check_meaning(header: Header, name: str, total: float, density: bool, notes: Notes) -> None:
    """Warns if the numbers may not be what they were taken for."""
    if sign := header.sign_of(PER_HECTARE, name):
        notes.warn(
            f"Going by {sign}, the grid may hold people per hectare. If so, its total is wrong: "
            "use the grid of people per pixel."
        )
    elif not density and (sign := header.sign_of(PER_KM2, name)):
        _warn_of_density(f"Going by {sign}, the grid", notes)
    if total > _MORE_THAN_LIVE:
        notes.warn(
            "The grid holds more people than live on the Earth. It may hold something else, "
            "or mark missing data with a value that it does not declare."
        )


def _warn_of_density(start: str, notes: Notes) -> None:
    notes.warn(f"{start} may hold a density, but it was read as people per pixel.", "density")
    notes.offer(Offer("density", True, "read it as people per km²"))
