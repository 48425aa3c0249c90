"""Time against error: from the measured runs to curves, tables and sentences."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sphcore._errors import InputError, positive_number
from sphcore._experiments.protocol import EXACT, GRID, GRID_POINTS, MONTE_CARLO, rank_remark
from sphcore._tables import HasTables, Table

ERRORS = tuple(float(f"1e-{power}") for power in range(2, 13))
# The error falls as the number of points to the minus this. A grid errs only in the √n boxes that
# a circle crosses, each by 1/n, and those errors add up as random ones do. Circles that
# follow its rows, as round a pole, make it slower.
RATES = {GRID: 0.75, MONTE_CARLO: 0.5}
_SUBJECTS = {EXACT: "the exact method", GRID: "the grid", MONTE_CARLO: "Monte Carlo"}
_YEAR = 365.25 * 86_400
_UNITS = {
    "billion years": 1e9 * _YEAR,
    "million years": 1e6 * _YEAR,
    "years": _YEAR,
    "days": 86_400,
    "hours": 3600,
    "minutes": 60,
    "s": 1,
    "ms": 1e-3,
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Run(NamedTuple):
    method: str
    resolution: str
    precision: str
    error: float
    seconds: float
    points: int | None = None


@dataclass(frozen=True)
class TimeAgainstError(HasTables):
    """What `time_against_error` measured. A stopped study holds the runs that it finished.

    Attributes:
        runs: Each method's, from coarse to fine.
        k: Every method found the distance to the k-th nearest site.
        checked: At how many distances the exact method's error was measured. With none, it is
            a bound.
        complete: Whether the study ran to its end.
    """

    runs: list[Run]
    k: int = 1
    checked: int = 0
    complete: bool = False

    def seconds(self, method: str, error: float) -> float | None:
        """The time to reach an error, or None if the method does not, or has not been run."""
        if method not in _SUBJECTS:
            raise InputError(f"There is no method {method!r}. Use {', '.join(_SUBJECTS)}.")
        error = positive_number(error, "The error")
        if not (runs := self._useful(method)):
            return None
        if error < runs[-1].error:
            if method not in RATES:
                return None
            return float(runs[-1].seconds * (runs[-1].error / error) ** (1 / RATES[method]))
        errors, times = np.log([(run.error, run.seconds) for run in runs[::-1]]).T
        return math.exp(np.interp(math.log(error), errors, times))

    def is_extrapolated(self, method: str, error: float) -> bool:
        """Whether that error lies beyond a baseline's runs."""
        runs = self._useful(method)
        return bool(runs) and method in RATES and error < runs[-1].error

    def line(self, method: str, *, extrapolated: bool = False) -> tuple[list[float], list[Any]]:
        """The errors and the seconds at the corners of one part of a method's curve."""
        errors = [run.error for run in self._useful(method)]
        if extrapolated:
            errors = [errors[-1], ERRORS[-1]] if self.is_extrapolated(method, ERRORS[-1]) else []
        elif errors and errors[0] < ERRORS[0]:
            errors.insert(0, ERRORS[0])
        return errors, [self.seconds(method, error) for error in errors]

    def records(self) -> list[dict[str, Any]]:
        """Every run, and a baseline's extrapolated time at each power of ten beyond its runs."""
        records = []
        for method in _SUBJECTS:
            basis = "bound" if method == EXACT and not self.checked else "measured"
            records += [
                run._asdict() | {"basis": basis} for run in self.runs if run.method == method
            ]
            records += [
                dict.fromkeys(Run._fields)
                | {"method": method, "error": error, "seconds": self.seconds(method, error)}
                | {"basis": "extrapolated"}
                for error in ERRORS
                if self.is_extrapolated(method, error)
            ]
        return records

    def verdict(self) -> list[str]:
        """Sentences on where each baseline wins, and on how far the exact method goes."""
        if not (exact := self._useful(EXACT)):
            return []
        first, last = exact[0], exact[-1]
        account = (
            f"The exact method takes {duration(first.seconds)}, with building the cells, for an "
            f"error of {'' if self.checked else 'at most '}{power_of_ten(first.error)}."
        )
        if last is not first:
            account += (
                " Following the region's outline more closely, it reaches "
                f"{power_of_ten(last.error)} in {duration(last.seconds)}."
            )
        if last.error > ERRORS[-1]:
            account += " It was taken no further."
        return [*(self._contest(method) for method in RATES if self._useful(method)), account]

    def tables(self) -> list[Table]:
        """The time to each error in words, and the figures of `records`."""
        if not self.runs:
            return []
        check = (
            "The exact method's error is measured against a separate calculation from the sites' "
            f"circles, at {self.checked} of the distances."
            if self.checked
            else "The sites' circles cross too often to check the exact method by them, so its "
            "error is the bound that tests hold."
        )
        columns = ("Method", "Basis", "Resolution", "Precision", "Error", "Seconds")
        return [
            Table(
                "time_to_error",
                "Time to reach an error",
                ("Error", *_SUBJECTS),
                tuple(
                    (power_of_ten(error), *(self._entry(method, error) for method in _SUBJECTS))
                    for error in ERRORS
                ),
                f"The error is the largest in the share within r, at {GRID_POINTS} distances. "
                f"{check} Extrapolation takes each further digit to cost the grid "
                f"{10 ** (1 / RATES[GRID]):.0f} times the work, and Monte Carlo "
                f"{10 ** (1 / RATES[MONTE_CARLO]):.0f} times. The grid's nodes are made before "
                f"the clock starts, in its favour.{rank_remark(self.k)}",
            ),
            Table(
                "time_against_error",
                "The runs, and what is extrapolated from them",
                columns,
                tuple(tuple(row[key.lower()] for key in columns) for row in self.records()),
                "The errors of the grid and Monte Carlo are measured against the exact method."
                f"{rank_remark(self.k)}",
            ),
        ]

    def _useful(self, method: str) -> list[Run]:
        """Leave out the runs that another beats in both time and error."""
        runs: list[Run] = []
        for run in sorted(self.runs, key=lambda run: run.seconds):
            if run.method == method and (not runs or run.error < runs[-1].error):
                runs.append(run)
        return runs

    def _entry(self, method: str, error: float) -> str:
        seconds = self.seconds(method, error)
        if seconds is None:
            return "not reached" if self._useful(method) else "not run"
        text = duration(seconds)
        return f"{text} (extrapolated)" if self.is_extrapolated(method, error) else text

    def _contest(self, method: str) -> str:
        subject, won = _SUBJECTS[method], None
        for error in np.geomspace(ERRORS[0], ERRORS[-1], 1001).tolist():
            exact, other = self.seconds(EXACT, error), self.seconds(method, error)
            if exact is None or other is None or other >= exact:
                break
            won = error
        if won is None:
            return (
                f"Even for an error of {power_of_ten(ERRORS[0])}, {subject} is no quicker than "
                "the exact method."
            )
        basis = ", by extrapolation" if self.is_extrapolated(method, won) else ""
        return (
            f"For errors above {power_of_ten(won)}, {subject} is quicker than the exact "
            f"method{basis}."
        )


def power_of_ten(value: float) -> str:
    """To one digit, as 3×10⁻⁴."""
    digit, power = f"{value:.0e}".split("e")
    return ("10" if digit == "1" else f"{digit}×10") + str(int(power)).translate(_RAISED)


def duration(seconds: float) -> str:
    """To two digits, in the unit that a person would choose."""
    unit = next((unit for unit, size in _UNITS.items() if seconds >= size), "ms")
    count = float(f"{seconds / _UNITS[unit]:.2g}")
    text = f"{count:,.0f}" if count >= 10 else f"{count:#.2g}"
    return f"{text} {unit}"
