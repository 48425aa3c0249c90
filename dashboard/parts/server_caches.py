"""Answers that Bokeh and Panel would work out anew for each page, though they never change.

Only our own server keeps them, and only with the versions that were tested. Without them a page
is the same, and takes longer. docs/performance.md gives the gain of each.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import bokeh
import panel as pn
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.wrappers import PropertyValueDict, PropertyValueList
from bokeh.model import Model
from panel.custom import ReactiveESM
from panel.io import server
from panel.reactive import Syncable
from panel.util import classproperty
from panel_material_ui.base import MaterialComponent

from dashboard.parts.page import TAG

BOKEH_VERSION, PANEL_VERSION = "3.9.", "1.9."
_CONSTANTS = type(None), bool, int, float, str
_CONTAINERS = PropertyValueList, PropertyValueDict


def keep_answers() -> None:
    if bokeh.__version__.startswith(BOKEH_VERSION):
        _keep_defaults()
    if pn.__version__.startswith(PANEL_VERSION) and not pn.config.autoreload:
        _keep_class_facts()
        _keep_the_list_of_scripts()


def _keep_defaults() -> None:
    """Bokeh finds and checks a property's default whenever it makes, searches or sends a model."""
    find = PropertyDescriptor._get_default
    constants, containers = dict[object, Any](), dict[object, Any]()

    def default(descriptor: PropertyDescriptor[Any], model: HasProps) -> Any:
        name, key = descriptor.name, (type(model), descriptor.name)
        if name in vars(model).get("__themed_values__", ()):
            return find(descriptor, model)
        if key in constants:
            return constants[key]
        if name in (own := model._unstable_default_values):
            return own[name]
        if key in containers:  # each model gets a new one, which tells it of changes
            own[name] = containers[key]()
            own[name]._register_owner(model, descriptor)
            return own[name]
        value = find(descriptor, model)
        if isinstance(value, _CONSTANTS) and name not in own:
            constants[key] = value
        elif type(value) in _CONTAINERS and not value and name in own:
            containers[key] = type(value)
        return value

    PropertyDescriptor._get_default = default  # type: ignore[method-assign,assignment]


def _keep_class_facts() -> None:
    """Panel 1.9 works out for each component what holds for all of its class. Panel 1.11 does not.

    Those facts are where its script and style sheets lie, and what its parameters are.
    """
    for owner in (ReactiveESM, MaterialComponent):
        for name in ("_bundle_path", "_bundle_css"):
            setattr(owner, name, classproperty(_by_prefix(vars(owner)[name].f)))
    for name in ("_render_esm", "_component_resource_path"):
        setattr(ReactiveESM, name, classmethod(_by_prefix(vars(ReactiveESM)[name].__func__)))
    for base in (Syncable, MaterialComponent):
        base._synced_params = property(_by_class(vars(base)["_synced_params"].fget))  # type: ignore[method-assign,assignment]
    for parameter in MaterialComponent.param.objects(instance=False).values():
        parameter.per_instance = False  # or each component would copy it, merely to read it


def _by_prefix(find: Callable[..., Any]) -> Callable[..., Any]:
    """The address of a file depends on the server's prefix."""
    found = cache(lambda _, *arguments, **options: find(*arguments, **options))
    return lambda *arguments, **options: found(pn.state.rel_path, *arguments, **options)


def _by_class(find: Callable[[Any], list[str]]) -> Callable[[Any], list[str]]:
    found: dict[type, list[str]] = {}
    return lambda one: list(found.get(type(one)) or found.setdefault(type(one), find(one)))


def _keep_the_list_of_scripts() -> None:
    """For each page, Panel searches all of Material's classes for scripts and style sheets."""
    search, found = server.bundle_resources, dict[object, Any]()

    def listed(roots: Any, resources: Any, *more: Any, **options: Any) -> Any:
        if more or options or not any(TAG in root.tags for root in roots):
            return search(roots, resources, *more, **options)
        place = resources.mode, resources.root_url, pn.state.rel_path
        key = *place, len(Model.model_class_reverse_map)  # an import may bring more
        if key not in found:
            found[key] = search(roots, resources)
        return found[key]

    server.bundle_resources = listed  # type: ignore[assignment]
