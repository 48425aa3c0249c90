"""The provider of street maps that visitors may turn on. Only the server's owner chooses it."""

from __future__ import annotations

import os
import re
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

import xyzservices

from sphcore import InputError

PROVIDER, CREDIT = "SPHCORE_STREET_MAP", "SPHCORE_STREET_MAP_CREDIT"
_USUAL = "OpenStreetMap.Mapnik"
_USUAL_ZOOM = 19
_WORLD = ((-90, -180), (90, 180))


def street_map() -> dict[str, Any]:
    """For the page; empty if it is forbidden."""
    return _provider(os.environ.get(PROVIDER, "").strip() or _USUAL, os.environ.get(CREDIT, ""))


@lru_cache(maxsize=1)
def _provider(choice: str, credit: str) -> dict[str, Any]:
    if choice.lower() in ("off", "none", "no", "false", "0"):
        return {}
    known = {"url": choice} if "://" in choice else _named(choice)
    url, address = known["url"].replace("{-y}", "{y}"), urlsplit(known["url"])
    fields = set(re.findall(r"\{(.*?)\}", url))
    if address.scheme not in ("http", "https") or not address.hostname or fields != set("xyz"):
        raise InputError(
            f"{PROVIDER} must be an http or https address with {{z}}, {{x}} and {{y}} in it, "
            f"and no other braces, not {url[:200]!r}."
        )
    link = re.search(r'href="(https?://[^"]+)"', known.get("html_attribution", ""))
    credit = credit or known.get("attribution", f"Map from {address.hostname}")
    lats, lons = map(sorted, zip(*known.get("bounds", _WORLD), strict=True))
    return {
        "url": url,
        "host": address.hostname,
        "credit": credit.replace("(C)", "©"),
        "link": link[1] if link else "",
        "min_zoom": known.get("min_zoom", 0),
        "max_zoom": known.get("max_zoom", _USUAL_ZOOM),
        "tms": known.get("tms", "{-y}" in known["url"]),  # rows are counted from the south
        "bounds": [*lons, *lats],
    }


def _named(name: str) -> dict[str, Any]:
    try:
        provider = xyzservices.providers.query_name(name)
    except ValueError:
        raise InputError(
            f"{PROVIDER} is {name[:80]!r}, which is no provider of xyzservices. Give one such as "
            f"{_USUAL}, an address with {{z}}, {{x}} and {{y}} in it, or off."
        ) from None
    if provider.requires_token():
        raise InputError(f"{name} needs a key. Set {PROVIDER} to its address, with the key in it.")
    grid = provider.get("crs") or provider.get("TileMatrixSet", "PM")  # France's name for it
    if not grid.startswith(("EPSG:3857", "PM")):
        raise InputError(f"{name} is not in Web Mercator. Set {PROVIDER} to a map that is.")
    return {**provider, "url": provider.build_url()}
