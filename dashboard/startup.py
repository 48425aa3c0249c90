"""What our own server does once, before its first page. A notebook gets none of it."""

import gc
import logging
import os
import warnings
from functools import cache
from importlib import import_module

from tornado.websocket import WebSocketClosedError


@cache
def prepare_the_process() -> None:
    # Where pyarrow is installed, pandas uses it, and its own pool would reserve a gigabyte.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    _import_the_app()
    from dashboard.parts.server_caches import keep_answers

    keep_answers()
    # A page makes objects by the ten thousand, and at Python's 700 it sets off dozens of searches.
    # The low counts after it keep full searches frequent enough to clear closed pages away.
    gc.set_threshold(35_000, 2, 1)
    # Neither is a fault: a page that closes while it is being written to, and Material sending a
    # table's style sheets back.
    logging.getLogger("asyncio").addFilter(
        lambda record: not (record.exc_info and record.exc_info[0] is WebSocketClosedError)
    )
    logging.getLogger("panel.io.document").addFilter(
        lambda record: "connection was closed" not in record.getMessage()
    )
    warnings.filterwarnings("ignore", "reference already known")


def _import_the_app() -> None:
    """Modules are never garbage. Searching them costs a fifth of the import, and would stall every
    visitor each time Bokeh collects after a closed page."""
    gc.disable()
    try:
        import_module("dashboard.app")
        gc.freeze()
    finally:
        gc.enable()
