"""The usual way to build this page: `pn.pane.VTK` and `DynamicMap`s. Prints one step's seconds.

It renders on the server, and without OpenGL (libosmesa6 will do) it crashes its process.
"""

import statistics
import sys
import time

import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn
import pyvista
from bokeh.document import Document
from bokeh.protocol import Protocol

from dashboard.model.analysis import analyse
from dashboard.model.scene import Recipe, generated
from sphcore import plot
from sphcore.experiments import simulate

hv.extension("bokeh")
pn.extension("vtk", "tabulator")


def main(count):
    scene = generated(Recipe("sim1", count))
    analysis = analyse(scene)
    simulation = simulate(analysis.law)
    plotter, pipe = pyvista.Plotter(off_screen=True), hv.streams.Pipe(simulation)

    def draw(surface, edges, fan):
        plotter.add_mesh(surface, name="cells", scalars="site", show_scalar_bar=False)
        plotter.add_mesh(edges, name="edges", color="black")
        plotter.add_mesh(fan, name="fan", color="grey")

    def cdf(data):
        return hv.Curve(analysis.curves[:2]) * hv.Curve((data.r, data.cdf))

    def pdf(data):
        return hv.Histogram((data.edges, data.density)) * hv.Curve(analysis.curves[2:])

    def moments(data):
        return pd.DataFrame({"exact": analysis.moments, "simulated": data.moments})

    draw(*plot.fans(analysis.law))
    globe, table = pn.pane.VTK(plotter.render_window), pn.widgets.Tabulator(moments(simulation))
    document, events, times = Document(), [], []
    pn.Column(globe, *(hv.DynamicMap(f, streams=[pipe]) for f in (cdf, pdf)), table).server_doc(
        document
    )
    document.to_json()
    document.callbacks.on_change(lambda event: events.append(event))
    for step in range(15):
        start = time.perf_counter()
        analysis = analyse(scene.moved(3, 20 + step, 10))
        simulation = simulate(analysis.law, reuse=simulation)
        draw(*plot.fans(analysis.law))
        globe.param.trigger("object")
        pipe.send(simulation)
        table.value = moments(simulation)
        assert np.any([getattr(event, "attr", "") == "scene" for event in events])
        assert (
            Protocol()
            .create("PATCH-DOC", [e for e in events if hasattr(e, "to_serializable")])
            .content_json
        )
        events.clear()
        times.append(time.perf_counter() - start)
    print(statistics.median(times))


if __name__ == "__main__":
    main(int(sys.argv[1]))
