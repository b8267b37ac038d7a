"""The lanes of a plan: those that Transport or Inbound lists, and those priced by distance."""

import math
from dataclasses import dataclass

import numpy as np

from latenet.inputs.cells.reader import ALL, SKIP
from latenet.inputs.cells.words import quoted
from latenet.inputs.sheets.distances import NO_DISTANCES, Distances
from latenet.inputs.sheets.legs import Leg
from latenet.inputs.sheets.lookup import NONE, Entries, look_up
from latenet.inputs.sheets.settings import LANE_PRICES, Settings
from latenet.inputs.sheets.size import check_size
from latenet.inputs.sheets.transport import Listed
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.distance import KM_PER_UNIT, straight_km
from latenet.plan.plan import Lanes, Plan
from latenet.plan.problems import Place, Problems, amount, count

_RATE = LANE_PRICES[0]
_PAIRS_AT_A_TIME = 1_000_000


@dataclass(frozen=True, eq=False)
class Roads:
    """How far it is from each origin of a leg to each destination."""

    origins: Floats
    destinations: Floats
    """Their positions."""
    on_plane: bool
    road_factor: float
    given: Distances = NO_DISTANCES

    @property
    def measured(self) -> bool:
        located = not np.isnan(self.origins).all() and not np.isnan(self.destinations).all()
        return located or bool(len(self.given.pairs))

    def km(self, site: Ints, customer: Ints) -> Floats:
        """NaN where it is unknown, and infinite without a road."""
        straight = straight_km(self.origins[site], self.destinations[customer], self.on_plane) * self.road_factor
        pairs = customer * len(self.origins) + site
        if self.given.same_name:
            straight[np.isnan(straight) & np.isin(pairs, list(self.given.same_name))] = 0.0
        given = self.given.of(pairs)
        return np.where(np.isnan(given), straight, given)


def make_lanes(leg: Leg, listed: Listed, roads: Roads, products: int, periods: int, problems: Problems) -> Lanes:
    """On the inbound leg, read supplier for site and site for customer."""
    entries, sheet = listed.entries, Place(leg.sheet)
    sites, customers = len(roads.origins), len(roads.destinations)
    by_distance = bool(leg.prices) and roads.measured
    max_km = leg.max_km if by_distance or listed.per_km else math.inf
    in_reach, out_of_reach = _pairs_in_reach(leg, roads) if by_distance else (np.zeros(0, np.intp), {})

    pairs = np.union1d(_listed_pairs(entries, leg), in_reach)
    customer, site = np.divmod(pairs, sites)
    by_product = products if (entries.keys[2] >= 0).any() else 1
    tariffs = len(np.union1d(np.maximum(entries.start, 0), np.append(0, (entries.end + 1) % periods)))
    check_size((len(pairs), by_product, tariffs), "lanes × products × changes of price", sheet)
    targets = [
        np.tile(site, by_product),
        np.tile(customer, by_product),
        np.repeat(np.arange(by_product), len(pairs)),
    ]
    direct = site >= leg.usual_origins
    winners = look_up(entries, targets, periods, problems, np.tile(direct, by_product) if leg.direct else None)
    cost = winners.pick(entries.value).reshape(len(winners.entry), by_product, len(pairs))
    km = roads.km(site, customer) if roads.measured else np.full(len(pairs), np.nan)
    if listed.per_km:
        is_rate = np.append(listed.is_rate, False)[winners.entry].reshape(cost.shape)
        by_km = _times_distance(np.where(is_rate, cost, np.nan), km, max_km, listed.per_km, problems)
        cost = np.where(is_rate, by_km, cost)
    if by_distance:
        rate, fixed, least = leg.prices
        usable = np.isfinite(km) & (km <= max_km) & ~direct
        computed = np.where(usable, np.maximum(least, fixed + np.where(usable, km, 0) * rate), np.nan)
        ended = _ended(entries, winners.entry.reshape(cost.shape), usable, problems)
        cost = np.where(np.isnan(cost) & ~ended, computed, cost)

    possible = leg.usual_origins * customers
    unpriced = possible - int(((~np.isnan(cost)).all(axis=(0, 1)) & ~direct).sum())
    if unpriced and not problems.has_errors():  # a refused cell leaves its lane unpriced
        why = "too far or without a distance" if by_distance else "no distance or rate to price them"
        message = (
            f"Unavailable, always or at times: {unpriced:,} of {count(possible, 'lane')} (not listed in "
            f"{leg.sheet}, and {why})."
        )
        problems.note(sheet, message)
    cost[np.isnan(cost)] = np.inf
    used = np.isfinite(cost).any(axis=(0, 1))
    cost = np.broadcast_to(cost[:, :, used], (len(cost), products, used.sum()))
    return Lanes(site[used], customer[used], km[used], winners.epoch, cost, max_km, out_of_reach)


def mention_idle_settings(
    listed: Listed, roads: Roads, inbound_by_km: bool, settings: Settings, problems: Problems
) -> None:
    """`listed` and `roads` are those to the customers."""
    by_distance = settings.prices_by_distance and roads.measured
    if np.isnan(listed.entries.value).all() and not by_distance and not problems.has_errors():
        missing = (
            f"the setting '{_RATE}'"
            if roads.measured
            else "a City or coordinates to Sites and Customers (or the setting Country, if their names are towns)"
        )
        missing += "" if roads.measured or settings.prices_by_distance else f", with the setting '{_RATE}'"
        message = f"There are no transport costs. Fill in the sheet 'Transport', or add {missing}."
        problems.error(Place("Transport"), message)
    elif not roads.measured and not problems.has_errors():
        for name in (name for name in LANE_PRICES if name in settings.numbers):
            message = f"{name} is not used, because sites or customers have no coordinates, towns or Distances."
            problems.warn(settings.place(name), message)
    needs_roads = settings.targets_need_distances or inbound_by_km
    for name in ["Road factor"] if roads.measured else ["Road factor", "Max distance km"]:  # see warn_of_long_lanes
        is_used = by_distance or listed.per_km or (name == "Road factor" and needs_roads)
        if not (is_used or problems.has_errors()) and settings.numbers.get(name, 1) != 1:
            message = f"{name} has no effect: it applies only to lanes priced from distances and a rate."
            problems.warn(settings.place(name), message)


def warn_of_long_lanes(plan: Plan, roads: Roads, settings: Settings, problems: Problems) -> None:
    """Max distance km does not bind a lane that has a cost of its own."""
    if "Max distance km" not in settings.numbers or not roads.measured or problems.has_errors():
        return
    lanes = plan.lanes
    place = settings.place("Max distance km")
    limit = settings.numbers["Max distance km"]
    km = np.nan_to_num(roads.km(lanes.site, lanes.customer), nan=-1.0, posinf=-1.0)
    unit = plan.about.distance_unit
    if longer := int((km > limit).sum()):
        lane = int(km.argmax())
        site, customer = plan.sites.names[lanes.site[lane]], plan.customers.names[lanes.customer[lane]]
        problems.warn(
            place,
            "Max distance km does not apply to lanes that have a cost in Transport. That leaves "
            f"{count(longer, 'lane')} longer than {amount(limit / KM_PER_UNIT[unit])} {unit}; the longest is "
            f"{amount(km[lane] / KM_PER_UNIT[unit])} {unit}, from {quoted(site)} to {quoted(customer)}. To forbid "
            "them, write 'no' for them in Transport, or clear their costs.",
        )
    if unknown := int((km < 0).sum()):
        message = (
            f"Max distance km is not checked for {count(unknown, 'lane')} with a cost in Transport and no known "
            "distance. Write 'no' for any that is too long."
        )
        problems.warn(place, message)


def _ended(entries: Entries, in_force: Ints, usable: Flags, problems: Problems) -> Flags:
    """[tariff, product, lane] Where a lane's own cost has ended and no row follows, it is not priced by distance."""
    own = np.append((entries.keys[0] >= 0) & (entries.keys[1] >= 0) & np.isfinite(entries.value), False)[in_force]
    ended = np.logical_or.accumulate(own, axis=0) & (in_force == NONE) & usable
    for entry in np.unique(in_force[:-1][own[:-1] & ended[1:]])[:100].tolist():
        message = "After its Valid to, this lane cannot be used. To keep it open, add a row with its later cost."
        problems.warn(entries.place(entry), message)
    return ended


def _times_distance(rates: Floats, km: Floats, max_km: float, header: Place, problems: Problems) -> Floats:
    if unknown := int((np.isfinite(rates).any(axis=(0, 1)) & np.isnan(km)).sum()):
        message = (
            f"These costs depend on distance, but the distance of {count(unknown, 'lane')} is unknown. Give their "
            "locations or distances."
        )
        problems.error(header, message)
    usable = np.isfinite(km) & (km <= max_km) & ~np.isinf(rates)
    return np.where(
        usable, np.where(usable, rates, 0) * np.where(usable, km, 0), np.where(np.isnan(rates), np.nan, np.inf)
    )


def _listed_pairs(entries: Entries, leg: Leg) -> Ints:
    """Each pair that some entry speaks of, as customer × sites + site."""
    sites, customers, usual = len(leg.origins), len(leg.destinations), np.arange(leg.usual_origins)
    site, customer, _ = entries.keys
    live = ~np.isnan(entries.value) & (site != SKIP) & (customer != SKIP)
    site, customer = site[live], customer[live]
    everywhere = ((site == ALL) & (customer == ALL)).any()
    for_all_customers = np.union1d(usual if everywhere else usual[:0], site[(site >= 0) & (customer == ALL)])
    from_all_sites = np.unique(customer[(site == ALL) & (customer != ALL)])
    check_size((len(for_all_customers), customers), f"{leg.origins.noun}s × {leg.destinations.noun}s", Place(leg.sheet))
    return np.concatenate(
        [
            (customer * sites + site)[(site >= 0) & (customer >= 0)],
            (np.arange(customers)[:, None] * sites + for_all_customers).ravel(),
            (from_all_sites[:, None] * sites + usual).ravel(),
        ]
    )


def _pairs_in_reach(leg: Leg, roads: Roads) -> tuple[Ints, dict[int, tuple[int, float]]]:
    """The pairs, and the nearest site of each customer that has none in reach, with its distance."""
    pairs, out_of_reach = [], {}
    sites, customers, max_km = np.arange(len(roads.origins)), np.arange(len(roads.destinations)), leg.max_km
    step = max(1, _PAIRS_AT_A_TIME // len(sites))
    for first in range(0, len(customers), step):
        km = np.nan_to_num(roads.km(sites[None], customers[first : first + step, None]), nan=np.inf, posinf=np.inf)
        km[:, leg.usual_origins :] = np.inf
        pairs.append(first * len(sites) + np.flatnonzero(np.isfinite(km) & (km <= max_km)))
        check_size((sum(map(len, pairs)), 4), "lanes within Max distance km × 4", leg.max_km_cell)
        nearest = km.min(axis=1)
        for row in np.flatnonzero(np.isfinite(nearest) & (nearest > max_km)).tolist():
            out_of_reach[first + row] = int(km[row].argmin()), float(nearest[row])
    return np.concatenate(pairs), out_of_reach
