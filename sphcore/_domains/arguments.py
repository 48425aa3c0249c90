"""From what a caller gives as `over` to a domain."""

import os
import warnings

from sphcore._domains.cautions import exchange_cautions
from sphcore._domains.domain import Domain
from sphcore._domains.sphere import WholeSphere
from sphcore._errors import InputError, InputWarning
from sphcore._sites import Sites
from sphcore._units import EARTH_KM

Over = Domain | str | None


def as_domain(
    over: Over, sites: Sites, *, is_new: bool = False, radius_km: float = EARTH_KM
) -> Domain:
    """None is the whole sphere, and a text is a region's name. `is_new` checks the sites by it.

    `radius_km` is the sphere's, for a length in the name.
    """
    cautions = []
    if over is None:
        return WholeSphere()
    if isinstance(over, str):
        from sphcore._domains.selection import Selection, cautions_about  # needs shapely

        try:
            selection = Selection.named(over, sites, radius_km)
        except InputError:
            if os.path.isfile(over):  # noqa: PTH113 (never raises)
                raise InputError(f"over takes no file: pass read_region({over!r}).") from None
            raise
        cautions = [*cautions_about(over), *selection.coarseness(sites, advise=True)]
        over = selection.domain()
    if not isinstance(over, Domain):
        raise InputError(f"over cannot be a {type(over).__name__}: pass it to read_region.")
    if cautions := [*cautions, *(exchange_cautions(over, sites) if is_new else ())]:
        warnings.warn(" ".join(cautions), InputWarning, stacklevel=3)
    return over
