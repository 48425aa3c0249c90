"""Packs assets/cities.csv.gz into assets/towns.npz, which loads several times as fast.

Run it after build_assets.py: python -m scripts.build_towns
"""

from typing import Any

import numpy as np

from sphcore._assets import asset_path, asset_table
from sphcore._atlas.towns import STEPS_PER_DEGREE


def packed() -> dict[str, Any]:
    table = asset_table("cities.csv.gz")
    degrees = np.array([table["longitude"], table["latitude"]], dtype=float)
    countries, country = np.unique(table["country"], return_inverse=True)
    return {
        "lonlat": np.rint(degrees * STEPS_PER_DEGREE).astype("<i4"),
        "population": np.array(table["population"], dtype="<i4"),
        "country": country.astype("<u2"),
        "countries": countries,
        "names": np.frombuffer("\n".join(table["name"]).encode(), dtype=np.uint8),
    }


if __name__ == "__main__":
    np.savez_compressed(asset_path("towns.npz"), **packed())
