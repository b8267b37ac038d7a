"""The lanes of a plan: those that Transport lists, and those priced from coordinates."""

import math

import numpy as np

from latenet.inputs.cells.reader import ALL, SKIP
from latenet.inputs.sheets.lookup import Entries, look_up
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.size import check_size
from latenet.plan.arrays import Floats, Ints
from latenet.plan.plan import Lanes
from latenet.plan.problems import Place, Problems, count

EARTH_RADIUS_KM = 6371.0
_RATE = "Transport cost per unit km"


def great_circle_km(one: Floats, other: Floats) -> Floats:
    """Between positions given as [..., 2] in degrees."""
    one, other = np.radians(one), np.radians(other)
    half = np.sin((other - one) / 2) ** 2
    chord = half[..., 0] + np.cos(one[..., 0]) * np.cos(other[..., 0]) * half[..., 1]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1.0)))


def make_lanes(
    entries: Entries,
    sites: Floats,
    customers: Floats,
    products: int,
    periods: int,
    settings: Settings,
    problems: Problems,
) -> Lanes:
    """`sites` and `customers` are their positions."""
    rate, sheet = settings.number(_RATE), Place("Transport")
    located = not np.isnan(sites).all() and not np.isnan(customers).all()
    if np.isnan(entries.value).all() and not (located and rate >= 0) and not problems.has_errors():
        missing = f"the setting '{_RATE}'" if located else "Latitude and Longitude to Sites and Customers"
        missing += "" if located or rate >= 0 else f", with the setting '{_RATE}'"
        problems.error(sheet, f"There are no transport costs. Fill in the sheet 'Transport', or add {missing}.")
    elif rate >= 0 and not located:
        problems.warn(settings.place(_RATE), "This rate is not used, because sites or customers have no coordinates.")
    for name in ("Road factor", "Max distance km"):
        if not (located and rate >= 0) and settings.numbers.get(name, 1) != 1:
            problems.warn(
                settings.place(name),
                f"{name} has no effect: it applies only to lanes priced from coordinates and a rate.",
            )

    pairs = np.union1d(_listed_pairs(entries, len(sites), len(customers)), _pairs_in_reach(sites, customers, settings))
    customer, site = np.divmod(pairs, len(sites))
    by_product = products if (entries.keys[2] >= 0).any() else 1
    tariffs = len(np.union1d([0], np.maximum(entries.start, 0)))
    check_size((len(pairs), by_product, tariffs), "lanes × products × changes of price", sheet)
    targets = [
        np.tile(site, by_product),
        np.tile(customer, by_product),
        np.repeat(np.arange(by_product), len(pairs)),
    ]
    winners = look_up(entries, targets, periods, problems)
    listed = winners.pick(entries.value).reshape(len(winners.entry), by_product, len(pairs))
    computed = _road_km(sites[site], customers[customer], settings) * rate
    cost = np.where(np.isnan(listed), computed, listed)

    unpriced = len(sites) * len(customers) - int((~np.isnan(cost)).all(axis=(0, 1)).sum())
    if unpriced and not problems.has_errors():  # a refused cell leaves its lane unpriced
        why = "too far or without coordinates" if located and rate >= 0 else "no coordinates or rate to price them"
        message = (
            f"Unavailable, always or at times: {unpriced:,} of "
            f"{count(len(sites) * len(customers), 'lane')} (not listed in Transport, and "
            f"{why})."
        )
        problems.note(sheet, message)
    cost[np.isnan(cost)] = np.inf
    used = np.isfinite(cost).any(axis=(0, 1))
    cost = np.broadcast_to(cost[:, :, used], (len(cost), products, used.sum()))
    max_km = settings.numbers.get("Max distance km", math.inf) if rate >= 0 else math.inf
    return Lanes(site[used], customer[used], winners.epoch, cost, settings.number("Road factor"), max_km)


def _road_km(sites: Floats, customers: Floats, settings: Settings) -> Floats:
    """NaN beyond Max distance km, or without coordinates."""
    km = great_circle_km(sites, customers) * settings.number("Road factor")
    return np.where(km > settings.number("Max distance km"), np.nan, km)


def _listed_pairs(entries: Entries, sites: int, customers: int) -> Ints:
    """Each pair that some entry speaks of, as customer × sites + site."""
    site, customer, _ = entries.keys
    live = ~np.isnan(entries.value) & (site != SKIP) & (customer != SKIP)
    site, customer = site[live], customer[live]
    everywhere = ((site == ALL) & (customer == ALL)).any()
    for_all_customers = np.arange(sites) if everywhere else np.unique(site[customer == ALL])
    from_all_sites = np.unique(customer[(site == ALL) & (customer != ALL)])
    check_size((len(for_all_customers), customers), "sites × customers", Place("Transport"))
    return np.concatenate(
        [
            (customer * sites + site)[(site >= 0) & (customer >= 0)],
            (np.arange(customers)[:, None] * sites + for_all_customers).ravel(),
            (from_all_sites[:, None] * sites + np.arange(sites)).ravel(),
        ]
    )


def _pairs_in_reach(sites: Floats, customers: Floats, settings: Settings) -> Ints:
    pairs = [np.zeros(0, dtype=np.intp)]
    if not math.isnan(settings.number(_RATE)):
        step = max(1, 1_000_000 // len(sites))
        for first in range(0, len(customers), step):
            km = _road_km(sites[None], customers[first : first + step, None], settings)
            pairs.append(first * len(sites) + np.flatnonzero(~np.isnan(km)))
            check_size(
                (sum(map(len, pairs)), 4),
                "lanes within Max distance km × 4",
                settings.place("Max distance km"),
            )
    return np.concatenate(pairs)
