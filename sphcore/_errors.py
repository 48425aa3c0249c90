"""The error, the warning and the note that users see, and the checks of arguments."""

import math
import numbers
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

_REAL = (int, float, numbers.Real)  # the abstract class is slow to ask, so it comes last


class Note(str):
    """A sentence for the user. Code asks for its `kind` and `fields`, and never reads its text."""

    kind: str
    fields: dict[str, Any]

    def __new__(cls, text: str, kind: str = "", /, **fields: Any) -> Self:
        note = super().__new__(cls, text)
        note.kind, note.fields = kind, fields
        return note


def kind_of(note: str) -> str:
    """Empty for plain text, such as a note that the user gave."""
    return note.kind if isinstance(note, Note) else ""


class _Message(Exception):
    kind = ""  # a subclass may have its own

    def __init__(self, *args: object, kind: str = "", **fields: Any) -> None:
        super().__init__(*args)
        if args and isinstance(args[0], Note):
            kind, fields = kind or args[0].kind, args[0].fields | fields
        self.kind, self.fields = kind or self.kind, fields


class InputError(_Message, ValueError):
    """Input that cannot be used. The message says what is wrong, and where.

    Attributes:
        kind: A word for the cause, for a program to test; empty where none is needed.
        fields: The values behind the message, by name.

    Example:
        >>> import sphcore
        >>> try:
        ...     sphcore.layouts.ring(0)
        ... except sphcore.InputError as error:
        ...     print(error)
        The number of sites must be at least 1, not 0.
    """


class InputWarning(_Message, UserWarning):
    """Input that was used, but not quite as given: rows skipped, sites merged, a shape repaired.

    Attributes:
        kind, fields: As for an `InputError`.

    Example:
        >>> import sphcore
        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", sphcore.InputWarning)  # refuse such files
    """


def whole_number(value: object, what: str, *, least: int, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, _REAL) or value % 1 != 0:
        raise InputError(f"{what} must be a whole number, not {value!r}.")
    number = int(float(value))
    if number < least:
        raise InputError(f"{what} must be at least {least:,}, not {number:,}.")
    if most is not None and number > most:
        raise InputError(f"{what} is {number:,}; the limit is {most:,}.")
    return number


def positive_number(value: object, what: str) -> float:
    if not isinstance(value, _REAL) or not 0 < float(value) < math.inf:
        raise InputError(f"{what} must be a positive number, not {value!r}.")
    return float(value)


def seeded(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"The seed must be a whole number from 0, not {rng!r}.") from None


def float_array(values: ArrayLike, what: str) -> NDArray[np.float64]:
    """A copy of `values` as floats, so that a later change by the caller cannot reach us."""
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers: {error}.") from None
