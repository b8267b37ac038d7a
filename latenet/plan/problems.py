"""Errors, warnings and notes, each with the cell that it is about."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NoReturn

Level = Literal["error", "warning", "note"]
_LEVELS: tuple[Level, ...] = ("error", "warning", "note")
_SHOWN_OF_A_KIND = 8


@dataclass(frozen=True)
class Place:
    """A sheet, and a cell on it where one is known."""

    sheet: str | None = None
    cell: str | None = None

    def __str__(self) -> str:
        return "!".join(part for part in (self.sheet, self.cell) if part)


NOWHERE = Place()


@dataclass(frozen=True)
class Problem:
    """Something the analyst should know. The message of an error holds the value and the remedy."""

    level: Level
    message: str
    sheet: str | None = None
    cell: str | None = None

    def __str__(self) -> str:
        place = str(Place(self.sheet, self.cell))
        return f"{place}: {self.message}" if place else self.message


class LatenetError(Exception):
    """A run that gave no plan. `problems` says why."""

    status = "error"
    exit_code = 1

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem("error", problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems if problem.level == "error")


class InputError(LatenetError):
    """The workbook or an option cannot be used as it stands."""

    status = "invalid"
    exit_code = 2


class InfeasibleError(LatenetError):
    """No plan can meet the demand under the workbook's rules."""

    status = "infeasible"
    exit_code = 3


class NoPlanError(LatenetError):
    """The time ran out before any plan was found."""

    status = "no-plan"
    exit_code = 4


class InterruptedWithoutPlanError(NoPlanError):
    """Ctrl-C came before any plan was found."""

    exit_code = 130


class SolverError(LatenetError):
    """A solver gave up. A method that already has a plan returns that instead."""


def listing(items: Sequence[object], most: int = 5, last: str = "and") -> str:
    """Join items as in a sentence: "a, b and c", or "a, b and 7 more"."""
    words = [str(item) for item in items[: most + 1]]
    if len(items) > most + 1:
        words[most:] = [f"{len(items) - most:,} more"]
    return "".join(words) if len(words) < 2 else f"{', '.join(words[:-1])} {last} {words[-1]}"


def count(number: int, noun: str) -> str:
    """A number with its noun: "1 site", "3 sites"."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def amount(value: float) -> str:
    """A quantity or a sum of money, with as many decimals as its size calls for."""
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    if value and abs(value) < 0.1:
        return f"{value:.3g}"
    return f"{value + 0.0:.2f}".removesuffix(".00")


class Problems:
    """Collects problems so that all are shown at once, with repeats of one mistake grouped."""

    def __init__(self, earlier: Iterable[Problem] = ()) -> None:
        self._kinds: dict[tuple[Level, str | None, str], dict[str, list[str | None]]] = {}
        self.extend(earlier)

    def extend(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.add(problem.level, Place(problem.sheet, problem.cell), problem.message)

    def put_first(self, other: "Problems") -> None:
        self._kinds = other._kinds | self._kinds

    def add(self, level: Level, place: Place, message: str, kind: str = "") -> None:
        """Record a problem. Those of one `kind` on one sheet are cut short when there are many."""
        messages = self._kinds.setdefault((level, place.sheet, kind or message), {})
        messages.setdefault(message, []).append(place.cell)

    def error(self, place: Place, message: str, kind: str = "") -> None:
        self.add("error", place, message, kind)

    def warn(self, place: Place, message: str, kind: str = "") -> None:
        self.add("warning", place, message, kind)

    def note(self, place: Place, message: str, kind: str = "") -> None:
        self.add("note", place, message, kind)

    def has_errors(self, *sheets: str) -> bool:
        """Whether there is an error on one of the sheets, or anywhere when none is named."""
        return any(level == "error" and (not sheets or sheet in sheets) for level, sheet, _ in self._kinds)

    def stop(self) -> NoReturn:
        """Give up with everything found so far."""
        raise InputError(self.grouped())

    def grouped(self) -> tuple[Problem, ...]:
        """Errors, then warnings, then notes."""
        found: list[Problem] = []
        for (level, sheet, _), messages in self._kinds.items():
            entries = list(messages.items())
            for message, cells in entries[:_SHOWN_OF_A_KIND]:
                others = [cell for cell in dict.fromkeys(cells) if cell][1:]
                also = f" The same applies to {listing(others)}." if others else ""
                found.append(Problem(level, message + also, sheet, cells[0]))
            if rest := [cell for _, cells in entries[_SHOWN_OF_A_KIND:] for cell in cells]:
                known = [cell for cell in dict.fromkeys(rest) if cell]
                more = f" There are {len(rest):,} more of this kind"
                more += f", in {listing(known)}." if known else "."
                found[-1] = replace(found[-1], message=found[-1].message + more)
        return tuple(sorted(found, key=lambda problem: _LEVELS.index(problem.level)))
