"""The terms in which the schema describes sheets and columns."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal, Self

Kind = Literal["name", "period", "text", "number", "whole", "flag", "choice", "any"]
SHARE = "share"
"""The unit in which 0.9, 90% and 90 are alike."""


class _Constant:
    def __deepcopy__(self, memo: object) -> Self:
        return self


@dataclass(frozen=True)
class ColumnSpec(_Constant):
    """A column of a sheet, or a row of Settings."""

    name: str
    kind: Kind
    help: str
    unit: str = ""
    required: bool = False
    """The column must be there, and unless it `may_be_blank`, every row needs a value."""
    may_be_blank: bool = False
    exception: str = ""
    """When a required column is not needed after all, in words that follow "unless"."""
    default: float | str | None = None
    aliases: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    """Words that may stand in place of a number: "no" or "each"."""
    least: float = 0.0
    most: float = 1e15
    positive: bool = False
    names_from: str = ""
    """The sheet that lists the names this column may hold."""
    advanced: bool = False
    expected: bool = False
    """Optional, but seldom absent: an unknown column that could stand for it gives a warning."""
    loose: bool = False
    """Analysts may have such a column for their own use, so it is set aside if the plan can be read only without it."""
    dispensable: bool = False
    """If it is loose: even a short plan, which needs its other loose parts, can do without it."""
    loose_aliases: tuple[str, ...] = ()
    """Names that count on those terms, and only where no column has a closer one."""
    in_template: bool = True
    binding: bool = False
    """It imposes a rule, which is never set aside or read in a doubtful unit: that is an error."""
    apart: bool = False
    """It is no part of a Plan, so it has no say in how the rest is read: its table has it among the `used` columns."""

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "whole")

    @property
    def requirement(self) -> str:
        """Whether the column must be there and a cell may be blank, in words. Empty for an optional column."""
        if not self.required:
            return ""
        unless = f", unless {self.exception}" if self.exception else ""
        if self.may_be_blank:
            return f"The column is required{unless}. A cell may be blank."
        return f"Required on every row{unless}."

    @property
    def expects(self) -> str:
        """What the column takes, in words."""
        if self.kind == "choice":
            return "one of " + ", ".join(self.choices)
        if not self.numeric:
            return {"name": "a name", "period": "a period", "flag": "yes or no"}.get(self.kind, "text")
        if self.unit == SHARE:
            return "a share from 0 to 100%, such as 0.9, 90% or 90"
        text = "a whole number" if self.kind == "whole" else "a number"
        if self.most < 1e6:
            text += f" from {self.least:g} to {self.most:g}"
        elif self.positive:
            text += " above 0"
        elif self.least > -1e6:
            text += f" of {self.least:g} or more"
        return text + "".join(f", or '{word}'" for word in self.words)


@dataclass(frozen=True)
class SheetSpec(_Constant):
    name: str
    help: str
    columns: tuple[ColumnSpec, ...]
    required: bool = False
    aliases: tuple[str, ...] = ()
    layouts: str = ""
    """For a sheet that may also be a matrix: its layouts, in words."""
    advanced: bool = False
    loose: bool = False
    dispensable: bool = False
    loose_aliases: tuple[str, ...] = ()
    """As for a column. Under such a name, a sheet is read only if its headers fit."""
    binding: bool = False
    """Its rows impose rules. Once it is read, no part of it is set aside, and no row is taken for a total."""

    def __getitem__(self, name: str) -> ColumnSpec:
        return next(column for column in self.columns if column.name == name)


UNLIMITED = math.inf
NOT_IN_A_MATRIX = "the sheet is a matrix"


def unless_across(nouns: str) -> str:
    """The exception for a column of names, which a matrix may have in its header row."""
    return f"the {nouns} are in the header row"


# The kinds of amount that many columns hold.
modules = partial(ColumnSpec, kind="whole", unit="modules")
money_per_unit = partial(ColumnSpec, kind="number", unit="money per unit")
units_per_period = partial(ColumnSpec, kind="number", unit="units per period")
money = partial(ColumnSpec, kind="number", unit="money")
money_per_period = partial(ColumnSpec, kind="number", unit="money per period")
sites = partial(ColumnSpec, kind="whole", unit="sites")
