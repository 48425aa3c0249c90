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
    assert len(PUBLIC) <= 75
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


def foreign_reads(tree):
    """Private attributes that a module reads from another object, and does not define itself."""
    nodes = list(ast.walk(tree))
    own = {getattr(node, "name", None) or getattr(node, "id", None) for node in nodes}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    of_others = [n for n in attributes if ast.unparse(n.value) not in ("self", "cls", "super()")]
    own |= {node.attr for node in attributes if node not in of_others}
    own |= {
        "_replace",
        "_asdict",
        "_fields",
        "_make",
        "_getframe",
        "_exit",
    }  # public, despite their look
    return [n.attr for n in of_others if re.match("_[a-z]", n.attr) and n.attr not in own]


def test_the_library_reads_no_private_attribute_of_another_module():
    found = {file: foreign_reads(tree) for file, tree in sources() if file.parts[0] == "sphcore"}
    assert {file: names for file, names in found.items() if names} == {}
    assert foreign_reads(ast.parse("def f(law):\n    return law._measure")) == ["_measure"]


def test_no_text_is_multiplied_by_a_condition():
    def found(tree):
        products = (n for n in ast.walk(tree) if isinstance(getattr(n, "op", None), ast.Mult))
        return [
            node.lineno
            for node in products
            if isinstance(node, ast.BinOp)
            and re.match(r"f?['\"]", ast.unparse(node.left))
            and re.match(r"bool\(|not |is_|has_|.* (==|!=|<|>|in|and) ", ast.unparse(node.right))
        ]

    assert [(file, found(tree)) for file, tree in sources() if found(tree)] == []
    assert found(ast.parse('"s" * (count != 1)')) == [1]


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
