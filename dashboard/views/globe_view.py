"""The globe of the Explore and Plan tabs, with the controls of the reach under it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

from dashboard.actions import editing
from dashboard.globe.component import Globe, look
from dashboard.model import camera, figures
from dashboard.model.analysis import is_live
from dashboard.model.buffers import beyond_buffers, domain_buffers, flat
from dashboard.model.changed_sites import changed_sites
from dashboard.model.map_tiles import backdrop
from dashboard.model.scene import Scene
from dashboard.model.settings import checked_settings
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.parts.controls import box, on_change, set_quietly
from dashboard.street_map import street_map
from dashboard.views.district_map import DistrictMap
from dashboard.views.map_context import MapContext
from dashboard.views.reach_controls import ReachControls
from dashboard.views.region_drawing import RegionDrawing
from dashboard.views.view import View
from sphcore import _study, to_xyz
from sphcore._wording import readable

_OWN_SETTINGS = ("layers", "hide", "colour", "projection")  # those that the map has controls for


class GlobeView(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.globe = Globe(
            backdrop=backdrop(),
            street_map=street_map(),
            view=list(state.view),
            css_classes=["grow", "world"],
        )
        self._controls = ReachControls(state)
        self.layout = box("card", self.globe, self._controls.layout)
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
        self.follow(self._show_markers, "analysis", "access")
        self.follow(self._show_access, "access")
        self.follow(self._show_changes, "analysis")
        self.follow(self._show_beyond, "analysis", "chosen_r", "unit", "radius_km")
        self.follow(self._show_sample, "simulation", "layers")
        self.follow(self._show_reach, "analysis", "chosen_r", "unit", "radius_km")
        state.param.watch(lambda _: self.globe.fly_to(*state.view), "flight")

    def take_picture(self, then: Callable[[bytes], object]) -> None:
        self._pictures.append(then)
        self.globe.send("picture")

    def _listen(self) -> None:
        state, globe, drag = self.state, self.globe, editing.Drag(self.state)
        site = {"site": messages.index, "numbering": messages.index}
        waiting = self._pictures

        def move(site: int, numbering: int, at: tuple[float, ...], dropped: bool) -> None:
            drag.move(site, numbering, at[0], at[1], dropped, lambda: globe.send("answered"))

        def resize(site: int, numbering: int, reach: float, dropped: bool) -> None:
            drag.resize(site, numbering, reach, dropped, lambda: globe.send("answered"))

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
        globe.on("resize", resize, **site, reach=messages.angle, dropped=messages.flag)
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

    def _is_new(self, name: str, *values: object) -> bool:
        """Whether a part of the globe differs from what was last sent."""
        old, self._drawn[name] = self._drawn.get(name), values
        return old != values

    def _show_cells(self) -> None:
        analysis, scene = self.state.analysis, self.state.scene
        if self._is_new("mesh", analysis.law, scene.numbering):
            is_open = analysis.law.ellipsoid or analysis.law.discrete
            self.globe.mesh = analysis.mesh | {
                "numbering": scene.numbering,
                "live": is_live(scene),
                "approximate": scene.measured_over is not scene.over,
                "surface": self.state.subject.surface_tag if is_open else "",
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
        self._coloured, access = scene, self.state.access
        full = access[1] if access and not scene.colour_by else {}
        if len(full.get("classes", ())) != len(scene.sites):  # a workload may be a step behind
            full = {}
        if (
            self._is_new("full", full and full["classes"].tobytes())
            or not before
            or before.colour_by != scene.colour_by
            or (scene.colour_by and before.sites.columns is not scene.sites.columns)
        ):
            markers = full or figures.marker_classes(scene)
            self.globe.markers = markers and markers | {"serial": next(self._serials)}

    def _show_access(self) -> None:
        places = self.state.access[0] if self.state.access else {}
        if self._is_new(
            "access", places and (places["levels"].tobytes(), places["title"], places["note"])
        ):
            self.globe.access = places and places | {"serial": next(self._serials)}

    def _show_changes(self) -> None:
        scene = self.state.scene
        # The page draws each mark where its site is, so the steps of a drag need no new ones.
        if self._is_new("changes", self.state.gesture if scene.dragged is scene.sites else scene):
            self.globe.changes = changed_sites(scene, self._chosen())

    def _chosen(self) -> list[int]:
        decision = self.state.scene.decision and _study.decision_of(self.state.subject.study)
        return [step.site for step in decision.steps] if decision else []

    def _show_beyond(self) -> None:
        law, limit = self.state.analysis.law, (*self.state.analysis.covers, self.state.r)[0]
        if self._is_new("beyond", law.discrete and (law, limit)):
            self.globe.beyond = beyond_buffers(law, limit)

    def _show_sample(self) -> None:
        simulation = self.state.simulation
        shown = simulation if "points" in self.state.layers else None
        if self._is_new("sample", shown and (shown.count, shown.seed, shown.law.domain)):
            self.globe.sample = {"points": flat(shown.points)} if shown else {}

    def _show_reach(self) -> None:
        covers, self.globe.radius = self.state.analysis.covers, self.state.r
        if self._is_new("caps", covers and covers[0].reach.tobytes()):
            self.globe.caps = {"reaches": covers[0].reach.astype(np.float32)} if covers else {}
