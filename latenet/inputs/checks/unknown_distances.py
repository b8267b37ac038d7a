"""Checks that service targets and CO2 have the distances that they depend on."""

import math
from dataclasses import replace

import numpy as np

from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Flags
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problems, count
from latenet.plan.targets import ServiceTarget


def customers_under(target: ServiceTarget, plan: Plan) -> Flags:
    """[customer] Those of its segment that order something while the target holds."""
    return target.members(plan.customers.segments) & plan.demand[:, :, target.min_share > 0].any(axis=(1, 2))


def with_known_distances(plan: Plan, co2_cell: Place, problems: Problems) -> Plan:
    """A missing distance is an error, unless CO2 is only to be reported: then the plan does without it.

    `co2_cell` is that of the setting CO2 per unit km.
    """
    for target in plan.service:
        if math.isfinite(target.within_km) and (lack := _lack(plan, customers_under(target, plan))):
            problems.error(
                target.cells[int((target.min_share > 0).argmax())], f"This target {lack}", "unknown distance"
            )
    if (carbon := plan.carbon) and (lack := _lack(plan, plan.demand.sum(axis=(1, 2)) > 0)):
        if not carbon.price and math.isinf(carbon.most):
            problems.warn(co2_cell, f"CO2 is not reported. CO2 per unit km {lack}")
            return replace(plan, carbon=None)
        problems.error(co2_cell, f"CO2 per unit km {lack}", "unknown distance")
    return plan


def _lack(plan: Plan, customers: Flags) -> str:
    """The end of a message about the lanes to these customers; empty if all their distances are known."""
    lanes = plan.lanes
    unknown = np.flatnonzero(customers[lanes.customer] & ~np.isfinite(lanes.km))
    if not len(unknown):
        return ""
    lane = unknown[0]
    site, customer = plan.sites.names[lanes.site[lane]], plan.customers.names[lanes.customer[lane]]
    others = f", nor is that of {count(len(unknown) - 1, 'other lane')}" if len(unknown) > 1 else ""
    remedy = (
        "It has a cost, but 'no' as its distance. Enter the distance"
        if np.isinf(lanes.km[lane])
        else "Add it to the sheet Distances, give both ends a City or coordinates"
    )
    return (
        f"needs distances, but that from {quoted(site)} to {quoted(customer)} is not known{others}. "
        f"{remedy}, or forbid the lane with 'no' in Transport."
    )
