"""Every name, member, call and flag that the second release accepted is still accepted."""

import inspect
from collections import namedtuple
from types import SimpleNamespace

import pytest
import typer.main

from tests.released.program import start
from tests.released.second import MODULES, NAMES, OBJECTS, SECOND

Parameter = inspect.Parameter
IN_ORDER = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
STARRED = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def broken_calls(function, arguments):
    """The arguments by which a released call would now fail, or mean something else."""
    released = inspect.signature(eval(f"lambda {arguments}: None")).parameters
    present = inspect.signature(function).parameters
    for place, (name, old) in enumerate(released.items()):
        new = present.get(name)
        if (
            new is None
            or new.kind not in (old.kind, old.kind in STARRED or Parameter.POSITIONAL_OR_KEYWORD)
            or (old.kind in IN_ORDER and list(present).index(name) != place)
            or old.default not in (old.empty, new.default)
        ):
            yield name
    for name, new in present.items():
        if name not in released and new.default is new.empty and new.kind not in STARRED:
            yield name


def breaks(thing, released):
    """`released` has the names of attributes, the arguments of calls, and a tuple's fields."""
    found = [name for name in released["attributes"].split() if not hasattr(thing, name)]
    for name, arguments in released["calls"].items():
        if callable(function := getattr(thing, name, None)):
            found += [f"{name}({argument})" for argument in broken_calls(function, arguments)]
        else:
            found.append(name)
    # A further field would break whoever unpacks the tuple.
    if "fields" in released and " ".join(getattr(thing, "_fields", ())) != released["fields"]:
        found.append("fields")
    return found


@pytest.mark.parametrize("name", [*MODULES, *OBJECTS])
def test_members_and_arguments(name):
    released = SECOND["surface"][name]
    assert breaks(NAMES[name], released) == []
    if name in MODULES:
        assert {*NAMES[name].__all__} >= {*released["attributes"].split(), *released["calls"]}


@pytest.mark.parametrize(
    ("arguments", "broken"),
    [
        ("a, b=1, c=2, *more, d=3, e=4", ""),
        ("a=0, b=1, c=2, d=3", ""),
        ("a, c=2, b=1, *, d=3", "b c"),
        ("z, b=1, c=2, *, d=3", "a z"),
        ("a, b=1, *, c=2, d=3", "c"),
        ("a, /, b=1, c=2, *, d=3", "a"),
        ("a, b, c=5, *, d=3", "b c"),
        ("a, b=1, c=2, *, e", "d e"),
    ],
)
def test_a_changed_call_is_found(arguments, broken):
    found = broken_calls(eval(f"lambda {arguments}: None"), "a, b=1, c=2, *, d=3")
    assert " ".join(found) == broken


def test_a_lost_member_is_found():
    released = {"attributes": "a b", "calls": {"count": "value, /"}, "fields": "a b"}
    assert breaks(namedtuple("Pair", "a b")(1, 2), released) == []
    assert breaks(namedtuple("Pair", "b a")(1, 2), released) == ["fields"]
    assert breaks(SimpleNamespace(a=1, count=2), released) == ["b", "count", "fields"]


def flags_of(monkeypatch):
    """By command, the form of each flag and positional argument, as the parser has them."""
    apps = []
    with monkeypatch.context() as patch:
        patch.setattr(typer.Typer, "__call__", lambda app, **_: apps.append(app))
        assert start(patch, "sphcore") == 0
    group = typer.main.get_command(apps[0])
    found = {}
    for name, command in {"": group, **group.commands}.items():
        places = [each for each in command.params if each.param_type_name == "argument"]
        found[name] = {f"argument {n}": form(each) for n, each in enumerate(places, 1)}
        for option in command.params:
            found[name] |= {flag: form(option) for flag in option.opts if flag.startswith("-")}
    return found


def form(option):
    if getattr(option, "is_flag", False):
        return "switch"
    return "required" if option.required else "repeated" if option.multiple else "value"


def test_flags(monkeypatch):
    """Their defaults are held by what the commands answer without them."""
    found = flags_of(monkeypatch)
    eased = {("required", "value"), ("required", "repeated"), ("value", "repeated")}
    for command, released in SECOND["flags"].items():
        for flag, old in released.items():
            new = found[command].get(flag)
            assert new == old or (old, new) in eased, (command, flag)
        needed = {flag for flag, new in found[command].items() if new == "required"}
        assert needed <= released.keys(), command
