"""From what a caller gives as `over` to a domain."""

from sphcore._domains.domain import Domain
from sphcore._domains.sphere import WholeSphere
from sphcore._errors import InputError
from sphcore._sites import Sites

Over = Domain | str | None


def as_domain(over: Over, sites: Sites) -> Domain:
    """None is the whole sphere, and a text is a region's name."""
    if over is None:
        return WholeSphere()
    if isinstance(over, str):
        from sphcore._domains.named import named_region  # needs shapely

        return named_region(over, sites)
    if not isinstance(over, Domain):
        raise InputError(f"over cannot be a {type(over).__name__}: pass it to read_region.")
    return over
