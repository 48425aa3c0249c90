"""A search for a better layout, played on the globe as one step of undo; and its curve."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import param

from dashboard.actions.reaching import as_text
from dashboard.arrays import Floats
from dashboard.model import camera, dragging, options
from dashboard.model.scene import Scene
from dashboard.model.state import State
from dashboard.model.worker import in_subprocess
from sphcore import InputError, Sites, Study, _study
from sphcore._rows import Rows
from sphcore._wording import Scale
from sphcore._wording.decision import Verdict, standing

_LEAST_CURVE = 10  # sites


class Asked(NamedTuple):
    """What the form shows. Lengths are radians, so that it outlives a change of unit."""

    goal: str
    arguments: dict[str, Any]  # those of `planning.optimize`, but for its lengths
    lengths: dict[str, float]
    among: str = ""  # the candidates' filter, in words

    @property
    def is_choosing(self) -> bool:
        arguments = self.arguments
        return "choose" in arguments or ("budget" in arguments and "confine" not in arguments)

    def with_count(self, count: int) -> Asked:
        others = {key: x for key, x in self.arguments.items() if key not in ("target", "budget")}
        lengths = {key: x for key, x in self.lengths.items() if key != "target"}
        way = {"choose" if self.is_choosing else "add": count}
        return self._replace(arguments=others | way, lengths=lengths)

    def request(self, scene: Scene, scale: Scale) -> Any:
        lengths = {key: _study.as_typed(x * scale.per_radian) for key, x in self.lengths.items()}
        study = replace(
            scene, within=lengths.pop("within", None), unit=scale.unit, body=scale.named
        )
        return _study.request_of(study, self.goal, **self.arguments, **lengths)


class Result(NamedTuple):
    asked: Asked
    given: Scene  # what the search started from
    outcome: _study.Outcome


class Improver(param.Parameterized):
    fraction = param.Number(None, doc="The share of the work done; None when idle.")
    news = param.String("", doc="The best so far, and the bound.")
    curve = param.Parameter(doc="The best figure by the number of sites, in radians or as a share.")
    is_curving = param.Boolean(False)

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._gesture = state, object()
        self._result: Result | None = None
        self._curved: Result | None = None
        state.param.watch(self._yield_to_other_edits, "gesture")

    @property
    def result(self) -> Result | None:
        """That of the last search, while the page shows it."""
        result, state = self._result, self._state
        if result is None or state.gesture is self._gesture:
            return result
        is_shown = _study.decision_of(state.subject.study) is result.outcome.decision
        return result if is_shown else None

    @property
    def points(self) -> list[Any]:
        """Those of the curve, while it is of the result that is shown."""
        return (self.curve or []) if self.result and self.result is self._curved else []

    @property
    def before_choosing(self) -> Scene:
        """If the sites are a choice, the scene with all that they were chosen from."""
        scene, result = self._state.scene, self.result
        if result and result.asked.is_choosing:
            return result.given
        decision = scene.decision and _study.decision_of(self._state.subject.study)
        if not (decision and decision.way == "choose" and scene.opened):
            return scene
        every = scene.as_opened()  # as after a reload
        return every if len(every.sites) == decision.counts[0] else scene

    def start(
        self, asked: Asked, earlier: Scene | None = None, *, keeps_curve: bool = False
    ) -> None:
        """`earlier` has the sites to start from, if those are not the present ones."""
        state = self._state
        if state.busy or state.moving:
            raise InputError("The layout is still changing. Please try again in a moment.")
        present, scale, last = state.scene, state.scale, self.result
        given = _resumed(earlier, present) if earlier and earlier is not present else present
        is_further = bool(given is present and _study.decision_of(state.subject.study))
        request, shown = asked.request(given, scale), None
        gesture = state.gesture = self._gesture = object()

        def show(scene: Scene, **more: Any) -> None:
            state.edit(lambda _: scene, gesture=gesture, **more)

        def progress(news: Any) -> None:
            nonlocal shown
            text = standing(state.subject.study, asked.goal, news.figure, news.bound)
            is_found = news.sites != given.sites or news.bound is not None
            self.param.update(
                fraction=news.fraction, news=text if is_found and scale == state.scale else ""
            )
            # A frame is a whole analysis, which another visitor's drag would have to wait for.
            is_free = "edit" not in state.jobs.names() and not dragging.moving()
            if is_free and news.sites not in (shown, given.sites):
                shown = news.sites
                show(_applied(given, asked, news.sites, news.reach, scale))

        def done(outcome: _study.Outcome | None) -> None:
            scene = present
            if outcome:
                told = outcome.decision._replace(among=asked.among, is_further=is_further)
                outcome = outcome._replace(decision=told)
                self._result = Result(asked, given, outcome)
                self._curved = self._result if keeps_curve else None
                scene = given
                if outcome.decision.picked or len(outcome.sites) < len(given.sites):
                    scene = _applied(given, asked, outcome.sites, outcome.reach, scale)
                    scene = replace(scene, decision=outcome.decision)
            self.fraction = None
            show(scene, then=shown_at_last, failed=refused)

        def shown_at_last() -> None:
            self._settle()
            sites = state.scene.sites
            if not camera.holds(state.view, sites.xyz[sites.changes(given.sites).sites]):
                state.look_at(camera.view_of_region(state.scene, state.view))
            decision = self.result and self.result.outcome.decision
            if decision and decision.proof == "proven" and decision.steps and not self.points:
                self.draw_curve()

        def refused(error: Exception) -> None:
            def restored() -> None:
                self._settle()
                state.report(error)

            self._result, self.fraction = last, None
            show(present, then=restored)

        if not keeps_curve:
            self._drop_curve()
        self._result = None
        state.param.update(moving=True, searching=True)
        self.param.update(fraction=0.0, news="")
        state.jobs.start(
            "improve",
            lambda job: in_subprocess(job, _study.decide, request),
            done,
            progress=progress,
            failed=refused,
        )

    def stop(self) -> None:
        self._state.jobs.stop("improve")

    def draw_curve(self) -> None:
        if (result := self.result) is None:
            return
        state, decision = self._state, result.outcome.decision
        count = decision.counts[1] if decision.way == "choose" else decision.picked
        request = result.asked.with_count(max(count, 1)).request(result.given, state.scale)
        factor = 1 if decision.goal == "coverage" else state.scale.per_radian

        def show(points: list[Any] | None, _: float = 0) -> None:
            curve = [point._replace(figure=point.figure / factor) for point in points or ()]
            if curve != self.curve:
                self.curve = curve

        def done(points: list[Any] | None) -> None:
            self.is_curving = False
            show(points)

        def failed(error: Exception) -> None:
            self._drop_curve()
            state.report(error)

        most, self._curved = max(2 * count, _LEAST_CURVE), result
        self.param.update(curve=[], is_curving=True)
        state.jobs.start(
            "curve",
            lambda job: in_subprocess(job, _study.best_by_count, request, most),
            done,
            progress=show,
            failed=failed,
        )

    def keep(self, study: Study) -> None:
        """As an option. With none yet, the sites before the search come first, as the baseline."""
        result, decision = self.result, _study.decision_of(study)
        if decision is None:
            return

        def kept(scene: Scene) -> Scene:
            if not scene.baseline and result and decision.way != "choose":
                today = options.keeping(_resumed(result.given, scene), options.TODAY)
                scene = scene.with_baseline_of(today, scene.k)
            return options.keeping(scene, options.free_name(scene, Verdict(study, decision).name))

        def tell() -> None:
            name = options.kept(self._state.scene)[-1].name
            self._state.tell(f"Kept as “{name}”. Under Options, you can compare and rename it.")

        self._state.edit(kept, then=tell)

    def _drop_curve(self) -> None:
        self._state.jobs.cancel("curve")
        self.param.update(curve=None, is_curving=False)

    def _settle(self) -> None:
        self._state.param.update(moving=False, searching=False)

    def _yield_to_other_edits(self, _: object) -> None:
        if self._state.gesture is not self._gesture and self.fraction is not None:
            self._state.jobs.cancel("improve")
            self.fraction = None
            self._settle()


def _resumed(earlier: Scene, present: Scene) -> Scene:
    """The earlier sites, with what has been locked, kept and named since."""
    scene = earlier.with_baseline_of(present, present.k)
    now = Rows.of(earlier.sites).counterparts(Rows.of(present.sites)).tolist()
    locked = frozenset(site for site, each in enumerate(now) if each in present.locked)
    kept = {name: getattr(present, name) for name in ("districts", "names", "capacity")}
    return replace(scene, locked=locked, **kept)


def _applied(given: Scene, asked: Asked, sites: Sites, reach: Floats, scale: Scale) -> Scene:
    """`reach` is by site, in radians."""
    if asked.is_choosing:
        return given.keeping(Rows.of(sites).places_among(Rows.of(given.sites)))
    if given.reach is None and "new_reach" in {*asked.lengths, *asked.arguments}:
        given = replace(given, reach=_study.Reach(default=as_text(asked.lengths["within"], scale)))
    # By its degrees, as a saved layout will have it.
    exact = Sites.from_lonlat(sites.lon, sites.lat, sites.names, sites.columns)
    scene = replace(given.with_sites(exact), searched=True)
    if scene.reach and (
        own := _study.own_reaches(scene.sites_with_repeats, reach, scene.reach, scale)
    ):
        return scene.with_own_reaches(own)
    return scene
