"""The state as the query of an address. docs/dashboard.md lists the keys.

A scene that no recipe gives travels packed: in the address if it is small, or else as a draft in
the browser's own storage. The address then also holds as much of it as fits, for other browsers.
"""

from __future__ import annotations

import base64
import gzip
import hashlib
import io
import math
import re
import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import shapely

from dashboard.limits import MAX_UPLOAD_BYTES, READER
from dashboard.model import regions
from dashboard.model.scene import Recipe, Scene, generated
from dashboard.model.settings import DEFAULTS, checked_settings, scale_in
from dashboard.storage.layout_file import LayoutTooLarge, layout_file, scene_and_settings
from sphcore import InputError
from sphcore._saved import layout_file as saved
from sphcore._wording import Scale

Query = dict[str, str]
MOST_LINK_BYTES = 4_500  # 6,000 characters; common proxies refuse an address past 8,000
_LONGEST_QUERY = MOST_LINK_BYTES * 4 // 3
# Deflate packs no tighter than 1,032 to 1, so no link that we write is past this.
MOST_UNPACKED_LINK_BYTES = 1_032 * MOST_LINK_BYTES
SITES_KEYS = ("layout", "count", "seed", "sites", "draft")
SCENE_KEYS = (*SITES_KEYS, "k", "over", "districts")
_LONGEST_VALUE = 200  # but for `sites`, `over` and `districts`
_QUICK_BYTES, _QUICK_PLACES = 40_000, 4
_QUICK_SITES = 2_000
_MOST_LISTED = 3_000  # rows and vertices; more have no hope of fitting an address
_JOINS = "(?i)[,;+]|inside"
_DAMAGED = "Its sites are cut short or damaged."
_RADII = {"r": "chosen_r", "auto_r": "auto_r"}
_SETTING_READERS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "unit": ("unit", lambda text: Scale(text).unit),
    "body": ("radius_km", lambda text: _radius_km(text)),
    "samples": ("samples", int),
    "throw": ("sample_seed", int),
    "colour": ("colour", str),
    "curves": ("curves", str.lower),
    "projection": ("projection", str.lower),
    "layers": ("layers", lambda text: [] if text == "none" else text.split(",")),
    "hide": ("hide", lambda text: text.split(",") if text else []),
    "tab": ("tab", str.lower),
    "step": ("step", int),
    "tool": ("tool", str.lower),
    "divider": ("divider", float),
    "gaps": ("ranking", str.lower),
    "shade": ("shade", str.lower),
    "sort": ("sort", str.lower),
    "access": ("access_map", str.lower),
    "load": ("load", str.lower),
    "simulations": ("simulations", int),
    "test_seed": ("test_seed", int),
    "test": ("test", str.lower),
    "altitude": ("altitude", float),
    "elevation": ("elevation", float),
}


def recipe_query(scene: Scene, radius_km: float) -> Query | None:
    """None if the scene has more to it than names and figures can say."""
    recipe, over = scene.recipe, scene.over
    if recipe is None or scene.edited or scene.locked or scene.baseline or not over.spec:
        return None
    if (
        scene.reach
        or scene.capacity
        or scene.names
        or (scene.districts is not None and not scene.districts.spec)
    ):
        return None
    return _names_query(scene, radius_km)


def _names_query(scene: Scene, radius_km: float | None) -> Query:
    """Of a scene whose region and districts have names. With no radius, they suit any sphere."""
    recipe, query = scene.recipe, Query()
    if recipe:
        query["layout"] = recipe.layout
        if recipe.takes("count"):
            query["count"] = str(recipe.size)
        if recipe.takes("rng"):
            query["seed"] = str(recipe.seed)
    if scene.districts is not None:
        query["districts"] = scene.districts.spec
    query |= k_query(scene)
    if scene.over != regions.SPHERE:
        query["over"] = str(scene.over.describe(radius_km).spec if radius_km else scene.over.spec)
    return query


def scene_query(scene: Scene) -> tuple[Query, bytes]:
    """For any scene; and the draft that it names, if the scene does not fit."""
    if query := _whole_query(scene):
        return query, b""
    draft = packed(scene)
    return {"draft": draft_name(draft)} | _partial_query(scene), draft


def _whole_query(scene: Scene) -> Query | None:
    rows = 0 if scene.recipe else len(scene.sites) + len(scene.aside.lon)
    rows += sum(len(option.sites) for option in scene.options[1:]) // 20  # most are only counted
    if rows + saved_vertices(scene) > _MOST_LISTED:
        return None
    content = saved.short_layout(scene, vars(scene))
    if len(content) > MOST_UNPACKED_LINK_BYTES:
        return None
    content = gzip.compress(content, 9, mtime=0)
    return packed_query(content) if len(content) <= MOST_LINK_BYTES else None


def saved_vertices(scene: Scene) -> int:
    """How many vertices and points a saved layout must list for the region and the districts."""
    chosen, districts = regions.Selection.of(scene.over), scene.districts
    count = sum(part.size for part in (*chosen.areas, chosen.points) if part and not part.spec)
    if districts is not None and not districts.spec:
        count += int(shapely.get_num_coordinates(districts.shapes).sum())
    return count


def _partial_query(scene: Scene) -> Query:
    """What another browser can show, and under `lacks` the parts that it cannot."""
    lacks = []
    over = scene.over if scene.over.spec else regions.named_parts(scene.over)
    if len(str(over.spec)) > _LONGEST_QUERY:  # a polygon of hundreds of corners
        over = regions.SPHERE
    if over is not scene.over:
        scene, lacks = replace(scene, over=over), ["region"]
    if scene.districts is not None and not scene.districts.spec:
        scene, lacks = replace(scene, districts=None), [*lacks, "districts"]
    if not (lacks and (query := _whole_query(scene))):
        query = _names_query(scene, None)
        if not scene.recipe or scene.edited or scene.locked or scene.reach or scene.capacity:
            lacks.append("edits" if scene.recipe else "sites")
        if scene.baseline:
            lacks.append("baseline")
    return query | {"lacks": ",".join(lacks)}


def k_query(scene: Scene) -> Query:
    return {"k": str(scene.k)} if scene.k > 1 else {}


def with_k_of(query: Query, scene: Scene) -> Scene:
    """The key outranks the k that packed sites hold. A bad one costs the link nothing else."""
    text = query.get("k", "").strip()[:_LONGEST_VALUE]
    return scene.with_k_near(int(text) if text.isdecimal() else text) if text else scene


def packed(scene: Scene) -> bytes:
    """As a draft. Raises `LayoutTooLarge` for what `unpacked` would refuse."""
    content = layout_file(scene, {}, compact=True)
    saved.check_reopens(scene, content)
    return gzip.compress(content, 1, mtime=0)


def unpacked(content: bytes, most_bytes: int = MAX_UPLOAD_BYTES) -> Scene:
    return scene_and_settings(*saved.read_layout(_document(content, most_bytes)))[0]


def _document(content: bytes, most_bytes: int) -> dict[str, Any]:
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(_DAMAGED) from None
    if len(content) > most_bytes:
        raise LayoutTooLarge(
            f"Its sites unpack to more than the limit of {most_bytes / 1e6:.2g} MB."
        )
    document = saved.uploaded_document(content.decode("utf-8-sig", "replace"))
    if document is None:
        raise InputError(_DAMAGED)
    return document


def draft_name(content: bytes) -> str:
    """Made from the content, so that an address can never come to show other sites."""
    return hashlib.sha256(content).hexdigest()[:24]


def packed_query(content: bytes) -> Query:
    return {"sites": base64.urlsafe_b64encode(content).decode().rstrip("=")}


def settings_query(settings: dict[str, Any]) -> Query:
    lon, lat, zoom = settings["view"]
    texts = {
        "layers": ",".join(settings["layers"]) or "none",
        "hide": ",".join(settings["hide"]),
    }
    query = {
        key: texts.get(name) or str(settings[name]).removesuffix(".0")
        for key, (name, _) in _SETTING_READERS.items()
        if settings[name] != DEFAULTS[name]
    }
    per_radian, body = (scale := scale_in(settings)).per_radian, scale.named
    query |= {"body": body} if isinstance(body, str) and body != "Earth" else {}
    for key, name in _RADII.items():
        if settings[name] is not None:
            query[key] = f"{settings[name] * per_radian:.12g}"
    if settings["further"]:
        query["further"] = ",".join(f"{r * per_radian:.12g}" for r in settings["further"])
    decimals = 1 + len(str(int(zoom)))
    query["view"] = f"{round(lon, decimals):.10g},{round(lat, decimals):.10g}"
    return query | ({"zoom": f"{zoom:.4g}"} if zoom != 1 else {})


def settings_from(query: Query, usual: dict[str, Any]) -> dict[str, Any]:
    """`usual` are the settings where the query is silent."""
    settings = {
        name: _read(query, key, reader)
        for key, (name, reader) in _SETTING_READERS.items()
        if key in query
    }
    if "view" in query or "zoom" in query:
        advice = " Give a longitude and a latitude: view=10,50&zoom=2."
        place = _read(query, "view", _numbers, advice) if "view" in query else DEFAULTS["view"][:2]
        settings["view"] = (*place, _read(query, "zoom", float) if "zoom" in query else 1.0)
    settings = usual | checked_settings(settings)
    if "body" in query:
        settings["ellipsoid"] = Scale.typed(query["body"]).ellipsoid
    given = DEFAULTS | settings
    scale = Scale(given["unit"], given["radius_km"])
    if query.get("further"):
        further = _read(query, "further", lambda text: list(map(scale.parse, text.split(","))))
        settings |= checked_settings({"further": further})
    for key in _RADII.keys() & query.keys():
        r = scale.parse(_read(query, key, str))
        if not 0 <= r < 3.1416:
            raise InputError(f"{key} cannot be {query[key][:40]}.")
        settings[_RADII[key]] = min(r, math.pi)
    return settings


def is_quick_to_read(query: Query) -> bool:
    """Whether other visitors can wait for `scene_from`."""
    sources: list[dict[str, Any]] = [query]
    if "sites" in query:
        try:
            sources.append(_document(_packed_sites(query), _QUICK_BYTES)["sphcore"])
        except LayoutTooLarge:
            return False
    recipes = [sources[-1].get(key) for key in ("recipe", "baseline_recipe")]
    if any(isinstance(each, list) and not _is_small(each) for each in recipes):
        return False
    names = [source.get("over") for source in sources]
    return not any(source.get("districts") for source in sources) and all(
        regions.is_quick_to_make(name) or len(re.findall(_JOINS, name)) < _QUICK_PLACES
        for name in names
        if isinstance(name, str)
    )


def _is_small(recipe: list[Any]) -> bool:
    return all(isinstance(size, int) and size <= _QUICK_SITES for size in recipe[1:2])


def scene_from(query: Query, default: Scene, radius_km: float) -> Scene:
    scene = default
    if "sites" in query:
        scene = unpacked(_packed_sites(query), MOST_UNPACKED_LINK_BYTES)
    elif query.keys() & {"layout", "count", "seed"}:
        usual = Recipe()
        size, seed = (_read(query, key, int) if key in query else None for key in ("count", "seed"))
        layout = query.get("layout", usual.layout).lower()
        scene = generated(Recipe(layout, usual.size if size is None else size, seed or usual.seed))
    if "over" in query:
        scene = replace(scene, over=regions.by_name(query["over"], scene.sites, radius_km))
    if query.get("districts"):
        scene = replace(scene, districts=READER.named_districts(query["districts"]))
    return with_k_of(query, scene)


def _packed_sites(query: Query) -> bytes:
    try:
        return base64.urlsafe_b64decode(query["sites"] + "==")
    except ValueError:
        raise InputError(_DAMAGED) from None


def _radius_km(body: str) -> float:
    """A number is checked with the other settings."""
    try:
        return float(body)
    except ValueError:
        return Scale.on(body).radius_km


def _numbers(text: str) -> list[float]:
    lon, lat = text.split(",")
    return [float(lon), float(lat)]


def _read(query: Query, key: str, reader: Callable[[str], Any], advice: str = "") -> Any:
    try:
        if len(query[key]) > _LONGEST_VALUE:
            raise ValueError
        return reader(query[key])
    except ValueError:
        raise InputError(f"{key} cannot be {query[key][:40]}.{advice}") from None
