"""The readers as a server needs them: with its own limits, and an account in place of warnings."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sphcore._files.content.account import Account, Sample
from sphcore._files.lookup import LookUp
from sphcore._files.reading.point_table import read_point_table
from sphcore._files.reading.sites import Reading, read_table_of_sites
from sphcore._files.regions import Loaded, region_from_file
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._limits import MAX_SITES

if TYPE_CHECKING:  # they load on first use
    from sphcore._districts.districts import Districts
    from sphcore._files.positions.system_search import Landing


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

    def districts(self, content: bytes, name: str, **choices: Any) -> tuple[Districts, Account]:
        from sphcore._files.districts import districts_from_file

        return districts_from_file(content, name, max_bytes=self.max_bytes, **choices)

    def named_districts(self, spec: str) -> Districts:
        """The built-in ones, such as "countries" or "states in Malawi"."""
        from sphcore._districts.built_in import built_in_districts

        return built_in_districts(spec)

    def points(self, content: bytes, name: str, law: NearestSiteDistance, **choices: Any) -> LookUp:
        """A table of points, looked up among the sites of `law`."""
        table = read_point_table(
            content, name=name, max_rows=MAX_SITES, max_bytes=self.max_bytes, **choices
        )
        return LookUp(table, law)

    def systems(self, typed: str, sample: Sample) -> list[tuple[str, str]]:
        """The titles of coordinate systems, and where each would put the sample."""
        from sphcore._files.positions.system_search import search

        return search(typed, sample)

    def landing(self, system: str, sample: Sample) -> Landing:
        from sphcore._files.positions.system_search import landing

        return landing(system, sample)
