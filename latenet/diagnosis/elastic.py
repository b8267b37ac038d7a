"""A plan in which demand may go unmet, and nothing else costs anything. Its optimum is the least that falls short."""

import math
from dataclasses import replace

import numpy as np

from latenet.diagnosis.findings import names_in
from latenet.diagnosis.pooling import free
from latenet.plan.arrays import Floats, Ints
from latenet.plan.plan import Plan
from latenet.plan.problems import amount
from latenet.plan.solution import Flows


def elastic(plan: Plan, money: float = 0.0) -> Plan:
    """To keep a Budget, the changes must still cost something: `money` is what a unit of money then counts for."""
    sites, customers, carbon = plan.sites, plan.customers, plan.carbon

    def scaled(costs: Floats) -> Floats:
        return costs * money if money else free(costs)

    return replace(
        plan,
        periods=replace(plan.periods, discount=np.ones(len(plan.periods))),
        sites=replace(
            sites,
            maintenance=free(sites.maintenance),
            processing=free(sites.processing),
            changes={change: scaled(cost) for change, cost in sites.changes.items()},
            transitions=None if sites.transitions is None else scaled(sites.transitions),
            residual=None,
        ),
        limits=replace(plan.limits, budget=scaled(plan.limits.budget)),
        customers=replace(
            customers,
            late_penalty=free(customers.late_penalty),
            unserved_cost=np.isinf(customers.unserved_cost) * 1.0,
        ),
        lanes=replace(plan.lanes, cost=free(plan.lanes.cost)),
        inbound=plan.inbound and replace(plan.inbound, cost=free(plan.inbound.cost)),
        stock=plan.stock and replace(plan.stock, holding_cost=free(plan.stock.holding_cost)),
        carbon=replace(carbon, price=0.0) if carbon and carbon.most < math.inf else None,
    )


def unmet_orders(plan: Plan, flows: Flows) -> Ints:
    """Those that the plan itself must meet."""
    return np.flatnonzero((flows.unserved > 1e-8 * plan.orders.quantity) & plan.orders.required)


def undelivered(plan: Plan, flows: Flows) -> str:
    """As in "60 ordered by 'Acme' in period 2 cannot be delivered"."""
    orders, short = plan.orders, unmet_orders(plan, flows)
    who, when = np.unique(orders.customer[short]), np.unique(orders.period[short])
    return (
        f"{amount(flows.unserved[short].sum())} ordered by {names_in(plan.customers.names, who)} in "
        f"{plan.periods.phrase_for(when)} cannot be delivered"
    )
