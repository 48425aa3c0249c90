"""The dashboard inside a notebook. This is the only public module of the package."""

from __future__ import annotations

import asyncio
import threading
import warnings
from concurrent.futures import Future
from typing import Any

from sphcore import InputError, NearestSiteDistance, Sites, Study

__all__ = ["show"]


class Inline:
    """A running dashboard, which a notebook shows in a frame. It also opens at `url`."""

    def __init__(self, server: Any, height: int) -> None:
        self._server, self._height = server, height
        self.url = f"http://localhost:{server.port}/"

    def stop(self) -> None:
        self._server.io_loop.add_callback(self._server.stop)

    def _repr_html_(self) -> str:
        style = f"width: 100%; height: {self._height:d}px; border: 0"
        return (
            f'<iframe title="sphcore" src="{self.url}" style="{style}" '
            'allow="clipboard-write"></iframe>'
        )

    def __repr__(self) -> str:
        return f"<sphcore dashboard at {self.url}>"


def show(what: Study | Sites | NearestSiteDistance | None = None, *, height: int = 820) -> Inline:
    """Serve the dashboard on this machine's loopback, starting from a study, sites or a law.

    A study opens as its saved layout would. A law has only a radius: 1 is taken as radians, and the
    Earth's, the Moon's or Mars's in any of the page's units as that. Any other is taken as km.

    It runs in a thread of the notebook's kernel, so the browser must be on the same machine.
    It changes no function or setting of Bokeh, Panel or Python.

    Args:
        what: A `Study`; sites, with their columns; a law; or None for the default layout.
        height: Of the frame, in pixels.

    Returns:
        An object that a notebook shows as a frame, with `url` and `stop()`.

    Accuracy:
        The page's figures are the library's.

    Example:
        >>> import sphcore
        >>> from dashboard.notebook import show
        >>> show(sphcore.layouts.cube()).stop()
    """
    with warnings.catch_warnings(action="ignore"):
        import tqdm.auto  # noqa: F401 (PyVista imports it, and it would ask in the cell for a widget)
    from bokeh.core.validation.check import is_silenced, silence
    from bokeh.core.validation.warnings import EMPTY_LAYOUT
    from panel.io.server import get_server
    from tornado.ioloop import IOLoop

    from dashboard.app import create_page

    start = _opened(what)
    started: Future[Any] = Future()

    def serve() -> None:
        asyncio.set_event_loop(asyncio.new_event_loop())
        loop, was_silenced = IOLoop.current(), is_silenced(EMPTY_LAYOUT)
        try:
            server = get_server(
                lambda: create_page(start), address="127.0.0.1", loop=loop, title="sphcore"
            )
            silence(EMPTY_LAYOUT, was_silenced)  # Panel turns that check off for the whole kernel
            server.start()
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result(server)
        loop.start()

    threading.Thread(target=serve, name="sphcore dashboard", daemon=True).start()
    return Inline(started.result(), height)


def _opened(what: Study | Sites | NearestSiteDistance | None) -> Any:
    """The scene and the settings that each page starts from."""
    from dashboard.actions.from_script import opened_law, opened_study
    from dashboard.actions.loading import Opened, starting_point
    from dashboard.model.scene import scene_of

    if isinstance(what, Study):
        return opened_study(what, "Notebook")
    if isinstance(what, NearestSiteDistance):
        return opened_law(what, "Notebook")
    if isinstance(what, Sites):
        return Opened(scene_of(what, "Notebook"))
    if what is None:
        return starting_point(None)
    raise InputError(
        f"show takes a Study, Sites or a NearestSiteDistance, not {type(what).__name__}."
    )
