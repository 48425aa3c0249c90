"""The account of a reading: its notes, its ways out, and the refusals that end it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

from sphcore._columns import suggestions
from sphcore._columns.columns import Columns
from sphcore._errors import InputError, Note
from sphcore._limits import MAX_FILE_POSITIONS, MAX_REGION_VERTICES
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


NO_PREVIEW = Preview((), ())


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

    def plus(self, other: Account) -> Self:
        """Gives a copy with the other's notes, warnings and offers after its own."""
        notes, warnings = self.notes + other.notes, self.warnings + other.warnings
        return replace(self, notes=notes, warnings=warnings, offers=self.offers + other.offers)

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


class Refusal(InputError):
    """A file that may be readable with one of `offers`, which are among its fields."""

    kind = "refused"

    def __init__(self, message: str, offers: Iterable[Offer] = (), **fields: Any) -> None:
        super().__init__(message, offers=tuple(offers), **fields)

    @property
    def offers(self) -> tuple[Offer, ...]:
        return self.fields["offers"]


class ChoiceNeeded(Refusal):
    """Another layer, or other columns, may be readable. `preview` shows what there is."""

    def __init__(
        self,
        message: str,
        preview: Preview = NO_PREVIEW,
        offers: Iterable[Offer] = (),
        **fields: Any,
    ) -> None:
        fields |= {"columns": preview.columns, "layers": preview.layers}
        super().__init__(message, offers, **fields)
        self.preview = preview


class ColumnsUnclear(ChoiceNeeded):
    """The file does not show which columns hold latitude and longitude in degrees."""

    kind = "columns_unclear"


class WeightUnclear(ColumnsUnclear):
    """The file does not show which column holds the weights."""

    kind = "weight_unclear"


class LimitExceeded(InputError):
    """The file is larger, in some respect, than the stated `limit`, which is among its fields."""

    kind = "limit"


class IsGrid(InputError):
    """The file is a raster, where sites or polygons are wanted."""

    kind = "grid"


class NoPolygons(InputError):
    """The file is readable, but holds no polygon."""

    kind = "no_polygons"


def cause_of(error: InputError) -> dict[str, Any]:
    """The kind and the fields, for an error that words this one anew and makes its own offers."""
    return {"kind": error.kind} | {k: v for k, v in error.fields.items() if k != "offers"}


def too_many(
    noun: str, max_sites: int, count: int | None = None, items: str = "sites"
) -> LimitExceeded:
    """Too many rows or the like; or with their `count`, too many positions in all."""
    cause = f"The file has more {noun}s than the limit of {max_sites:,} {items}."
    if count:
        cause = (
            f"The file has about {count:,} {noun}s. The limits are {max_sites:,} {items}, "
            f"{MAX_REGION_VERTICES:,} vertices in a region, and {MAX_FILE_POSITIONS:,} positions "
            "in a file."
        )
    limit = MAX_FILE_POSITIONS if count else max_sites
    return LimitExceeded(cause, limit=limit, noun=noun, count=count, max_sites=max_sites)


class Notes:
    """What the user must hear, gathered while a file is read."""

    def __init__(self, skip_bad_rows: bool = False) -> None:
        self.skips, self.skipped = skip_bad_rows, dict[tuple[str, int], str]()
        self._is_warning: dict[str, bool] = {}
        self._offers: dict[Offer, None] = {}

    def tell(self, sentence: str, kind: str = "", **fields: Any) -> None:
        self._is_warning.setdefault(Note(sentence, kind, **fields) if kind else sentence, False)

    def warn(self, sentence: str, kind: str = "", **fields: Any) -> None:
        self._is_warning[Note(sentence, kind, **fields) if kind else sentence] = True

    def warn_of_skipped(self, sentence: str, noun: str, places: list[int]) -> None:
        self.warn(sentence, "skipped", count=len(places), noun=noun, places=tuple(places))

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
            raise Refusal(sentence, [SKIP_BAD_ROWS], kind="bad_row", noun=noun, place=place)
        self.skipped.setdefault((noun, place), sentence)

    def account(self, preview: Preview = NO_PREVIEW) -> Account:
        for noun in dict.fromkeys(noun for noun, _ in self.skipped):
            places = sorted(place for each, place in self.skipped if each == noun)
            causes = [self.skipped[noun, place] for place in places[:_CAUSES_SHOWN]]
            rest = places[_CAUSES_SHOWN:]
            others = [f"The others: {listed(rest, _ROWS_SHOWN)}."] if rest else []
            lead = f"Skipped {counted(len(places), f'bad {noun}')}."
            self.warn_of_skipped(" ".join([lead, *causes, *others]), noun, places)
        offers = tuple(self._offers)
        return Account(notes=self.sentences, warnings=self.warnings, offers=offers, preview=preview)


def numbered(noun: str, places: list[int]) -> str:
    """Names the places, as in "rows 3, 8"."""
    return f"{noun}{'s' if len(places) > 1 else ''} {listed(places)}"


def quoted(value: object, most: int = 40) -> str:
    """A value from the file, short and printable enough for a one-line message."""
    return suggestions.quoted(str(value).strip(), most)


def check_limit(count: float, limit: int, sentence: str) -> None:
    """`sentence` may name the `{count}` and the `{limit}`, and holds nothing from the file."""
    if count > limit:
        raise LimitExceeded(sentence.format(count=f"{count:,}", limit=f"{limit:,}"), limit=limit)
