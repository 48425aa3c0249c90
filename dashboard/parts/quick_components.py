"""Stops Panel 1.9 from working out for each component what is the same for all of its class.

Panel 1.11 does this by itself, so this file can go when 1.9 does.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import panel as pn
from panel.custom import ReactiveESM
from panel.reactive import Syncable
from panel.util import classproperty
from panel_material_ui.base import MaterialComponent


@cache
def quicken_panel() -> None:
    if not pn.__version__.startswith("1.9.") or pn.config.autoreload:
        return
    for owner, name in (
        (ReactiveESM, "_bundle_path"),
        (ReactiveESM, "_bundle_css"),
        (MaterialComponent, "_bundle_css"),
    ):
        setattr(owner, name, classproperty(_remembered(vars(owner)[name].f)))
    for name in ("_render_esm", "_component_resource_path"):
        setattr(ReactiveESM, name, classmethod(_remembered(vars(ReactiveESM)[name].__func__)))
    for name in ("_get_properties", "_get_children"):
        setattr(ReactiveESM, name, _reading_only(vars(ReactiveESM)[name]))
    Syncable._init_params = _synced_values  # type: ignore[method-assign,assignment]


def _remembered(find: Callable[..., Any]) -> Callable[..., Any]:
    """For a class's script, or the place of a file, which depends on the server's prefix."""
    found = cache(lambda _, *arguments, **options: find(*arguments, **options))
    return lambda *arguments, **options: found(pn.state.rel_path, *arguments, **options)


def _reading_only(method: Callable[..., Any]) -> Callable[..., Any]:
    """Param gives an object its own copy of each parameter that is so much as looked at."""

    @wraps(method)
    def without_copies(component: ReactiveESM, *arguments: Any) -> Any:
        private = type(component)._param__private
        before, private.disable_instance_params = private.disable_instance_params, True
        try:
            return method(component, *arguments)
        finally:
            private.disable_instance_params = before

    return without_copies


def _synced_values(component: Syncable) -> dict[str, Any]:
    values = ((name, getattr(component, name)) for name in component._synced_params)
    return {name: value for name, value in values if value is not None}
