"""A tight relative tolerance means what it says.

Given only `rel`, `pytest.approx` still allows an absolute 1e-12, which is the wider of the two
for a small value. So a tight `rel` must come with `abs`, which may be 0.
"""

import ast

import pytest

from tests.support import ROOT

TIGHT = 1e-9


def hidden_tolerances(source):
    """The lines of the calls at fault. A `rel` that is not a plain number may be tight."""
    lines = []
    for call in ast.walk(ast.parse(source)):
        if not isinstance(call, ast.Call) or ast.unparse(call.func).split(".")[-1] != "approx":
            continue
        given = dict(zip(("expected", "rel", "abs"), call.args, strict=False))
        given |= {keyword.arg: keyword.value for keyword in call.keywords}
        if "rel" in given and "abs" not in given:
            rel = given["rel"]
            if not isinstance(rel, ast.Constant) or rel.value < TIGHT:
                lines.append(call.lineno)
    return lines


@pytest.mark.parametrize(
    ("call", "is_at_fault"),
    [
        ("pytest.approx(x, rel=1e-14)", True),
        ("approx(x, 1e-10)", True),
        ("approx(x, rel=tolerance)", True),
        ("approx(x, rel=1e-14, abs=0)", False),
        ("approx(x, rel=1e-6)", False),
        ("approx(x)", False),
    ],
)
def test_the_check_finds_a_hidden_tolerance(call, is_at_fault):
    assert hidden_tolerances(f"assert y == {call}") == ([1] if is_at_fault else [])


def test_no_tight_tolerance_hides_an_absolute_one():
    found = [
        f"{file.relative_to(ROOT)}:{line}"
        for file in sorted((ROOT / "tests").rglob("*.py"))
        for line in hidden_tolerances(file.read_text("utf-8"))
    ]
    assert not found, "Give these an `abs`:\n" + "\n".join(found)
