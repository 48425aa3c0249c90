"""What a reader hands back, or raises."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from sphcore._columns import suggestions
from sphcore._columns.columns import Columns
from sphcore._columns.values import LazyColumn
from sphcore._errors import InputError
from sphcore._geometry.vectors import Floats
from sphcore._sites import Sites
from sphcore._text import counted, listed

_CAUSES_SHOWN, _ROWS_SHOWN = 5, 200


class Sample(NamedTuple):
    """A file's first coordinates, as it gives them.

    Two columns may be in either order, and if they are only a guess, may hold something else.
    """

    xy: tuple[tuple[float, ...], ...] = ()
    may_exchange: bool = False
    is_guess: bool = False


class Offer(NamedTuple):
    """A way out of a warning or a refusal: an argument in Python, a flag, or a button.

    `value` is None where the user must choose one. `purpose` completes "To ...". A coordinate
    system can be tried on the `sample`.
    """

    option: str
    value: Any
    purpose: str
    sample: Sample = Sample()


SKIP_BAD_ROWS = Offer("skip_bad_rows", True, "skip bad rows")
COUNT_ONCE = Offer("weight", False, "count each point once")
OUTLINES = Offer("outlines", True, "count outlines as sites")


@dataclass(frozen=True)
class Preview:
    """The first rows of a table, and the 1-based numbers of the columns that were used.

    `layers` are all that could be read in its place, if there is a choice; they may be sheets.
    `weight` is 0 where each point counts once.
    """

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    lat: int | None = None
    lon: int | None = None
    label: int | None = None
    weight: int | None = None
    layer: str = ""
    layers: tuple[str, ...] = ()
    layer_noun: str = "layer"


@dataclass(frozen=True, kw_only=True)
class Account:
    """How a file was read, or what its refusal leaves open.

    Attributes:
        warnings: The notes that mean something was skipped, merged or guessed.
        asks: What the user must give before the file can be read: the column of weights, another
            choice of columns or layer, or one of the offered options. Empty if nothing would help.
            "grid" means that the file is one to measure over instead.
        attributes: Gives the columns of a file of polygons, with a row for each of its features.
    """

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    offers: tuple[Offer, ...] = ()
    preview: Preview | None = None
    asks: Literal["", "weight", "choice", "option", "grid"] = ""
    attributes: Callable[[], Columns] | None = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, error: BaseException) -> Account:
        """The offers and the preview that an exception carries, if any."""
        if isinstance(error, WeightUnclear):
            return Account(offers=error.offers, preview=error.preview, asks="weight")
        if isinstance(error, ChoiceNeeded):
            return Account(offers=error.offers, preview=error.preview, asks="choice")
        if isinstance(error, Refusal):
            return Account(offers=error.offers, asks="option")
        return Account(asks="grid" if isinstance(error, IsGrid) else "")


class Rows(NamedTuple):
    """Every row that has a position and passed the filter, before repeats are merged."""

    lon: Floats
    lat: Floats
    names: list[str] | None
    columns: Columns


@dataclass(frozen=True)
class Reading(Account):
    """The sites in a file.

    Attributes:
        positions: How many rows held a position, before repeats were merged.
        weighted: Longitude, latitude and weight of each position, if a weight was asked for.
        locked: The sites that a column called `locked` marks, as a saved layout's does.
    """

    sites: Sites
    positions: int
    weighted: tuple[Floats, Floats, Floats] | None = None
    locked: tuple[int, ...] = ()
    _unmerged: tuple[Floats, Floats, LazyColumn | None, Columns] | None = field(
        default=None, repr=False, compare=False
    )

    @cached_property
    def rows(self) -> Rows:
        """The rows that `sites.rows` indexes."""
        sites = self.sites
        if self._unmerged is None:
            return Rows(sites.lon, sites.lat, sites._labels and list(sites._labels), sites.columns)
        lon, lat, names, columns = self._unmerged
        return Rows(lon, lat, None if names is None else names.values.tolist(), columns)


class Refusal(InputError):
    """A file that may be readable with one of `offers`."""

    def __init__(self, message: str, offers: Iterable[Offer] = ()) -> None:
        super().__init__(message)
        self.offers = tuple(offers)


class ChoiceNeeded(Refusal):
    """Another layer, or other columns, may be readable. `preview` shows what there is."""

    def __init__(self, message: str, preview: Preview, offers: Iterable[Offer] = ()) -> None:
        super().__init__(message, offers)
        self.preview = preview

    def __reduce__(self) -> tuple[type, tuple[str, Preview, tuple[Offer, ...]]]:
        return type(self), (str(self), self.preview, self.offers)


class ColumnsUnclear(ChoiceNeeded):
    """The file does not show which columns hold latitude and longitude in degrees."""


class WeightUnclear(ColumnsUnclear):
    """The file does not show which column holds the weights."""


class LimitExceeded(InputError):
    """The file is larger, in some respect, than a stated limit."""


class IsGrid(InputError):
    """The file is a raster, where sites or polygons are wanted."""


class NoPolygons(InputError):
    """The file is readable, but holds no polygon."""


class Notes:
    """What the user must hear, gathered while a file is read."""

    def __init__(self, skip_bad_rows: bool = False) -> None:
        self.skips, self.skipped = skip_bad_rows, dict[tuple[str, int], str]()
        self._is_warning: dict[str, bool] = {}
        self._offers: dict[Offer, None] = {}

    def tell(self, sentence: str) -> None:
        self._is_warning.setdefault(sentence, False)

    def warn(self, sentence: str) -> None:
        self._is_warning[sentence] = True

    @property
    def sentences(self) -> tuple[str, ...]:
        return tuple(self._is_warning)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(sentence for sentence, is_one in self._is_warning.items() if is_one)

    def offer(self, offer: Offer) -> None:
        self._offers[offer] = None

    def bad_row(self, noun: str, place: int, cause: str) -> None:
        """Refuses the file, unless such rows are to be skipped: then the caller leaves it out."""
        sentence = f"{noun.capitalize()} {place}{'' if cause.startswith('has ') else ':'} {cause}"
        if not self.skips:
            raise Refusal(sentence, [SKIP_BAD_ROWS])
        self.skipped.setdefault((noun, place), sentence)

    def account(self, preview: Preview) -> Account:
        for noun in dict.fromkeys(noun for noun, _ in self.skipped):
            places = sorted(place for each, place in self.skipped if each == noun)
            causes = [self.skipped[noun, place] for place in places[:_CAUSES_SHOWN]]
            rest = places[_CAUSES_SHOWN:]
            others = [f"The others: {listed(rest, _ROWS_SHOWN)}."] if rest else []
            lead = f"Skipped {counted(len(places), f'bad {noun}')}."
            self.warn(" ".join([lead, *causes, *others]))
        offers = tuple(self._offers)
        return Account(notes=self.sentences, warnings=self.warnings, offers=offers, preview=preview)


def quoted(value: object, most: int = 40) -> str:
    """A value from the file, short and printable enough for a one-line message."""
    return suggestions.quoted(str(value).strip(), most)
