"""Long arrays of floats as short text, with every bit kept. docs/files.md describes it."""

from __future__ import annotations

import base64
import zlib

import numpy as np

from sphcore._errors import InputError
from sphcore._geometry.vectors import Floats


def packed_floats(values: Floats, level: int = 1) -> str:
    """Like bytes lie together, since neighbours differ mostly in their last ones."""
    planes = np.ascontiguousarray(values, "<f8").view(np.uint8).reshape(-1, 8).T
    return base64.b64encode(zlib.compress(planes.tobytes(), level)).decode()


def unpacked_floats(text: str, count: int, subject: str) -> Floats:
    """Never unpacks more than the `count` that is expected. `subject` begins the refusal."""
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(base64.b64decode(text, validate=True), 8 * count + 1)
    except (zlib.error, ValueError):
        content = b""
    if len(content) != 8 * count or not stream.eof:
        raise InputError(f"{subject} cut short or changed.")
    return np.frombuffer(content, np.uint8).reshape(8, -1).T.copy().view("<f8").ravel()
