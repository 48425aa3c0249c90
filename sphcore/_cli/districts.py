"""`districts`, and the options that name districts."""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from sphcore._cli import options, ranks, terminal
from sphcore._errors import InputError
from sphcore._files.reading import Account, Offer
from sphcore._files.writing import write_whole
from sphcore._laws.baseline import baseline_law
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._report.district_rows import district_rows
from sphcore._sites import Sites
from sphcore._text import counted, nth_nearest
from sphcore._units import Scale

if TYPE_CHECKING:  # these need shapely
    from sphcore._districts.districts import Districts
    from sphcore._districts.table import DistrictTable

_FLAGS = {
    "skip_bad_rows": "--skip-bad-rows",
    "layer": "--by-layer",
    "sheet": "--by-layer",
    "crs": "--by-crs",
}


def _option(metavar: str, text: str, *flags: str) -> Any:
    return Option(*flags, metavar=metavar, help=text, rich_help_panel="Districts")


_BY = _option("SOURCE", "A file of polygons, or the built-in countries or states.")
By = Annotated[str | None, _BY]
ByLabel = Annotated[str | None, _option("COL", "The column that names the districts.")]
ByWhere = Annotated[
    list[str] | None,
    _option("COL=VALUE", "As --where, for districts. Built-in ones have continent and country."),
]
ByLayer = Annotated[
    str | None, _option("NAME", "The layer or sheet of that file.", "--by-layer", "--by-sheet")
]


class Baseline(NamedTuple):
    """It has a filter of its own, so that some of a file's rows can be compared with all."""

    baseline: Annotated[
        Path | None,
        Option(metavar="FILE", help="Earlier sites to compare with. --where does not filter them."),
    ] = None
    baseline_where: Annotated[
        list[str] | None, Option(metavar="COL=VALUE", help="As --where, for the baseline.")
    ] = None

    def read(self, scale: Scale, choices: options.Choices, k: int) -> Sites | None:
        if self.baseline is None:
            if self.baseline_where:
                raise InputError("--baseline-where needs earlier sites: add --baseline.")
            return None
        options.conditions(self.baseline_where, "--baseline-where")  # to name the right flag
        choices = choices._replace(where=self.baseline_where)
        sites = options.read(self.baseline, scale, choices).sites
        ranks.check(k, sites, f"the baseline {self.baseline.name}", self.baseline_where)
        return sites

    @property
    def title(self) -> str:
        which = f" ({', '.join(self.baseline_where)})" if self.baseline_where else ""
        return self.baseline.name + which if self.baseline else ""


class ByChoices(NamedTuple):
    """How to read the districts; as in `read_districts`."""

    by_label: ByLabel = None
    by_where: ByWhere = None
    by_layer: ByLayer = None
    by_crs: Annotated[str | None, _option("CRS", "As --crs, for that file.")] = None


def districts(
    *,
    file: options.File,
    by: Annotated[str, _BY],
    by_choices: ByChoices,
    measured: options.Measured,
    within: Annotated[
        list[str] | None,
        Option(metavar="R", help="Also give the share within this distance. May be repeated."),
    ] = None,
    earlier: Baseline,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", help="Also write CSV, or GeoJSON if it ends in .geojson or .json."
        ),
    ] = None,
    k: ranks.K = 1,
    unit: options.Unit = "km",
    body: options.Body = "Earth",
    choices: options.Choices,
    as_json: options.Json = False,
) -> None:
    """Give each district's area or people, distances, coverage and sites.

    Example: sphcore districts clinics.csv --by districts.geojson --over people.tif --within 5
    """
    scale = options.scale_from(unit, body)
    radii = [options.distance_from(text, scale) for text in within or []]
    if output:
        options.check_output(output, file, by, earlier.baseline, *measured.sources)
    sites = options.read(file, scale, choices).sites
    ranks.check(k, sites, file.name, choices.where)
    before = earlier.read(scale, choices, k)
    found = districts_from(by, by_choices, choices.skip_bad_rows)
    assert found is not None
    region = options.over_from(measured, sites, scale, choices.skip_bad_rows)
    options.warn_if_coarse(region, radii, scale)
    with terminal.working(f"Measuring {counted(len(found), 'district')}"):
        law = NearestSiteDistance(sites, region, scale.per_radian, k=k)
        baseline = None if before is None else baseline_law(before, law)
        table = found.table(law, radii, baseline)
    terminal.notes(table.notes)
    if before:
        terminal.notes([f"Changes are from the {counted(len(before), 'site')} of {earlier.title}."])
    if output:
        is_json = output.suffix.lower() in (".geojson", ".json")
        write_whole(output, (table.to_geojson if is_json else table.to_csv)(scale.unit))
        terminal.notes([f"Wrote {counted(len(table.rows), 'row')} to {output}."])
    if as_json:
        about = {"sites": len(sites), "k": k, "over": region.name, "counts": region.counts}
        records = [_record(table, row, radii) for row in range(len(table.rows))]
        terminal.show_json(about | {"unit": scale.unit, "by": found.name, "districts": records})
    else:
        which = f" ({', '.join(choices.where)})" if choices.where else ""
        title = f"Distance to the {nth_nearest(k)} site of {file.name}{which}, over {region.name}"
        _show(table, scale, title)


def districts_from(by: str | None, choices: ByChoices, skip_bad_rows: bool) -> Districts | None:
    label, where, layer, crs = choices
    if by is None:
        if any(choices):
            raise InputError(
                "--by-label, --by-where, --by-layer and --by-crs need districts: add --by."
            )
        return None
    from sphcore._files.districts import load_districts

    conditions = options.conditions(where, "--by-where")
    try:
        with terminal.working("Reading the districts"):
            found, account = load_districts(
                by, conditions, label=label, layer=layer, skip_bad_rows=skip_bad_rows, crs=crs
            )
    except InputError as error:
        raise InputError(" ".join([f"--by: {error}", *_advice(Account.of(error).offers)])) from None
    terminal.notes([*account.notes, *_advice(account.offers)])
    return found


def _advice(offers: Iterable[Offer]) -> Iterator[str]:
    for option, value, purpose, _ in offers:
        if option == "where":
            ((column, level),) = value.items()
            yield f"To {purpose}, add --by-where {shlex.quote(f'{column}={level}')}."
        elif option == "label":
            yield f"To {purpose}, add --by-label COL."
    yield from options.advice(offers, _FLAGS, None)


def _record(table: DistrictTable, row: int, radii: list[float]) -> dict[str, Any]:
    """With the keys of `summary`, and None where there is nothing to measure."""
    quantity = table.law.domain.quantity
    values = {key: column[row].item() for key, column in table.columns.items()}

    def figures(**keys: str) -> dict[str, Any]:
        found = {
            n + end: values.get(key + end) for end in ("", "_change") for n, key in keys.items()
        }
        return {name: None if math.isnan(x) else x for name, x in found.items() if x is not None}

    within = [
        {"distance": r, f"{quantity}_within": values[quantity] - values[table.key("beyond", r)]}
        | figures(share=table.key("within", r), **{f"{quantity}_beyond": table.key("beyond", r)})
        for r in radii
    ]
    own = {"name": table.names[row], quantity: values[quantity]}
    return own | figures(mean="mean", max="max", sites="sites") | {"within": within}


def _show(table: DistrictTable, scale: Scale, title: str) -> None:
    headings, rows, order, _ = district_rows(table, scale)
    texts = [[f"{text} ({change})" if change else text for text, change, _ in row] for row in rows]
    terminal.show_figures(title, [("Districts", table.districts.name)])
    changes = "; changes from the baseline are in brackets" * bool(table.baseline)
    heading = f"Worst first, by {order}{changes}"
    terminal.show_list(heading, [headings, *texts], range(1, len(headings)))
