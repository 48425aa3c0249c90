"""The few lines of Python, and the command, that give what is on screen from the saved layout."""

from __future__ import annotations

from typing import Any, NamedTuple

from dashboard.exports.downloads import LAYOUT, file_name
from dashboard.model.analysis import Analysis
from dashboard.model.figures import gap_ranking


class Code(NamedTuple):
    what: str  # it gives, besides the headline figures
    python: str
    command: str
    file: str = ""


_HEADLINE = Code("", "", "summary")
_FIGURES = Code(
    "the map and the plots",
    'sphcore.plot.map(study).figure.savefig("map.pdf")\n'
    'sphcore.plot.distribution(study).figure.savefig("distribution.pdf")',
    "summary",
)
_REPORT = Code("the report", 'sphcore.report(study).save("report.html")', "report -o report.html")
_GAPS = {
    "distance": Code(
        "the gaps", "print(sphcore.planning.gaps(study.law).to_pandas())", "summary --gaps 10"
    ),
    "people": Code(
        "the gaps", "print(sphcore.report(study).gains)", "summary --save-gains gains.csv"
    ),
    "holes": Code(
        "the holes",
        "print(study.coverage.beyond().to_pandas())",
        "summary --save-beyond holes.geojson",
    ),
}
_OF_TOOLS = {
    "fairness": Code("the Gini coefficient", "print(study.law.gini())", "summary --fairness"),
    "sites": Code(
        "the table of sites",
        "print(sphcore.planning.site_figures(study.law).to_pandas())",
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


def as_code(analysis: Analysis, settings: dict[str, Any]) -> Code:
    """The file's name has only letters, digits and hyphens, so it needs no quoting."""
    file, own = file_name(analysis.scene.title, LAYOUT.ending), _of_screen(analysis, settings)
    lines = [
        "import sphcore",
        "",
        f'study = sphcore.read_study("{file}")',
        "print(study.summary())",
    ]
    verb, _, flags = own.command.partition(" ")
    command = f"sphcore {verb} {file} --as-saved {flags}".strip()
    return Code(own.what, "\n".join([*lines, own.python]).strip(), command, file)


def _of_screen(analysis: Analysis, settings: dict[str, Any]) -> Code:
    scene, tool = analysis.scene, settings["tool"]
    if settings["tab"] != "plan":
        return _FIGURES if settings["tab"] == "explore" else _HEADLINE
    if tool == "gaps":
        return _GAPS[gap_ranking(analysis, settings["ranking"])]
    if tool == "districts" and scene.districts is not None:
        reach = ", coverage=study.coverage" if scene.reach else ""
        before = ", baseline=before" if scene.baseline and not scene.reach else ""
        lines = ["before = study.replace(sites=study.baseline).law"] if before else []
        given = f"study.law, study.districts, study.within{reach}{before}"
        lines.append(f"print(sphcore.planning.by_district({given}))")
        return Code("the table by district", "\n".join(lines), "districts")
    if tool == "workload" and scene.capacity and not scene.over.area:
        lines = [
            "work = sphcore.planning.workload(study)",
            "print(work)",
            "print(work.to_pandas())",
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
