"""A population grid as an image: the denser the people, the stronger the colour."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch, PathPatch
from scipy.ndimage import gaussian_filter

from sphcore._cover.cover import PointCover
from sphcore._figures.footer import Footer
from sphcore._figures.panel import Panel
from sphcore._geometry.vectors import Floats, to_lonlat
from sphcore._laws.coverage import cover_of
from sphcore._laws.drawing import domain_outline
from sphcore._wording.phrases import beyond_title, limit_text
from sphcore._wording.subject import Subject

_SAMPLES_PER_POINT = 2.5
_BLUR = 0.55  # of a pixel: the least that leaves no ripple between one and the next
_VISIBLE = 1.0  # points: a pixel of the grid that prints larger is seen as one
_DECADES = 3  # of density, from the faintest colour to the strongest
_BAR_STEPS = 96
# Blue and red differ for the colour-blind too, and the blue is dull so that the red stands out.
_WITHIN = LinearSegmentedColormap.from_list("within", ["#dfe8f1", "#9db8d6", "#4f7cb0", "#16345f"])
_BEYOND = LinearSegmentedColormap.from_list("beyond", ["#fde4e0", "#f98a90", "#d6204c", "#6d0030"])


class People:
    """Blue within the sites' own reach, or else the largest r or the median; and red beyond it.

    The first panel sets the scale of density, for the others too.
    """

    def __init__(self, subject: Subject) -> None:
        self._subject, law = subject, subject.law
        xyz, _, values = domain_outline(law.domain)
        (self._lon, self._lat), self._people = to_lonlat(xyz), values["weight"]
        self.reach = subject.limits[-1] if subject.limits else law.median()
        self._r = limit_text(self.reach, subject.scale)
        if subject.cover:
            self._beyond = self._people * cast(PointCover, cover_of(subject.cover)).is_beyond
        else:
            self._beyond = self._people * (law.point_distances() > cast(float, self.reach))
        # Nobody counts people per square metre.
        scale = subject.scale
        self._scale = replace(scale, unit="km") if scale.unit == "m" else scale
        self._densest: int | None = None  # the power of ten that gets the strongest colour

    def draw(self, panel: Panel, clip: PathPatch) -> Floats:
        """Returns places spread over where they live."""
        xy = panel.frame.project(self._lon, self._lat)
        rows = np.flatnonzero(panel.frame.holds(xy))
        amounts = self._people[rows], self._beyond[rows], np.ones(len(rows))
        density, beyond, pixels = self._spread(panel, xy[rows], *amounts)
        if not density.any():
            return xy[rows]
        if self._densest is None:  # about nine in ten people live less densely
            high = np.quantile(density, 0.9, weights=density, method="inverted_cdf")
            self._densest = round(math.log10(high))
        density = density.clip(np.finfo(float).tiny)
        strength = 1 + (np.log10(density) - self._densest) / _DECADES
        colours, pixel = _colours(strength, beyond / density), self._subject.law.domain.pixel
        if pixel * panel.frame.radius * panel.zoom > _VISIBLE:  # or the blur would show past them
            covered = pixels * (pixel * self._scale.per_radian) ** 2
            colours[..., 3] *= np.interp(covered, [0.25, 0.4], [0, 1])
        panel.image(colours, clip, 2, gid="people")
        return xy[rows[:: len(rows) // 5000 + 1]]

    def keys(self) -> dict[str, Artist]:
        """For the legend: how many are within the reach, and how many beyond."""
        subject, domain = self._subject, self._subject.law.domain
        within = f"Within the median, {self._r}: half of {domain.whole}"
        within = subject.coverage(self.reach) if subject.limits else within
        short = beyond_title(self._r, subject.study.k)
        beyond = f"{short}: {domain.amount(self._beyond.sum())} {domain.counts}"
        return {
            label: Patch(fc=ramp(0.6), ec="none", label=label)
            for label, ramp in ((within, _WITHIN), (beyond, _BEYOND))
        }

    def add_bar(self, footer: Footer) -> None:
        strength = np.linspace(0, 1, _BAR_STEPS)[None].repeat(2, axis=0)
        k, names = self._subject.study.k, [f"within {self._r}", f"beyond {self._r}"]
        footer.add_density_bar(
            _colours(strength, np.array([[0.0], [1.0]])),
            names if k == 1 else [f"{k} or more sites", f"fewer than {k}"],
            [10.0 ** ((self._densest or 0) - n) for n in range(_DECADES, -1, -1)],
            f"{self._subject.law.domain.heading} per {self._scale.area_unit}",
        )

    def _spread(self, panel: Panel, xy: Floats, *amounts: Floats) -> list[Floats]:
        """Each amount as a density. The frame is equal-area, so samples have equal ground."""
        frame = panel.frame
        shape = [math.ceil(_SAMPLES_PER_POINT * n) for n in (panel.height, panel.width)]
        step = np.array([frame.height, frame.width]) / shape / frame.radius  # radians
        at = (((xy - frame.box[:2]) / frame.radius)[:, ::-1] / step - 0.5).T
        corner, sums = np.floor(at), np.zeros((len(amounts), shape[0] * shape[1]))
        for offset in ((0, 0), (0, 1), (1, 0), (1, 1)):  # the nearest sample alone gives stripes
            sample = corner + np.array(offset)[:, None]
            share = (1 - np.abs(at - sample)).prod(axis=0)
            places = np.ravel_multi_index(tuple(sample.astype(int)), shape, mode="clip")
            sums += [np.bincount(places, amount * share, sums.shape[1]) for amount in amounts]
        blur = np.minimum(_BLUR * self._subject.law.domain.pixel / step, max(shape) / 8)
        ground = step.prod() * self._scale.per_radian**2
        return [gaussian_filter(each.reshape(shape), blur, truncate=2.5) / ground for each in sums]


def _colours(strength: Floats, beyond: Floats) -> Floats:
    """`beyond` is the share of the people there who are beyond the reach."""
    within, outside = (ramp(strength.clip(0, 1)) for ramp in (_WITHIN, _BEYOND))
    image = within + beyond.clip(0, 1)[..., None] * (outside - within)
    image[..., 3] = np.interp(strength, [-0.6, 0], [0, 1])
    return image
