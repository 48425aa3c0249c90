"""Which k a number of sites allows, and what it costs."""

from dashboard.limits import MAX_K, MAX_SITES_TIMES_K
from sphcore import InputError
from sphcore._wording import counted, nth_nearest

REPEATS_COUNT_ONCE = "Merged repeats count once: rows at one position are one site."


def highest_k(count: int) -> int:
    return max(1, min(MAX_K, count, MAX_SITES_TIMES_K // count))


def checked_k(k: object) -> int:
    if not isinstance(k, int | float) or isinstance(k, bool) or k not in range(1, MAX_K + 1):
        raise InputError(f"k must be a whole number from 1 to {MAX_K}, not {str(k)[:40]!r}.")
    return int(k)


def obstacle(k: int, count: int, holder: str = "the layout") -> str:
    """Why so many sites do not allow this k; empty if they do."""
    if k <= highest_k(count):
        return ""
    subject = f"The distance to the {nth_nearest(k)} site"
    if count < k:
        return f"{subject} needs {k} sites, and {holder} has only {counted(count, 'site')}."
    return (
        f"{subject} is limited to {MAX_SITES_TIMES_K // k:,} sites here, and {holder} has "
        f"{count:,}. The command line takes more."
    )


def effort(count: int, k: int) -> int:
    """About as many sites, with k = 1, would take as long to analyse."""
    return count * k * k
