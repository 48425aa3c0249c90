"""The readers as a server needs them: with its own limits, and an account in place of warnings."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sphcore._files.reading import Reading, parse_layout, read_table_of_sites
from sphcore._files.regions import Loaded, region_from_file


@dataclass(frozen=True)
class LimitedReader:
    """It takes a file's content, never a path. `choices` are the public readers' arguments."""

    max_bytes: int  # also what an archive may unpack to
    max_sites: int
    max_pixels: int

    def sites(self, content: bytes, name: str, **choices: Any) -> Reading:
        return read_table_of_sites(
            content, name=name, max_sites=self.max_sites, max_bytes=self.max_bytes, **choices
        )

    def region(self, content: bytes, name: str, **choices: Any) -> Loaded:
        return region_from_file(
            content, name, max_bytes=self.max_bytes, max_pixels=self.max_pixels, **choices
        )

    def layout(self, content: bytes | str, check: Callable[[str], None]) -> dict[str, Any] | None:
        """The parsed content, if it is a saved layout. `check` sees its text first."""
        return parse_layout(content, self.max_bytes, check)
