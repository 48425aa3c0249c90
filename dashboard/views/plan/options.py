"""Layouts that are kept by name: their figures side by side, their curves, and a switch."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from dashboard.actions.editing import change_baseline
from dashboard.exports import tables
from dashboard.markup.macros import macros
from dashboard.model import options
from dashboard.model.analysis import Curves, curves_of
from dashboard.model.scene import Scene
from dashboard.model.state import State
from dashboard.parts.controls import box, button, empty, field, on_change, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.plots import charts
from dashboard.plots.law_charts import share_title
from dashboard.views.downloading import download
from dashboard.views.plan.scaled_shares import ScaledShares
from dashboard.views.view import View
from sphcore import _study
from sphcore._wording import round_up, to_kth
from sphcore._wording.options import Comparison, by_district, district_figures, overall
from sphcore._wording.subject import Subject

# By place: the ink and the dashes of a line, and the same as the classes of its swatch.
_LINES = (
    ("muted", "dashed"),
    ("selected", "dashed"),
    ("simulation", "dotted"),
    ("radius", "dashed"),
    ("text", "dotted"),
)
_MOST_DISTRICTS = 300


class _Measured(NamedTuple):
    kept: list[_study.Option]
    layouts: list[_study.Layout]
    curves: list[Curves]
    overall: Comparison
    districts: Comparison | None


class Options(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._measured: _Measured | None = None
        self._figure = ""  # that the districts are compared by
        self._name = field("Name of this layout", css_classes=["wide"])
        keep = partial(state.after_edits, self._keep)
        self._button = button("Pin as the baseline", keep, state.report, variant="contained")
        self._table, self._districts, self._caption = Fragment(), Fragment(), Fragment()
        lines = layout_lines() | {"cursor": charts.line("radius", 1)}
        self._chart, self._scaled = (
            charts.Chart(lines, percent=True),
            ScaledShares(state, self._plot),
        )
        plot = box("", self._caption, box("curve tall", self.plot(self._chart)))
        naming = box("row", self._name, self._button)
        self.layout = box("stack padded grow scrolling", naming, self._table, plot, self._districts)
        on_change(self._name, lambda _: keep(), state.report, "enter_pressed")
        self._table.on_action("switch", self._switch)
        self._table.on_action("remove", lambda place: self._edit(place, options.removed))
        self._table.on_action("pin", lambda _: change_baseline(state, Scene.pinned))
        self._table.on_action("unpin", lambda _: change_baseline(state, Scene.unpinned))
        self._table.on_action("download", lambda _: download(state, window, tables.OPTIONS))
        self._districts.on_action(
            "download", lambda _: download(state, window, tables.options_by_district(self._figure))
        )
        self._districts.on_action("figure", self._choose_figure)
        self.follow(self._measure, "analysis", "moving", "chosen_r", "unit", "radius_km")

    @property
    def _shown_place(self) -> int | None:
        """Among the options, that of the layout on the map."""
        layouts = self._measured.layouts if self._measured else []
        return next((n for n, each in enumerate(layouts) if each.is_shown and each.is_kept), None)

    def _keep(self) -> None:
        state, name = self.state, (self._name.value_input or self._name.value).strip()
        if "options" in state.jobs.names():  # it is not yet known whether this layout is kept
            self._show(_measure(state.subject, self._known(), ""))
        if (place := self._shown_place) is None:
            usual = (
                f"Option {len(options.kept(state.scene)) + 1}"
                if state.scene.baseline
                else "Baseline"
            )
            change_baseline(
                state,
                lambda s: options.keeping(s, name or options.free_name(s, usual)),
                partial(empty, self._name),
            )
        elif name:
            self._edit(str(place), partial(options.renamed, name=name), partial(empty, self._name))

    def _edit(
        self, place: str, change: Callable[..., Scene], then: Callable[[], object] | None = None
    ) -> None:
        """Of an option as the table has it, which may be a step behind."""
        listed = self._measured.kept if self._measured else []
        if not (place.isdecimal() and int(place) < len(listed)):
            return

        def changed(scene: Scene) -> Scene:
            sites = listed[int(place)].sites
            now = next(
                (n for n, each in enumerate(options.kept(scene)) if each.sites is sites), None
            )
            return scene if now is None else change(scene, now)

        self.state.edit(changed, then=then)

    def _switch(self, place: str) -> None:
        def tell() -> None:
            self.state.tell(
                "The layout that was on the map had not been kept. Undo brings it back."
            )

        self._edit(place, options.switched, tell if self._shown_place is None else None)

    def _choose_figure(self, figure: str) -> None:
        self._figure = figure
        self._measure()

    def _known(self) -> list[Any]:
        """The laws and coverages that the next study may take over."""
        layouts = self._measured.layouts if self._measured else []
        return [work for each in layouts if each.is_kept for work in (each.law, each.coverage)]

    def _measure(self) -> None:
        state, subject = self.state, self.state.subject
        if self._figure not in district_figures(subject):
            self._figure = next(iter(district_figures(subject)))
        state.jobs.cancel("options")
        count = len(options.kept(state.scene))
        if count < 2 and (state.moving or not self._measured or count != len(self._measured.kept)):
            self._show(_measure(subject, [], ""))  # the page has both laws already
        else:
            self._table.css_classes = self._districts.css_classes = ["stale"]
        if not state.moving:
            work = partial(_measure, subject, self._known(), self._figure)
            state.jobs.start("options", lambda _: work(), self._show)

    def _show(self, measured: _Measured) -> None:
        state, html, self._measured = self.state, macros("decisions"), measured
        self._table.css_classes = self._districts.css_classes = []
        self._table.fill(html.options(measured.overall, measured.layouts, state.scene))
        self._districts.visible = measured.districts is not None
        if measured.districts:
            titles = district_figures(state.subject)
            self._districts.fill(
                html.district_options(
                    measured.districts, measured.layouts, titles, self._figure, _MOST_DISTRICTS
                )
            )
        label = "Keep as an option" if state.scene.baseline else "Pin as the baseline"
        place = self._shown_place
        set_quietly(self._button, label=label if place is None else "Rename")
        set_quietly(
            self._name, label="Name of this layout" if place is None else "New name of this layout"
        )
        self._plot()

    def _plot(self) -> None:
        if (measured := self._measured) is None:
            return
        state, chart, per_radian = self.state, self._chart, self.state.scale.per_radian
        layers, keys = layout_keys(measured.layouts)
        by_layer = dict(zip(layers, measured.layouts, strict=True))
        every, remark = ["shown", *map(str, range(len(_LINES)))], ""
        if state.scene.reach and measured.layouts[0].coverage:
            covers = {name: by_layer[name].coverage if name in by_layer else None for name in every}
            remark = (
                "One rule of reach holds for all."
                if self._scaled.plot(chart, covers)
                else "Measuring…"
            )
        else:
            curves = dict(zip(layers, measured.curves, strict=True))
            for name in every:
                chart.set(
                    name,
                    *((curves[name].r * per_radian, curves[name].cdf) if name in curves else ()),
                )
            chart.set("cursor", [state.r * per_radian] * 2, [0, 1.02])
            chart.set_axes(
                (0, round_up(max(each.r[-1] for each in measured.curves) * per_radian)), (0, 1.02)
            )
            chart.set_titles(
                f"r{to_kth(state.scene.k)} ({state.unit})",
                f"{share_title(state.analysis)} within r",
            )
        self._caption.fill(macros("figures").caption("", keys, remark))


def layout_lines() -> dict[str, charts.Layer]:
    lines = {str(place): charts.line(ink, 2, dash) for place, (ink, dash) in enumerate(_LINES)}
    return lines | {"shown": charts.line("exact", 2.2)}


def layout_keys(layouts: list[_study.Layout]) -> tuple[list[str], list[tuple[str, str]]]:
    """By layout: its layer among `layout_lines`, and its key in a caption."""
    layers = ["shown" if each.is_shown else str(n) for n, each in enumerate(layouts)]
    swatches = ("exact" if name == "shown" else " ".join(_LINES[int(name)]) for name in layers)
    return layers, [(swatch, each.name) for swatch, each in zip(swatches, layouts, strict=True)]


def _measure(subject: Subject, known: list[Any], figure: str) -> _Measured:
    """`figure` is empty to leave out the districts, fairness and workload, which are slower."""
    study = subject.study
    study = _study.building_on(
        study, study.law, subject.baseline, subject.cover, _study.baseline_coverage(study), *known
    )
    subject, layouts = Subject(study), _study.layouts_of(study)
    curves = [curves_of(each.law) for each in layouts]
    curves = [each._replace(r=each.r / study.law.radius) for each in curves]
    figure = figure if study.baseline else ""
    has_districts = figure and study.districts is not None and len(layouts) > 1
    districts = by_district(subject, layouts, figure) if has_districts else None
    kept = _study.kept_options(study.baseline, study.options)
    return _Measured(
        kept, layouts, curves, overall(subject, layouts, is_brief=not figure), districts
    )
