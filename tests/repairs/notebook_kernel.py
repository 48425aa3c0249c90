"""Uses the dashboard as a notebook would, and prints what that changed in the process.

It needs an interpreter of its own. Afterwards it lets our server tune the process, as a control.
"""

import asyncio
import builtins
import gc
import inspect
import json
import logging
import os
import pkgutil
import signal
import sys
import warnings
from importlib import import_module

from bokeh.core.serialization import Serializer
from bokeh.core.validation import check
from bokeh.settings import PrioritizedSetting, settings

LIBRARIES = ("bokeh", "panel", "panel_material_ui", "param", "holoviews", "tornado")


def functions():
    """Each function, method and property of those libraries, by its full name."""
    kinds = staticmethod, classmethod, property, type(sys.modules["panel.util"].classproperty(id))
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in LIBRARIES:
            own = [each for each in list(vars(module).values()) if inspect.isclass(each)]
            for owner in (module, *(each for each in own if each.__module__ == name)):
                for member, value in list(vars(owner).items()):
                    if inspect.isfunction(value) or isinstance(value, kinds):
                        yield f"{name}:{owner.__name__}.{member}", value


def snapshot():
    import holoviews
    import panel
    import param

    loggers = [logging.root, *map(logging.getLogger, list(logging.root.manager.loggerDict))]
    bokeh = [
        name for name, each in vars(type(settings)).items() if type(each) is PrioritizedSetting
    ]
    return {
        **dict(functions()),
        **{f"bokeh.settings.{name}": getattr(settings, name)() for name in bokeh},
        **{
            f"panel.config.{name}": repr(getattr(panel.config, name)) for name in panel.config.param
        },
        **{f"encoder {kind}": encoder for kind, encoder in Serializer._encoders.items()},
        "silenced checks": set(check.__silencers__),
        "panel.extension": (panel.extension._loaded, list(panel.extension._loaded_extensions)),
        "param": (
            param.parameterized.warnings_as_exceptions,
            param.parameterized.docstring_signature,
        ),
        "holoviews": holoviews.Store.current_backend,
        "gc": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "switch interval": sys.getswitchinterval(),
        "logging": {
            each.name: (each.level, list(each.filters), list(each.handlers))
            for each in loggers
            if each.level or each.filters or each.handlers
        },
        "warnings": list(warnings.filters),
        "environment": dict(os.environ),
        "signals": [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
    }


def changes(before):
    after = snapshot()
    return [name for name, value in before.items() if after.get(name) != value]


async def visit(url):
    from tests.browser.client import Client

    client = await Client().open(url)
    await client.move(3, 10, 10, dropped=True)
    await client.close()


if __name__ == "__main__":
    # What these do as they are imported is their own affair.
    for library in (
        "panel.auth",
        "panel.io.server",
        "panel_material_ui",
        "pyvista",
        "scipy.spatial",
    ):
        import_module(library)
    import_module("holoviews.plotting.bokeh")
    import_module("holoviews.plotting.mpl")
    sys.modules["holoviews"].Store.set_current_backend("matplotlib")
    builtins.__IPYTHON__ = True
    start = snapshot()

    import dashboard
    from dashboard.notebook import show

    url = show().url.removesuffix("/")
    asyncio.run(asyncio.wait_for(visit(url + "?theme=dark"), 100))
    for found in pkgutil.walk_packages(dashboard.__path__, "dashboard."):
        import_module(found.name)
    by_notebook = changes(start)

    sys.modules["dashboard.startup"].prepare_the_process()
    sys.modules["dashboard.repairs.turns"].build_pages_in_turn()
    print(json.dumps([by_notebook, changes(start)]))
