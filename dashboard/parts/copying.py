"""Copies of Bokeh models that share no model with them, and so can go into another page."""

from __future__ import annotations

import dataclasses
from typing import Any

from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.model import Model
from bokeh.models import Plot

_STORES = ("_property_values", "_unstable_default_values", "_unstable_themed_values")
_BARE_FIGURE: dict[str, Any] = {"x_axis_type": None, "y_axis_type": None, "tools": []}


def copy_of(value: Any, copies: dict[Model, Model]) -> Any:
    """`copies` gathers each model's copy. Callbacks are not copied, and arrays are shared."""
    if isinstance(value, Model):
        return copies[value] if value in copies else _model_like(value, copies)
    if isinstance(value, list):
        return [copy_of(item, copies) for item in value]
    if isinstance(value, dict):
        return {key: copy_of(item, copies) for key, item in value.items()}
    if isinstance(value, set):
        return set(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.replace(value, **copy_of(vars(value), copies))
    return value


def _model_like(model: Model, copies: dict[Model, Model]) -> Model:
    """Its values were checked when the original got them, which is most of a model's cost."""
    stores = {name: copy_of(vars(model)[name], copies) for name in _STORES}
    values = stores["_unstable_default_values"] | stores["_property_values"]
    # The constructor is given the models inside this one only so that it makes none of its own.
    parts = {name: value for name, value in values.items() if isinstance(value, Model)}
    copy = copies[model] = type(model)(**(_BARE_FIGURE if isinstance(model, Plot) else parts))
    vars(copy).update(stores)
    for store, values in stores.items():
        for name, value in vars(model)[store].items():
            if isinstance(value, PropertyValueContainer):  # it tells its model of any change
                descriptor = model.lookup(name)
                values[name] = descriptor.property.wrap(values[name])
                values[name]._register_owner(copy, descriptor)
    return copy
