"""What the commands write: the checks of an output, and the tables and areas of `summary`."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, NamedTuple

from sphcore._cli import terminal
from sphcore._cli.options import flag
from sphcore._errors import InputError
from sphcore._files import writing
from sphcore._files.writing import destination, write_whole
from sphcore._laws.nearest import zones_of
from sphcore._planning.gaps import Gaps
from sphcore._planning.site_figures import site_figures
from sphcore._sites import Sites
from sphcore._study.study import Study, distances_of, scale_of
from sphcore._text import counted
from sphcore._wording.phrases import zone_phrase

Ranked = Callable[[float | None], Gaps]  # by the people brought within a distance, if one is given
_UNWRITTEN = re.compile(r"\.(xlsx?|ods|tsv|km[lz]|gpx|shp|gpkg|zip|gz|parquet|vtp)", re.I)
_PANEL = "Files to write"


class Files(NamedTuple):
    save_gaps: Annotated[
        Path | None, flag(_PANEL, "CSV", "The largest gaps: 10, or as many as --gaps.")
    ] = None
    save_gains: Annotated[
        Path | None, flag(_PANEL, "CSV", "As --save-gaps, ranked by the people brought --within R.")
    ] = None
    save_sites: Annotated[
        Path | None,
        flag(_PANEL, "CSV", "The sites, with what each serves and what its loss would cost."),
    ] = None
    save_within: Annotated[
        Path | None, flag(_PANEL, "GEOJSON", "The area within the distance --within.")
    ] = None
    save_beyond: Annotated[
        Path | None, flag(_PANEL, "GEOJSON", "The area beyond the distance --within.")
    ] = None

    def check(self, distances: int | None, *inputs: Path | str | None) -> None:
        """Before the work, so that none is wasted. None leaves the distances to a saved layout."""
        flags: dict[Path, str] = {}
        for name, path in self._asdict().items():
            if path is None:
                continue
            flag, is_table = (
                f"--{name}".replace("_", "-"),
                name not in ("save_within", "save_beyond"),
            )
            if is_table and path.suffix.lower() not in (".csv", ".txt", ""):
                raise InputError(f"{flag} writes CSV, so give it a name that ends in .csv.")
            if name not in ("save_gaps", "save_sites") and distances not in (1, None):
                raise InputError(f"{flag} needs one distance: give --within R exactly once.")
            if (other := flags.setdefault(destination(path), flag)) != flag:
                raise InputError(f"{other} and {flag} both name {path}. Give each its own file.")
            check_output(path, *inputs, csv=is_table, flag=flag)

    def write(self, study: Study, ranked: Ranked) -> None:
        law, is_earth = study.law, scale_of(study).body == "Earth"
        r = next(iter(distances_of(study)), None)
        for path, within in ((self.save_gains, r), (self.save_gaps, None)):
            if path:
                found = ranked(within)
                write_whole(path, found.to_csv(law, study.unit, places=is_earth))
                terminal.notes([f"Wrote {counted(len(found), 'gap')} to {path}."])
        if self.save_sites:
            with terminal.working("Measuring what each site is worth"):
                write_whole(self.save_sites, site_figures(law).to_csv(law, study.unit))
            terminal.notes([f"Wrote {counted(len(law.sites), 'site')} to {self.save_sites}."])
        if r is not None and (self.save_within or self.save_beyond):
            self._write_zones(study, r)

    def _write_zones(self, study: Study, r: float) -> None:
        reach = f"{r:,g} {study.unit}"
        with terminal.working(f"Drawing the line at {reach} from the sites"):
            zones = zones_of(study.law, r)
        paths = {"within": self.save_within, "beyond": self.save_beyond}
        for (side, path), zone in zip(paths.items(), zones, strict=True):
            if path:
                write_whole(path, zone.to_json(study.unit).encode())
                terminal.notes(
                    [*zone.notes, f"Wrote {zone_phrase(side, reach, study.k)} to {path}."]
                )


def check_output(
    output: Path, *inputs: Path | str | None, csv: bool = True, flag: str = "--output"
) -> None:
    """Before the work, so that none is wasted."""
    if output.is_dir():
        raise InputError(f"Cannot write {output}: it is a folder.")
    if not output.parent.is_dir():
        raise InputError(f"Cannot write {output}: there is no folder {output.parent}.")
    if destination(output) in [Path(os.path.realpath(each)) for each in inputs if each]:
        raise InputError(f"{output} is an input, and would be lost. Choose another {flag}.")
    if _UNWRITTEN.fullmatch(output.suffix) or (output.suffix.lower() == ".csv" and not csv):
        formats = "CSV (.csv) or GeoJSON (.geojson)" if csv else "GeoJSON (.geojson)"
        raise InputError(f"Cannot write {output.suffix} files, only {formats}.")


def write_sites(sites: Sites, output: Path) -> None:
    with terminal.working(f"Writing {output.name}"):
        writing.write_sites(sites, output)
    terminal.notes([f"Wrote {counted(len(sites), 'site')} to {output}."])
