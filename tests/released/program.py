"""The commands, found as an installer finds them."""

import pkgutil
import tomllib

from tests.support import ROOT

SCRIPTS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["scripts"]


def start(monkeypatch, command, *arguments):
    """The exit status."""
    monkeypatch.setattr("sys.argv", [command, *arguments])
    try:
        return pkgutil.resolve_name(SCRIPTS[command])() or 0
    except SystemExit as ended:
        return ended.code
