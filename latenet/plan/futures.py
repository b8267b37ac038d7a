"""A plan under all its scenarios, which must make the same changes for a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InputError, Problem, listing


@dataclass(frozen=True, eq=False)
class Futures:
    """The plans have the same sites, stages and states. The *trunk* is the part of the paths that they share, and a
    *branch* is what follows it in one scenario.
    """

    names: tuple[str, ...]
    """The base plan comes first."""
    plans: tuple[Plan, ...]
    probability: Floats
    """[scenario] They add up to 1, and some may be 0."""
    until: int | None = None
    """The first period in which a change may depend on the scenario. None: there is no such period."""

    @classmethod
    def of(cls, plans: Mapping[str, Plan], probability: Sequence[float], until: int | None = None) -> "Futures":
        """Raises InputError unless all are plans of one network."""
        base = next(iter(plans.values()))
        if faults := [
            _unlike(name, base, plan, what) for name, plan in plans.items() if (what := _difference(base, plan))
        ]:
            raise InputError(faults)
        every = tuple(plans.values())
        if graph_of(base).layers_per_stage > 1 and not all(_costs_alike(base, plan) for plan in every):
            every = tuple(replace(plan, every_exchange=True) for plan in every)
        return cls(tuple(plans), every, np.array(probability, dtype=float) / sum(probability), until)

    def __len__(self) -> int:
        return len(self.plans)

    @property
    def base(self) -> Plan:
        return self.plans[0]

    @cached_property
    def shared(self) -> Flags:
        """[site, stage] Whether the change is the same in all scenarios. One that takes time is decided earlier."""
        periods = self.base.periods
        return (
            periods.strategic
            < (len(periods) if self.until is None else self.until) + self.base.sites.build_time[:, None]
        )

    @cached_property
    def shared_layers(self) -> Flags:
        """[site, layer]"""
        return np.repeat(self.shared, graph_of(self.base).layers_per_stage, axis=1)

    def expected(self, values: Sequence[float] | Floats) -> float:
        """A scenario that has no probability counts for nothing, even at an infinite value."""
        return float(sum(share * value for share, value in zip(self.probability, values, strict=True) if share))

    def trunk_of(self, path: Ints) -> Ints:
        """As a path on which each site stays as it is after its shared layers."""
        last = np.minimum(self.shared_layers.sum(axis=1)[:, None], np.arange(1, path.shape[1] + 1))
        return np.take_along_axis(np.column_stack([self.base.sites.modules_now, path]), last, axis=1)

    def share_a_trunk(self, path: Ints, other: Ints) -> bool:
        return bool((path == other)[self.shared_layers].all())


def committed(plan: Plan, path: Ints, layers: Flags) -> Plan:
    """The plan with its states held to the path in these [site, layer]."""
    elsewhere = path[:, :, None] != np.arange(len(graph_of(plan).built))
    return replace(plan, steering=np.where(elsewhere & layers[:, :, None], np.inf, 0.0))


def _difference(base: Plan, plan: Plan) -> str:
    sites, periods = plan.sites, plan.periods
    same = {
        "Network rules": plan.rules == base.rules,
        "the list of sites": (sites.names, sites.suppliers) == (base.sites.names, base.sites.suppliers),
        "today's modules": np.array_equal(sites.modules_now, base.sites.modules_now),
        "the largest number of modules": plan.sizes == base.sizes,
        "Build time": np.array_equal(sites.build_time, base.sites.build_time),
        "the periods": periods.labels == base.periods.labels,
        "the strategic periods": np.array_equal(periods.strategic, base.periods.strategic),
    }
    return next((what for what, is_same in same.items() if not is_same), "")


def _other_periods(name: str, base: Plan, plan: Plan) -> Problem:
    """Without the sheet Periods, a plan has those in which it has demand."""
    extra, lacking = (
        [period for period, label in enumerate(one.periods.labels) if label not in other.periods.labels]
        for one, other in ((plan, base), (base, plan))
    )
    place = plan.about.changed_at
    if extra:
        place = plan.about.period_cells[extra[0]] if plan.about.period_cells else place
        fault = f"has {listing([plan.periods.phrase(period) for period in extra])}, which the base plan does not have"
    elif lacking:
        fault = f"lacks {listing([base.periods.phrase(period) for period in lacking])}, which the base plan has"
    else:
        fault = "has the base plan's periods in another order"
    message = (
        f"The scenario '{name}' {fault}, so the two cannot share a schedule. List all periods on a sheet Periods, "
        "under the header Period. A scenario with no rows for one of those periods then has no demand in it."
    ) + " Or delete this scenario's rows for the periods that you do not want to plan." * bool(extra)
    return Problem("error", message, place.sheet, place.cell)


def _unlike(name: str, base: Plan, plan: Plan, what: str) -> Problem:
    if what == "the periods":
        return _other_periods(name, base, plan)
    message = (
        f"The scenario '{name}' changes {what}, so it cannot share a schedule with the base plan. Leave that change "
        "out, or compare the two with 'latenet compare'."
    )
    return Problem("error", message, plan.about.changed_at.sheet, plan.about.changed_at.cell)


def _costs_alike(base: Plan, plan: Plan) -> bool:
    return all(np.array_equal(cost, plan.sites.changes[change]) for change, cost in base.sites.changes.items())
