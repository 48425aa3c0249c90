"""Which layer of a package, member of an archive or sheet of a workbook is read."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Literal

from sphcore._columns.suggestions import folded
from sphcore._errors import InputError
from sphcore._files.content.account import (
    NO_PREVIEW,
    Account,
    ChoiceNeeded,
    NoPolygons,
    Notes,
    Offer,
    Preview,
    cause_of,
    quoted,
)
from sphcore._text import listed

Shape = Literal["point", "polygon"]
# How well a layer suits what is wanted.
UNFIT, POSSIBLE, FIT = range(3)


class LayerChoice:
    """A package inside an archive gives two levels, named as in `maps.gpkg/roads`.

    Attributes:
        shape: What the caller wants, which decides where the user has not.
        wants_several: Whether one outline alone suits less, as it does for districts.
        asked: The layer that the user named, until it has been found.
        names, chosen: All that could be read, and what was, if there is a choice.
    """

    def __init__(
        self, notes: Notes, shape: Shape, layer: str | None = None, sheet: str | None = None
    ) -> None:
        self.shape, self.noun, self.chosen = shape, "layer", ""
        self.wants_several = False
        self.names: tuple[str, ...] = ()
        self._notes = notes
        self.asked, self._sheet = (None if name is None else str(name) for name in (layer, sheet))
        self._only: list[str] = []

    def fit(self, geometry: str, features: int | None = None) -> int:
        """`geometry` names a kind, such as `MULTIPOLYGON`, and is empty for a plain table."""
        kind = geometry.lower().replace("surface", "polygon")
        if self.wants_several and features in (0, 1):
            return POSSIBLE if self.fit(geometry) else UNFIT
        if self.shape in kind or (self.wants_several and "geometry" in kind and features):
            return FIT
        return POSSIBLE if "geometry" in kind or "polygon" in kind else UNFIT

    def choose(self, fits: Mapping[str, int], noun: str = "layer") -> str:
        """The one that was asked for, or else the first that fits best."""
        if noun == "sheet" and self._sheet is not None:
            self.asked, self._sheet = self._sheet, None
        names, is_asked = list(fits), self.asked is not None
        name = self._asked_among(names)
        if len(names) == 1:
            self._only.append(names[0])
            return names[0]
        if name is None and is_asked:
            raise self._unknown(noun, names)
        name = max(names, key=fits.__getitem__) if name is None else name
        prefix = f"{self.chosen}/" if self.chosen else ""
        outer = [each for each in self.names if each != self.chosen]
        self.names = (*(prefix + each for each in names), *outer)
        self.chosen, self.noun = prefix + name, "layer" if prefix else noun
        others = [each for each in names if each != name]
        is_guess = not is_asked and any(fits[each] > UNFIT for each in others)
        report = self._notes.warn if is_guess else self._notes.tell
        shown = listed([quoted(prefix + each, most=80) for each in others])
        note = f"Read the {noun} {quoted(self.chosen, most=80)}, not {shown}."
        report(note, "layer", layer=self.chosen)
        if is_guess:
            self._notes.offer(self._offer())
        return name

    def _asked_among(self, names: list[str]) -> str | None:
        if self.asked is None:
            return None
        for name in names if self.asked not in names else ():
            if self.asked.startswith(f"{name}/"):
                self.asked = self.asked.removeprefix(f"{name}/")
                return name
        for spell in (str, folded, lambda name: folded(PurePosixPath(name).stem)):
            for name in names:
                if spell(name) == spell(self.asked):
                    self.asked = None
                    return name
        return None

    def _unknown(self, noun: str, names: list[str]) -> InputError:
        held = listed([quoted(name, most=80) for name in names], most=20)
        if noun == "sheet":
            what = f"No visible sheet with rows is called {quoted(self.asked)}. The workbook"
        else:
            what = f"No layer is called {quoted(self.asked)}. The file"
        return InputError(f"{what} has {held}.")

    def check_used(self) -> None:
        """A choice that the file gave no occasion for is a mistake, not something to pass over."""
        if self._sheet is not None:
            raise InputError(
                "A sheet was chosen, but the file is not an xlsx workbook, nor xls or ods."
            )
        if self.asked is not None and self._only:
            raise self._unknown("layer", self._only[-1:])
        if self.asked is not None:
            raise InputError(f"The layer {quoted(self.asked)} was chosen, but the file has none.")

    def _offer(self) -> Offer:
        return Offer(self.noun, None, f"choose another {self.noun}")

    def shown_in(self, preview: Preview) -> Preview:
        return replace(preview, layer=self.chosen, layers=self.names, layer_noun=self.noun)

    @contextmanager
    def naming_the_layer(self) -> Iterator[None]:
        """A failure in one of several layers says which, and offers the others."""
        try:
            yield
        except InputError as error:
            if not self.names or isinstance(error, NoPolygons):
                raise
            same = type(error) if isinstance(error, ChoiceNeeded) else ChoiceNeeded
            account = Account.of(error)
            others = listed([quoted(name) for name in self.names if name != self.chosen], most=5)
            raise same(
                f"In the {self.noun} {quoted(self.chosen)}: {error} The file also has {others}.",
                self.shown_in(account.preview or NO_PREVIEW),
                (*account.offers, self._offer()),
                **cause_of(error),
            ) from None
