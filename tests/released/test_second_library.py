"""What the second release's objects hold, and what each argument of each call does."""

import ast
import inspect
import warnings

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

from sphcore import InputError, InputWarning
from tests.released import second
from tests.released.digest import digest, members, mentions, written
from tests.released.second import NAMES, OBJECTS, SECOND, evaluated

pytestmark = pytest.mark.usefixtures("in_folder")

LAWS = {"law": 200, "people": 450, "triangle": 2.0, "polygon": 1.2, "cell": 200}  # and a distance
CLINICS = "'book.xlsx', sheet='Clinics', lat='p', lon='q', label='code', skip_bad_rows=True"
SHOWN = "unit='mi', body='Moon', baseline=earlier"
CASES = [
    # Sites and their columns
    "Sites(sites.xyz, sites.lon, sites.lat, None, columns={'beds': [1, 2, 3, 4]})",
    "Sites.from_lonlat([1, 2], [3, 4], names=['p', 'q'], columns={'beds': [5, 6]})",
    "Sites.from_xyz([[1, 2, 3]], names=['p'], columns={'beds': [5]})",
    "sites[[2, 0]], sites[sites.lat > 2], len(sites), sites.changes(earlier)",
    "Columns(mapping_of_sequences={'a': [1]}), Columns(count=2).count, len(columns)",
    "columns.avoiding(['kind']), columns.counts('kind'), columns.join(columns, columns)",
    "columns.matches({'kind': 'x'}), columns.take([2, 1]), columns.texts('beds')",
    "columns.with_value('beds', 1, 9), columns.get('kind'), [*columns], 'beds' in columns",
    "to_xyz([10, 20], [30, 40]), to_lonlat([[1, 2, 3]])",
    f"read_sites({CLINICS}, angles='DD.MM', where={{'kind': 'x'}})",
    "read_sites('layers.zip', layer='yards.geojson', outlines=True)",
    "read_sites(io.StringIO('lat,lon\\n1,2\\n')), read_sites(sites.to_pandas())",
    "write_sites(sites, 'out/a.csv'), write_sites(sites, 'out/b.txt', format='geojson')",
    *(f"layouts.sim{n}(count=3, rng=1).lat" for n in (1, 2, 3)),
    "layouts.clusters(count=4, rng=1, groups=2, spread=1.0).lat, layouts.cities(count=2)",
    "layouts.fibonacci(count=3).lat, layouts.ring(count=3, latitude=5).lat",
    # Domains and districts
    "read_region('around', sites=sites), read_region('around:50km', sites=sites)",
    "read_region('sphere'), read_region('polygon:0,0,5,0,3,4')",
    "[read_region(name).name for name in ('US-RI', 'Luxembourg', 'Rhode Island')]",
    "read_region('book.xlsx', sheet='Towns', weight='beds', where={'kind': 'x'}, inside=region)",
    "read_region('towns.csv', weight=False, inside='box:0,0,6,9')",
    "read_region('torn.csv', skip_bad_rows=True, angles='DD.MM').lat",
    "read_region('layers.zip', layer='yards.geojson')",
    "read_region('mixed.csv', weight='population', outlines=True)",
    "read_region('dutch.csv', inside='Netherlands', mainland=True, lakes=False).weights",
    "read_region('grid.tif', density=True)",
    "Region(districts.shapes[0], 'w', notes=['A note.'], spec='box:0,0,4,9')",
    "Region(districts.shapes[0], 'w', tolerance=1e-4).tolerance",
    "WeightedPoints([1], [2], [3], name='w', notes=['A note.'], counts='people', pixel=0.1)",
    *(
        f"{d}.contains([5, 50], [4.2, 0]), {d}.random_points(2, rng=1), {d}.describe(3000), "
        f"mentions({d}.amount(0.25)), bool({d}.coarse_for(0.001))"
        for d in ("sphere", "region", "points")
    ),
    "read_districts(io.StringIO(WARDS), label='code', where={'kind': 'y'})",
    "read_districts(io.StringIO(WARDS), sheet='absent')",  # no workbook holds polygons
    "read_districts('layers.zip', layer='yards.geojson')",
    "read_districts('torn_wards.csv', skip_bad_rows=True)",
    "read_districts('states', where={'country': 'Luxembourg'}).names",
    "districts.law_in(law, 1), len(districts)",
    "districts.table(people, within=[400], baseline=before)",
    "district_table.key('within', 300), district_table.to_csv(unit='mi')",
    "district_table.to_geojson(unit='mi')",
    "planning.by_district(people, districts, within=[400, 500], baseline=before)",
    # Laws
    "NearestSiteDistance(sites, over=region, radius=2, k=3, reuse=law)",
    "TriangleDistance(*np.eye(3)[:2], c=[1, 1, 1], radius=2)",
    "PolygonDistance(np.eye(3), [1, 2, 3], radius=2)",
    *(
        f"{x}.cdf({r}), {x}.ccdf({r}), {x}.sf({r}), {x}.icdf(0.3), {x}.iccdf(0.3), {x}.ppf(0.3), "
        f"{x}.moment(1.5), {x}.cos_moment(40), {x}.histogram(bins=3), "
        f"{x}.kurtosis(convention='excess')"
        for x, r in LAWS.items()
    ),
    *(f"{x}.pdf({r})" for x, r in LAWS.items()),
    *(f"{x}.sample(3, rng=1)" for x in LAWS if x != "cell"),
    *(
        f"{x}.nearest([2, np.nan], [3, 3]), {x}.cell_law(2), {x}.within(450), {x}.beyond(250)"
        for x in ("law", "people")
    ),
    "triangle.fan(1.0), polygon.fan(1.0)",
    "read(cells.to_json(unit='mi')), cells[1], len(cells), read(zone.to_json(unit='mi'))",
    "read(outside.to_json(keep_empty=True))",
    # Planning
    "planning.gaps(law, count=2), planning.gaps(people, 1, within=400)[0].gain",
    "gaps.to_csv(people, unit='mi', places=False), gaps.to_csv(people, places=True)",
    "planning.site_figures(people), site_figures.to_csv(law, unit='mi')",
    "planning.describe_place([4.9, 7.5], [52.0, 51.0], unit='mi')",
    "planning.describe_place(6.1, 51.35, over=read_region('Germany'))",
    "planning.footprint(550, 25, radius=3000)",
    "planning.best_coverage(9, 1.0, radius=2, k=2), planning.random_coverage(9, 1, radius=2, k=2)",
    "planning.optimize(sites, 'coverage', over=points, radius=EARTH_KM, k=2, within=400, add=1, "
    "confine=plots)",
    "planning.optimize(sites, 'max', over=points, target=0.054, confine=plots)",
    "planning.optimize(sites, 'mean', over=points, locked=[0, 1, 2], confine=plots)",
    "heard(lambda tell: planning.optimize(sites, 'mean', over=points, progress=tell))",
    "draws(lambda rng: planning.optimize(sites, 'mean', over=points, add=1, rng=rng))",
    "refusal(lambda: planning.optimize(sites, 'max', over=points, radius=EARTH_KM, target=1, "
    "confine=plots, unit='mi'))",
    "planning.Gap(1, 2, 3, (4,)), planning.SiteFigures(1, 2, 3, 4, 5)",
    "planning.Improvement(sites, 2, 1, 0, ())",
    # Experiments
    "experiments.simulate(law, count=20, seed=3, reuse=simulation)",
    "experiments.simulate(law, points=plots.xyz)",
    "heard(lambda tell: experiments.simulate(law, 10_001, progress=tell))",
    "experiments.validate(sites, over=region, k=2, repetitions=2, samples=30, seed=3)",
    "heard(lambda tell: experiments.validate(sites, repetitions=2, samples=9, progress=tell))",
    "validation.tables(paper_layout='sim1')",
    "experiments.efficiency({'a': sites}, over='band:0,50', k=2, seed=3, progress=stop)",
    "[(t.k, t.complete, t.runs[0].resolution == 'closed form') for t in [experiments."
    "time_against_error(sites[:2], over='box:0,0,1,1', k=2, progress=lambda done: done > 0.2)]]",
    "experiments.Efficiency([], [], [], k=2)",
    "experiments.Validation(*range(16), k=2).k, experiments.Simulation(*range(13)).errors",
    "race.seconds('Monte Carlo', 1e-4), race.is_extrapolated('Monte Carlo', 1e-4)",
    "race.line('Monte Carlo', extrapolated=True)",
    # Figures and the report
    f"plot.map(on_mars, within=150, ax=axes(), gaps=2, {SHOWN})",
    "held_by_pyplot(plot.map(on_mars, districts=districts, pyplot=False))",
    f"plot.distribution(on_mars, ax=axes(), within=150, curve='cdf', {SHOWN})",
    "held_by_pyplot(plot.distribution(people, lower=True, pyplot=False, "
    "simulation=experiments.simulate(people, 37)))",
    "plot.mesh(law), plot.fans(people), [*map(plot.outline, (region, districts))]",
    "plot.outline(points)",
    f"report(on_mars, within=150, simulation=20, where={{'kind': 'x'}}, {SHOWN})",
    "type(findings).save(report(on_mars, simulation=0, title='GivenTitle', notes=['GivenNote'], "
    "baseline=earlier, baseline_title='GivenBase', districts=districts, remark='GivenRemark'), "
    "'out/a.html')",
    "findings.gaps(found=gaps[1:])",
]
# Arguments that no case above can show. The surface's test holds that they are accepted.
UNFELT = {
    "NearestSiteDistance reuse",  # it only saves time
    "experiments.simulate reuse",
    "experiments.time_against_error seed",  # it is first felt seconds into the study
    "notebook.show what",  # test_dashboard.py has these two
    "notebook.show height",
    "sphere.coarse_for scale",  # no public name makes a scale
    "region.coarse_for scale",
    "points.coarse_for scale",
    "zone.to_json keep_empty",  # an empty zone has no feature to keep
}
# The same functions under another name.
ALIASES = {
    "Sites.from_lonlat": "sites.from_lonlat",
    "Sites.from_xyz": "sites.from_xyz",
    "type(findings).save": "findings.save",
    "outside.to_json": "cells.to_json",
}
# These draw a whole page, or belong to a running server. Other tests call them.
NOT_READ = {"to_html", "_repr_html_", "stop", "url"}


def heard(work):
    calls = []
    work(lambda *told: calls.append(len(told)) or True)
    return calls[:1]


def draws(work):
    rng = np.random.default_rng(0)
    before = rng.bit_generator.state, rng.bit_generator.seed_seq.n_children_spawned
    work(rng)
    return before != (rng.bit_generator.state, rng.bit_generator.seed_seq.n_children_spawned)


def refusal(work):
    with pytest.raises(InputError) as raised:
        work()
    return mentions(str(raised.value))


def held_by_pyplot(ax):
    is_held = ax.figure.canvas.manager is not None
    pyplot.close(ax.figure)
    return ax, is_held


NAMES.update(
    {helper.__name__: helper for helper in (mentions, heard, draws, refusal, held_by_pyplot)},
    read=str.encode,
    axes=lambda: Figure().subplots(1, 2)[1],
)


def outcome(expression):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        try:
            return [digest(evaluated(expression)), written()]
        except InputError:
            return "InputError"


@pytest.mark.parametrize("case", CASES)
def test_calls(case):
    second.hold(case, outcome(case))


@pytest.mark.parametrize("name", OBJECTS)
def test_attributes_and_methods_without_arguments(name):
    released, thing, found = SECOND["surface"][name], NAMES[name], {}
    names = [each for each in released["attributes"].split() if not callable(getattr(thing, each))]
    names += [method for method, arguments in released["calls"].items() if not arguments]
    for member in sorted({*names} - NOT_READ):
        try:
            found |= members(thing, [member])
        except InputError:
            found[member] = "InputError"
    second.hold(f"members of {name}", found)


def released_calls():
    for owner, released in SECOND["surface"].items():
        for name, arguments in released["calls"].items():
            function = eval(f"lambda {arguments}: None")
            yield f"{owner}.{name}".removeprefix("sphcore."), inspect.signature(function).parameters


def calls_in(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            name = ast.unparse(node.func)
            yield ALIASES.get(name, name), node


def optional_arguments():
    return {
        f"{name} {argument.name}"
        for name, arguments in released_calls()
        for argument in arguments.values()
        if argument.default is not argument.empty
    }


def test_every_call_and_argument_has_a_case():
    calls = [call for case in CASES for call in calls_in(ast.parse(case))]
    needed = {name for name, arguments in released_calls() if arguments}
    assert needed - {name for name, _ in calls} == {"notebook.show"}
    given = {f"{name} {keyword.arg}" for name, call in calls for keyword in call.keywords}
    assert optional_arguments() - given - UNFELT == set()


@pytest.mark.long
def test_every_argument_is_missed_when_it_is_left_out():
    """This checks the cases, so run it when they change."""
    unfelt = optional_arguments()
    for case in CASES:
        tree = ast.parse(case)
        for name, call in calls_in(tree):
            for keyword in (keywords := call.keywords):
                if (argument := f"{name} {keyword.arg}") in unfelt:
                    call.keywords = [other for other in keywords if other is not keyword]
                    if not second.is_held(case, outcome(ast.unparse(tree))):
                        unfelt.remove(argument)
            call.keywords = keywords
    assert unfelt == UNFELT, sorted(unfelt ^ UNFELT)
