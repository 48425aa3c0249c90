"""Copies of Bokeh models that share no model with them, and so can go into another page."""

from __future__ import annotations

import dataclasses
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.model import Model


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
    copy = copies[model] = type(model).__new__(type(model))
    super(HasProps, copy).__init__()
    for store in ("_property_values", "_unstable_default_values", "_unstable_themed_values"):
        values = vars(copy)[store] = copy_of(vars(model)[store], copies)
        for name, value in vars(model)[store].items():
            if isinstance(value, PropertyValueContainer):  # it tells its model of any change
                descriptor = model.lookup(name)
                values[name] = descriptor.property.wrap(values[name])
                values[name]._register_owner(copy, descriptor)
    copy._initialized = True
    return copy
