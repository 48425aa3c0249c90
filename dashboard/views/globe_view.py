"""The globe of the Explore and Plan tabs, with the radius control under it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

from dashboard.actions import editing
from dashboard.globe.component import Globe, look
from dashboard.markup.macros import macros
from dashboard.model import camera, figures
from dashboard.model.analysis import is_live
from dashboard.model.buffers import beyond_buffers, domain_buffers, flat
from dashboard.model.changed_sites import changed_sites
from dashboard.model.map_tiles import backdrop
from dashboard.model.scene import Scene
from dashboard.model.settings import checked_settings
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.parts.controls import Slider, box, on_change, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.street_map import street_map
from dashboard.views.district_map import DistrictMap
from dashboard.views.entries import ReachEntry
from dashboard.views.map_context import MapContext
from dashboard.views.region_drawing import RegionDrawing
from dashboard.views.view import View
from sphcore import to_xyz
from sphcore._wording import readable, round_up

_OWN_SETTINGS = ("layers", "hide", "colour", "projection")  # those that the map has controls for


def choose_reach_near(state: State, distance: float) -> None:
    """For a click on a plot, whose last digits mean nothing."""
    _choose_reach(state, float(f"{distance:.3g}"))


def _choose_reach(state: State, distance: float) -> None:
    state.chosen_r = min(max(distance / state.scale.per_radian, 0), math.pi)


class GlobeView(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.globe = Globe(
            backdrop=backdrop(),
            street_map=street_map(),
            view=list(state.view),
            css_classes=["grow", "world"],
        )
        self._slider = Slider(
            label="Radius r",
            color="secondary",
            size="small",
            show_value=False,
            margin=0,
            sizing_mode="stretch_width",
            css_classes=["wide"],
        )
        self._reach = ReachEntry(self, "r", css_classes=["short"])
        controls = box("row under-globe", self._slider, self._reach.widget)
        self.layout = box("card", self.globe, controls)
        self._cautions: Fragment | None = None  # made when it is first needed
        self._pictures: list[Callable[[bytes], object]] = []
        self._drawn: dict[str, object] = {}
        self._coloured: Scene | None = None
        self._serials = count()
        self._parts = [part(state, self.globe) for part in (MapContext, RegionDrawing, DistrictMap)]
        self._listen()
        self.follow(self._show_cells, "analysis")
        self.follow(self._show_look, "dark", "unit", "radius_km")
        # One by one: the page may have changed another that the state has yet to hear of.
        for name in _OWN_SETTINGS:
            self.follow(partial(self._show_setting, name), name)
        self.follow(self._show_shades, "analysis", "colour", "unit", "radius_km")
        self.follow(self._show_marks, "analysis", "selected", "gaps")
        self.follow(self._show_markers, "analysis")
        self.follow(self._show_changes, "analysis")
        self.follow(self._show_beyond, "analysis", "chosen_r", "unit", "radius_km")
        self.follow(self._show_sample, "simulation", "layers")
        self.follow(self._show_reach, "analysis", "chosen_r", "unit", "radius_km", "moving")
        state.param.watch(lambda _: self.globe.fly_to(*state.view), "flight")
        state.param.watch(self._leave_tab, "tab")

    def take_picture(self, then: Callable[[bytes], object]) -> None:
        self._pictures.append(then)
        self.globe.send("picture")

    def _listen(self) -> None:
        state, globe, drag = self.state, self.globe, editing.Drag(self.state)
        site = {"site": messages.index, "numbering": messages.index}
        waiting = self._pictures

        def move(site: int, numbering: int, at: tuple[float, ...], dropped: bool) -> None:
            drag.move(site, numbering, at[0], at[1], dropped, lambda: globe.send("answered"))

        def is_current(site: int | None, numbering: int) -> bool:
            return numbering == state.scene.numbering and (site or 0) < len(state.scene.sites)

        def select(site: int | None, numbering: int) -> None:
            if is_current(site, numbering):
                state.selected = site

        def hover(site: int, numbering: int) -> None:
            if is_current(site, numbering):
                lines = figures.site_lines(state.analysis, site, state.scale)
                values = figures.column_lines(state.scene, site)
                globe.send("tooltip", site=site, lines=lines, values=values)

        def adopt(name: str, value: object) -> None:
            state.param.update(**checked_settings({name: value}))

        globe.on("move", move, **site, at=messages.place, dropped=messages.flag)
        globe.on("add", lambda at: editing.add_site(state, at[0], at[1]), at=messages.place)
        globe.on("delete", lambda *which: editing.delete_site(state, *which), **site)
        globe.on("locked", lambda: state.tell("That site is locked. Unlock it in the Plan tab."))
        globe.on("select", select, site=messages.optional_index, numbering=messages.index)
        globe.on("hover", hover, **site)
        globe.on("view", lambda view: adopt("view", view), view=messages.place)
        globe.on("home", lambda: state.look_at(camera.view_of(state.scene.sites.xyz, state.view)))
        globe.on("picture", lambda png: waiting and waiting.pop(0)(png), png=messages.binary)
        for name in _OWN_SETTINGS:
            on_change(globe, partial(adopt, name), state.report, name)
        on_change(self._slider, partial(_choose_reach, state), state.report)

    def _is_new(self, name: str, *values: object) -> bool:
        """Whether a part of the globe differs from what was last sent."""
        old, self._drawn[name] = self._drawn.get(name), values
        return old != values

    def _show_cells(self) -> None:
        analysis, scene = self.state.analysis, self.state.scene
        if self._is_new("mesh", analysis.law, scene.numbering):
            self.globe.mesh = analysis.mesh | {
                "numbering": scene.numbering,
                "live": is_live(scene),
                "approximate": scene.measured_over is not scene.over,
            }
        if self._is_new("over", scene.over):
            self.globe.over = domain_buffers(scene.over)

    def _show_look(self) -> None:
        self.globe.look = look(self.state.dark, self.state.scale, self.state.is_earth)

    def _show_setting(self, name: str) -> None:
        set_quietly(self.globe, **{name: getattr(self.state, name)})

    def _show_shades(self) -> None:
        state = self.state
        if state.colour != "area":
            return
        amounts = state.analysis.law.cell_areas()
        served = amounts > 1e-14 * amounts.max()
        low, high = amounts[served].min(), amounts.max()
        # Areas span orders of magnitude, so the scale is logarithmic.
        shades = np.log(amounts.clip(low) / low) / np.log(high / low) if high > 1.001 * low else 0.5
        dimension = state.scene.over.dimension
        factor, unit = state.scale.per_radian**dimension, state.scale.area_unit if dimension else ""
        ends = [readable(low * factor, 2, 5), f"{readable(high * factor, 2, 5)} {unit}"]
        ends = ends if high > 1.001 * low else ["all equal:", ends[1]]
        values = np.where(served, shades, -1).astype(np.float32)
        self.globe.shades = {"values": values, "legend": ends}

    def _show_marks(self) -> None:
        state, scene = self.state, self.state.scene
        if self._is_new("marks", state.selected, scene.locked, id(scene.baseline), state.gaps):
            self.globe.marks = {
                "selected": state.selected,
                "locked": sorted(scene.locked),
                "gaps": [x for gap in state.gaps for x in to_xyz(gap.lon, gap.lat).tolist()],
                "ghosts": flat(scene.baseline.xyz) if scene.baseline else [],
                "serial": self.globe.marks.get("serial", 0) + 1,
            }

    def _show_markers(self) -> None:
        scene, before = self.state.scene, self._coloured
        self._coloured = scene
        if (
            not before
            or before.colour_by != scene.colour_by
            or (scene.colour_by and before.sites.columns is not scene.sites.columns)
        ):
            markers = figures.marker_classes(scene)
            self.globe.markers = markers and markers | {"serial": next(self._serials)}

    def _show_changes(self) -> None:
        scene = self.state.scene
        # The page draws each mark where its site is, so the steps of a drag need no new ones.
        if self._is_new("changes", self.state.gesture if scene.dragged is scene.sites else scene):
            self.globe.changes = changed_sites(scene)

    def _show_beyond(self) -> None:
        law, r = self.state.analysis.law, self.state.r
        if self._is_new("beyond", law if law.discrete else None, r if law.discrete else 0):
            self.globe.beyond = beyond_buffers(law, r)

    def _show_sample(self) -> None:
        simulation = self.state.simulation
        shown = simulation if "points" in self.state.layers else None
        if self._is_new("sample", shown and (shown.count, shown.seed, shown.law.domain)):
            self.globe.sample = {"points": flat(shown.points)} if shown else {}

    def _show_reach(self) -> None:
        state, scale = self.state, self.state.scale
        self.globe.radius = state.r
        if state.moving:
            return
        self._show_cautions()
        distance = state.r * scale.per_radian
        end = round_up(max(state.analysis.largest, state.r) * scale.per_radian)
        end = min(end, math.pi * scale.per_radian)
        step = 10.0 ** math.floor(math.log10(end / 150))
        set_quietly(self._slider, end=end, step=step, value=min(distance, end))
        self._reach.show_r()

    def _show_cautions(self) -> None:
        state, html, scale = self.state, macros("frame"), self.state.scale
        rough = state.scene.over.coarse_for(state.r, scale)
        cautions = html.caution(rough, "rough") if rough else ""
        if state.is_r_outgrown:
            yours, usual = (scale.distance(r, trim=True) for r in (state.r, state.usual_r))
            cautions += html.outgrown(yours, state.analysis.law.cdf(state.r) > 0.5, usual)
        if cautions and not self._cautions:
            self._cautions = Fragment(margin=(0, 10))
            self._cautions.on_action("usual r", lambda _: state.param.update(chosen_r=None))
            self.layout.insert(1, self._cautions)
        if self._cautions:
            self._cautions.visible = bool(cautions)
            self._cautions.fill(cautions)

    def _leave_tab(self, _: object) -> None:
        if self.state.tab in ("learn", "validate"):  # where a mistake could not be seen
            self._reach.revert()
