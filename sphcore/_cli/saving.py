"""The tables and areas that `summary` can write besides its figures."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Option

from sphcore._cli import options, terminal
from sphcore._errors import InputError
from sphcore._files.writing import destination, write_whole
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._planning.gaps import Gaps
from sphcore._planning.site_figures import site_figures
from sphcore._text import counted, nth_nearest, of_sites
from sphcore._units import Scale

Ranked = Callable[[float | None], Gaps]  # by the people brought within a distance, if one is given


def _option(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="Files to write")


SaveGaps = Annotated[Path | None, _option("CSV", "The largest gaps: 10, or as many as --gaps.")]
SaveGains = Annotated[
    Path | None, _option("CSV", "As --save-gaps, ranked by the people brought --within R.")
]
SaveSites = Annotated[
    Path | None, _option("CSV", "The sites, with what each serves and what its loss would cost.")
]
SaveWithin = Annotated[Path | None, _option("GEOJSON", "The area within the distance --within.")]
SaveBeyond = Annotated[Path | None, _option("GEOJSON", "The area beyond the distance --within.")]


class Files(NamedTuple):
    gaps: Path | None
    sites: Path | None
    within: Path | None
    beyond: Path | None
    gains: Path | None = None

    def check(self, radii: list[float], *inputs: Path | str | None) -> None:
        """Before the work, so that none is wasted."""
        flags: dict[Path, str] = {}
        for name, path in self._asdict().items():
            if path is None:
                continue
            flag, is_table = f"--save-{name}", name in ("gaps", "gains", "sites")
            if is_table and path.suffix.lower() not in (".csv", ".txt", ""):
                raise InputError(f"{flag} writes CSV, so give it a name that ends in .csv.")
            if name not in ("gaps", "sites") and len(radii) != 1:
                raise InputError(f"{flag} needs one distance: give --within R exactly once.")
            if (other := flags.setdefault(destination(path), flag)) != flag:
                raise InputError(f"{other} and {flag} both name {path}. Give each its own file.")
            try:
                options.check_output(path, *inputs, csv=is_table)
            except InputError as error:
                raise InputError(str(error).replace("--output", flag)) from None

    def write(
        self, law: NearestSiteDistance, scale: Scale, radii: list[float], ranked: Ranked
    ) -> None:
        for path, within in ((self.gains, radii[0] if radii else None), (self.gaps, None)):
            if path:
                found = ranked(within)
                write_whole(path, found.to_csv(law, scale.unit, places=scale.body == "Earth"))
                terminal.notes([f"Wrote {counted(len(found), 'gap')} to {path}."])
        if self.sites:
            with terminal.working("Measuring what each site is worth"):
                write_whole(self.sites, site_figures(law).to_csv(law, scale.unit))
            terminal.notes([f"Wrote {counted(len(law.sites), 'site')} to {self.sites}."])
        if self.within or self.beyond:
            self._write_zones(law, radii[0], scale.unit)

    def _write_zones(self, law: NearestSiteDistance, r: float, unit: str) -> None:
        with terminal.working(f"Drawing the line at {r:,g} {unit} from the sites"):
            within, beyond = law._zones(r)
        covered, short = f"within {r:,g} {unit}{of_sites(law.k)}", f"beyond {r:,g} {unit}"
        short += f" from the {nth_nearest(law.k)} site" * (law.k > 1)
        for words, zone, path in ((covered, within, self.within), (short, beyond, self.beyond)):
            if path:
                write_whole(path, zone.to_json(unit).encode())
                terminal.notes([*zone.notes, f"Wrote the area {words} to {path}."])
