"""The dashboard inside a notebook. This is the only public module of the package."""

from __future__ import annotations

import asyncio
import threading
import warnings
from concurrent.futures import Future
from typing import Any

from sphcore import NearestSiteDistance, Sites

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


def show(what: Sites | NearestSiteDistance | None = None, *, height: int = 820) -> Inline:
    """Serve the dashboard on this machine's loopback, starting from some sites or a law's.

    A law keeps its radius, so the page shows its figures: 1 is taken as radians, and the Earth's,
    the Moon's or Mars's in any of the page's units as that. Any other radius is taken as km.

    It runs in a thread of the notebook's kernel, so the browser must be on the same machine.

    Args:
        what: The sites, with their columns; or a law; or None for the default layout.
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
    # Our dependencies import tqdm, which would ask in the cell for a widget that we do not use.
    warnings.filterwarnings("ignore", "IProgress not found")
    from panel.io.server import get_server
    from tornado.ioloop import IOLoop

    from dashboard.actions.from_law import opened_law
    from dashboard.actions.loading import Opened, starting_point
    from dashboard.app import create_page
    from dashboard.model.scene import scene_of
    from sphcore import InputError

    if isinstance(what, NearestSiteDistance):
        start = opened_law(what, "Notebook")
    elif isinstance(what, Sites):
        start = Opened(scene_of(what, "Notebook"))
    elif what is None:
        start = starting_point(None)
    else:
        raise InputError(f"show takes Sites or a NearestSiteDistance, not {type(what).__name__}.")
    started: Future[Any] = Future()

    def serve() -> None:
        asyncio.set_event_loop(asyncio.new_event_loop())
        loop = IOLoop.current()
        try:
            server = get_server(
                lambda: create_page(start), address="127.0.0.1", loop=loop, title="sphcore"
            )
            server.start()
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result(server)
        loop.start()

    threading.Thread(target=serve, name="sphcore dashboard", daemon=True).start()
    return Inline(started.result(), height)
