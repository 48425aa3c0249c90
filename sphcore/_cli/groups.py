"""Lets a command take a group of options as one argument. Typer reads only flat signatures."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, get_type_hints

_BY_NAME = inspect.Parameter.KEYWORD_ONLY


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with an option for each field of any argument that is a `NamedTuple`."""
    hints = get_type_hints(command, include_extras=True)
    groups = {name: hint for name, hint in hints.items() if hasattr(hint, "_fields")}
    parameters = []
    for name, own in inspect.signature(command).parameters.items():
        if group := groups.get(name):
            parameters += [
                inspect.Parameter(field, _BY_NAME, default=getattr(group(), field), annotation=hint)
                for field, hint in get_type_hints(group, include_extras=True).items()
            ]
        else:
            parameters.append(own.replace(kind=_BY_NAME, annotation=hints[name]))

    @wraps(command)
    def run(**given: Any) -> None:
        gathered = {name: group(*map(given.pop, group._fields)) for name, group in groups.items()}
        command(**given, **gathered)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
