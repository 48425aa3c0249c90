"""The few lines of Python, and the command, that give what is on screen from the saved layout."""

from __future__ import annotations

from typing import Any, NamedTuple

from dashboard.exports.downloads import LAYOUT, file_name
from dashboard.model.analysis import Analysis
from dashboard.model.figures import gap_ranking


class Code(NamedTuple):
    what: str  # it gives, besides the headline figures
    python: str
    command: str  # or several, one on each line


_HEADLINE = Code("", "", "summary")
_FIGURES = Code(
    "the map and the plots",
    'sphcore.plot.map(study).figure.savefig("map.pdf")\n'
    'sphcore.plot.distribution(study).figure.savefig("distribution.pdf")',
    "summary\nplot -o map.pdf\nplot --distribution -o distribution.pdf",
)
_REPORT = Code("the report", 'sphcore.report(study).save("report.html")', "report -o report.html")
_GAPS = "print(sphcore.planning.gaps(study.law{}).to_pandas().to_string())"
_HOLES = "print(study.coverage.beyond().to_pandas().to_string())"
_OF_TOOLS = {
    "fairness": Code("the Gini coefficient", "print(study.law.gini())", "summary --fairness"),
    "sites": Code(
        "the table of sites",
        "print(sphcore.planning.site_figures(study.law).to_pandas().to_string())",
        "summary --save-sites site-figures.csv",
    ),
    "failures": Code(
        "the worst site and pair to lose",
        "print(sphcore.planning.worst_loss(study, 1))\n"
        "print(sphcore.planning.worst_loss(study, 2))",
        "summary --worst-loss 2",
    ),
    "improve": _REPORT,
    "compare": _REPORT,
    "report": _REPORT,
}


def as_code(analysis: Analysis, settings: dict[str, Any], r: float | None) -> Code:
    """`r` is in the unit on screen, or None if the sites have their own reach."""
    # The name has only letters, digits and hyphens, so it needs no quoting.
    file, own = file_name(analysis.scene.title, LAYOUT.ending), _of_screen(analysis, settings, r)
    lines = [
        "import sphcore",
        "",
        f'study = sphcore.read_study("{file}")',
        "print(study.summary())",
    ]
    parts = (line.partition(" ") for line in own.command.splitlines())
    commands = (f"sphcore {verb} {file} --as-saved {flags}".strip() for verb, _, flags in parts)
    return Code(own.what, "\n".join([*lines, own.python]).strip(), "\n".join(commands))


def _of_gaps(ranking: str, r: float | None) -> Code:
    if ranking == "distance":
        return Code("the gaps", _GAPS.format(""), "summary --gaps 10")
    if ranking == "holes":
        return Code("the holes", _HOLES, "summary --save-beyond holes.geojson")
    python = _GAPS.format(f", within={r:.12g}") if r else "print(sphcore.report(study).gains)"
    return Code("the gaps", python, "summary --gaps 10")


def _of_screen(analysis: Analysis, settings: dict[str, Any], r: float | None) -> Code:
    scene, tool = analysis.scene, settings["tool"]
    if settings["tab"] != "plan":
        return _FIGURES if settings["tab"] == "explore" else _HEADLINE
    if tool == "gaps":
        return _of_gaps(gap_ranking(analysis, settings["ranking"]), r)
    if tool == "districts" and scene.districts is not None:
        reach = ", coverage=study.coverage" if scene.reach else ""
        before = ", baseline=before" if scene.baseline and not scene.reach else ""
        lines = ["before = study.replace(sites=study.baseline).law"] if before else []
        given = f"study.law, study.districts, study.within{reach}{before}"
        lines.append(f"print(sphcore.planning.by_district({given}).to_string())")
        return Code("the table by district", "\n".join(lines), "districts")
    if tool == "workload" and scene.capacity and not scene.over.area:
        lines = [
            "work = sphcore.planning.workload(study)",
            "print(work)",
            "print(work.to_pandas().to_string())",
        ]
        return Code("the workload", "\n".join(lines), "workload")
    if tool == "chance":
        count, seed = settings["simulations"], settings["test_seed"]
        lines = [
            f"test = sphcore.experiments.randomness(study, {count}, rng={seed})",
            "print(test.verdict)",
            'test.plot().figure.savefig("randomness.pdf")',
        ]
        command = f"randomness --simulations {count} --seed {seed} -o randomness.pdf"
        return Code("the test of randomness", "\n".join(lines), command)
    if tool == "failures" and len(scene.sites) < 2:
        return _HEADLINE
    return _OF_TOOLS.get(tool, _HEADLINE)
