"""Warns of a site or a customer that is probably not where it was meant to be."""

import numpy as np

from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Floats
from latenet.plan.distance import KM_PER_UNIT, great_circle_km, straight_km
from latenet.plan.plan import Plan
from latenet.plan.problems import Problems, amount

_FAR_KM = 1000.0
_FAR_TIMES = 5
"""A place is far out if its nearest neighbour is further than `_FAR_KM`, and so many times the others' reach."""
_MOST_TESTED = 20


def warn_of_odd_positions(plan: Plan, problems: Problems) -> None:
    everyone = np.vstack([plan.sites.location, plan.customers.location])
    names, cells = (*plan.sites.names, *plan.customers.names), (*plan.sites.cells, *plan.customers.cells)
    known = np.flatnonzero(~np.isnan(everyone[:, 0]))
    if len(known) < 2:
        return
    length = KM_PER_UNIT[plan.about.distance_unit]
    said: set[int] = set()

    def warn(index: int, km: float, message: str, kind: str) -> None:
        if index not in said:
            distance = f"{amount(round(km / length))} {plan.about.distance_unit}"
            problems.warn(cells[index], f"{quoted(names[index])} {message.replace('{}', distance)}", kind)
        said.add(index)

    if plan.on_plane and (doubt := _doubt_about_plane(everyone[known] / length)):
        problems.warn(
            cells[known[0]], f"X and Y are read as {plan.about.distance_unit} on a plane, but look like {doubt}"
        )
    if not plan.on_plane:
        at_zero = known[~everyone[known].any(axis=1)]
        rest = everyone[np.setdiff1d(known, at_zero)]
        if len(rest) and great_circle_km(rest, np.zeros(2)).min() > _FAR_KM / 2:
            for index in at_zero.tolist():
                warn(
                    index,
                    0,
                    "is at 0, 0, in the sea off Africa. Enter its true position, or clear both cells.",
                    "zero",
                )
        for index, km, group in _swapped(plan) if len(known) > 2 else ():
            message = (
                f"is {{}} from the middle of the {group}, but would be among them with its Latitude and Longitude "
                "swapped. Check them."
            )
            warn(index, km, message, "swapped")
    known = np.setdiff1d(known, np.flatnonzero(plan.sites.is_supplier))  # which may well be overseas
    for index, km in _far_out(everyone[known], plan.on_plane) if len(known) > 3 else ():
        warn(int(known[index]), km, "is {} from any other site or customer. Check its position.", "far")


def _doubt_about_plane(points: Floats) -> str:
    extent = float(np.ptp(points, axis=0).max())
    if extent > 20_000:
        return "metres. If they are, divide them by 1,000."
    in_degrees = (abs(points) <= (90, 180)).all() and abs(points[:, 0]).min() > 20 and extent < 25
    return "degrees. If they are, rename them to Longitude and Latitude." * bool(
        in_degrees and (points * 10 % 1 > 1e-6).mean() > 0.5
    )


def _swapped(plan: Plan) -> list[tuple[int, float, str]]:
    groups = (plan.sites.location, plan.customers.location)
    found = []
    everyone = np.vstack(groups)
    sites = groups[0][~plan.sites.is_supplier]
    for own, other, first, noun in ((*groups, 0, "customers"), (groups[1], sites, len(groups[0]), "sites")):
        # Sites and customers lie among each other, so the other group is the better witness.
        witnesses = everyone if np.isnan(other).all() else other
        witnesses = witnesses[~np.isnan(witnesses[:, 0])]
        centre = np.median(witnesses, axis=0)
        usual = max(100.0, float(np.median(great_circle_km(witnesses, centre))))
        away, swapped = great_circle_km(own, centre), great_circle_km(own[:, ::-1], centre)
        odd = np.flatnonzero((away > 4 * usual) & (away > 4 * swapped) & (abs(own[:, 1]) <= 90))
        found += [(first + index, float(away[index]), noun) for index in odd.tolist()]
    return found


def _far_out(points: Floats, on_plane: bool) -> list[tuple[int, float]]:
    """Each lone place, with the distance to its nearest neighbour."""
    away = straight_km(points, np.median(points, axis=0), on_plane)
    reach = float(np.quantile(away, 0.75, method="lower"))
    least = max(_FAR_TIMES * reach * (1 + on_plane), 0.0 if on_plane and reach else _FAR_KM)
    found = []
    for index in np.argsort(-away)[:_MOST_TESTED].tolist():
        if away[index] > least:
            km = straight_km(points, points[index], on_plane)
            others = km[km > 0]  # a site in the same wrong town is no neighbour
            found += [(index, float(others.min()))] if len(others) and others.min() > least else []
    return found
