"""Checks that service targets and CO2 have the distances that they depend on."""

import math
from dataclasses import replace

import numpy as np

from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, count
from latenet.plan.targets import ServiceTarget


def customers_under(target: ServiceTarget, plan: Plan) -> Flags:
    """[customer] Those of its segment that order something while the target holds."""
    return plan.customers.in_segment(target.segment) & plan.demand[:, :, target.min_share > 0].any(axis=(1, 2))


def with_known_distances(plan: Plan, co2_cell: Place, cells: Cells) -> Plan:
    """A missing distance is an error, unless CO2 is only to be reported: then the plan does without it.

    `co2_cell` is that of the setting CO2 per unit km.
    """
    problems = cells.problems

    def refuse(place: Place, message: str) -> None:
        problems.error(place, message, "unknown distance")
        if plan.inbound:  # the suppliers are understood, so it is not for latenet to drop them
            cells.guesses.keep(plan.sites.cells[-1].sheet or "")

    for target in plan.service:
        if math.isfinite(target.within_km) and (lack := _lack(plan, customers_under(target, plan))):
            refuse(target.cells[int((target.min_share > 0).argmax())], f"This target {lack}")
    if (carbon := plan.carbon) and (lack := _lack(plan, plan.demand.sum(axis=(1, 2)) > 0) or _inbound_lack(plan)):
        if not carbon.price and math.isinf(carbon.most):
            problems.warn(co2_cell, f"CO2 is not reported. CO2 per unit km {lack}")
            return replace(plan, carbon=None)
        refuse(co2_cell, f"CO2 per unit km {lack}")
    return plan


def _lack(plan: Plan, customers: Flags) -> str:
    """The end of a message about the lanes to these customers; empty if all their distances are known."""
    lanes, own = plan.lanes, customers[plan.lanes.customer]
    return _unknown(plan, lanes.site[own], lanes.customer[own], plan.customers.names, lanes.km[own], "Transport")


def _inbound_lack(plan: Plan) -> str:
    inbound = plan.inbound
    return _unknown(plan, inbound.supplier, inbound.site, plan.sites.names, inbound.km, "Inbound") if inbound else ""


def _unknown(plan: Plan, origin: Ints, destination: Ints, names: tuple[str, ...], km: Floats, sheet: str) -> str:
    """`names` are those of the destinations."""
    if not len(unknown := np.flatnonzero(~np.isfinite(km))):
        return ""
    lane = unknown[0]
    start, end = plan.sites.names[origin[lane]], names[destination[lane]]
    others = f", nor is the distance of {count(len(unknown) - 1, 'other lane')}" if len(unknown) > 1 else ""
    remedy = (
        "It has a cost, but 'no' as its distance. Enter the distance"
        if np.isinf(km[lane])
        else "Add it to the sheet Distances, give both ends a City or coordinates"
    )
    return (
        f"needs distances, but the distance from {quoted(start)} to {quoted(end)} is not known{others}. {remedy}, or "
        f"forbid the lane with 'no' in {sheet}."
    )
