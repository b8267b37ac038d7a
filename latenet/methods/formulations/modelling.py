"""What all the Pyomo models are written with.

Sites, customers, products, periods and stages are numbered from 0, in the workbook's order.

A formulation is a function that adds the sites' side of the model, defines `operates[site, stage, size]`, which is 1
where the site operates that many modules, and says what its binaries pay for changes.
"""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from latenet.constraints.rows import Rows, Terms
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan

Model = Any
Relation = Any
Index = tuple[int, ...]


class Sets:
    """The index sets of a plan."""

    def __init__(self, plan: Plan) -> None:
        self.sites = list(range(len(plan.sites)))
        self.stages = list(range(plan.stages))
        self.now: list[int] = plan.sites.modules_now.tolist()
        self.largest: list[int] = plan.sites.max_modules.tolist()
        self.existing = [site for site in self.sites if self.now[site]]
        self.candidates = [site for site in self.sites if not self.now[site]]
        self.site_stages = [(site, stage) for site in self.sites for stage in self.stages]
        self.site_stage_sizes = [(*index, size) for index in self.site_stages for size in self.sizes(index[0])]

    def sizes(self, site: int) -> range:
        """From 1 to the site's Max modules."""
        return range(1, self.largest[site] + 1)

    def chosen(self, variables: Any, site: int, stage: int) -> Any:
        """1 if any of a family's binaries for this site and stage is, whatever its modules."""
        return sum(variables[site, stage, k] for k in self.sizes(site) if (site, stage, k) in variables)

    def modules(self, variables: Any, site: int, stage: int) -> Any:
        """The modules of the family's binary that is 1 for this site and stage. Before stage 0 there are none."""
        return sum(k * variables[site, stage, k] for k in self.sizes(site) if (site, stage, k) in variables)

    def operated(self, model: Model, site: int, stage: int, size: int) -> Any:
        """1 if the site has so many modules operating as the stage begins."""
        return model.operates[site, stage - 1, size] if stage else int(size == self.now[site])

    def modules_before(self, model: Model, site: int, stage: int) -> Any:
        return self.modules(model.operates, site, stage - 1) if stage else self.now[site]


def names_of(plan: Plan) -> dict[str, tuple[Any, ...]]:
    """What the numbers stand for, by kind of index. A stage has the label of its first period."""
    return {
        "site": tuple(plan.sites.names),
        "customer": tuple(plan.customers.names),
        "product": tuple(plan.products),
        "period": plan.periods.labels,
        "stage": tuple(plan.periods.labels[period] for period in plan.periods.strategic),
    }


def constraint(model: Model, index: Iterable[Any], name: str = "") -> Callable[[Callable[..., Relation]], None]:
    """Adds the decorated rule to the model under its own name. One that holds trivially is left out."""

    def add(rule: Callable[..., Relation]) -> None:
        # The rule runs out here, since Pyomo would print an error if the time ran out inside it.
        keys = list(index)
        relations = {key: rule(*key) for key in (key if isinstance(key, tuple) else (key,) for key in keys)}

        def member(_: Model, *key: Any) -> Relation:
            relation = relations[key]
            if isinstance(relation, bool):
                return pyo.Constraint.Skip if relation else pyo.Constraint.Infeasible
            return relation

        model.add_component(
            name or rule.__name__, pyo.Constraint(keys, rule=member if keys else None, doc=rule.__doc__)
        )

    return add


def add_rows(
    model: Model, rows: Rows, counted: Mapping[str, Terms], variables: Sequence[Any], deadline: Deadline
) -> None:
    """Adds a rule's rows under their own name. `counted` gives their quantities by these variables."""
    row, column, weight = rows.on(counted)
    first = np.searchsorted(row, np.arange(len(rows) + 1)).tolist()
    number = {key: at for at, key in enumerate(map(tuple, rows.keys.tolist()))}
    weights, members = weight.tolist(), [variables[at] for at in column.tolist()]

    def rule(*key: int) -> Relation:
        deadline.check()
        at = number[key]
        least, most = float(rows.least[at]), float(rows.most[at])
        own = slice(first[at], first[at + 1])
        if not members[own]:
            return least <= 0 <= most
        total = weighted(weights[own], members[own])
        return total == least if least == most else (least, total, most)

    constraint(model, (key if len(key) > 1 else key[0] for key in number), rows.name)(rule)


def weighted(weights: list[float], members: list[Any]) -> Any:
    if all(member.is_variable_type() for member in members):
        return pyo.expr.LinearExpression(linear_coefs=weights, linear_vars=members)
    return pyo.quicksum(map(operator.mul, weights, members))


def counted_by_sizes(model: Model, plan: Plan, first: int) -> Terms:
    """The sizes by the members of `operates`, which are numbered from `first`."""
    keys = np.array(list(model.operates), dtype=np.intp).reshape(-1, 3)
    flat = np.ravel_multi_index(tuple(keys.T), (len(plan.sites), plan.stages, plan.sizes))
    return Terms.of(flat, first + np.arange(len(keys)))


def expression(index: Iterable[Any], rule: Callable[..., Any]) -> Any:
    keys = list(index)
    return pyo.Expression(keys, rule=(lambda _, *key: rule(*key)) if keys else None)


def binaries(index: Iterable[Index]) -> Any:
    return pyo.Var(list(index), within=pyo.Binary)
