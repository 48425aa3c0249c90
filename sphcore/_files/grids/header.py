"""What a GeoTIFF says of itself, and what its side-car files add.

GDAL is not shown the side-cars, since some kinds can name any other file. Those that give the
position or the meaning of the numbers are plain text, and are read here, with GDAL's priorities.
"""

from __future__ import annotations

import html
import math
import re
from dataclasses import dataclass, replace
from typing import Any

from sphcore._errors import InputError
from sphcore._files.content.account import LimitExceeded, Notes, quoted
from sphcore._files.grids.finding import Sidecar
from sphcore._limits import MAX_GRID_PIXELS

_MOST_TILE_BYTES = 800_000_000  # GDAL holds a tile or a strip whole, packed and unpacked
PER_KM2 = re.compile(
    r"densit|densidad|dichte|(?<![a-z])(?:pop)?(?:dens|pd)(?![a-z])|km\s*\^?(?:-2|⁻²)"
    r"|(?:per|/)[\s_-]*(?:sq|km[\s_^]*[2²])",
    re.I,
)
PER_HECTARE = re.compile(r"(?<![a-z])pph(?![a-z])|(?:per|/)[\s_-]*(?:hectare|ha\b)", re.I)


@dataclass(frozen=True)
class Header:
    """`transform` is (a, b, c, d, e, f): a pixel's corner is at x = a·column + b·row + c, and
    y = d·column + e·row + f. GDAL has shifted it already if the file says "pixel is point".
    """

    width: int
    height: int
    tile: tuple[int, int]  # rows and columns that are stored together
    dtype: str
    colours: tuple[str, ...]  # by band
    images: int
    transform: tuple[float, ...] | None
    has_control_points: bool
    crs: str | None
    nodata: float | None
    scale: float
    offset: float
    labels: tuple[str, ...]  # its description, its unit and its tags

    def check(self, notes: Notes) -> None:
        """Refuses what is no grid of counts, or too large, before any pixel is read."""
        bands = len(self.colours) - (self.colours[1:] == ("alpha",))
        if {"red", "cyan", "Y"} & set(self.colours[: 3 if bands > 2 else 0]) or (
            self.colours[0] == "palette" and self.dtype == "uint8"
        ):
            raise InputError(
                "The file is a picture: its pixels hold colours, not counts of people. "
                "Use the data file from which it was drawn."
            )
        if bands > 1:
            raise InputError(
                f"The grid has {bands:,} bands, and only one can be counted. Save the band of "
                "people as a GeoTIFF of its own, as `gdal_translate -b 1` does."
            )
        if self.dtype.startswith("complex"):
            raise InputError("The grid holds complex numbers, not counts of people.")
        if self.width * self.height > MAX_GRID_PIXELS:
            raise LimitExceeded(
                f"The grid has {self.width:,} × {self.height:,} pixels, more than the limit of "
                f"{MAX_GRID_PIXELS:,}. Use a coarser grid, or one of a smaller area.",
                limit=MAX_GRID_PIXELS,
            )
        bits = int(re.sub(r"\D", "", self.dtype))
        is_huge = math.prod(self.tile) * len(self.colours) * bits // 8 > _MOST_TILE_BYTES
        padded = max(self.height, self.tile[0]) * max(self.width, self.tile[1])
        if is_huge or padded > MAX_GRID_PIXELS:
            raise LimitExceeded(
                f"The grid is stored in pieces that overhang it by far, or pass the limit of "
                f"{_MOST_TILE_BYTES // 10**6} MB. Save it in tiles, as "
                "`gdal_translate -co TILED=YES` does.",
                limit=_MOST_TILE_BYTES,
            )
        if self.images > 1:
            notes.warn(f"The file holds {self.images:,} images, and only the first was read.")

    def sign_of(self, pattern: re.Pattern[str], name: str) -> str:
        """Words that say where the file suggests that unit, if it does."""
        if pattern.search(name):
            return "its name"
        return next((f"its tag {quoted(t, most=60)}" for t in self.labels if pattern.search(t)), "")

    def with_sidecars(self, sidecars: dict[str, Sidecar], notes: Notes) -> Header:
        header, lacks_crs = self, not self.crs or self.crs.startswith("ENGCRS")
        for kind, wanted, read in (
            ("world", self.transform is None, _from_world_file),
            ("prj", lacks_crs, lambda text: {"crs": text.strip()}),
            ("aux", True, _from_aux_xml),
        ):
            if not (wanted and kind in sidecars):
                continue
            name = quoted(sidecars[kind].name, most=80)
            try:
                found = read(sidecars[kind].text)
            except ValueError:
                raise InputError(
                    f"The side-car file {name} is damaged. Mend or remove it."
                ) from None
            changed = [key for key, value in found.items() if value != getattr(header, key)]
            header = replace(header, **found)
            if changed:
                notes.tell(f"From {name}: the {', '.join(_MEANINGS[key] for key in changed)}.")
        if "mask" in sidecars:
            notes.warn(
                f"The mask in {quoted(sidecars['mask'].name, most=80)} was not read, so the pixels "
                "that it hides are counted. Save the grid with a nodata value or an internal mask."
            )
        return header


_MEANINGS = {
    "transform": "position",
    "crs": "coordinate system",
    "nodata": "nodata value",
    "scale": "scale",
    "offset": "offset",
}


def _from_world_file(text: str) -> dict[str, Any]:
    """It places the first pixel's centre, not its corner."""
    a, d, b, e, x, y = map(float, text.replace(",", ".").split()[:6])
    return {"transform": (a, b, x - (a + b) / 2, d, e, y - (d + e) / 2)}


def _from_aux_xml(text: str) -> dict[str, Any]:
    def element(tag: str) -> str:
        match = re.search(rf"<{tag}(?:\s[^<>]*)?>([^<]*)<", text)
        return html.unescape(match[1]).strip() if match else ""

    numbers = {"nodata": "NoDataValue", "scale": "Scale", "offset": "Offset"}
    found: dict[str, Any] = {key: float(n) for key, tag in numbers.items() if (n := element(tag))}
    if crs := element("SRS") or element("WKT"):  # the second is ArcGIS's
        found["crs"] = crs
    if transform := element("GeoTransform"):
        c, a, b, f, d, e = map(float, transform.split(","))
        found["transform"] = a, b, c, d, e, f
    return found
