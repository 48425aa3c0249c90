"""One visitor's test of randomness. Its random layouts are kept while they suit the scene."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import param

from dashboard.model.jobs import Job, Jobs
from dashboard.model.worker import in_subprocess
from sphcore import InputError, Study, _study

UNASKED_SECONDS = 15  # a longer run waits for its button
_FEWEST = 19  # layouts, that can give a verdict
_THREAD_SECONDS = 1  # a process would take longer than this to start
_FINDING, _THROWING = "randomness", "random layouts"


class Run(NamedTuple):
    """All that the random layouts depend on."""

    setup: _study.Setup
    simulations: int
    seed: int

    @property
    def seconds(self) -> float:
        return self.setup.seconds(self.simulations)


Kept = tuple[Run, _study.Thrown]


class RandomnessTest(param.Parameterized):
    """At most one of `finding`, `progress`, `waiting` and `refusal` is set."""

    finding: Any = param.Parameter()
    progress = param.Number(None, doc="The share of the layouts that is thrown.")
    waiting: Any = param.Parameter(doc="A run that is too long to start unasked.")
    refusal = param.String("")

    def __init__(
        self, jobs: Jobs, report: Callable[[Exception], object], stopped: Callable[[int], object]
    ) -> None:
        """`stopped` is told how many layouts a stopped run has thrown, if they make a test."""
        super().__init__()
        self.kept: Kept | None = None
        self._jobs, self._report, self._stopped = jobs, report, stopped
        self._running: Run | None = None
        self._inside: Any = None  # the sites that the running layouts are for

    def update(self, study: Study, simulations: int, seed: int, *, is_asked: bool = False) -> None:
        """`is_asked` starts even a long run."""

        def counted(found: tuple[Any, _study.Setup]) -> None:
            self._inside, run = found[0], Run(found[1], simulations, seed)
            if run == self._running:
                return
            self._end_run()
            if self.kept and self.kept[0] == run:
                self._compare(*self.kept)
            elif is_asked or run.seconds <= UNASKED_SECONDS:
                self._throw(run)
            else:
                self._show(waiting=run)

        def work(_: Job) -> tuple[Any, _study.Setup]:
            inside, setup = _study.to_test(study)
            setup.checked(simulations)
            return inside, setup

        self._jobs.start(_FINDING, work, counted, failed=self._refuse)

    def stop(self) -> None:
        self._jobs.stop(_THROWING)

    def _throw(self, run: Run) -> None:
        def work(job: Job) -> Any:
            if run.seconds <= _THREAD_SECONDS:
                return _study.throw(*run, progress=job.report)
            return in_subprocess(job, _study.throw, *run)

        def done(thrown: _study.Thrown | None) -> None:
            self._running, count = None, len(thrown.figures) if thrown else 0
            if not thrown or count < min(run.simulations, _FEWEST):
                self._show(waiting=run)
                return
            self.kept = run._replace(simulations=count), thrown
            if count < run.simulations:
                self._stopped(count)
            if _FINDING not in self._jobs.names():  # or else newer sites are on their way
                self._compare(run, thrown)

        self._running = run
        self._show(progress=0)
        advance = partial(setattr, self, "progress")
        self._jobs.start(_THROWING, work, done, progress=advance, failed=self._refuse)

    def _compare(self, run: Run, thrown: _study.Thrown) -> None:
        work = partial(_study.compare, self._inside, thrown, run.setup.k)
        self._jobs.start(
            _FINDING, lambda _: work(), lambda found: self._show(finding=found), failed=self._refuse
        )

    def _end_run(self) -> None:
        self._jobs.cancel(_THROWING)
        self._running = None

    def _refuse(self, error: Exception) -> None:
        self._end_run()
        if isinstance(error, InputError):
            self._show(refusal=str(error))
        else:
            self._show()
            self._report(error)

    def _show(self, **shown: Any) -> None:
        """Views hear of it even if nothing has changed, so that none stays marked as stale."""
        with param.parameterized.discard_events(self):
            self.param.update(**{"finding": None, "progress": None, "waiting": None} | shown)
            self.refusal = shown.get("refusal", "")
        self.param.trigger("finding")
