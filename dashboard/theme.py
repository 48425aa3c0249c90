"""Colours. Theory is always blue and solid; simulation is orange, and steps or bars."""

from typing import Any

from bokeh.palettes import YlGnBu9, YlOrBr9, YlOrRd9

# By `dark`. Style sheets get these from the Material palette, under the names in `_ROLES`.
INKS = {
    False: {
        "exact": "#1d5bbf",
        "simulation": "#b85600",
        "radius": "#c2255c",
        "selected": "#087a55",
        "muted": "#566173",
        "text": "#182233",
        "paper": "#ffffff",
        "page": "#f1f4f9",
    },
    True: {
        "exact": "#7db4ff",
        "simulation": "#ffab4d",
        "radius": "#ff86b0",
        "selected": "#56d9a8",
        "muted": "#a3aec2",
        "text": "#e9eef7",
        "paper": "#182031",
        "page": "#0e1420",
    },
}
HEADER = "#14213d"
_ROLES = {"primary": "exact", "warning": "simulation", "secondary": "radius", "success": "selected"}

# The globe's surface is light in both themes, so most of its inks are shared.
GLOBE_INKS = {
    dark: {
        "line": "#12284b",
        "site": "#101a2e",
        "land": "#1f3d2b",
        # Outside a region lies a plain map. Its lines must show on the cells as well.
        "sea": "#121a2a" if dark else "#dde7f1",
        "ground": "#2b3547" if dark else "#f7f6f1",
        "ashore": "#66788f" if dark else "#74879d",
        "border": "#8a7599" if dark else "#75587f",
        "changed": "#ff7a1a",
        "sketch": "#1d5bbf",
        "ghost": "#6a3fb5",
        "people": "#2f4a7d",
        "beyond": "#d1104b",
        "unshaded": "#c9ced6",
        "gap": "#a3123f",
        "kth": "#d9480f",
        "radius": "#d6336c",
        "selected": "#00995f",
        "simulation": "#e56b00",
        "plain": "#dfe7f2" if dark else "#f3f6fb",
        "veil": "#182031" if dark else "#f1f4f9",
        "region": "#e9eef7" if dark else "#12284b",
        "rim": "#4a5a78" if dark else "#b4c0d3",
    }
    for dark in (False, True)
}
# By whether what lies under the name is dark.
NAME_INKS = {
    False: {
        "country": "#54465c",
        "state": "#5e4f66",
        "town": "#333d4d",
        "site": "#101a2e",
        "halo": "#ffffffd8",
    },
    True: {
        "country": "#b5aec4",
        "state": "#b5aec4",
        "town": "#cdd5e3",
        "site": "#ffffff",
        "halo": "#182031cc",
    },
}
# ColorBrewer's sequential maps without their darkest steps, where lines would vanish, and
# Paul Tol's light scheme. All are safe for colour-blind readers.
PALETTES = {
    "distance": list(YlGnBu9[:1:-1]),
    "area": list(YlOrBr9[:1:-1]),
    "districts": list(YlOrRd9[:1:-1]),
    "count": ["#fffaf0", "#cfe9dc", "#9ccbe0", "#8fa8dc", "#9d7cc8"],  # darker at every step
    "people": ["#e6edf7", "#bccde6", "#8ba6cf", "#5878ad", "#2f4a7d"],
    "beyond": ["#fde4e0", "#fa9a9a", "#ea3556", "#b30640", "#6d0030"],
    # ColorBrewer's RdBu without its middle, so that the level is an edge.
    "access": [
        "#b2182b",
        "#d6604d",
        "#f4a582",
        "#fddbc7",
        "#d1e5f0",
        "#92c5de",
        "#4393c3",
        "#2166ac",
    ],
    "cell": [
        "#77aadd",
        "#ee8866",
        "#eedd88",
        "#ffaabb",
        "#99ddff",
        "#44bb99",
        "#bbcc33",
        "#c9b3e6",
    ],
}


def material_theme() -> dict[str, Any]:
    return {
        "dark" if dark else "light": {
            "palette": {
                **{role: {"main": inks[name]} for role, name in _ROLES.items()},
                "background": {"default": inks["page"], "paper": inks["paper"]},
                "text": {"primary": inks["text"], "secondary": inks["muted"]},
            },
            "shape": {"borderRadius": 8},
            "typography": {"fontSize": 13, "button": {"textTransform": "none"}},
        }
        for dark, inks in INKS.items()
    }
