"""The last step: sites that are placed by hand, against random layouts thrown one at a time."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from dashboard.arrays import Floats
from dashboard.lesson.drawing import distinct_sites
from dashboard.model.regions import SPHERE
from sphcore import Study, _study, to_xyz
from sphcore._wording.randomness import Worded
from sphcore._wording.subject import Subject

_SIZE, _TOTAL, _SEED = 20, 199, 0
_GUESSES = ("Clustered", "Random", "Regular")
_THROWS = {"Throw 1": 1, "Throw 10": 10, "Throw all": _TOTAL}
_UNDO, _BY_CHANCE, _AGAIN = "Take one back", "Let chance place them", "Start again"
_BACK = "Bring the last ones back"
_EMPTY: tuple[Floats, str, int, bool] = np.empty((0, 3)), "", 0, False


@cache
def thrown_layouts() -> tuple[_study.Thrown, list[Floats]]:
    """They are the same for every visitor, so that a class can compare."""
    thrown, rng = (
        _study.throw(_study.Setup(SPHERE, _SIZE), _TOTAL, _SEED),
        _study.layout_stream(_SEED),
    )
    return thrown, [thrown.chance.layout(rng) for _ in range(_TOTAL)]


class ChanceStep:
    size, total, repeated = _SIZE, _TOTAL, (_UNDO, *_THROWS)

    def __init__(self) -> None:
        self._rng = np.random.default_rng()
        self.sites, self.guess, self.count, self.is_by_chance = _EMPTY
        self._cleared = _EMPTY  # which one press too many must not cost

    @property
    def is_done(self) -> bool:
        return self.count == _TOTAL

    @property
    def choices(self) -> tuple[str, ...]:
        if len(self.sites) < _SIZE:
            if len(self.sites):
                return _UNDO, _AGAIN
            return (_BY_CHANCE, _BACK) if len(self._cleared[0]) else (_BY_CHANCE,)
        if not self.guess:
            return _GUESSES
        return (*_THROWS, _AGAIN)

    @property
    def disabled(self) -> tuple[str, ...]:
        """They keep their place, or one press too many would start again."""
        return tuple(_THROWS) if self.is_done else ()

    def choose(self, choice: str) -> None:
        if choice not in self.choices:  # a second press, after the buttons have changed
            return
        if choice == _AGAIN:
            self._cleared = self.sites, self.guess, self.count, self.is_by_chance
            self.sites, self.guess, self.count, self.is_by_chance = _EMPTY
        elif choice == _BACK:
            self.sites, self.guess, self.count, self.is_by_chance = self._cleared
        elif choice == _UNDO:
            self.sites = self.sites[:-1]
        elif choice == _BY_CHANCE:
            self.sites, self.is_by_chance = SPHERE.random_points(_SIZE, self._rng), True
        elif choice in _GUESSES:
            self.guess = choice
        else:
            self.count = min(self.count + _THROWS[choice], _TOTAL)

    def place(self, site: int, lon: float, lat: float) -> None:
        """The site after the last is a new one. Raises `InputError` if two would meet."""
        if site <= len(self.sites) and site < _SIZE:
            sites = np.vstack([self.sites[:site], to_xyz(lon, lat), self.sites[site + 1 :]])
            distinct_sites(sites)
            self.sites, self.is_by_chance = sites, False

    def tested(self) -> Worded | None:
        """Against the layouts so far; before the first, against that. None until the guess."""
        if not self.guess:
            return None
        study, thrown = Study(distinct_sites(self.sites), unit="deg"), thrown_layouts()[0]
        so_far = thrown._replace(figures=thrown.figures[: max(self.count, 1)])
        return Worded(Subject(study), _study.compare(_study.to_test(study)[0], so_far, 1))


def question_sheet() -> str:
    """The manual's page as HTML. A wheel has a copy of it here."""
    from markdown_it import MarkdownIt

    here = Path(__file__).parent / "questions.md"
    page = here if here.exists() else here.parents[2] / "docs" / here.name
    return MarkdownIt().render(page.read_text("utf-8"))
