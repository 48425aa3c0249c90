"""Quicker forms of the Bokeh functions on which a new page spends most of its time.

Bokeh works out the default of every property whenever it makes a model, looks for the models inside
it, or writes it out. A page has hundreds of models, which leave most properties unset. These
functions give the same results from the properties that are set, and a test holds them to that.
"""

from __future__ import annotations

import base64
import gzip
from collections.abc import Callable
from functools import cache, partial
from types import FunctionType, MethodType
from typing import Any

import bokeh
from bokeh.core import has_props
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.instance import InstanceDefault
from bokeh.core.property.singletons import Intrinsic, Undefined
from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.core.serialization import Serializer
from bokeh.model import DataModel, util
from bokeh.util import callback_manager

CHECKED_VERSIONS = ("3.9.", "3.10.")  # any other keeps its own functions, and is only slower
_SMALL_ARRAY = 8192  # bytes
_usual_start = Serializer.__init__
_usual_bytes = Serializer._encode_bytes
_definitions: dict[type, Any] = {}
_usual_definition = Serializer._encoders[has_props.MetaHasProps]
_usual_count = callback_manager._nargs
_count_of_function = cache(_usual_count)
_usual_values = HasProps.properties_with_values


@cache
def quicken_bokeh() -> None:
    if not bokeh.__version__.startswith(CHECKED_VERSIONS):
        return
    overridden: Any = cache(vars(HasProps)["_overridden_defaults"].__func__)
    for owner, name, quicker in (
        (HasProps, "_overridden_defaults", classmethod(overridden)),
        (HasProps, "themed_values", lambda model: vars(model).get("__themed_values__")),
        (HasProps, "__init__", _initialise),
        (HasProps, "properties_with_values", _values),
        (PropertyDescriptor, "is_unstable", staticmethod(_is_maker)),
        (Serializer, "_encode_bytes", _encode_bytes),
        (Serializer, "__init__", _start_message),
        (util, "visit_immediate_value_references", _visit_references),
        # It inspects the signature of each callback, and Panel adds one for every property.
        (callback_manager, "_check_callback", lambda *_, **__: None),
        (callback_manager, "_nargs", _argument_count),
    ):
        setattr(owner, name, quicker)
    Serializer._encoders[has_props.MetaHasProps] = _definition


def _is_maker(default: object) -> bool:
    return isinstance(default, FunctionType | InstanceDefault)


def _argument_count(callback: Callable[..., Any]) -> int:
    """Panel's callbacks are methods with their first arguments filled in."""
    if type(callback) is partial and type(callback.func) is MethodType and not callback.keywords:
        return _count_of_function(callback.func.__func__) - 1 - len(callback.args)
    return _usual_count(callback)


def _start_message(serializer: Serializer, *, references: Any = (), **options: Any) -> None:
    """Each message lists every model that the page already has."""
    _usual_start(serializer, **options)
    serializer._references = {id(model): {"id": model._id} for model in references}


def _encode_bytes(serializer: Serializer, content: bytes | memoryview) -> Any:
    """A buffer takes two more frames on the socket, which cost more than a small array's text."""
    if not (isinstance(content, memoryview) and 0 < content.nbytes <= _SMALL_ARRAY):
        return _usual_bytes(serializer, content)
    text = base64.b64encode(gzip.compress(content.tobytes(), 0, mtime=0)).decode()
    return {"type": "bytes", "data": text}


def _definition(kind: type[HasProps], serializer: Serializer) -> Any:
    """Each page is sent that of every class of component that Material has."""
    if kind not in _definitions:
        definition = _usual_definition(kind, serializer)
        if kind.__bases__ == (DataModel,) and _stands_alone(definition):
            _definitions[kind] = definition
        return definition
    serializer.add_ref(kind, {"id": kind.__qualified_model__})  # type: ignore[typeddict-item]
    return _definitions[kind]


def _stands_alone(written: Any) -> bool:
    """Whether it refers to no model or buffer, which would belong to one page."""
    if isinstance(written, dict):
        return "id" not in written and all(map(_stands_alone, written.values()))
    if isinstance(written, list | tuple):
        return all(map(_stands_alone, written))
    return written is None or isinstance(written, str | int | float)


@cache
def _made_defaults(kind: type[HasProps]) -> list[PropertyDescriptor[Any]]:
    """The properties whose default is made for each model, and is more than an empty container.

    Bokeh makes an empty one by itself when it is first read.
    """
    made = []
    for name in kind.properties(_with_props=True):
        descriptor = kind.lookup(name)
        if descriptor.has_unstable_default(kind):  # type: ignore[arg-type]
            default = descriptor.class_default(kind)
            if not isinstance(default, PropertyValueContainer) or default:
                made.append(descriptor)
    return made


def _initialise(model: HasProps, **properties: Any) -> None:
    super(HasProps, model).__init__()
    vars(model).update(_property_values={}, _unstable_default_values={}, _unstable_themed_values={})
    for name, value in properties.items():
        if value is not Undefined and value is not Intrinsic:
            setattr(model, name, value)
    for descriptor in _made_defaults(type(model)):
        if descriptor.name not in properties:
            descriptor._get(model)
    model._initialized = True


def _values(model: HasProps, *, include_defaults: bool = True, **options: bool) -> dict[str, Any]:
    if include_defaults or options:
        return _usual_values(model, include_defaults=include_defaults, **options)
    names = {*model._property_values, *(model.themed_values() or ())}
    names.update(
        name
        for name, default in model._unstable_default_values.items()
        if not isinstance(default, PropertyValueContainer)
    )
    return {name: get(model) for name, get in _written(type(model)) if name in names}


@cache
def _written(kind: type[HasProps]) -> list[tuple[str, Callable[[HasProps], Any]]]:
    descriptors = {name: kind.lookup(name) for name in kind.properties(_with_props=True)}
    return [(name, each.get_value) for name, each in descriptors.items() if each.serialized]


def _visit_references(value: Any, visitor: Callable[[Any], None]) -> None:
    visit = util.visit_value_and_its_immediate_references
    if not isinstance(value, HasProps):
        visit(value, visitor)
        return
    given, made = value._property_values, value._unstable_default_values
    themed = value.themed_values() or ()
    for name in value.properties_with_refs():
        if name in given:
            visit(given[name], visitor)
        elif name in made or name in themed:
            visit(getattr(value, name), visitor)
