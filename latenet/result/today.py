"""What keeping today's network would mean."""

from dataclasses import dataclass

from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows
from latenet.result.pricing import Priced


def has_network(plan: Plan) -> bool:
    """Whether anything could deliver today. A supplier alone is no network, unless it delivers directly."""
    sites = plan.sites
    return bool((sites.existing & ~sites.is_supplier).any() or sites.existing[plan.lanes.site].any())


@dataclass(frozen=True)
class Today:
    """Today's modules, kept throughout with their best deliveries, whatever Decisions, Limits and targets say."""

    flows: Flows | None = None
    """None if they cannot meet the demand."""
    runs_out: int | None = None
    """The first period by which their capacity cannot deliver what is due, where that is known."""
    exact: bool = True
    """If not, they may run out earlier."""
    fails_on: tuple[str, ...] = ()
    """Where capacity is not known to run out, the rules on deliveries that no way was found to keep."""
    misses: tuple[str, ...] = ()
    """The priced rules, such as Service, that its cheapest deliveries do not keep."""

    def priced(self, plan: Plan) -> Priced | None:
        return None if self.flows is None else Priced(plan, graph_of(plan).unchanged_path(), self.flows)
