"""What the map's canvases hold."""

import base64
import io

import numpy as np
from PIL import Image

from sphcore import to_xyz


def canvas(tab, name):
    """Rows of red, green, blue and alpha. WebGL's can be read only in the frame that draws it."""
    address = tab.globe.evaluate(
        """(stage, name) => new Promise((done) => {
          for (const key of name === "cells" ? ["ArrowLeft", "ArrowRight"] : []) {
            stage.dispatchEvent(new KeyboardEvent("keydown", {key}));
          }
          requestAnimationFrame(() => done(stage.querySelector(`.${name}`).toDataURL()));
        })""",
        name,
    )
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(address.split(",")[1])))).astype(int)


def channels(colours):
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours])


def angles(lon, lat, sites):
    """From each place to each site."""
    return np.arccos((to_xyz(lon, lat) @ sites.xyz.T).clip(-1, 1))
