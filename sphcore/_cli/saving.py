"""What the commands write: the checks of an output, and the tables and areas of `summary`."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, NamedTuple, cast

from sphcore._cli import terminal
from sphcore._cli.options import flag
from sphcore._errors import InputError
from sphcore._files import writing
from sphcore._files.writing import destination, write_whole
from sphcore._laws.nearest import zones_of
from sphcore._planning.gaps import Gaps
from sphcore._planning.site_figures import site_figures
from sphcore._sites import Sites
from sphcore._study.study import Study, distances_of, own_coverage, scale_of
from sphcore._text import counted
from sphcore._wording.phrases import limit_in_full, zone_phrase

Ranked = Callable[[float | None], Gaps]  # by the people brought within a distance, or within reach
_UNWRITTEN = re.compile(r"\.(xlsx?|ods|tsv|km[lz]|gpx|shp|gpkg|zip|gz|parquet|vtp)", re.I)
_PANEL = "Files to write"
PICTURES = (".svg", ".pdf", ".png")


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
        Path | None, flag(_PANEL, "GEOJSON", "The area within --within, or within --reach.")
    ] = None
    save_beyond: Annotated[
        Path | None,
        flag(_PANEL, "GEOJSON", "The area beyond that. With --reach, each hole is a feature."),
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
                raise InputError(
                    f"{flag} needs one distance: give --within R exactly once, or --reach."
                )
            if (other := flags.setdefault(destination(path), flag)) != flag:
                raise InputError(f"{other} and {flag} both name {path}. Give each its own file.")
            check_output(path, *inputs, csv=is_table, flag=flag)

    def write(self, study: Study, largest: Gaps, ranked: Ranked) -> None:
        """With a reach, the gains and the areas go by that, and not by --within."""
        law, is_earth = study.law, scale_of(study).body == "Earth"
        r = next(iter(distances_of(study)), None) if study.reach is None else None
        gains = ranked(r) if self.save_gains else Gaps()
        for path, found in ((self.save_gains, gains), (self.save_gaps, largest)):
            if path:
                write_whole(path, found.to_csv(law, study.unit, places=is_earth))
                terminal.notes([f"Wrote {counted(len(found), 'gap')} to {path}."])
        if self.save_sites:
            with terminal.working("Measuring what each site is worth"):
                table = site_figures(law).to_csv(law, study.unit, own_coverage(study))
            write_whole(self.save_sites, table)
            terminal.notes([f"Wrote {counted(len(law.sites), 'site')} to {self.save_sites}."])
        if self.save_within or self.save_beyond:
            self._write_zones(study, r)

    def _write_zones(self, study: Study, r: float | None) -> None:
        reach = limit_in_full(r, scale_of(study))
        paths = {"within": self.save_within, "beyond": self.save_beyond}
        with terminal.working(f"Drawing the area within {reach}"):
            if coverage := own_coverage(study):  # finding its holes is further work
                zones = {side: getattr(coverage, side)() for side in paths if paths[side]}
            else:
                zones = dict(zip(paths, zones_of(study.law, cast(float, r)), strict=True))
        for side, path in paths.items():
            if path:
                write_whole(path, zones[side].to_json(study.unit).encode())
                terminal.notes(
                    [*zones[side].notes, f"Wrote {zone_phrase(side, reach, study.k)} to {path}."]
                )


def check_ending(
    output: Path, endings: tuple[str, ...], *inputs: Path | str | None, flag: str = "--output"
) -> None:
    """As `check_output`, for a file whose name must say its format."""
    if output.suffix.lower() not in endings and not output.is_dir():
        choices = " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
        raise InputError(f"Cannot write {output}: the name of {flag} must end in {choices}.")
    check_output(output, *inputs, flag=flag)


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
