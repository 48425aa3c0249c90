"""Runs a compiled reader in a process of its own, on a copy of the file in an empty folder.

A damaged file can crash such a reader, or make it take all memory; here that ends in a message.
GDAL's settings also hold for a whole process, so ours must not reach the user's own pyogrio.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from sphcore._errors import InputError
from sphcore._files.reading.results import LimitExceeded, quoted

_SCRIPT = Path(__file__).with_name("native_readers.py")
_SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",  # the others reserve gigabytes of addresses
    "PROJ_NETWORK": "OFF",
    "OGR_ORGANIZE_POLYGONS": "SKIP",  # rings are nested later, once the date line is settled
    "OGR_GEOJSON_MAX_OBJ_SIZE": "0",
}
# What a reader may use: a base, and so much for each megabyte of the file.
_MEMORY, _MEMORY_PER_MB = 1_500_000_000, 60_000_000
_SECONDS, _SECONDS_PER_MB = 15, 4  # of processor time
_WAIT_PER_SECOND = 8  # by the clock, for a busy machine, and for Windows, which has no other limit


def read_apart(
    what: str,
    files: dict[str, bytes],
    function: str,
    settings: dict[str, str] | None = None,
    **options: Any,
) -> Any:
    """Call that function of `native_readers` on the first of `files`, a `what` to the user."""
    megabytes = sum(map(len, files.values())) / 1e6
    memory = int(_MEMORY + _MEMORY_PER_MB * megabytes)
    seconds = int(_SECONDS + _SECONDS_PER_MB * megabytes)
    paths = [str(Path(entry).resolve()) for entry in sys.path]
    request = paths, memory, seconds, function, {"path": next(iter(files)), **options}
    try:
        with tempfile.TemporaryDirectory(prefix="sphcore-") as folder:
            for name, data in files.items():
                Path(folder, name).write_bytes(data)
            process = subprocess.run(
                [sys.executable, "-P", _SCRIPT],
                input=pickle.dumps(request),
                capture_output=True,
                cwd=folder,
                env=os.environ | _SETTINGS | (settings or {}),
                timeout=seconds * _WAIT_PER_SECOND,
                check=True,
            )
    except subprocess.SubprocessError:
        raise InputError(
            f"The {what} is damaged, or needs far more time or memory than a file of its size "
            "should. Save it again, or as CSV or GeoJSON."
        ) from None
    except OSError as error:
        raise InputError(f"The {what} cannot be unpacked: {error.strerror}.") from None
    outcome, answer = pickle.loads(process.stdout)
    if outcome == "too large":
        raise LimitExceeded(answer)
    if outcome == "refused":
        raise InputError(answer)
    if outcome == "damaged":
        raise InputError(f"The {what} is damaged or cut short: {quoted(answer, most=100)}.")
    return answer
