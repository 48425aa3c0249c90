"""`summary`, `cells` and `generate`."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sphcore import planning
from sphcore._cli import options, places, ranks, saving, terminal
from sphcore._cli.catalogue import LAYOUT_NAMES, make_layout, takes
from sphcore._domains.domain import Domain
from sphcore._errors import InputError
from sphcore._files.writing import write_whole
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._text import counted, nth_nearest, of_sites, percent, position, readable
from sphcore._units import Scale

_GAPS_SAVED = 10


def summary(
    *,
    file: options.File,
    measured: options.Measured,
    within: Annotated[
        list[str] | None,
        Option(metavar="R", help="Also give the share within this distance. May be repeated."),
    ] = None,
    gaps: Annotated[
        int | None,
        Option(
            metavar="N",
            min=1,
            help="Also list the N largest gaps; over people, also by those brought --within R.",
        ),
    ] = None,
    save_gaps: saving.SaveGaps = None,
    save_gains: saving.SaveGains = None,
    save_sites: saving.SaveSites = None,
    save_within: saving.SaveWithin = None,
    save_beyond: saving.SaveBeyond = None,
    k: ranks.K = 1,
    unit: options.Unit = "km",
    body: options.Body = "Earth",
    choices: options.Choices,
    as_json: options.Json = False,
) -> None:
    """How far the nearest site is: mean, quantiles, farthest point, coverage and gaps.

    Example: sphcore summary stations.csv --over land --within 500
    """
    scale = options.scale_from(unit, body)
    radii = [options.distance_from(text, scale) for text in within or []]
    files = saving.Files(save_gaps, save_sites, save_within, save_beyond, save_gains)
    files.check(radii, file, *measured.sources)
    sites = options.read(file, scale, choices).sites
    ranks.check(k, sites, file.name, choices.where)
    region = options.over_from(measured, sites, scale, choices.skip_bad_rows)
    options.warn_if_coarse(region, radii, scale)
    with terminal.working(f"Measuring {len(sites):,} sites"):
        law = NearestSiteDistance(sites, region, scale.per_radian, k=k)
        (median, upper), far = law.icdf([0.5, 0.95]), law.farthest_point()
        reaches = [_within(law, r) for r in radii]
        distances = {
            "mean": law.mean(),
            "std": law.standard_deviation(),
            "median": median,
            "q95": upper,
            "max": law.support()[1],
        }
        ranked = cache(lambda r: planning.gaps(law, gaps or _GAPS_SAVED, within=r))
        listed = places.gap_records(ranked(None), sites, region, scale) if gaps else []
        gains = places.gain_records(law, ranked, radii, scale) if gaps else []
    files.write(law, scale, radii, ranked)
    (place,) = places.in_words([far[0]], [far[1]], region, scale)
    total = region.total * scale.per_radian**region.dimension
    document: dict[str, Any] = {
        "sites": len(sites),
        "merged": sites.merged,
        "k": k,
        "over": region.name,
        "unit": scale.unit,
        **{"area": None, "weight": None} | {region.quantity: total},
        "counts": region.counts,
        **distances,
        "farthest": {"longitude": far[0], "latitude": far[1]},
        "farthest_place": place,
        "within": reaches,
        **({"gaps": listed} if gaps else {}),
        **({"gains": gains} if gains else {}),
    }
    if as_json:
        where = options.conditions(choices.where, names=sites.columns)
        terminal.show_json(document | ({"where": where} if where else {}))
        return
    titles = ("Mean", "Standard deviation", "Median", "95th percentile", "Largest")
    lengths = [f"{readable(value, 6)} {scale.unit}" for value in distances.values()]
    which = f" ({', '.join(choices.where)})" if choices.where else ""
    terminal.show_figures(
        f"Distance to the {nth_nearest(k)} site of {file.name}{which}, over {document['over']}",
        [
            ("Sites", f"{len(sites):,}"),
            (region.heading, _amount(region, region.total, scale)),
            *zip(titles, lengths, strict=True),
            ("Farthest point", position(*far, 4)),
            *([("", place)] if place else []),
            *(line for reach in reaches for line in _within_lines(reach, law, scale)),
        ],
    )
    places.show_gains(gains, law, scale)
    places.show_gaps(listed, k, scale)


def _within(law: NearestSiteDistance, r: float) -> dict[str, float]:
    record = {"distance": r, "share": float(law.cdf(r))}
    if law.discrete:
        for key, share in (("weight_within", law.cdf(r)), ("weight_beyond", law.ccdf(r))):
            weight = float(share) * law.domain.total
            record[key] = round(weight) if law.domain.counts == "points" else weight
    return record


def _within_lines(
    record: dict[str, float], law: NearestSiteDistance, scale: Scale
) -> list[tuple[str, str]]:
    r, share, over = f"{record['distance']:,g} {scale.unit}", record["share"], law.domain
    covered = f"Within {r}{of_sites(law.k)}"
    if "weight_within" not in record:
        return [(covered, percent(share))]
    short = f"Beyond {r}" if law.k == 1 else f"Fewer than {law.k} sites within {r}"
    within, beyond = (_who(over, record[f"weight_{side}"], scale) for side in ("within", "beyond"))
    return [
        (covered, f"{percent(share)} ({within})"),
        (short, f"{percent(1 - share)} ({beyond})"),
    ]


def _who(over: Domain, weight: float, scale: Scale) -> str:
    if over.counts == "points":
        return counted(int(weight), "point")
    amount = _amount(over, weight, scale)
    return f"a weight of {amount}" if over.counts == "weight" else f"{amount} {over.counts}"


def _amount(over: Domain, value: float, scale: Scale) -> str:
    """People and points to the last one, so that they can be checked against their source."""
    if over.counts in ("area", "weight"):
        return scale.amount(value, over.dimension)
    return f"{value:,.0f}" if over.total >= 100 else f"{value:.3g}"


def cells(
    *,
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", help="The GeoJSON file to write.")],
    measured: options.Measured,
    k: ranks.K = 1,
    unit: options.Unit = "km",
    body: options.Body = "Earth",
    choices: options.Choices,
) -> None:
    """Write each site's cell, with its area and distances, as GeoJSON.

    Example: sphcore cells stations.csv --over France --output cells.geojson
    """
    scale = options.scale_from(unit, body)
    options.check_output(output, file, *measured.sources, csv=False)
    sites = options.read(file, scale, choices).sites
    ranks.check(k, sites, file.name, choices.where)
    region = options.over_from(measured, sites, scale, choices.skip_bad_rows)
    with terminal.working(f"Drawing {len(sites):,} cells"):
        drawn = NearestSiteDistance(sites, region, scale.per_radian, k=k).cells
        write_whole(output, drawn.to_json(scale.unit).encode())
    meaning = f" Each is where its site is the {nth_nearest(k)}." * (k > 1)
    terminal.notes([*drawn.notes, f"Wrote the cells to {output}.{meaning}"])


def generate(
    layout: Annotated[str, Argument(metavar="LAYOUT", help=f"{', '.join(LAYOUT_NAMES)}.")],
    output: options.SitesOutput,
    count: options.Count = None,
    seed: options.Seed = 0,
) -> None:
    """Write a built-in layout of sites.

    Example: sphcore generate fibonacci --count 500 --output sites.csv
    """
    options.check_output(output)
    sites = make_layout(layout.lower(), count, seed)
    if count not in (None, len(sites)) and not takes(layout.lower(), "count"):
        raise InputError(f"{layout} always has {len(sites):,} sites; leave out --count.")
    options.write_sites(sites, output)
