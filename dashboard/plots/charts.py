"""HoloViews overlays, and one that is built once and then only fed new data."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's extras
import numpy as np
from bokeh import models
from bokeh.events import Tap
from bokeh.model import Model

from dashboard.theme import INKS

# Run for every tick of every layout pass, where `toLocaleString` would be the slowest part.
_NUMBERS = r"""
const size = Math.abs(tick), text = String(Number(tick.toPrecision(7)))
if (size && (size < 1e-5 || size >= 1e7)) return Number(text).toExponential()
return text.replace(/^\d{4,}/, (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ","))
"""
# Bokeh's own policy drops labels one by one, which leaves uneven steps.
_EVENLY_THINNED = """
const all = [...indices]
const crowded = (step) => all.some((index, k) => k >= step && distance(all[k - step], index) < 8)
let step = 1
while (crowded(step)) step++
all.forEach((index, k) => k % step && indices.unset(index))
return indices
"""
_PERCENT = "return `${Math.round(100 * tick)}%`"
_MADE_BY_BOKEH = ("selected", "selection_policy", "view")
_NOTHING = np.empty(0)
Layer = tuple[str, hv.Element]  # a name of `INKS`, and the element that it colours


def _layer(ink: str, element: hv.Element, **options: Any) -> Layer:
    """It names the backend, since a notebook may have chosen another for its own plots."""
    return ink, element.opts(backend="bokeh", **options)


def line(ink: str, width: float = 2, dash: str = "solid", *, alpha: float = 1) -> Layer:
    return _layer(ink, hv.Curve([], "x", "y"), line_width=width, line_dash=dash, line_alpha=alpha)


def marks(ink: str, marker: str, size: float) -> Layer:
    return _layer(ink, hv.Scatter([], "x", "y"), marker=marker, size=size)


def bars(ink: str) -> Layer:
    return _layer(ink, hv.Histogram(([0, 1], [0])), fill_alpha=0.3, line_alpha=0.55, line_width=0.6)


def area(ink: str) -> Layer:
    return _layer(ink, hv.Area(([0, 1], [0, 0]), "x", "y"), fill_alpha=0.18, line_alpha=0)


def patches() -> Layer:
    return _layer("", hv.Polygons([{"x": [0, 1, 1], "y": [0, 0, 1]}]), line_alpha=0, fill_alpha=0.9)


def rules(ink: str) -> Layer:
    segments = hv.Segments([], ["x0", "y0", "x1", "y1"])
    return _layer(ink, segments, line_dash="dotted", line_width=1.5)


def labels(ink: str, *, baseline: str = "top", align: str = "right") -> Layer:
    texts = hv.Labels([(0, 0, "")], ["x", "y"], "text")
    return _layer(ink, texts, text_font_size="14px", text_baseline=baseline, text_align=align)


def tags(ink: str) -> Layer:
    """Tags are short texts on top of the lines that they name."""
    texts = hv.Labels([(0, 0, "")], ["x", "y"], "text")
    return _layer(ink, texts, text_font_size="11px", background_fill_color="white", padding=1)


class Chart:
    """Layers are named, and drawn in order.

    Assigning a source's data costs a hundredth of a `DynamicMap` update, but leaves the axes'
    ranges to us.
    """

    def __init__(
        self,
        layers: dict[str, Layer],
        *,
        percent: bool = False,
        log: bool = False,
        font: int = 12,
    ) -> None:
        self._inks = {name: ink for name, (ink, _) in layers.items() if ink}
        self._renderers: dict[str, Any] = {}
        self._blanks: dict[str, Any] = {}  # in a copy, the original's renderers
        self._is_dark: bool | None = None
        self._tooltip = ""
        self._filled = frozenset[str]()  # the layers that have any data
        elements = [
            element.opts(
                backend="bokeh", hooks=[self._keeper(name)], default_tools=[], apply_ranges=False
            )
            for name, (_, element) in layers.items()
        ]
        overlay = hv.Overlay(elements).opts(
            backend="bokeh",
            responsive=True,
            toolbar=None,
            show_legend=False,
            show_grid=True,
            default_tools=[],
            logx=log,
            logy=log,
            shared_axes=False,
            xlim=(1, 2),
            ylim=(1, 2),
        )
        self.figure = figure = hv.render(overlay, backend="bokeh")
        figure.update(
            background_fill_alpha=0,
            border_fill_alpha=0,
            outline_line_width=0,  # Material turns it on, and Bokeh then strokes a stale path too
            title=None,
            min_border=4,
            min_border_left=5 * font + 12,
            min_border_right=2 * font,
            min_border_top=8,
            x_range=models.Range1d(start=1, end=2),
            y_range=models.Range1d(start=1, end=2),
            margin=0,
            context_menu=None,
            output_backend="canvas",
            # Material sets the axes' type sizes on the models; only these variables outrank that.
            styles={f"--bk-{kind}-label-text-font-size": f"{font}px" for kind in ("major", "axis")},
        )
        for axis, code in (
            (figure.xaxis[0], _NUMBERS),
            (figure.yaxis[0], _PERCENT if percent else _NUMBERS),
        ):
            axis.update(
                formatter=models.CustomJSTickFormatter(code=code),
                minor_tick_line_alpha=0,
                major_tick_in=0,
                major_tick_out=0,
                axis_label_text_font_style="normal",
                axis_label="",
            )
        figure.xaxis.ticker.desired_num_ticks = 5
        figure.xaxis.major_label_policy = models.CustomLabelingPolicy(code=_EVENLY_THINNED)
        if not log:
            figure.yaxis.ticker.desired_num_ticks = 4
        for renderer in self._renderers.values():
            source = renderer.data_source
            source.data = dict.fromkeys(source.data, _NOTHING)
            # One glyph a layer: the variants for selection would triple the page's models.
            renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)

    def copy(self) -> Chart:
        """The copy is for one page. It gets a layer with its first data, which most never have.

        The original must stay as it is from now on, and out of every page.
        """
        chart, clones = copy.copy(self), dict[Model, Model]()
        chart.figure = models.Plot(**_cloned(_given(self.figure) | {"renderers": []}, clones))
        chart._blanks = self._renderers
        chart._renderers = {  # the readout has brought its layer
            name: clones[blank] for name, blank in self._renderers.items() if blank in clones
        }
        chart._list_layers()
        return chart

    def _add_layer(self, name: str) -> None:
        self._renderers[name] = _cloned(self._blanks[name], {})
        self._paint(name)
        self._list_layers()

    def _list_layers(self) -> None:
        self.figure.renderers = [self._renderers[n] for n in self._blanks if n in self._renderers]

    def _keeper(self, name: str) -> Callable[[Any, Any], None]:
        return lambda plot, _: self._renderers.update({name: plot.handles["glyph_renderer"]})

    def set(self, name: str, x: Any = _NOTHING, y: Any = _NOTHING) -> None:
        self.set_columns(name, x=np.asarray(x, float), y=np.asarray(y, float))

    def set_bars(self, name: str, edges: Any = _NOTHING, heights: Any = _NOTHING) -> None:
        self.set_columns(name, left=edges[:-1], right=edges[1:], top=heights)

    def set_patches(self, name: str, x: Any, outlines: list[Any], colours: list[str]) -> None:
        # Bokeh nests each shape as a list of polygons, each a list of rings.
        xs, ys = [[[x]]] * len(outlines), [[[y]] for y in outlines]
        self.set_columns(name, xs=xs, ys=ys, color=colours[: len(outlines)])
        if outlines:
            self._renderers[name].glyph.fill_color = "color"

    def set_columns(self, name: str, **columns: Any) -> None:
        is_filled = any(map(len, columns.values()))
        if is_filled and name not in self._renderers:
            self._add_layer(name)
        if is_filled or name in self._filled:
            self._renderers[name].data_source.data = columns
            self._filled = self._filled | {name} if is_filled else self._filled - {name}

    def set_axes(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        for axis, (start, end) in ((self.figure.x_range, x), (self.figure.y_range, y)):
            if (axis.start, axis.end) != (start, end):
                axis.update(start=float(start), end=float(end))

    def set_titles(self, x: str, y: str) -> None:
        self.figure.below[0].axis_label, self.figure.left[0].axis_label = x, y

    def set_theme(self, dark: bool) -> None:
        """The page restyles the axes by itself."""
        if dark != self._is_dark:
            self._is_dark = dark
            for name in self._renderers:
                self._paint(name)

    def _paint(self, name: str) -> None:
        inks, glyph = INKS[bool(self._is_dark)], self._renderers[name].glyph
        if name in self._inks:
            kinds = {"line_color", "fill_color", "text_color"} & set(glyph.properties())
            glyph.update(**dict.fromkeys(kinds, inks[self._inks[name]]))
            if getattr(glyph, "background_fill_color", None):
                glyph.background_fill_color = inks["paper"]

    def add_readout(self, name: str) -> None:
        renderers = [self._renderers[name]]
        self.figure.add_tools(models.HoverTool(renderers=renderers, tooltips=None, mode="vline"))

    def set_readout(self, tooltip: str) -> None:
        if tooltip != self._tooltip:  # Bokeh would check it again at every step of a drag
            self._tooltip = self.figure.toolbar.tools[-1].tooltips = tooltip

    def on_tap(self, action: Callable[[float], object]) -> None:
        def tapped(event: Tap) -> None:
            if isinstance(event.x, int | float) and math.isfinite(event.x):
                action(event.x)

        self.figure.on_event(Tap, tapped)


@cache
def _given(model: Model) -> dict[str, Any]:
    """It leaves out the parts that a new model makes for itself, and that we never change."""
    given = model.properties_with_values(include_defaults=False)
    return {name: value for name, value in given.items() if name not in _MADE_BY_BOKEH}


def _cloned(value: Any, clones: dict[Model, Model]) -> Any:
    """A model can be in only one page, and Bokeh's `clone` would share the models inside it."""
    if isinstance(value, Model):
        if value not in clones:
            clones[value] = type(value)(**_cloned(_given(value), clones))
        return clones[value]
    if isinstance(value, list):
        return [_cloned(item, clones) for item in value]
    if isinstance(value, dict):
        return {key: _cloned(item, clones) for key, item in value.items()}
    return value
