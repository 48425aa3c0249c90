"""One visitor's state. Views watch it, and change the scene only through `edit`."""

from __future__ import annotations

import logging
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple, Protocol

import param

from dashboard.model import camera, dragging
from dashboard.model.analysis import Analysis, analyse, is_quick
from dashboard.model.capacity import median_remark
from dashboard.model.history import History
from dashboard.model.jobs import Job, Jobs, Post
from dashboard.model.randomness import RandomnessTest
from dashboard.model.reach import ReachState
from dashboard.model.regions import drawn_shape
from dashboard.model.scene import Scene
from dashboard.model.settings import QUICK_SAMPLES, SETTING_NAMES
from sphcore import InputError, to_xyz
from sphcore._wording import Scale
from sphcore.experiments import Simulation, simulate

_MOST_QUEUED_EDITS = 50
_CROWD = 3  # drags; from so many on, the simulation waits for the drop
_log = logging.getLogger(__name__)


class Stopped(InputError):
    """The visitor gave up on a slow edit."""


class Button(NamedTuple):
    """Pressing it dismisses its notice, and then runs `action`."""

    label: str
    action: Callable[[], object]
    waits: bool = True  # whether its notice stays for it; not if the page offers the same elsewhere


@dataclass(frozen=True, eq=False)
class Notice:
    text: str
    error: bool = False
    buttons: tuple[Button, ...] = ()
    serial: int = field(default_factory=count().__next__)  # the same text twice shows twice

    @property
    def seconds(self) -> int | None:
        """How long it stays; None if it waits for the visitor."""
        if self.error or any(button.waits for button in self.buttons):
            return None
        return 4 + len(self.text) // 18 + 10 * len(self.buttons)


class Field(Protocol):
    @property
    def mistake(self) -> Exception | None:
        """Why the text that it shows is not in force."""


@dataclass(frozen=True)
class _Edit:
    change: Callable[[Scene], Scene]
    record: Callable[[Scene, Scene], object]
    slow: str
    then: Callable[[], object] | None
    failed: Callable[[Exception], object]


class State(ReachState):
    simulation = param.Parameter(doc="Always of `analysis`, or else None.")
    simulating = param.Number(None, doc="The share thrown so far, of a large sample.")
    selected = param.Integer(None)
    moving = param.Boolean(False, doc="Whether a drag or a search is under way.")
    searching = param.Boolean(False)
    gesture = param.Parameter(doc="What the latest edit belongs to.")
    busy = param.String("", doc="What a slow edit is doing.")
    progress = param.Number(None, doc="The share of it that is done, if that is known.")
    notice = param.Parameter()
    gaps = param.List([], doc="Those marked on the globe.")
    shading: Any = param.Parameter(doc="The districts that are shaded on the globe, if any.")
    access: Any = param.Parameter(doc="A workload's colours for the people, and for the sites.")
    people_file: Any = param.Parameter(doc="One that a tool has opened, for the sidebar to read.")
    district = param.Integer(None, doc="The one of those that is chosen.")
    district_file: Any = param.Parameter(doc="One that was opened as sites, for that tool to take.")
    unplaced: Any = param.Parameter(doc="A file whose coordinate system is to be chosen.")
    drawing: Any = param.Selector(objects=["", "polygon", "box"], doc="The region tool in hand.")
    dark = param.Boolean(False)
    flight = param.Event(doc="Asks the globe to go to `view`.")

    def __init__(
        self, post: Post, analysis: Analysis, thrown: Simulation | None = None, **settings: Any
    ) -> None:
        """`thrown` is a simulation that is at hand. It is used if it is the one asked for."""
        super().__init__(analysis, **settings)
        self.jobs, self.history = Jobs(post, self.report), History()
        self.randomness = RandomnessTest(self.jobs, self.report, self._keep_stopped_test)
        self._edits: deque[_Edit] = deque()
        self._editing: Job | None = None
        self._waiting: list[Callable[[], object]] = []  # for the edits to end
        self.fields: list[Field] = []
        self._last_simulation = thrown
        if "view" not in settings:
            self.view = camera.framed(camera.view_of_region(self.scene, self.view), self.projection)
        self._resimulate()
        self._follow_sphere()

    @property
    def scene(self) -> Scene:
        return self.analysis.scene

    def choose_sphere(self, radius_km: float, *, ellipsoid: bool = False) -> None:
        self.scene.checked(radius_km)
        with param.parameterized.batch_call_watchers(self):
            all_fit, self.ellipsoid = self._move_to_sphere(radius_km), ellipsoid
        if not all_fit:
            longest = self.scale.distance(math.pi)
            self.tell(f"No distance on this sphere is longer than {longest}, so yours is now that.")

    def use_ellipsoid(self) -> None:
        self.choose_sphere(Scale.BODIES["Earth"], ellipsoid=True)

    @param.depends("radius_km", "ellipsoid", watch=True)
    def _follow_sphere(self) -> None:
        def failed(error: Exception) -> None:
            self.ellipsoid = self.analysis.law.ellipsoid
            self.report(error)

        if self._edits or not self.analysis.is_on(self.scale):
            self.gesture = object()  # which ends a search, and outdates its result
            self._queue(_Edit(lambda scene: scene, lambda *_: None, "", None, failed))

    def _keep_stopped_test(self, count: int) -> None:
        """So that a link, a saved layout and the code give what is on screen."""
        self.simulations = count
        self.tell(f"Stopped. The test now has the {count:,} random layouts that were thrown.")

    def edit(
        self,
        change: Callable[[Scene], Scene],
        *,
        slow: str = "",
        gesture: object = None,
        then: Callable[[], object] | None = None,
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """Edits apply in order, each whole or not at all. Those of one `gesture` undo together.

        `slow` describes a change that itself takes time, and so runs in a thread.
        """
        gesture = self.gesture = gesture or object()

        def record(old: Scene, new: Scene) -> None:
            self.history.record(old, new, gesture)

        self._queue(_Edit(change, record, slow, then, failed or self.report))

    def edit_site(
        self, site: int, numbering: int, change: Callable[[Scene], Scene], **options: Any
    ) -> None:
        """As `edit`, for a site as the page knew it, which may be a step behind."""

        def checked(scene: Scene) -> Scene:
            if numbering != scene.numbering or not 0 <= site < len(scene.sites):
                raise InputError("The sites changed just before that. Please try again.")
            return change(scene)

        self.edit(checked, **options)

    def after_edits(self, action: Callable[[], object]) -> None:
        """For a button: what was typed or chosen before its press is in force when it acts."""
        if self._edits:
            self._waiting = [*self._waiting[-_MOST_QUEUED_EDITS:], action]
            return
        self.drop_error()
        try:
            action()
        except Exception as error:
            self.report(error)

    def undo(self, forward: bool = False) -> None:
        """During a search it takes back that search, even if nothing has moved yet."""
        # In Learn it would change what that tab does not show.
        if self.tab == "learn" or (forward and self.searching):
            return
        search = self.gesture if self.searching else None

        def change(scene: Scene) -> Scene:
            if search and not self.history.has_step_of(search):
                return scene
            return self.history.neighbour(scene, forward)

        self.gesture = object()
        self._queue(
            _Edit(change, lambda old, _: self.history.step(old, forward), "", None, self.report)
        )

    def report_progress(self, share: float) -> bool:
        """From within a slow change. Answers whether to stop."""
        return bool(self._editing and self._editing.report(share))

    def abandon_edits(self) -> None:
        self.jobs.cancel("edit")
        edits, self.busy, self._waiting = list(self._edits), "", []
        self._edits.clear()
        for edit in edits:
            edit.failed(Stopped("Stopped. The layout is as it was."))

    def look_at(self, view: camera.View) -> None:
        self.param.update(view=camera.framed(view, self.projection), flight=True)

    def visit_site(self, site: str, numbering: int) -> None:
        """Select one that a list names, and fly there. The list may be a step behind."""
        sites = self.scene.sites
        if numbering == self.scene.numbering and site.isdecimal() and int(site) < len(sites):
            self.selected = int(site)
            self.look_at((sites.lon[int(site)], sites.lat[int(site)], self.view[2]))

    def tell(self, text: str, *buttons: Button) -> None:
        self.notice = Notice(text, buttons=buttons)

    def report(self, error: Exception, *buttons: Button) -> None:
        if not isinstance(error, InputError):
            _log.error("An action failed", exc_info=error)
            error = InputError(f"That failed ({type(error).__name__}). Nothing was changed.")
        if error.kind == "no reach":  # the library's way out is an argument
            advice = (
                ""
                if buttons
                else " First type a distance into “Any other or new site”, under Reach."
            )
            error = InputError(error.fields["cause"] + advice)
        self.notice = Notice(str(error), error=True, buttons=buttons)

    @param.depends(*(name for name in SETTING_NAMES if name not in ("view", "auto_r")), watch=True)
    def drop_error(self) -> None:
        """The visitor has gone on. It stays if it offers a way out, or its field is still wrong."""
        notice = self.notice
        is_plain_error = notice and notice.error and not notice.buttons
        if is_plain_error and all(str(each.mistake) != notice.text for each in self.fields):
            self.notice = None

    def check_fields(self) -> None:
        """For what acts on the whole page, as a link, a download or a search does."""
        for each in self.fields:
            if each.mistake:
                raise each.mistake

    def _queue(self, edit: _Edit) -> None:
        if len(self._edits) >= _MOST_QUEUED_EDITS:
            edit.failed(InputError("Too many changes are waiting. Please try again in a moment."))
            return
        self._edits.append(edit)
        if len(self._edits) == 1:
            self._begin(edit)

    def _begin(self, edit: _Edit) -> None:
        old, body = self.analysis, self.scale.named
        try:
            scene = None if edit.slow else edit.change(old.scene)
            is_same = scene is old.scene and old.is_on(self.scale)
            new = old if is_same else scene and is_quick(scene) and analyse(scene, old, body)
        except Exception as error:
            self._end(error)
            return
        if new:
            self._end(new)
            return
        self.busy = edit.slow or ("" if self.moving else "Measuring")

        def work(job: Job) -> Analysis:
            self._editing = job
            return analyse(scene or edit.change(old.scene), old, body)

        def advance(share: float) -> None:
            self.progress = share

        self.progress = None
        self.jobs.start("edit", work, self._end, progress=advance, failed=self._end)

    def _end(self, outcome: Analysis | Exception) -> None:
        edit = self._edits.popleft()
        following = self._edits[0] if self._edits else None
        try:
            with param.parameterized.batch_call_watchers(self):
                self.busy = ""
                if isinstance(outcome, Exception):
                    self._waiting = []  # they were meant for what it would have shown
                    edit.failed(outcome)
                    return
                self.drop_error()
                if outcome.scene is not self.scene:
                    edit.record(self.scene, outcome.scene)
                    self._show(outcome)
                elif outcome is not self.analysis:  # on another body
                    self._follow_body(outcome)
                    self._resimulate()
                if edit.then:
                    edit.then()
        finally:
            if following:
                self._begin(following)
            while self._waiting and not self._edits:
                self.after_edits(self._waiting.pop(0))

    def _show(self, analysis: Analysis) -> None:
        old, new = self.scene, analysis.scene
        self.analysis = analysis
        if self.notice and (
            self.notice.error
            or new.origin != old.origin
            or new.over != old.over
            or new.where != old.where
            or new.k != old.k
            or new.baseline is not old.baseline
        ):
            self.notice = None
        if remark := median_remark(old, new):
            self.tell(remark)
        if bool(new.over.pixel) != bool(old.over.pixel) and self.colour in ("distance", "people"):
            self.colour = "people" if new.over.pixel else "distance"
        if new.districts is not old.districts:
            self.district = None
        if new.numbering != old.numbering or (self.selected or 0) >= len(new.sites):
            self.selected = None
        is_other = new.origin != old.origin or new.over != old.over
        if is_other or new.k != old.k:
            self._follow_layout(is_other=is_other)
        if is_other:
            if new.over == old.over and camera.is_local(new):
                self.look_at(camera.view_of(new.sites.xyz, self.view))
            elif new.origin != old.origin or not self._is_redrawn(old, new):
                self.look_at(camera.view_of_region(new, self.view))
        self._resimulate()

    def _is_redrawn(self, old: Scene, new: Scene) -> bool:
        """Whether one drawn shape has given way to another in the same view, as in an undo."""
        if not (drawn_shape(old.over) and drawn_shape(new.over)):
            return False
        lon, lat, zoom = camera.view_of_region(new, self.view)
        return zoom < 8 * self.view[2] and camera.holds(self.view, to_xyz([lon], [lat]))

    @param.depends("samples", "sample_seed", "moving", watch=True)
    def _resimulate(self) -> None:
        analysis, last = self.analysis, self._last_simulation
        size, seed = self.samples, self.sample_seed
        crowded = self.moving and dragging.moving() >= _CROWD
        if last and last.law is analysis.law and (last.count, last.seed) == (size, seed):
            self.jobs.cancel("simulation")
            self._simulated(last)
        elif size <= QUICK_SAMPLES and is_quick(analysis.scene) and not crowded:
            self.jobs.cancel("simulation")
            self._simulated(simulate(analysis.law, size, seed=seed, reuse=last))
        elif self.moving:
            self.jobs.cancel("simulation")
            self.param.update(simulation=None, simulating=None)
        else:
            self.param.update(simulation=None, simulating=0.0)
            self.jobs.start(
                "simulation",
                lambda job: simulate(
                    analysis.law, size, seed=seed, reuse=last, progress=job.report
                ),
                self._simulated,
                progress=lambda share: self.param.update(simulating=share),
            )

    def _simulated(self, simulation: Simulation) -> None:
        self._last_simulation = simulation
        if simulation is not self.simulation:
            self.param.update(simulation=simulation, simulating=None)
