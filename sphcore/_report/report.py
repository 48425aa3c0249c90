"""The public `report`, whose parts are worked out when they are first asked for."""

from __future__ import annotations

import html
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from sphcore._errors import InputError, whole_number
from sphcore._experiments.simulation import Simulation, simulate
from sphcore._files.writing import write_whole
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._planning.gaps import Gap, gaps
from sphcore._randomness import Randomness, check_is_of
from sphcore._saved.record import NAMED
from sphcore._study.of_law import Baseline, Body, as_study, checked_simulation
from sphcore._study.results import ranked_gaps
from sphcore._study.study import Study, Within, record_of
from sphcore._wording import places
from sphcore._wording.headline import Figure, headline
from sphcore._wording.moments import Moment, agreement, moment_rows
from sphcore._wording.phrases import limit_text
from sphcore._wording.places import Change, ChangeRow, GapRow, gap_rows
from sphcore._wording.subject import ColourBy, Filter, Subject, subject_of, texts_of

if TYPE_CHECKING:  # it needs shapely
    from sphcore._districts.districts import Districts


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """What `report` returns. Its lists are of named tuples, worded as the page has them."""

    title: str
    baseline_title: str
    where: Mapping[str, Sequence[str]]
    remark: str
    _notes: tuple[str, ...]
    _subject: Subject
    _sample: Simulation | int
    _radius: float  # of the caller's law
    _names: Mapping[str, str]
    _randomness: Randomness | None = None

    @cached_property
    def headline(self) -> list[Figure]:
        """The mean, the median, the 95th percentile, the farthest point and the shares."""
        return headline(self._subject)

    @cached_property
    def moments(self) -> list[Moment]:
        """Exact, and as the simulation has them."""
        return moment_rows(self._subject.law, self._simulation, self._subject.scale)

    @property
    def agreement(self) -> str:
        """How near the simulation's CDF comes to the law's; empty without a simulation."""
        return agreement(self._simulation) if self._simulation else ""

    def gaps(self, found: Sequence[Gap] | None = None) -> list[GapRow]:
        """The ten largest gaps in words, or else those `found` by `planning.gaps`."""
        if found is None:
            return gap_rows(self._subject, self._gaps, self._subject.law.radius)
        return gap_rows(self._subject, found, self._radius)

    @cached_property
    def gains(self) -> dict[str, list[GapRow]]:
        """Over people, by each distance in words: the ten gaps that hold the most beyond it."""
        subject, law = self._subject, self._subject.law
        return {
            limit_text(r, subject.scale): gap_rows(
                subject, ranked_gaps(subject.study, places.GAPS_SHOWN, r), law.radius
            )
            for r in subject.limits
            if r != 0 and law.discrete
        }

    @property
    def changes(self) -> list[ChangeRow]:
        """The first 50 sites that are new or moved, against the baseline."""
        return [change.row for change in self._changes[0]]

    def to_html(self) -> str:
        """The whole page. It has no script, and asks no host for anything."""
        from sphcore._report.page import page  # it needs matplotlib

        parts = {"report": self, "changed": self._changes[1], "names": self._names}
        return page(
            self._subject, self._gaps, self._simulation, self._notes, self._randomness, **parts
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page. The file is replaced whole or not at all."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"A path is needed, not {type(path).__name__}. to_html() gives text.")
        write_whole(Path(path), self.to_html().encode(errors="replace"))

    @cached_property
    def _gaps(self) -> Sequence[Gap]:
        return gaps(self._subject.law, places.GAPS_SHOWN)

    @cached_property
    def _changes(self) -> tuple[list[Change], int]:
        before = self._subject.study.baseline
        return places.changes(self._subject, before, places.CHANGES_SHOWN) if before else ([], 0)

    @cached_property
    def _simulation(self) -> Simulation | None:
        if isinstance(self._sample, Simulation):
            return self._sample
        return simulate(self._subject.law, self._sample) if self._sample else None

    def _repr_html_(self) -> str:
        """In a frame, so that its styles stay out of the notebook."""
        page, look = html.escape(self.to_html()), "width: 100%; height: 800px; border: 0"
        return f'<iframe title="Report" style="{look}" srcdoc="{page}"></iframe>'

    def __repr__(self) -> str:
        return f"<Report: {self.title}>"


def report(
    law: Study | NearestSiteDistance,
    within: Within = None,
    *,
    unit: str | None = None,
    body: Body = None,
    baseline: Baseline = None,
    simulation: Simulation | int | None = 10_000,
    title: str = "",
    baseline_title: str = "",
    where: Filter = None,
    notes: Iterable[str] = (),
    districts: Districts | None = None,
    remark: str = "",
    colour_by: ColourBy = None,
    names: Mapping[str, str] | None = None,
    randomness: Randomness | None = None,
) -> Report:
    """Report on a network: the question and its answer, a map, the options, and the details.

    Args:
        law: What to report on: a `Study`, or a law. Any other argument outranks what a study holds.
        within: A distance in the law's unit, or up to four, to give the share within.
        unit, body: As in `plot.map`. Places are named in words on the Earth only.
        baseline: Earlier sites, or their law, to compare with over the same domain and for the
            same k.
        simulation: How many random points check the law; or a `Simulation` of it; or None.
        title: The heading. By default it is the question that the report answers.
        baseline_title: What the baseline is called.
        where: The filter that chose the sites, as for `read_sites`. It is stated, not applied.
        notes: Sentences about the data, besides those that the sites and the domain carry.
        districts: From `read_districts`, for a table by district and a shaded map.
        remark: A sentence to stand above the figures, such as what `within` stands for.
        colour_by: What colours the sites on the map, as in `plot.map`.
        names: What the data are called, by any of the keys "sites", "over" and "districts". Only
            the appendix names their files.
        randomness: From `experiments.randomness`, for a section on that test. A saved layout may
            ask for one by itself.

    Returns:
        An object with `save(path)` and `to_html()`, which a notebook shows. Its `headline`,
        `moments`, `agreement`, `gaps()`, `gains` and `changes` are the page's parts.

    Accuracy:
        The figures are the law's own, rounded to four digits; moments have six or more.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.octahedron(), radius=6371)
        >>> [figure.text for figure in sphcore.report(law, within=3000).headline[3:]]
        ['6,086 km', '32.6%']
    """
    study = as_study(law, within, unit, body, baseline)
    if districts is not None:
        study = study.replace(districts=districts)
    subject = subject_of(study, where, remark, colour_by)
    if isinstance(simulation, Simulation):
        checked_simulation(simulation, subject.law)
    else:
        simulation = whole_number(simulation or 0, "The number of simulated points", least=0)
    check_is_of(randomness, study)
    record = record_of(subject.study)
    if not isinstance(names, Mapping | None) or set(names or ()) - set(NAMED):
        raise InputError(f"names must be a dict with any of the keys {', '.join(NAMED[1:])}.")
    given = {**(names or {}), "title": title, "baseline": baseline_title}
    return Report(
        str(title) or record.label or f"Distance to the {subject.nearest} site",
        str(baseline_title) or record.baseline_label,
        subject.where,
        subject.remark,
        (*record.notes, *texts_of(notes)),
        subject,
        simulation,
        subject.scale.per_radian if isinstance(law, Study) else law.radius,
        {**record.names, **{key: str(name) for key, name in given.items() if name}},
        randomness,
    )
