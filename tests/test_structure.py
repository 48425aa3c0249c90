"""The public surface, its docstrings, and the rules that docs/architecture.md states."""

import ast
import doctest
import inspect
import re
from functools import cached_property

import pytest

import sphcore
from dashboard import notebook
from scripts.private_names import faults
from tests.support import ROOT

MODULES = (sphcore, sphcore.layouts, sphcore.planning, sphcore.experiments, sphcore.plot, notebook)
PUBLIC = {f"{m.__name__}.{name}": getattr(m, name) for m in MODULES for name in m.__all__}
KINDS = re.compile(r"Region|WeightedPoints|WholeSphere|AreaDomain|\w*Measure")


def sources():
    for package in ("sphcore", "dashboard"):
        for file in sorted((ROOT / package).rglob("*.py")):
            yield file.relative_to(ROOT), ast.parse(file.read_text("utf-8"))


def documented():
    """Each public class and function, and each method once, where it is first described."""
    found = {name: value for name, value in PUBLIC.items() if not inspect.ismodule(value)}
    for cls in filter(inspect.isclass, list(found.values())):
        for base in (base for base in cls.__mro__ if base.__module__.startswith("sphcore")):
            for name, member in vars(base).items():
                member = getattr(member, "__func__", member)
                is_code = inspect.isfunction(member) or type(member) in (property, cached_property)
                is_override = any(name in vars(other) for other in base.__mro__[1:])
                if is_code and not name.startswith("_") and not is_override:
                    found[f"{base.__name__}.{getattr(member, '__name__', name)}"] = member
    return found


DOCUMENTED = documented()


def test_the_public_surface_is_small():
    assert len(PUBLIC) <= 60
    modules = {file.stem for file in (ROOT / "sphcore").glob("[!_]*") if file.suffix != ".typed"}
    assert modules == {module.__name__.rpartition(".")[2] for module in MODULES[1:-1]}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_public_docstrings_share_one_form(name):
    value = DOCUMENTED[name]
    text = inspect.getdoc(value)
    assert re.match(r"[A-Z].*\.(\n\n|$)", text), "a sentence on the first line"
    if not callable(value):
        return
    is_error = inspect.isclass(value) and issubclass(value, Exception)
    if name in PUBLIC and not is_error:
        assert "\nAccuracy:\n" in text
    described = re.findall(r"^    \*?([\w, ]+): ", text, re.M)
    is_made_by_users = "Args:" in text or not inspect.isclass(value)
    arguments = set(inspect.signature(value).parameters) if is_made_by_users else set()
    assert arguments - {"self", "cls"} <= set(", ".join(described).split(", "))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    result = doctest.DocTestRunner().run(example)
    assert "\nExample:\n" in text
    assert result.attempted > 1
    assert result.failed == 0


def test_nothing_asks_the_class_of_a_domain_or_a_measure():
    asked = [
        f"{file}:{node.lineno}"
        for file, tree in sources()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call | ast.Compare)
        and re.match(r"isinstance\(|type\(", text := ast.unparse(node))
        and KINDS.search(text)
    ]
    assert asked == []


def test_objects_are_built_by_their_constructors():
    nodes = (node for _, tree in sources() for node in ast.walk(tree))
    makers = {ast.unparse(node.value) for node in nodes if getattr(node, "attr", "") == "__new__"}
    assert makers <= {"super()"}


@pytest.mark.parametrize(
    ("code", "allowed", "fault"),
    [
        ("from lib import Thing\nThing().shown", [], None),
        ("from lib._inner import helper", ["lib._inner.helper: it must"], None),
        ("class Own:\n    def f(self):\n        return self._secret", [], None),
        ("def f():\n    from lib._inner import helper", [], "imports lib._inner.helper"),
        ("import lib._inner", [], "imports lib._inner"),
        ("from lib import _inner", [], "imports lib._inner"),
        ("import lib\nlib._inner.helper", [], "private attribute _inner"),
        ("def f(thing):\n    return thing._secret", [], "private attribute _secret"),
        ("getattr(thing, '_secret')", [], "private attribute _secret"),
        ("", ["lib._inner.helper: it must"], "not used"),
        ("from lib._inner import helper", ["lib._inner.helper"], "no reason"),
        ("from lib._inner import a, b", ["lib._inner.a: so", "lib._inner.b: so"], "limit is 1"),
    ],
)
def test_the_contract_on_private_names_can_break(code, allowed, fault, tmp_path):
    library = "from lib._inner import helper\nclass Thing:\n    _secret = shown = 1"
    for folder, text in (("lib", library), ("client", code)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "__init__.py").write_text(text)
    found = faults(tmp_path / "client", tmp_path / "lib", allowed, 1)
    assert [fault in text for text in found] == [True] * bool(fault)
