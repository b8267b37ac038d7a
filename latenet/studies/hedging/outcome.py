"""A hedge, beside the plans that are made for the forecast alone and with perfect foresight."""

from dataclasses import dataclass

from latenet.plan.problems import LatenetError
from latenet.result.expected import Expected
from latenet.result.result import Result
from latenet.studies.runs import Difference


@dataclass(frozen=True, eq=False, repr=False)
class Hedge(Expected):
    """One set of changes for all scenarios, with each scenario's plan and the expected cost."""

    _foresight: tuple[Result | LatenetError, ...]
    """[scenario] Its own best plan, whose bound holds for every plan of the scenario; or why that is not known."""
    _forecast: tuple[Result | LatenetError, ...]
    """[scenario] Its best plan after the shared changes of the base plan's own. An InfeasibleError says why there is
    none, and any other error why that is not known."""

    def __repr__(self) -> str:
        return f"<Hedge {self.status}: expected cost {self.total_cost:,.2f}, gap {self.gap_percent:.3g}%>"

    def _expected(self, outcomes: tuple[Result | LatenetError, ...]) -> tuple[float, float] | None:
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
