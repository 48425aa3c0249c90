"""The plot of a law: the share within each distance, also for lower ranks, and the density."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import offset_copy

from sphcore._errors import InputError
from sphcore._experiments.simulation import Simulation
from sphcore._figures import lettering, paper
from sphcore._figures.lettering import style, width_of, wrapped
from sphcore._figures.numbers import plain
from sphcore._figures.paper import EXACT, INK, MM, MUTED, REACH, SIMULATED, SMALL, TEXT
from sphcore._geometry.vectors import Floats
from sphcore._laws.law import Law
from sphcore._laws.nearest import NearestSiteDistance, law_like
from sphcore._study.options import layouts_of
from sphcore._text import nth_nearest, shortened
from sphcore._units import Scale
from sphcore._wording.phrases import coverage_line, distance_title
from sphcore._wording.subject import Subject

_POINTS, _MOST_STEPS = 400, 2000
_WIDTH, _HEIGHT = 140 * MM, 95 * MM
_EXACT_DENSITIES = ("Exact density", "Exact histogram")
_DENSITY = "#9aa1ab"
_LEGEND_BELOW, _SHORT_AXIS = 29, 135  # points
_LONGEST_KEY = {2: 205, 3: 170}  # points, by the legend's columns
_BACKING = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none"}
_STEP = 0.06  # of the share, between one rank's label and the next: a line of type
_TOPS = (0.8, 0.86, 0.72)  # for the k-th's label; clear of the median and the 95th percentile


class Curves(NamedTuple):
    """What the plot shows. Unlike a map, it may be of a law that has no sites."""

    law: Law
    scale: Scale
    reaches: tuple[float, ...]  # in the scale's unit
    subject: Subject | None = None

    @classmethod
    def of(cls, subject: Subject) -> Curves:
        return cls(subject.law, subject.scale, subject.reaches, subject)

    @property
    def factor(self) -> float:
        """From the law's unit to the one shown."""
        return self.scale.per_radian / self.law.radius

    @property
    def baseline(self) -> Law | None:
        return self.subject.baseline if self.subject else None

    @property
    def others(self) -> list[tuple[Law, dict[str, Any]]]:
        """The baseline and the further options, each with the look of its line."""
        layouts = layouts_of(self.subject.study) if self.subject and self.baseline else []
        return [
            (layout.law, {"color": colour, "ls": dashes, "lw": 1.1, "label": name})
            for layout, (colour, dashes) in zip(layouts, paper.OPTION_STYLES, strict=False)
            if layout.is_kept
            and (name := lettering.writable(shortened(layout.name, 30)).lstrip("_"))
        ]

    @property
    def k(self) -> int:
        return self.subject.study.k if self.subject else 1

    @property
    def whole(self) -> str:
        if self.subject:
            return self.subject.study.over.whole
        return "the weight" if self.law.discrete else "the area"

    def share_within(self, reach: float, law: Law | None = None) -> float:
        return float((law or self.law).cdf(reach / self.factor))


def draw_distribution(
    shown: Curves,
    ax: Axes | None,
    curve: str,
    sample: Simulation | None,
    pyplot: bool,
    *,
    lower: bool = False,
) -> Axes:
    if curve not in ("both", "cdf", "pdf"):
        raise InputError(f"curve must be both, cdf or pdf, not {curve!r}.")
    if lower and curve == "pdf":
        raise InputError("lower draws CDFs, so curve must be both or cdf.")
    is_own, below = ax is None, _lower_laws(shown.law) if lower else []
    if ax is None:
        figure = paper.new_figure(_WIDTH, _HEIGHT, pyplot, is_laid_out=True)
        ax = figure.add_subplot(facecolor="white")
    keys = _draw_curves(shown, paper.checked_axes(ax), curve, sample, below)
    if shown.subject:
        width = paper.size_of(ax)[0]
        lettering.add_title(ax, shown.subject, width, lower=bool(below))
        if lines := wrapped(lettering.caution(shown.subject), TEXT, width / 2):
            keys.append(Line2D([], [], ls="none", label="\n".join(lines)))
    if is_own:  # beneath the plot, where it can hide no curve
        foot = offset_copy(ax.transAxes, ax.figure, y=-_LEGEND_BELOW, units="points")  # type: ignore[arg-type]
        place = {"bbox_to_anchor": (0.5, 0), "bbox_transform": foot}
        _add_legend(ax, _folded(keys, 2), loc="upper center", ncols=2, **place)
    else:
        _add_legend(ax, keys, loc="best", frameon=True, edgecolor="none", facecolor="white")
    return ax


def draw_side_by_side(shown: Curves, sample: Simulation | None) -> Axes:
    """The CDF beside the density, on a sheet of their own. Returns the first."""
    longer_keys = 6 * len(shown.reaches) if shown.k > 1 else 0
    figure = paper.new_figure(180 * MM, 76 * MM + longer_keys, pyplot=False, is_laid_out=True)
    left, right = figure.subplots(1, 2, subplot_kw={"facecolor": "white"})
    keys = _draw_curves(shown, left, "cdf", sample) + _draw_curves(shown, right, "pdf", sample)
    distinct = {key.get_label(): key for key in keys if key.get_label() not in _EXACT_DENSITIES}
    keys[0].set_label("Exact")
    left.yaxis.label.set_text("\n".join(wrapped(left.get_ylabel(), TEXT + 0.5, _SHORT_AXIS)))
    _add_legend(figure, _folded(distinct.values(), 3), loc="outside lower center", ncols=3)
    return left


def _draw_curves(
    shown: Curves, ax: Axes, curve: str, sample: Simulation | None, lower: Sequence[Law] = ()
) -> list[Artist]:
    """Returns what the legend should name. `lower` are the laws of the ranks below k."""
    laws = [shown.law, *(law for law, _ in shown.others), *lower]
    low = min(law.support()[0] for law in laws) * shown.factor
    high = max(law.support()[1] for law in laws) * shown.factor
    start = low - (high - low) / 20 if high / 2 < low < high else 0.0
    ax.set_xlim(start, start + 1.03 * (high - start) or 1)
    title = distance_title(shown.k, shown.scale.unit).capitalize()
    if lower or not shown.subject:
        title = f"Distance ({shown.scale.unit})"
    _dress(ax.xaxis, title, plain)
    ax.grid(color=paper.RULE, linewidth=0.4, alpha=0.6)
    ax.set_axisbelow(True)
    keys = _density(shown, ax, sample, alone=True) if curve == "pdf" else _shares(shown, ax, sample)
    if curve == "both":
        behind = ax.twinx()
        keys += _density(shown, behind, sample, alone=False)
        behind.grid(False)
        behind.set_frame_on(False)
        behind.set_zorder(ax.get_zorder() - 1)
        ax.patch.set_visible(False)
        ax.figure.sca(ax)
    ax.spines[:].set(color=MUTED, linewidth=0.6)
    ax.spines["top"].set_visible(False)
    ax.spines["right"].set_visible(curve == "both")
    if lower:
        keys[0].set_label(f"{nth_nearest(shown.k)} site")
        for key in keys[1:]:  # which of the curves they are about
            what = str(key.get_label()).lower().removeprefix("exact ")
            key.set_label(f"{nth_nearest(shown.k).split()[0]}: {what.replace(':', '')}")
        keys.insert(0, _ranks(shown, ax, lower))
    return keys + _reaches(shown, ax, lower, with_share=curve != "pdf")


def _folded(keys: Iterable[Artist], columns: int) -> list[Artist]:
    """A label too long for its column is broken after its colon."""
    keys = list(keys)
    for key in keys:
        label = str(key.get_label())
        if "\n" not in label and width_of(label, TEXT) > _LONGEST_KEY[columns]:
            key.set_label(label.replace(": ", ":\n"))
    return keys


def _add_legend(holder: Any, keys: list[Artist], **options: Any) -> None:
    options = {"frameon": False, "labelcolor": INK, "columnspacing": 1.5} | options
    for text in holder.legend(
        handles=keys, prop=lettering.font_for("", TEXT), **options
    ).get_texts():
        text.set(parse_math=False, usetex=False)


def _shares(shown: Curves, ax: Axes, sample: Simulation | None) -> list[Artist]:
    law, factor, keys = shown.law, shown.factor, list[Artist]()
    steps = "steps-post" if law.discrete else "default"
    r, shares = _cdf(law)
    keys += ax.plot(r * factor, shares, color=EXACT, lw=1.5, ds=steps, label="Exact CDF", zorder=3)
    if sample:
        limits = (shares - sample.band).clip(0), (shares + sample.band).clip(max=1)
        label = "95% band, to check\nthe arithmetic"
        band: dict[str, Any] = {"color": EXACT, "alpha": 0.18, "lw": 0, "label": label}
        band["step"] = "post" if law.discrete else None
        keys.append(ax.fill_between(r * factor, *limits, **band))
        line: dict[str, Any] = {"color": SIMULATED, "lw": 2.8, "ls": (0, (1.2, 1)), "zorder": 2.5}
        label = f"Simulated, {sample.count:,} points"
        own = shown.scale.per_radian / sample.law.radius
        keys += ax.plot(sample.r * own, sample.cdf, ds="steps-post", label=label, **line)
    for other, look in shown.others:
        r, shares = _cdf(other)
        keys += ax.plot(r * factor, shares, ds=steps, **look)
    median, q95 = law.icdf([0.5, 0.95])
    marks = ("Median", 0.5, median, "o"), ("95th percentile", 0.95, q95, "s")
    for name, share, distance, marker in marks:
        label = f"{name}: {shown.scale.distance(distance / law.radius)}"
        look = {"ms": 4, "mfc": "white", "mec": EXACT, "mew": 1, "zorder": 5}
        keys += ax.plot(distance * factor, share, marker, label=label, **look)
    ax.set_ylim(0, 1.02)
    # The figure's title gives their number, for which the axis is too short.
    who = f"the {law.domain.counts}" if isinstance(law, NearestSiteDistance) else shown.whole
    _dress(ax.yaxis, f"Cumulative share of {who}", lambda share: f"{plain(100 * share)}%")
    return keys


def _density(shown: Curves, ax: Axes, sample: Simulation | None, *, alone: bool) -> list[Artist]:
    law, factor, keys = shown.law, shown.factor, list[Artist]()
    r, density = _pdf(law)
    name = _EXACT_DENSITIES[law.discrete]
    if alone:
        keys += ax.plot(r * factor, density / factor, color=EXACT, lw=1.5, label=name, zorder=3)
    else:
        look: dict[str, Any] = {"color": _DENSITY, "alpha": 0.3, "lw": 0}
        keys.append(ax.fill_between(r * factor, density / factor, label=f"{name} (right)", **look))
    peak = top = density.max()
    if sample:
        own = shown.scale.per_radian / sample.law.radius
        bars = sample.density / own, sample.edges * own
        look = {"fill": True, "alpha": 0.3, "lw": 0} if alone else {"alpha": 0.6, "lw": 0.6}
        keys.append(ax.stairs(*bars, color=SIMULATED, label="Simulated histogram", **look))
        top = max(top, bars[0].max() * factor)
    for other, line in shown.others if alone else ():
        r, density = _pdf(other)
        keys += ax.plot(r * factor, density / factor, **line)
        top = max(top, density.max())
    ax.set_ylim(0, 1.06 * min(top, 2.5 * peak) / factor)
    _dress(ax.yaxis, f"Density (per {shown.scale.unit.removesuffix('s')})", plain)
    return keys


def _reaches(shown: Curves, ax: Axes, lower: Sequence[Law], *, with_share: bool) -> list[Artist]:
    keys: list[Artist] = []
    for r, dashes in zip(shown.reaches, paper.REACH_STYLES, strict=False):
        share = shown.share_within(r)
        label = coverage_line(shown.scale.length(r, trim=True), shown.k, share, shown.whole)
        look: dict[str, Any] = {"color": REACH, "lw": 0.9, "ls": dashes, "label": label}
        if with_share:
            keys += ax.plot([r, r, 0], [0, share, share], **look)
            if lower:
                crossings = [share, *(shown.share_within(r, law) for law in lower[::-1])]
                ax.plot([r] * len(crossings), crossings, "o", color=REACH, ms=2.2, zorder=4.5)
        else:
            keys.append(ax.axvline(r, **look))
    return keys


def _lower_laws(law: Law) -> list[NearestSiteDistance]:
    if not isinstance(law, NearestSiteDistance):
        raise InputError("Only a NearestSiteDistance has lower ranks to draw.")
    return [law_like(law, k=k) for k in range(1, law.k)]


def _ranks(shown: Curves, ax: Axes, lower: Sequence[Law]) -> Artist:
    """Returns their key. Each curve bears its rank, since print cannot tell 12 colours apart."""
    colours = colormaps["YlGnBu"](np.linspace(0.45, 0.6, len(lower)))
    steps = "steps-post" if shown.law.discrete else "default"
    for k, ((r, shares), colour) in enumerate(zip(map(_cdf, lower), colours, strict=True), 1):
        r, shares = np.append(r, shown.law.support()[1]), np.append(shares, 1)
        ax.plot(r * shown.factor, shares, color=colour, lw=1, ds=steps, gid=f"rank-{k}")
    laws = [*lower, shown.law]
    for k, (law, share) in enumerate(zip(laws, _heights(shown, laws), strict=True), 1):
        text = "1st" if k == 1 else nth_nearest(k).split()[0]
        look = style(text, SMALL, EXACT if law is shown.law else INK)
        look |= {"ha": "center", "va": "center", "bbox": _BACKING, "zorder": 4}
        ax.text(law.icdf(share) * shown.factor, share, text, **look)
    few = {1: "Nearest site", 2: "1st and 2nd nearest sites"}
    label = few.get(len(lower), f"1st to {nth_nearest(len(lower))} sites")
    return Line2D([], [], color=colours[len(lower) // 2], lw=1, label=label)


def _heights(shown: Curves, laws: Sequence[Law]) -> Floats:
    """The share at which each curve is labelled, away from each reach's dots and level line."""
    dots = [[shown.share_within(r, law) for law in laws] for r in shown.reaches]
    taken = np.reshape([*dots, *([row[-1]] * len(laws) for row in dots)], (-1, len(laws)))
    stairs = [top - _STEP * np.arange(len(laws))[::-1] for top in _TOPS]
    return max(stairs, key=lambda own: np.abs(taken - own).min(initial=_STEP))


def _grid(law: Law) -> Floats:
    """Even in distance and even in share, so that a steep rise before a long tail is smooth too."""
    even = np.linspace(*law.support(), _POINTS // 2)
    return np.union1d(even, np.interp(np.linspace(0, 1, _POINTS // 2), law.cdf(even), even))


def _cdf(law: Law) -> tuple[Floats, Floats]:
    if not law.discrete:
        r = _grid(law)
        return r, law.cdf(r)
    r = law.steps()
    if len(r) > _MOST_STEPS:
        r = np.union1d(law.icdf(np.linspace(0, 1, _MOST_STEPS)), r[[0, -1]])
    return np.append(r[0], r), np.append(0, law.cdf(r))


def _pdf(law: Law) -> tuple[Floats, Floats]:
    """A discrete law has no density, and gives its histogram's outline."""
    if law.discrete:
        density, edges = law.histogram()
        return edges.repeat(2), np.pad(density.repeat(2), 1)
    r = _grid(law)
    return r, law.pdf(r)


def _dress(axis: Axis, title: str, words: Callable[[float], str]) -> None:
    axis.set_label_text(title, **style(title, TEXT + 0.5))
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: words(value)))
    axis.set_tick_params(
        labelsize=TEXT, labelfontfamily=lettering.FAMILY, labelcolor=INK, color=MUTED, width=0.6
    )
    for label in axis.get_ticklabels():  # later ticks copy these
        label.set_usetex(False)
