"""Refuses a plan whose service targets or CO2 depend on a distance that is not known."""

import math

import numpy as np

from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Flags
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problems, count
from latenet.plan.targets import ServiceTarget


def customers_under(target: ServiceTarget, plan: Plan) -> Flags:
    """[customer] Those of its segment that order something while the target holds."""
    return target.members(plan.customers.segments) & plan.demand[:, :, target.min_share > 0].any(axis=(1, 2))


def refuse_unknown_distances(plan: Plan, co2_cell: Place, problems: Problems) -> None:
    """`co2_cell` is that of the setting CO2 per unit km."""
    for target in plan.service:
        if math.isfinite(target.within_km):
            place = target.cells[int((target.min_share > 0).argmax())]
            _refuse(plan, customers_under(target, plan), "This target", place, problems)
    if plan.carbon:
        _refuse(plan, plan.demand.sum(axis=(1, 2)) > 0, "CO2 per unit km", co2_cell, problems)


def _refuse(plan: Plan, customers: Flags, subject: str, place: Place, problems: Problems) -> None:
    lanes = plan.lanes
    unknown = np.flatnonzero(customers[lanes.customer] & ~np.isfinite(lanes.km))
    if not len(unknown):
        return
    lane = unknown[0]
    site, customer = plan.sites.names[lanes.site[lane]], plan.customers.names[lanes.customer[lane]]
    others = f", nor is that of {count(len(unknown) - 1, 'other lane')}" if len(unknown) > 1 else ""
    remedy = (
        "It has a cost, but 'no' as its distance. Enter the distance"
        if np.isinf(lanes.km[lane])
        else "Add it to the sheet Distances, give both ends a City or coordinates"
    )
    message = (
        f"{subject} needs distances, but that from {quoted(site)} to {quoted(customer)} is not known{others}. "
        f"{remedy}, or forbid the lane with 'no' in Transport."
    )
    problems.error(place, message, "unknown distance")
