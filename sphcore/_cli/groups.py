"""What Typer lacks: a group of options as one argument, and a warning of a repeated option."""

import inspect
from collections import Counter
from collections.abc import Callable
from functools import wraps
from typing import Any, get_type_hints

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
