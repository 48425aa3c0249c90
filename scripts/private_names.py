"""A contract for import-linter, whose own contracts see modules but not names."""

import ast
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from importlinter import Contract, ContractCheck, fields, output

# A named tuple's methods are public, whatever their spelling.
_OF_TUPLES = {"_replace", "_asdict", "_fields", "_make"}


class PrivateNames(Contract):
    """`client` imports only the private names of `library` that are listed, and reads none of its
    private attributes. Each entry is "name: reason". The package `free` needs no entry."""

    client, library, most = fields.StringField(), fields.StringField(), fields.StringField()
    free = fields.StringField()
    allowed = fields.ListField(subfield=fields.StringField())

    def check(self, graph: Any, verbose: bool, **kwargs: Any) -> ContractCheck:
        contract: Any = self  # the fields have become their values
        found = faults(
            _folder(contract.client),
            _folder(contract.library),
            contract.allowed,
            int(contract.most),
            contract.free,
        )
        return ContractCheck(kept=not found, metadata={"faults": found})

    def render_broken_contract(self, check: ContractCheck) -> None:
        for fault in check.metadata["faults"]:
            output.print_error(fault)


def faults(client: Path, library: Path, allowed: list[str], most: int, free: str = "") -> list[str]:
    reasons = {name: reason.strip() for name, _, reason in (e.partition(":") for e in allowed)}
    hidden = {name for _, node in _nodes(library) if _is_private(name := _defined(node))}
    found, used = [], set()
    for place, node in _nodes(client):
        for name in _imported(node):
            package, *parts = name.split(".")
            is_free = name.startswith(f"{free}.") or name == free
            if package == library.name and any(map(_is_private, parts)) and not is_free:
                used.add(name)
                if name not in reasons:
                    found.append(f"{place} imports {name}.")
        if (attribute := _read_from_another(node)) in hidden:
            found.append(f"{place} reads the private attribute {attribute}.")
    found += [f"{name} is listed, but not used." for name in reasons if name not in used]
    found += [f"{name} has no reason." for name, reason in reasons.items() if not reason]
    if len(reasons) > most:
        found.append(f"{len(reasons)} names are listed; the limit is {most}.")
    return found


def _folder(package: str) -> Path:
    spec = find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent


def _nodes(folder: Path) -> Iterator[tuple[str, ast.AST]]:
    for file in sorted(folder.rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            yield f"{file.relative_to(folder.parent)}:{getattr(node, 'lineno', 0)}", node


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.endswith("__") and name not in _OF_TUPLES


def _defined(node: ast.AST) -> str:
    """The name that a node gives to a function, a class, a variable, an attribute or a module."""
    match node:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Name(id=name, ctx=ast.Store()) | ast.Attribute(attr=name, ctx=ast.Store()):
            return name
        case ast.ImportFrom(module=str(module)) if "." in module:
            return module.split(".")[1]
    return ""


def _imported(node: ast.AST) -> list[str]:
    match node:
        case ast.Import(names=names):
            return [alias.name for alias in names]
        case ast.ImportFrom(module=module, names=names):
            return [f"{module}.{alias.name}" for alias in names]
    return []


def _read_from_another(node: ast.AST) -> str:
    match node:
        case ast.Attribute(value=ast.Name(id="self")):
            return ""
        case ast.Attribute(attr=name):
            return name
        case ast.Call(func=ast.Name(id="getattr"), args=[_, ast.Constant(value=str(name)), *_]):
            return name
    return ""
