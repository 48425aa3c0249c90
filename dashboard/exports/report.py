"""One HTML file with the picture, figures, plots and method. It asks no host for anything."""

from __future__ import annotations

import base64
from datetime import date
from importlib.metadata import version

from bokeh.embed import components
from bokeh.resources import Resources
from bokeh.themes import Theme

from dashboard.exports.snapshot import Snapshot
from dashboard.markup.macros import STYLES, templates
from dashboard.model import figures
from dashboard.plots import law_charts
from dashboard.theme import INKS
from dashboard.wording import BLANK, listed

_LINES = dict.fromkeys(("axis_line_color", "major_tick_line_color"), "#dde2ea")
_TEXTS = dict.fromkeys(("axis_label_text_color", "major_label_text_color"), INKS[False]["muted"])
_AXES = {"attrs": {"Axis": _LINES | _TEXTS}}


def report(shot: Snapshot) -> bytes:
    analysis, simulation, scale = shot.analysis, shot.simulation, shot.scale
    charts = law_charts.LawCharts()
    charts.show(analysis, simulation, None, scale)
    charts.show_cursor(shot.r * scale.per_radian)
    for chart in (charts.cdf, charts.pdf):
        chart.set_theme(dark=False)
    script, plots = components([charts.cdf.figure, charts.pdf.figure], theme=Theme(json=_AXES))
    page = templates.get_template("report.html").render(
        scene=analysis.scene,
        place=analysis.scene.over.describe(scale.radius_km).name,
        discrete=analysis.law.discrete,
        scale=scale,
        headline=figures.headline(analysis, scale, shot.r),
        moments=figures.moment_table(analysis, simulation, scale),
        gaps=figures.gap_rows(analysis, shot.gaps, scale),
        new_places=figures.new_places(analysis, scale),
        titles=(law_charts.CDF_TITLE, law_charts.pdf_title(analysis)),
        keys=law_charts.legend(analysis, simulation, False),
        remarks=(law_charts.kolmogorov_remark(simulation) if simulation else "", ""),
        conditions=[
            (name, listed([text or BLANK for text in texts], 50))
            for name, texts in analysis.scene.where.items()
        ],
        picture=base64.b64encode(shot.picture).decode(),
        plots=plots,
        # Only Bokeh's own script: its ready-made tags would also name Panel's, on the server.
        bokeh=Resources(mode="inline", components=["bokeh"]).js_raw[0],
        script=script,
        styles=STYLES,
        inks=INKS[False],
        made=f"sphcore {version('sphcore')}, {date.today().isoformat()}",
    )
    return page.encode(errors="replace")
