"""The sites' capacities against the people: who can be served, access, and the busiest sites."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from dashboard.actions import measuring
from dashboard.actions.uploads import Upload
from dashboard.arrays import Floats
from dashboard.exports.workload import WORKLOADS
from dashboard.markup.macros import macros
from dashboard.model import access
from dashboard.model.capacity import with_own_capacity
from dashboard.model.district_figures import Shading
from dashboard.model.regions import Selection
from dashboard.model.scene import Scene
from dashboard.model.state import State
from dashboard.parts.controls import box, column_options, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.plots import charts
from dashboard.views.downloading import download
from dashboard.views.entries import Entry
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.plan.capacity_form import CapacityForm, number_in, text_of
from dashboard.views.view import View
from sphcore import InputError, Study, planning
from sphcore._wording import shortened
from sphcore._wording.workload import LOADS, Worded, access_curve

_FEW, _MORE, _MOST_ROWS = 3, 25, 300  # rows of each list, at first and on request; and of all


class _Result(NamedTuple):
    worded: Worded
    places: dict[str, Any]
    markers: dict[str, Any]
    districts: Shading | None
    curve: tuple[Floats, Floats]


class Workload(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._result: _Result | None = None
        self._scene, self._rows, self._names = state.scene, _FEW, list[str]()
        self._form, self._status = CapacityForm(self), Fragment()
        self._is_folded, self._origin = False, 0
        self._served, self._access, self._sites, self._districts = (Fragment() for _ in range(4))
        self._level: Entry = Entry(self, "Level (per 1,000)", self._choose_level)
        self._own: Entry = Entry(self, "", self._choose_own, visible=False)
        self._site = 0, 0  # that `_own` shows, with its numbering
        self._shade = select("On the map", {"Access": "places"})
        self._rank = select("Rank within", {"All the sites": 0})
        lines = {"exact": charts.line("exact", 2.2), "level": charts.line("radius", 1.5)}
        self._chart = charts.Chart(lines, percent=True, font=11)
        self._results = box(
            "stack",
            self._served,
            self._access,
            box("fields-grid", self._level.widget, self._shade, self._rank),
            box("curve", self.plot(self._chart)),
            self._sites,
            self._districts,
            visible=False,
        )
        scrolled = box(
            "stack padded grow scrolling", self._form.layout, self._status, self._results
        )
        self._footer = box("padded", self._own.widget, visible=False)  # so that no list moves
        self.layout = box("grow", scrolled, self._footer)
        self._listen(window)
        self.follow(self._measure, "analysis", "moving", "chosen_r", "unit", "radius_km")
        self.follow(self._show_lists, "load")
        self.follow(self._show_own, "selected")
        self.follow(self._show_map, "access_map")

    def show(self, shown: bool) -> None:
        super().show(shown)
        self._show_map()

    def _listen(self, window: Window) -> None:
        state, status = self.state, self._status
        status.on_action("cities", lambda _: self._count_cities())
        status.on_file(lambda *file: state.param.update(people_file=Upload(*file)))
        refuse_large_files(status, state)
        status.on_action("zero", lambda _: self._form.amend(default=0))
        status.on_action("median", lambda _: state.edit(Scene.with_median_capacity))
        status.on_action("leave", lambda _: state.edit(self._left_out))
        status.on_action("fold", lambda _: self._fold(not self._is_folded))
        on_change(self._shade, lambda name: state.param.update(access_map=name), state.report)
        on_change(
            self._rank, lambda n: self._form.amend(rank_by=["", *self._names][n]), state.report
        )
        self._sites.on_action("load", lambda load: load in LOADS and state.param.update(load=load))
        self._served.on_action("options", lambda _: state.param.update(tool="compare"))
        self._sites.on_action("more", lambda _: self._show_more())
        for part in (self._access, self._sites, self._districts):
            part.on_action("download", partial(self._download, window))
        self._sites.on_action("site", lambda site: state.visit_site(site, self._scene.numbering))
        self._chart.on_tap(lambda level: self._form.amend(level=float(f"{max(level, 0):.2g}")))

    def _download(self, window: Window, key: str) -> None:
        if key in WORKLOADS:
            download(self.state, window, WORKLOADS[key])

    def _count_cities(self) -> None:
        points = Selection.named("cities").points
        measuring.reselect(self.state, lambda old: replace(old, points=points))

    def _choose_level(self) -> None:
        self._form.amend(self._level.refuse, level=number_in(self._level))

    def _choose_own(self) -> None:
        (site, numbering), capacity = self._site, number_in(self._own)
        change = partial(with_own_capacity, site=site, capacity=capacity)
        self.state.edit_site(site, numbering, change, failed=self._own.refuse)

    def _show_own(self) -> None:
        site, scene = self.state.selected, self._scene
        is_current = scene.numbering == self.state.scene.numbering
        if site is None or not (self._result and is_current and site < len(scene.sites)):
            self._own.revert()
            self._own.widget.visible = self._footer.visible = False
            return
        work, self._site = self._result.worded.work, (site, scene.numbering)
        label = f"Capacity of {shortened(scene.sites.names[site], 40)} ({work.rule.unit})"
        self._own.show(text_of(work.capacity[site]), label=label, visible=True)
        self._footer.visible = True

    def _left_out(self, scene: Scene) -> Scene:
        """Without the rows whose entry gives no capacity, by a filter that can be taken back."""
        key = f"{scene.capacity.column}!="
        texts = scene.capacity.unusable(scene.sites_with_repeats)
        return scene.filtered({**scene.where, key: (*scene.where.get(key, ()), *texts)})

    def _fold(self, is_folded: bool) -> None:
        self._is_folded, self._form.layout.visible = is_folded, not is_folded
        if self._result:
            self._status.fill(macros("workload").source(self._result.worded, is_folded))

    def _measure(self) -> None:
        state, scene, html = self.state, self.state.scene, macros("workload")
        state.jobs.cancel("workload")
        if scene.origin != self._origin:  # a layout that brings a capacity opens on its results
            self._is_folded, self._origin = scene.capacity is not None, scene.origin
        if scene.over.area or scene.capacity is None:
            self._show_instead(
                html.needs_people(scene.over.name) if scene.over.area else html.introduction()
            )
            self._form.layout.visible = not scene.over.area
            return
        shown = self._result and self._result.worded.work.study
        if not (shown and (shown.over, len(shown.sites)) == (scene.over, len(scene.sites))):
            self._show_map(is_stale=True)
        if not self._result:
            self._status.fill(macros("figures").waiting("Weighing the sites…"))
            self._form.layout.visible = not self._is_folded
        for part in (self._served, self._access, self._sites, self._districts):
            part.css_classes = ["stale"]
        if not state.moving:
            work = partial(_measured, state.subject.study)
            state.jobs.start(
                "workload", lambda _: work(), partial(self._show, scene), failed=self._refused
            )

    def _refused(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            self.state.report(error)
            return
        rule, sites = self.state.scene.capacity, self.state.scene.sites
        has_any = error.kind == "no capacity" and len(error.fields["rows"]) < len(sites)
        self._show_instead(macros("workload").refusal(error, rule, has_any))

    def _show_instead(self, html: str) -> None:
        self._result, self._results.visible = None, False
        self._fold(False)
        self._show_own()
        self._status.fill(html)
        self._show_map()

    def _show(self, scene: Scene, result: _Result) -> None:
        self._scene, self._result, self._results.visible = scene, result, True
        html, worded, work = macros("workload"), result.worded, result.worded.work
        self._fold(self._is_folded)
        is_guess = scene.reach is None and self.state.chosen_r is None
        self._served.fill(html.served(worded, bool(scene.baseline), is_guess))
        self._access.fill(html.access(worded))
        self._level.show(text_of(work.level))
        self._names = list(scene.sites.columns)
        usual = "The usual types" if work.type_column and not work.rule.rank_by else "All the sites"
        place = self._names.index(work.type_column) + 1 if work.type_column else 0
        set_quietly(
            self._rank,
            options=column_options(usual, self._names),
            value=place,
            visible=bool(self._names),
        )
        x, y = result.curve
        self._chart.set("exact", x, y)
        self._chart.set("level", [work.level] * 2, [0, 1.02])
        self._chart.set_axes((0, x[-1]), (0, 1.02))
        self._chart.set_titles(worded.access_title.lower(), "share with at most that")
        for part in (self._served, self._access, self._sites, self._districts):
            part.css_classes = []
        self._districts.fill(
            html.districts(worded, _MOST_ROWS) if result.districts else html.no_districts()
        )
        self._show_lists()
        self._show_own()
        self._show_map()

    def _show_more(self) -> None:
        self._rows = _MORE if self._rows == _FEW else _FEW
        self._show_lists()

    def _show_lists(self) -> None:
        if self._result:
            worded, load, is_long = self._result.worded, self.state.load, self._rows != _FEW
            rows = self._rows if worded.work.type_column else 4 * self._rows
            lists = worded.busiest(rows, load)
            self._sites.fill(
                macros("workload").sites(
                    worded,
                    lists[: _MOST_ROWS // rows],
                    len(lists),
                    self._rows,
                    LOADS,
                    load,
                    is_long,
                )
            )

    def _show_map(self, *, is_stale: bool = False) -> None:
        state, result = self.state, self._result if self.shown and not is_stale else None
        shade = state.access_map
        options = {
            "Access": "places",
            "By district": "districts",
            "Full sites": "sites",
        }
        if not (result and result.districts):
            del options["By district"]
        if not (result and result.worded.work.rule.is_in_people):
            del options["Full sites"]
        shade = shade if shade in options.values() else "places"
        set_quietly(self._shade, options=options, value=shade)
        places = result.places if result and shade == "places" else {}
        state.access = result and (places, result.markers if shade == "sites" else {})
        if self.shown or state.tool != "districts":
            state.shading = result.districts if result and shade == "districts" else None


def _measured(study: Study) -> _Result:
    worded = Worded(planning.workload(study))
    districts = None if study.districts is None else access.district_shading(worded)
    on_map = access.access_buffers(worded), access.full_markers(worded), districts
    return _Result(worded, *on_map, access_curve(worded.work))
