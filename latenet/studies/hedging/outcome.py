"""A hedge, beside the plans that are made for the forecast alone and with perfect foresight."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from latenet.result.expected import Expected
from latenet.result.result import Result
from latenet.studies.hedging.commitments import Commitments
from latenet.studies.runs import Difference, Outcome

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Hedge(Expected):
    """One set of changes for all scenarios, with each scenario's plan and the expected cost.

    The tables load pandas, which a process that does nothing but solve never needs.
    """

    _foresight: tuple[Outcome, ...]
    """[scenario] Its own best plan, whose bound holds for every plan of the scenario; or why that is not known."""
    _forecast: tuple[Outcome, ...]
    """[scenario] Its best plan after the shared changes of the base plan's own. An InfeasibleError says why there is
    none, and any other error why that is not known."""

    def __repr__(self) -> str:
        return f"<Hedge {self.status}: expected cost {self.total_cost:,.2f}, gap {self.gap_percent:.3g}%>"

    def _repr_html_(self) -> str:
        """A notebook shows this."""
        from latenet.report.page.notebook import hedge_summary

        return hedge_summary(self)

    @cached_property
    def results(self) -> dict[str, Result]:
        """Each scenario's plan, the base plan's first. It is not that scenario's own best, and its report says so."""
        plans = zip(self.futures.names, self.by_scenario, strict=True)
        return {name: replace(result, _schedule_from="the hedge") for name, result in plans}

    @cached_property
    def _commitments(self) -> Commitments:
        return Commitments.of(self.futures, [result._priced for result in self.by_scenario])

    @cached_property
    def _whole(self) -> Result:
        """The base plan's result with the hedge's own cost, proof and warnings, for what is said of those."""
        own = ("status", "total_cost", "lower_bound", "gap_percent", "method", "seconds", "stopped_by", "problems")
        return replace(self.by_scenario[0], **{name: getattr(self, name) for name in (*own, "_failures")})

    @cached_property
    def scenarios(self) -> "pd.DataFrame":
        """Each one's probability and cost, beside the forecast's plan and a perfect forecast. NaN: no figure."""
        from latenet.studies.hedging import tables

        return tables.scenarios(self, self._forecast, self._foresight)

    @cached_property
    def schedule(self) -> "pd.DataFrame":
        """The shared changes, as in `Result.schedule`. Their costs are expected values; Capacity is the base plan's."""
        from latenet.result import tables

        return tables.schedule(self.by_scenario[0]._priced, self._commitments.shared)

    @cached_property
    def later(self) -> "pd.DataFrame":
        """Scenario, then the same columns: the changes that wait until the scenario is known."""
        from latenet.studies.hedging import tables

        return tables.later(self, self._commitments.later)

    @cached_property
    def service(self) -> "pd.DataFrame":
        """As `Comparison.service`, with a row for each scenario."""
        from latenet.studies.hedging import tables

        return tables.by_scenario(tables.side_by_side(self).service)

    @cached_property
    def by_period(self) -> "pd.DataFrame":
        """Each scenario's capacity, demand, late and unserved quantities, stock and cost."""
        from latenet.studies.hedging import tables

        return tables.by_period(self)

    def _expected(self, outcomes: tuple[Outcome, ...]) -> tuple[float, float] | None:
        """The cost and its bound."""
        results = [one for one in outcomes if isinstance(one, Result)]
        if len(results) < len(outcomes):
            return None
        expected = self.futures.expected
        return expected([one.total_cost for one in results]), expected([one.lower_bound for one in results])

    @property
    def foresight_cost(self) -> float | None:
        """The expected cost if each scenario had its own best plan. None if the solves were stopped."""
        return found[0] if (found := self._expected(self._foresight)) else None

    @property
    def forecast_cost(self) -> float | None:
        """That of keeping the shared changes of the base plan's best schedule. None if a scenario then has no plan."""
        return found[0] if (found := self._expected(self._forecast)) else None

    @property
    def saving(self) -> Difference | None:
        """Against planning for the forecast alone: the value of the stochastic solution."""
        found = self._expected(self._forecast)
        return found and _not_negative(Difference.of(*found, self.total_cost, self.lower_bound))

    @property
    def value_of_foresight(self) -> Difference | None:
        """The expected value of perfect information."""
        found = self._expected(self._foresight)
        return found and _not_negative(Difference.of(self.total_cost, self.lower_bound, *found))


def _not_negative(difference: Difference) -> Difference:
    return Difference(*(max(end, 0.0) for end in difference))
