"""Where the goods come from and what is built ahead, in sentences."""

import numpy as np

from latenet.plan.arrays import Floats, Ints
from latenet.plan.figures import round_money, share
from latenet.plan.plan import Periods, Plan
from latenet.plan.problems import amount, listing
from latenet.report.text.description import if_discounted
from latenet.result.pricing import Priced
from latenet.result.tables import named

_NAMED = 3


def units(plan: Plan, quantity: float) -> str:
    return f"{amount(quantity)} {plan.about.unit or ('unit' if quantity == 1 else 'units')}"


def _largest_first(values: Floats) -> Ints:
    """The positions of those above 0."""
    return np.argsort(-values, kind="stable")[: np.count_nonzero(values)]


def sources(priced: Priced) -> str:
    """Each supplier's share, and what goes directly to customers. The rule Supply says who is full."""
    plan, flows = priced.plan, priced.flows
    names, is_supplier = plan.sites.names, plan.sites.is_supplier
    sent = priced.volume * is_supplier
    if not len(used := _largest_first(sent)):
        return ""
    shares = [f"{names[one]} ({share(sent[one] / sent.sum())})" for one in used]
    text = f"The goods come from {listing(shares, _NAMED) if len(used) > 1 else names[used[0]]}."
    if direct := flows.quantity[is_supplier[flows.site]].sum():
        text += f" Of all deliveries, {share(direct / sent.sum())} go directly from a supplier to the customer."
    return text


def _when(periods: Periods, quantity: Floats) -> str:
    """The periods with any quantity: season by season, or if there are many seasons, by their number."""
    some = np.flatnonzero(quantity)
    seasons = np.split(some, np.flatnonzero(np.diff(some) > 1) + 1)
    if len(seasons) > _NAMED:
        return f"{len(some)} periods (most in {periods.phrase(int(quantity.argmax()))})"
    lead = "" if periods.phrase(0).startswith("period") else "periods "  # months need no such word
    return listing([periods.phrase_for(season).removeprefix(lead) for season in seasons])


def building_ahead(priced: Priced) -> str:
    """How much, where and when. Empty for a plan that may hold no stock."""
    plan, ahead = priced.plan, priced.built_ahead
    if not ahead.any():
        return "Nothing is built ahead." * bool(plan.stock)
    periods, stock = plan.periods, priced.stock.sum(axis=(0, 2))
    sites = named(plan.sites.names, _largest_first(ahead.sum(axis=(1, 2))))
    products = named(plan.products, _largest_first(ahead.sum(axis=(0, 1))))
    where = listing(sites) if len(sites) <= _NAMED + 1 else f"{len(sites)} sites (most at {sites[0]})"
    what = f" of {listing(products, _NAMED)}" * (len(products) < len(plan.products))
    built, needed = (_when(periods, change.sum(axis=(0, 2))) for change in (ahead, priced.from_stock))
    return (
        f"{share(ahead.sum() / plan.demand.sum()).capitalize()} of demand is built ahead, at {where}: "
        f"{units(plan, ahead.sum())}{what} in {built}, for {needed}. Stock peaks at {units(plan, stock.max())} at the "
        f"end of {periods.phrase(int(stock.argmax()))}. Holding it costs {round_money(plan, priced.costs['holding'])} "
        f"in total{if_discounted(plan, ', discounted')}."
    )
