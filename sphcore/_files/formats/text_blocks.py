"""A large text parsed by pandas in blocks of lines, on several cores."""

from __future__ import annotations

import io
import os
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphcore._files.formats.spaced import COMMENT

_BLOCK_BYTES = 2**23
_COUNTED_BYTES = 2**19  # which stay in the processor's cache
_MOST_THREADS = 8


class Irregular(Exception):
    """pandas would not read some row as the reader of small files does."""


def count_of(line_end: bytes, data: bytes) -> int:
    """As `data.count`, in a quarter of its time."""
    parts = np.array_split(np.frombuffer(data, np.uint8), 1 + len(data) // _COUNTED_BYTES)
    return sum(int(np.count_nonzero(part == ord(line_end))) for part in parts)


def parse_blocks(
    data: bytes, start: int, line_end: bytes, types: dict[int, Any], **options: Any
) -> dict[int, NDArray[Any]]:
    """Columns of those `types`, with a row for each line from `start`. `options` are pandas'.

    Raises `Irregular`, or `ValueError` for text in a column of floats.
    """
    import pandas as pd

    def parse(span: tuple[int, int]) -> list[NDArray[Any]]:
        block = _without_comments(data[slice(*span)], line_end)
        frame = pd.read_csv(
            io.BytesIO(block),
            dtype={column: np.dtype(kind) for column, kind in types.items()},
            index_col=False,
            keep_default_na=False,
            skip_blank_lines=False,
            low_memory=False,
            **options,
        )
        return [np.asarray(frame[column].to_numpy(), kind) for column, kind in types.items()]

    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    with warnings.catch_warnings(), ThreadPoolExecutor(threads) as pool:
        warnings.simplefilter("error", pd.errors.ParserWarning)
        try:
            blocks = list(pool.map(parse, pairwise(_cuts(data, start, line_end))))
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            raise Irregular from error
        return dict(zip(types, pool.map(np.concatenate, zip(*blocks, strict=True)), strict=True))


def _cuts(data: bytes, start: int, line_end: bytes) -> list[int]:
    """A cut inside quotes leaves them open, which pandas refuses."""
    count = 1 + (len(data) - start) // _BLOCK_BYTES
    places = np.linspace(start, len(data), count + 1).astype(int)[1:].tolist()
    return sorted({start, *(data.find(line_end, place) + 1 or len(data) for place in places)})


def _without_comments(block: bytes, line_end: bytes) -> bytes:
    """Remarks become blank lines, unless one of them may be a row."""
    if not any(mark in block for mark in (b"#", b"%", b"!", b"/", b">")):
        return block
    remarks, lines = (
        re.compile(line_end + COMMENT.pattern.encode() + rb"[^\r\n]*"),
        line_end + block,
    )
    found = remarks.findall(lines)
    if any(re.search(rb"[,;|\t] *[-+]?\d", remark) for remark in found):
        raise Irregular
    return remarks.sub(line_end, lines)[1:] if found else block
