"""The test of randomness in words."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sphcore._experiments.envelope import ONE_IN
from sphcore._experiments.randomness import Finding, Spacing
from sphcore._tables import Table, heading, table_csv
from sphcore._text import counted, listed, of_sites, percent, to_kth
from sphcore._wording.subject import Subject

BAND = "95% band"
_ONE_OF = {"area": "place", "points": "point", "weight": "unit of weight"}
_FEW_SITES = 10
_MOST_STRETCHES = 3


@dataclass(frozen=True)
class Worded:
    subject: Subject
    finding: Finding
    place: str = ""  # in place of the region's own name, which may be a file's

    @property
    def verdict(self) -> str:
        finding = self.finding
        if not finding.can_reject:
            return f"Too few random layouts to tell: the test needs at least {ONE_IN - 1}."
        p_value = finding.band.p_value
        digits = 3 if 0.045 < p_value < 0.055 else 2  # so that 0.0504 does not read as 0.05
        over, p_text = self.subject.study.over, f"(p = {p_value:.{digits}g})"
        drawn = "" if over.area else f"sites drawn from the {over.counts}"
        if finding.pattern == "random":
            return f"No evidence against {drawn or 'randomness'} {p_text}."
        return f"More {finding.pattern} than {drawn or 'chance'} {p_text}."

    @property
    def evidence(self) -> str:
        """Where the curve leaves the band, or what it means that it does not."""
        finding = self.finding
        if not finding.can_reject:
            return ""
        curve = f"The share within r{of_sites(self.subject.study.k)}"
        if finding.pattern == "random":
            return (
                f"{curve} stays inside the band at every distance. That is no proof that the "
                "sites are random."
            )
        sides = filter(None, [self._side(-1, "below"), self._side(1, "above")])
        text = f"{curve} is {', and '.join(sides)}."
        if round(finding.band.p_value * (finding.simulations + 1)) == 1:
            text += f" {finding.simulations:,} random layouts can give no smaller p."
        return text

    def _side(self, side: int, name: str) -> str:
        scale, end = self.subject.scale, self.finding.r[-1]

        def distance(r: float) -> str:
            return scale.length(float(f"{r * scale.per_radian:.3g}"), trim=True)

        spans = [
            f"from {distance(first)} on"
            if last == end
            else f"at {distance(first)}"
            if first == last
            else f"from {distance(first)} to {distance(last)}"
            for first, last, own in self.finding.stretches()
            if own == side
        ]
        return f"{name} the band {listed(spans, _MOST_STRETCHES, ' and ')}" if spans else ""

    @property
    def assumed(self) -> str:
        finding, subject = self.finding, self.subject
        inside, one = finding.inside, _ONE_OF.get(subject.study.over.counts, "person")
        text = (
            f"The {counted(len(inside.xyz), 'site')} are set against "
            f"{counted(finding.simulations, 'random layout')} of as many over "
            f"{self.place or subject.region.name}, with seed {finding.thrown.seed}. That assumes "
            f"that every {one} was equally likely to get a site, wherever the others were."
        )
        if subject.study.over.spec == "sphere":
            return text
        left_out = f", which leaves out {inside.outside:,}" if inside.outside else ""
        return f"{text} Only the sites inside count{left_out}."

    @property
    def cautions(self) -> list[str]:
        """What weakens the test."""
        finding, cautions = self.finding, []
        if finding.simulations < finding.thrown.asked:
            cautions.append(
                f"Stopped after {finding.simulations:,} of {finding.thrown.asked:,} layouts."
            )
        if len(finding.inside.xyz) < _FEW_SITES:
            cautions.append("With so few sites, only a very plain pattern can be told from chance.")
        return cautions

    @property
    def notes(self) -> list[str]:
        return list(self._notes())

    def _notes(self) -> Iterator[str]:
        study, inside = self.subject.study, self.finding.inside
        if not study.over.area and self.finding.pattern != "random":
            yield (
                f"The sites do not simply follow the {study.over.counts}. To ask whether they "
                "are random on the map, measure over the area."
            )
        if inside.moved:
            yield (
                f"A random site stands on a {'pixel’s centre' if study.over.pixel else 'point'}, "
                "so each real one counts at its nearest too, which is up to "
                f"{self.subject.scale.distance(inside.moved)} away. The nearest neighbours "
                "are measured there."
            )
        if inside.merged:
            yield f"Rows at one position count once, which leaves out {inside.merged:,}."
        if study.reach is not None:
            yield "The test is of the positions, and takes no account of the sites' reach."

    @property
    def spacing(self) -> Table:
        """It is beside the test, and no part of its p-value."""
        rows = (
            self._spacing("Least", self.finding.least),
            self._spacing("Mean", self.finding.mean),
        )
        columns = (
            "To a site's nearest neighbour",
            "These sites",
            "Random",
            "95% of random",
            "Against chance",
        )
        return Table("spacing", "Nearest neighbours", columns, rows)

    def _spacing(self, name: str, spacing: Spacing) -> tuple[str, ...]:
        own, low, middle, high = map(self.subject.scale.distance, spacing)
        place = "shorter" if spacing.observed < spacing.low else "usual"
        place = "longer" if spacing.observed > spacing.high else place
        return name, own, middle, f"{low} to {high}", place if self.finding.can_reject else ""

    @property
    def across(self) -> str:
        return f"r{to_kth(self.subject.study.k)} ({self.subject.scale.unit})"

    @property
    def upwards(self) -> str:
        return f"share of {self.subject.study.over.counts} within r"

    def reference(self, r: float) -> str:
        """What random sites would cover, at a distance in radians."""
        finding, band = self.finding, self.finding.band
        over, count = self.subject.study.over, len(finding.inside.xyz)
        sites = (
            f"{count:,} random sites"
            if over.area
            else f"{count:,} sites drawn from the {over.counts}"
        )
        low, middle, high = (percent(np.interp(r, finding.r, curve)) for curve in band[1:4])
        text = f"{sites} would cover {middle} within r (band: {low} to {high})."
        if r > finding.r[-1]:
            text = f"{sites} would cover at least {middle} within r."
        if not over.area:
            on = "pixels’ centres" if over.pixel else "the points"
            text += f" They stand on {on}, which favours them at short distances."
        if outside := finding.inside.outside:
            text += f" As many lie inside, but your curve also has the {outside:,} outside."
        return text

    @property
    def curves(self) -> dict[str, np.ndarray]:
        finding, band, scale = self.finding, self.finding.band, self.subject.scale
        return {
            heading("distance", scale.unit): finding.r * scale.per_radian,
            "observed": finding.observed,
            "low": band.low,
            "middle": band.middle,
            "high": band.high,
            "difference": finding.observed - band.middle,
            "side": band.side,
        }

    def to_csv(self) -> bytes:
        """A file travels without the words, so each row says what it is of."""
        finding, curves = self.finding, self.curves
        run = {"k": self.subject.study.k, "simulations": finding.simulations}
        run |= {"seed": finding.thrown.seed}
        rows = zip(*(values.tolist() for values in curves.values()), strict=True)
        common = (*run.values(), finding.band.p_value)
        return table_csv([*curves, *run, "p_value"], ((*row, *common) for row in rows))


def sphere_reference(count: int, share: float) -> str:
    """As `Worded.reference`, from the closed form."""
    return f"On average, {counted(count, 'random site')} would cover {percent(share)} within r."
