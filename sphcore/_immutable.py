"""The base of what is shared between threads, visitors and the steps of undo."""

import copy
from functools import cached_property
from typing import Any, TypeVar

import numpy as np


class Immutable:
    """Its constructor ends with `self._freeze()`. A `cached_property` still works after that."""

    _is_frozen = False

    def _freeze(self) -> None:
        """Refuse any further change to its attributes, and to those that are arrays."""
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        vars(self)["_is_frozen"] = True

    def __setattr__(self, name: str, value: object) -> None:
        if self._is_frozen:
            raise self._refusal(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise self._refusal(name)

    def _refusal(self, name: str) -> AttributeError:
        kind = type(self).__name__
        return AttributeError(f"{kind} is immutable, so {name} cannot be changed. Make a new one.")

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle leaves the cached properties behind."""
        kind, state = type(self), vars(self).items()
        return {k: v for k, v in state if not isinstance(getattr(kind, k, None), cached_property)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._freeze()  # a copied array is writeable again


_Same = TypeVar("_Same", bound=Immutable)


def replaced(original: _Same, **attributes: Any) -> _Same:
    """A copy with other values for attributes on which nothing else depends, such as notes."""
    other = copy.copy(original)
    other.__setstate__(attributes)
    return other
