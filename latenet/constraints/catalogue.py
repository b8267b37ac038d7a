"""Every rule, and the rows of those that a plan has."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from latenet.constraints.budget import Budget
from latenet.constraints.capacity import Scope, capacity_rows
from latenet.constraints.limit import Limit
from latenet.constraints.max_co2 import MaxCO2
from latenet.constraints.min_throughput import MinThroughput
from latenet.constraints.open_sites import MaxOpenSites, MinOpenSites
from latenet.constraints.relocation import Relocation
from latenet.constraints.rows import ROUTES, SIZES, Rows
from latenet.constraints.rule import Rule
from latenet.constraints.service import Service
from latenet.constraints.single_source import SingleSource
from latenet.constraints.whole_batches import WholeBatches
from latenet.plan.arrays import Flags, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import OncePerPlan, Plan
from latenet.plan.routes import Routes, routes_of, routes_taken
from latenet.plan.solution import Flows

RULES: tuple[type[Rule], ...] = (
    MinOpenSites,
    MaxOpenSites,
    Budget,
    WholeBatches,
    MinThroughput,
    SingleSource,
    Service,
    MaxCO2,
    Relocation,
)


def rules_of(plan: Plan, *kinds: str) -> list[Rule]:
    """Those that hold; or only those of some kinds."""
    return [rule(plan) for rule in RULES if (not kinds or rule.kind in kinds) and rule(plan).holds]


def limits_of(plan: Plan) -> list[Limit]:
    return [rule for rule in rules_of(plan) if isinstance(rule, Limit)]


def flow_rules_of(plan: Plan) -> list[Rule]:
    return [rule for rule in rules_of(plan) if rule.kind != "schedule"]


def names_of(rules: Iterable[Rule]) -> list[str]:
    return [rule.name for rule in rules]


def without(plan: Plan, rules: Iterable[Rule]) -> Plan:
    """The plan without the rows that these rules have on the flows. What they imply for the schedule stays."""
    if not (names := set(names_of(rules))):
        return plan
    lighter = replace(plan, lifted=plan.lifted | names)
    graph_of.share(plan, lighter)
    routes_of.share(plan, lighter)
    return lighter


@OncePerPlan
def schedule_rows(plan: Plan) -> Sequence[Rows]:
    """The rows that tie the sites' paths together."""
    return [rows for rule in RULES if rule(plan).is_given() for rows in rule(plan).schedule_rows() if len(rows)]


def flow_rows(plan: Plan, scope: Scope, rules: Iterable[Rule]) -> list[Rows]:
    """Capacity, and these rules' rows on the flows. Rows with variables of their own come before others on those."""
    found: dict[str, Rows] = {}
    for rows in (capacity_rows(plan, scope), *(rows for rule in rules for rows in rule.flow_rows(scope))):
        found.pop(rows.name, None)
        found[rows.name] = rows
    return list(found.values())


def priced_rows_on(plan: Plan, routes: Routes, rules: Iterable[Rule]) -> Rows:
    """The rows of the priced ones among these rules, as one. Their prices are always in this order."""
    scope = Scope(routes, np.zeros((0, 4), dtype=np.intp), plan.sites.capacity)
    rows = Rows.stacked([rows for rule in rules if rule.kind == "priced" for rows in rule.flow_rows(scope)])
    assert set(rows.terms) <= {ROUTES, SIZES}
    return rows


def broken_rows(plan: Plan, rules: Iterable[Rule], operating: Ints, flows: Flows, tolerance: float) -> Flags:
    """Which of those rows the deliveries break, with the modules `operating` by [site, stage]."""
    rows = priced_rows_on(plan, routes_taken(plan, flows), rules)
    values = {ROUTES: flows.quantity, SIZES: operating[:, :, None] == np.arange(plan.sizes)}
    return rows.sense * (rows.limit - rows.at(values)) > tolerance * rows.at(values, absolute=True)
