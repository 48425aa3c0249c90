"""The domains that the page treats apart, and regions by name."""

from sphcore import Domain, Sites, WholeSphere
from sphcore._domains.selection import Selection
from sphcore._units import Scale

SPHERE = WholeSphere()
_AROUND = "the area around the sites"  # saved layouts know it by this name


def by_name(text: str, sites: Sites | None = None, radius_km: float = Scale().radius_km) -> Domain:
    """Only names and figures: text from a page must never name a file of the server."""
    return Selection.named(text, sites, radius_km).domain()


def is_around(over: Domain) -> bool:
    return over.name == _AROUND


def quantity_word(over: Domain) -> str:
    return "People" if over.spec == "cities" else over.quantity.title()
