"""What a rule says of itself. Every method, the diagnosis and the report take it from there."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from latenet.constraints.capacity import Scope
from latenet.constraints.rows import Rows
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problems, count, listing
from latenet.plan.solution import Flows, Solution

CLOSE = 1e-6
"""By this share, a figure may differ from its limit and still count as equal."""


class Finding(NamedTuple):
    """A fact about the plan. A rule that is not reached may still raise the cost, as sites and changes come whole."""

    reached: bool
    sentence: str

    @classmethod
    def at_sites(cls, plan: Plan, reached: Flags, start: str, never: str) -> "Finding":
        """For a limit that is `reached` by [site, period]: `start` and then the sites, or else `never`."""
        periods = reached.sum(axis=1)
        where = [f"{plan.sites.names[site]} ({count(periods[site], 'period')})" for site in np.flatnonzero(periods)]
        return cls(True, f"{start} {listing(where, 3)}.") if where else cls(False, never)


@dataclass(frozen=True, eq=False)
class Loosening:
    """A cell that can be loosened in *steps*: at 0 it is as given, and at infinity its rule is gone."""

    rule: str
    place: Place
    applied: Callable[[Plan, float], Plan]
    needed: Callable[[Plan, Solution], int]
    """The steps that a solution of a loosened plan calls for."""
    change: Callable[[int], str]
    """So many steps, as in "Max open sites 3 → 4"."""
    fewest: int = 0
    """The steps that arithmetic shows to be needed."""
    step: float = 1.0
    """For a physical rule: the load that a step adds."""


def step_for(value: float, digits: int) -> float:
    """1, or less where a value would have fewer than so many digits."""
    return 10.0 ** min(0, math.floor(math.log10(abs(value) or 100)) + 1 - digits)


@dataclass(frozen=True)
class Rule(ABC):
    plan: Plan

    name: ClassVar[str]
    """As in the workbook."""
    kind: ClassVar[Literal["schedule", "priced", "fitted"]]
    """How the methods without a Pyomo model keep it.

    - *schedule*: by its rows on the schedule alone.
    - *priced*: its rows on the flows get prices, so the bound knows what it costs. Those rows count ROUTES, PURCHASES,
      STOCK, and SIZES above 0; each has either a least or a most; and they are the same rows for any Scope.
    - *fitted*: its rows on the flows are left out, and the deliveries are fitted to them afterwards.
    """
    physical: ClassVar[bool] = False
    """For a priced rule: whether it is a fact, which binds today's network too, rather than an aim for the plan."""
    whole: ClassVar[bool] = False
    """Whether its rows on the flows have whole numbers."""
    spans: ClassVar[Literal["period", "stage", "horizon"]] = "period"
    """The time that one of its rows on the flows ties together, beside the delay of an order."""

    @abstractmethod
    def is_given(self) -> bool:
        """Whether the workbook asks for it."""

    @property
    def holds(self) -> bool:
        return self.name not in self.plan.lifted and self.is_given()

    def schedule_rows(self) -> Iterable[Rows]:
        """Its rows on sizes, spending and relocations."""
        return ()

    def flow_rows(self, scope: Scope) -> Iterable[Rows]:
        """Its rows on the flows, which may count sizes too. They replace earlier rows of the same name."""
        return ()

    def with_caution(self, plan: Plan, caution: float) -> Plan:
        """The plan with this rule a little stricter, to leave room for deliveries that must be fitted afterwards."""
        return plan

    def report_conflicts(self, capacity: Floats, problems: Problems) -> None:
        """What arithmetic shows to be impossible. `capacity` [site, period] is the most that each site can have."""
        return

    @abstractmethod
    def loosenings(self) -> Iterable[Loosening]:
        """The cells that could be changed where there is no plan."""

    @abstractmethod
    def finding(self, path: Ints, flows: Flows) -> Finding | None:
        """Whether it binds in this plan."""

    @abstractmethod
    def extent(self) -> str:
        """What follows its name in a description of the plan, as in "Single source for 3 customers"."""
