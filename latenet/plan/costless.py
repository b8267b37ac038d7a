"""A plan without its costs, for the question of what can be delivered at all."""

from dataclasses import replace

import numpy as np

from latenet.plan.arrays import Floats
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


def free(costs: Floats) -> Floats:
    """What is offered stays offered."""
    return np.where(np.isfinite(costs), 0.0, np.inf)


def free_to_run(plan: Plan) -> Plan:
    """Only its changes cost anything."""
    sites, customers = plan.sites, plan.customers
    return replace(
        plan,
        sites=replace(sites, maintenance=free(sites.maintenance), processing=free(sites.processing), residual=None),
        customers=replace(
            customers, late_penalty=free(customers.late_penalty), unserved_cost=free(customers.unserved_cost)
        ),
        lanes=replace(plan.lanes, cost=free(plan.lanes.cost)),
        inbound=plan.inbound and replace(plan.inbound, cost=free(plan.inbound.cost)),
        stock=plan.stock and replace(plan.stock, holding_cost=free(plan.stock.holding_cost)),
        carbon=replace(plan.carbon, price=0.0) if plan.carbon and plan.carbon.most < np.inf else None,
    )


def costless(plan: Plan) -> Plan:
    """Its graph has the same states and moves, and those are free too. So there is no Budget."""
    bare = replace(free_to_run(plan), limits=replace(plan.limits, budget=np.full(plan.stages, np.inf)))
    graph = graph_of(plan)
    graph_of.keep(bare, replace(graph, change_cost=free(graph.change_cost), maintenance=0 * graph.maintenance))
    return bare
