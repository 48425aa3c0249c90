"""What Typer lacks: a group of options as one argument, and a warning of a repeated option."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from typer.core import TyperCommand, TyperOption

from sphcore._cli import terminal

_BY_NAME = inspect.Parameter.KEYWORD_ONLY


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        terminal.notes(
            f"{option.opts[0]} takes one value, but is given {times} times. "
            f"Only the last is used: {values[option.name or '']}"
            for option, times in Counter(given).items()
            if times > 1
            and isinstance(option, TyperOption)
            and not (option.multiple or option.is_flag)
        )
        return super().parse_args(ctx, args)


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with an option for each field of any argument that is a `NamedTuple`."""
    hints = get_type_hints(command, include_extras=True)
    own = inspect.signature(command).parameters
    parameters = [each for name in own for each in _flat(name, hints[name], own[name].default)]

    @wraps(command)
    def run(**given: Any) -> None:
        command(**{name: _gathered(name, hints[name], given) for name in own})

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _fields(hint: Any) -> tuple[Any, dict[str, Any]]:
    """A group and the hints of the fields that are in use. Any other hint has none."""
    group, left_out = get_args(hint)[:2] if get_origin(hint) is Annotated else (hint, ())
    if not hasattr(group, "_fields"):
        return None, {}
    hints = get_type_hints(group, include_extras=True)
    return group, {name: hints[name] for name in hints if name not in left_out}


def _flat(name: str, hint: Any, default: Any) -> Iterator[inspect.Parameter]:
    group, fields = _fields(hint)
    if not group:
        yield inspect.Parameter(name, _BY_NAME, default=default, annotation=hint)
    for field in fields:
        yield from _flat(field, fields[field], getattr(group(), field))


def _gathered(name: str, hint: Any, given: dict[str, Any]) -> Any:
    group, fields = _fields(hint)
    if not group:
        return given[name]
    return group(**{field: _gathered(field, fields[field], given) for field in fields})
