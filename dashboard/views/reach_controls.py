"""Under the map: r, or else the scale of the sites' own reaches; and the selected site's reach."""

from __future__ import annotations

import math
from dataclasses import replace

from dashboard.actions import reaching
from dashboard.markup.macros import macros
from dashboard.model.state import State
from dashboard.parts.controls import Slider, on_change, set_quietly, sparing_box
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import distance, number, typed
from dashboard.views.entries import Entry, ReachEntry
from dashboard.views.view import View
from sphcore import InputError
from sphcore._wording import round_up


def choose_reach_near(state: State, distance: float) -> None:
    """For a click on a plot, whose last digits mean nothing. Own reaches leave no r to choose."""
    if state.scene.reach is None:
        _choose_r(state, float(f"{distance:.3g}"))


def _choose_r(state: State, distance: float) -> None:
    state.chosen_r = min(max(distance / state.scale.per_radian, 0), math.pi)


class ReachControls(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        look = {"color": "secondary", "size": "small", "show_value": False, "margin": 0}
        self._slider = Slider(
            label="Radius r", sizing_mode="stretch_width", css_classes=["wide"], **look
        )
        self._scaling = reaching.Scaling(state)
        self._r = ReachEntry(self, "r", css_classes=["short"])
        self._factor: Entry = Entry(
            self, "Scale (×)", self._type_factor, css_classes=["least"], visible=False
        )
        self._own: Entry = Entry(
            self, "This site", self._type_own, css_classes=["tiny"], visible=False
        )
        self._site = 0, 0  # that `_own` shows, with its numbering
        self._cautions = Fragment(margin=(0, 10), visible=False)
        fields = self._r.widget, self._factor.widget, self._own.widget
        self.layout = sparing_box(
            "", self._cautions, sparing_box("row under-globe", self._slider, *fields)
        )
        self._cautions.on_action("usual r", lambda _: state.param.update(chosen_r=None))
        on_change(self._slider, self._slide, state.report)
        self.follow(self._show, "analysis", "chosen_r", "unit", "radius_km", "moving", "selected")
        state.param.watch(self._leave_tab, "tab")

    def _slide(self, value: float) -> None:
        if self.state.scene.reach is None:
            _choose_r(self.state, value)
        else:
            self._scaling.slide(value)

    def _type_factor(self) -> None:
        field = self._factor.widget
        factor = (
            float(number(field)) / (100 if "%" in field.value else 1)
            if field.value.strip()
            else 1.0
        )
        if factor < reaching.LEAST_FACTOR:
            raise InputError(f"The scale must be at least {reaching.LEAST_FACTOR}, not {factor:g}.")
        reaching.amend_rule(
            self.state, self._factor.refuse, lambda rule: replace(rule, factor=factor)
        )

    def _type_own(self) -> None:
        field = self._own.widget
        angle = distance(field, self.state.scale) if field.value.strip() else None
        reaching.set_own_reach(self.state, *self._site, angle, self._own.refuse)

    def _show(self) -> None:
        state, scale, rule = self.state, self.state.scale, self.state.scene.reach
        self._show_own()
        if state.moving:
            return
        self._show_cautions()
        self._r.widget.visible = rule is None
        self._factor.show(f"{rule.factor:g}" if rule else "1", visible=rule is not None)
        if rule is None:
            end = round_up(max(state.analysis.largest, state.r) * scale.per_radian)
            end, value = min(end, math.pi * scale.per_radian), state.r * scale.per_radian
            step = 10.0 ** math.floor(math.log10(end / 150))
            set_quietly(self._slider, label="Radius r", end=end, step=step, value=min(value, end))
            self._r.show_r()
        elif not self._scaling.is_sliding:
            end = reaching.largest_factor(state)
            set_quietly(
                self._slider, label="Scale all reaches", end=end, step=0.01, value=rule.factor
            )

    def _show_own(self) -> None:
        state, site = self.state, self.state.selected
        if site is None or site >= len(state.scene.sites):
            self._own.revert()
            self._own.widget.visible = False
            return
        self._site = site, state.scene.numbering
        angle = state.r if state.scene.reach is None else state.analysis.reaches[site]
        label = f"Its reach ({state.unit})"
        self._own.show(typed(angle * state.scale.per_radian), label=label, visible=True)

    def _show_cautions(self) -> None:
        state, html, scale = self.state, macros("frame"), self.state.scale
        rough = state.subject.coarse_notes if state.scene.over.pixel else []
        cautions = html.caution(rough[0], "rough") if rough else ""
        if state.is_r_outgrown and state.scene.reach is None:
            yours, usual = (scale.distance(r, trim=True) for r in (state.r, state.usual_r))
            cautions += html.outgrown(yours, state.analysis.law.cdf(state.r) > 0.5, usual)
        self._cautions.visible = bool(cautions)
        self._cautions.fill(cautions)

    def _leave_tab(self, _: object) -> None:
        if self.state.tab in ("learn", "validate"):  # where a mistake could not be seen
            for entry in (self._r, self._factor, self._own):
                entry.revert()
