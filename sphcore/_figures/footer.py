"""What stands beneath a map: its insets, the colour bar, the legend and the credit."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.transforms import Affine2D, ScaledTranslation

from sphcore._figures.colours import WATER_VEIL, Colours
from sphcore._figures.lettering import font_for, style, width_of, wrapped
from sphcore._figures.numbers import plain
from sphcore._figures.paper import INK, MUTED, POINTS_PER_INCH, SMALL, TEXT
from sphcore._geometry.vectors import Floats

_LINE = 1.3  # of the size of the type
_BAR, _BAR_TEXTS, _ROW = 9, 27, 12
_WIDEST_BAR = 330


class Footer:
    """Parts are added from the top down. `depth` is how many points they reach below the map."""

    def __init__(self, ax: Axes, width: float, depth: float) -> None:
        self._ax, self._width, self.depth = ax, width, depth
        points = Affine2D().scale(1 / POINTS_PER_INCH) + ax.figure.dpi_scale_trans
        # From the middle of the map's foot, wherever a layout engine puts that.
        self._place = points + ScaledTranslation(0.5, 0, ax.transAxes)  # type: ignore[arg-type]

    def add_axes(self, middle: float, width: float, height: float, below: float = 0) -> Axes:
        """All in points. It leaves `depth` as it is."""
        box = (middle - width / 2, -self.depth - below - height, width, height)
        return self._ax.inset_axes(box, transform=self._place)

    def add_colour_bar(self, colours: Colours, title: str, is_veiled: bool) -> None:
        limits = colours.limits
        width = min(self._width - (60 if is_veiled else 24), _WIDEST_BAR)
        ax = self.add_axes(0, width, _BAR)
        ax.set_label("colour bar")
        spacing = "proportional" if colours.is_even else "uniform"
        shades = ScalarMappable(colours.norm, colours.cmap)
        bar = self._ax.figure.colorbar(shades, cax=ax, orientation="horizontal", spacing=spacing)
        bar.outline.set(edgecolor=MUTED, linewidth=0.5)  # type: ignore[operator]
        if bar.solids:
            bar.solids.set(edgecolor="face", linewidth=0.2)
        at = width * np.linspace(0, 1, len(limits))
        if colours.is_even:
            at = width * ((limits - limits[0]) / np.ptp(limits))
        digits = 3 + max(0, math.floor(math.log10(limits[-1] / np.ptp(limits))))
        digits = max(digits, min(math.floor(math.log10(limits[-1])) + 1, 6))
        first = plain(limits[0], digits if limits[0] > limits[-1] / 10 else 2)
        texts = [first, *map(plain, limits[1:-1]), plain(limits[-1], digits)]
        bar.set_ticks(list(limits), labels=_thinned(texts, at), **style("", SMALL))
        bar.minorticks_off()
        ax.tick_params(length=2, width=0.5, pad=2, color=MUTED, direction="out")
        ax.set_xlabel(title, labelpad=3, **style(title, TEXT))
        if is_veiled:
            ax.axhspan(0, 0.5, fc="white", ec="none", alpha=WATER_VEIL)
            for text, align in (("land", "bottom"), ("water", "top")):
                look = style(text, 6, MUTED)
                look.update(ha="right", va=align)
                ax.annotate(text, (0, 0.5), (-3, 0), "axes fraction", "offset points", **look)
        self.depth += _BAR + _BAR_TEXTS

    def add_density_bar(
        self, strips: Floats, names: list[str], densities: list[float], title: str
    ) -> None:
        """Each row of `strips` runs evenly through `densities`."""
        margin = 2 * max(width_of(name, SMALL) for name in names) + 24
        height = _BAR * len(names)
        ax = self.add_axes(0, min(max(self._width - margin, 60), _WIDEST_BAR), height)
        ax.set_label("density bar")
        ax.imshow(strips, aspect="auto", interpolation="nearest", extent=(0, 1, len(names), 0))
        texts = [*map(plain, densities[:-1]), f"{plain(densities[-1])}+"]
        ax.set_xticks(np.linspace(0, 1, len(texts)), texts, **style("", SMALL))
        ax.set_yticks(np.arange(len(names)) + 0.5, names, **style("", SMALL))
        ax.minorticks_off()
        ax.grid(False)
        ax.spines[:].set(color=MUTED, linewidth=0.5)
        ax.tick_params(length=2, width=0.5, pad=2, color=MUTED, direction="out", left=False)
        ax.set_xlabel(title, labelpad=3, **style(title, TEXT))
        self.depth += height + _BAR_TEXTS

    def add_legend(self, keys: list[Artist], title: str = "") -> None:
        """Each goes beneath the last."""
        if earlier := self._ax.get_legend():
            self._ax.add_artist(earlier).set_clip_on(False)
        labels = [str(key.get_label()) for key in keys]
        widths = [width_of(label, TEXT) + 4 * TEXT for label in labels]
        columns = next(
            n for n in range(len(keys), 0, -1) if n == 1 or _row_width(widths, n) <= self._width
        )
        rows = math.ceil(len(keys) / columns)
        legend = self._ax.legend(
            handles=keys,
            labels=[""] * len(keys),  # matplotlib would drop one that starts with an underscore
            title=title,
            ncols=math.ceil(len(keys) / rows),
            loc="upper center",
            bbox_to_anchor=(0, -self.depth),
            bbox_transform=self._place,
            prop=font_for("", TEXT),
            labelcolor=INK,
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            labelspacing=0.6,
            handlelength=1.8,
            handletextpad=0.5,
            columnspacing=1.5,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, **style(label, TEXT))
        legend.get_title().set(**style(title, TEXT, weight="bold"))
        self.depth += _ROW * (rows + 1 if title else rows) + 3

    def add_credit(self, credit: str) -> None:
        lines = wrapped(credit, 6, self._width)
        look = style(credit, 6, MUTED)
        look.update(ha="center", va="top", gid="credit", transform=self._place)
        self._ax.text(0, -self.depth, "\n".join(lines), **look)
        self.depth += _LINE * 6 * len(lines)


def _row_width(widths: list[float], columns: int) -> float:
    columns = math.ceil(len(widths) / math.ceil(len(widths) / columns))
    return sum(max(column) for column in np.array_split(widths, columns))


def _thinned(texts: list[str], at: np.ndarray) -> list[str]:
    """The ends always, and of the rest as many as fit, evenly."""
    half = np.array([width_of(text, SMALL) / 2 + 2 for text in texts])
    stride = math.ceil(2 * half[1:-1].max(initial=1) / np.diff(at).max())
    fits = (at - half > half[0]) & (at + half < at[-1] - half[-1])
    fits &= np.arange(len(at)) % stride == 0
    fits[[0, -1]] = True
    return [text if shown else "" for text, shown in zip(texts, fits, strict=True)]
