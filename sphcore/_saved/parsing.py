"""Recognises a layout that the dashboard saved, and parses it."""

import json
import re
from collections.abc import Callable
from typing import Any

from sphcore._errors import InputError
from sphcore._files.content.account import Notes
from sphcore._files.formats.geojson import check_layout_version
from sphcore._files.sources.source import load

_STAMP = re.compile(r'"sphcore"\s*:\s*\{')


def parse_layout(
    content: bytes | str, max_bytes: int | None, check: Callable[[str], None]
) -> dict[str, Any] | None:
    """Parse a saved layout, and refuse one of a version that we do not read.

    Any other content gives None, damaged or not: the reader of sites says what is wrong with it.
    `check` sees the text before it is parsed, and may refuse it. `max_bytes` applies to bytes.
    """
    try:
        text = content if isinstance(content, str) else load(content, None, max_bytes, Notes()).text
    except InputError:
        return None
    if not (_STAMP.search(text) and text.lstrip().startswith("{")):
        return None
    check(text)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        return None
    stamp = document.get("sphcore")
    if not isinstance(stamp, dict) or "version" not in stamp:
        return None
    check_layout_version(document)
    return document
