"""Links what sphcore requires, without the development tools, into another site-packages.

Installing it all a second time would take most of a minute.
"""

import sys
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement


def required(name: str) -> set[str]:
    """The names of the distributions that `name` needs, directly or not."""
    seen, waiting = set[tuple[str, str]](), [(name, "")]
    while waiting:
        package, extra = waiting.pop()
        for each in map(Requirement, distribution(package).requires or ()):
            if each.marker is None or each.marker.evaluate({"extra": extra}):
                new = {(each.name, wanted) for wanted in ("", *each.extras)} - seen
                seen |= new
                waiting += new
    return {package for package, _ in seen}


def link(name: str, folder: Path) -> None:
    package = distribution(name)
    for entry in {file.parts[0] for file in package.files or ()} - {"..", "__pycache__"}:
        if not (folder / entry).exists():
            (folder / entry).symlink_to(str(package.locate_file(entry)))


if __name__ == "__main__":
    for name in required("sphcore"):
        link(name, Path(sys.argv[1]))
