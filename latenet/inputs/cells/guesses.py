"""The parts of a workbook that are read although an analyst may have them for another use."""

from collections.abc import Mapping

from latenet.inputs.cells.table import Column
from latenet.inputs.cells.words import quoted
from latenet.plan.problems import InputError, Place, Problem, Problems


class Guesses:
    """A workbook that is complete without such a part is never refused because of it. The part is set aside instead,
    with a warning that gives the error.

    A part is known by a place: a sheet, the header of a column, or the value of a setting.
    """

    def __init__(self, problems: Problems, set_aside: Mapping[Place, Problem] | None = None) -> None:
        self.set_aside = dict(set_aside or {})
        self._made: dict[Place, bool] = {}
        self._dispensable: set[Place] = set()
        self._kept: set[str] = set()
        self._problems = problems

    def __bool__(self) -> bool:
        """Whether any was made."""
        return bool(self._made)

    def allow(self, place: Place, what: str, whole_column: bool = True, dispensable: bool = False) -> bool:
        """Whether to read the part. `what` starts a sentence: "The column 'Rent'"."""
        if error := self.set_aside.get(place):
            self._problems.warn(place, f"{what} is NOT read, because the plan cannot be read with it. {error}")
            return False
        self._made[place] = whole_column
        self._dispensable |= {place} if dispensable else set()
        return True

    def keep(self, sheet: str) -> None:
        """Never set this sheet aside, nor any part of it."""
        self._kept.add(sheet)

    def allow_column(self, column: Column, dispensable: bool = False) -> bool:
        return self.allow(column.header_place, f"The column {quoted(column.header)}", dispensable=dispensable)

    def to_set_aside(self, refusal: InputError, is_short: bool) -> dict[Place, Problem]:
        """The parts that hold one of the errors; failing those, the parts on the errors' sheets; or else all.

        A plan that `is_short`, without Site costs, needs all its parts but the dispensable ones.
        """
        errors = [problem for problem in refusal.problems if problem.level == "error"]
        made = [place for place in self._made if place.sheet not in self._kept]
        made = [place for place in made if place in self._dispensable or not is_short]
        on_its_sheet = [(place, error) for place in made for error in errors[::-1] if error.sheet == place.sheet]
        holding = [(place, error) for place, error in on_its_sheet if self._holds(place, error.cell)]
        return dict(holding or on_its_sheet) or dict.fromkeys(made, errors[0])

    def _holds(self, place: Place, cell: str | None) -> bool:
        if place.cell is None or cell is None:
            return place.cell is None
        digits = "0123456789" if self._made[place] else ""
        return place.cell.rstrip(digits) == cell.rstrip(digits)
