"""The test of randomness: the curve in its band, over their difference from the band's middle."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, PercentFormatter

from sphcore._figures import paper
from sphcore._figures.lettering import remark_lines, style, wrapped, writable
from sphcore._figures.numbers import plain
from sphcore._figures.paper import MM, SMALL, TEXT, TITLE
from sphcore._wording.randomness import BAND, Worded

_WIDTH, _HEIGHT = 130 * MM, 105 * MM
_ROOM = _WIDTH - 70  # for a line of text


def draw_randomness(worded: Worded, *, pyplot: bool = False, title: bool = True) -> Axes:
    """Gives the upper Axes. Without a `title`, the words are left to the page round it."""
    finding, band, subject = worded.finding, worded.finding.band, worded.subject
    figure = paper.new_figure(_WIDTH, _HEIGHT + (50 if title else 0), pyplot, is_laid_out=True)
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    r, is_outside = finding.r * subject.scale.per_radian, band.side != 0
    for ax, zero in ((upper, 0), (lower, band.middle)):
        own = finding.observed - zero
        ax.plot(r, own, color=paper.EXACT, lw=1.4, label="These sites", zorder=3)
        ax.plot(r, band.middle - zero, "--", color=paper.SIMULATED, lw=1, label="Random: mean")
        look = {"color": paper.SIMULATED, "alpha": 0.2, "lw": 0, "label": f"Random: {BAND}"}
        ax.fill_between(r, band.low - zero, band.high - zero, **look)
        if is_outside.any():
            look = {"color": paper.REACH, "ms": 2.6, "mew": 0, "label": "Outside the band"}
            ax.plot(r[is_outside], own[is_outside], "o", zorder=4, **look)
        paper.tidy(ax)
    upper.set(xlim=(0, r[-1]), ylim=(0, 1.01))
    upper.yaxis.set_major_formatter(PercentFormatter(1))
    upper.set_ylabel(worded.upwards.capitalize(), **style("", TEXT))
    upper.legend(fontsize=SMALL, frameon=False, loc="best", labelcolor=paper.INK)
    lower.yaxis.set_major_formatter(FuncFormatter(lambda share, _: plain(round(100 * share, 9), 6)))
    lower.xaxis.set_major_formatter(FuncFormatter(lambda distance, _: plain(distance, 6)))
    lower.set_ylabel("Difference from the mean\n(percentage points)", **style("", TEXT))
    lower.set_xlabel(f"Distance {worded.across}", **style("", TEXT))
    figure.align_ylabels()
    if title:
        _add_words(upper, worded)
    return upper


def _add_words(ax: Axes, worded: Worded) -> None:
    sentences = " ".join([worded.assumed, *worded.cautions])
    lines = [*remark_lines(worded.subject, _ROOM), *wrapped(writable(sentences), TEXT, _ROOM)]
    text = "\n".join(lines)
    look = style(text, TEXT, paper.MUTED)
    look.update(va="bottom", linespacing=1.25)
    ax.annotate(text, (0, 1), (0, 6), "axes fraction", "offset points", **look)
    heading = worded.verdict.removesuffix(".")
    look = style(heading, TITLE, weight="bold")
    ax.set_title(heading, loc="left", pad=12 + 1.25 * TEXT * len(lines), **look)
