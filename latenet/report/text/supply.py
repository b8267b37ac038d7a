"""Where the goods come from and what is built ahead, in sentences."""

import numpy as np

from latenet.plan.arrays import Floats, Ints
from latenet.plan.figures import round_money, share
from latenet.plan.plan import Plan
from latenet.plan.problems import amount, listing
from latenet.report.text.description import if_discounted
from latenet.result.pricing import Priced
from latenet.result.tables import named

_NAMED = 3


def units(plan: Plan, quantity: float) -> str:
    return f"{amount(quantity)} {plan.about.unit or 'unit' + 's' * (quantity != 1)}"


def _largest_first(values: Floats | Ints) -> Ints:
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


def building_ahead(priced: Priced) -> str:
    """How much, where and when. Empty for a plan that may hold no stock."""
    plan, flows, ahead = priced.plan, priced.flows, priced.built_ahead
    if not ahead.any():
        return "Nothing is built ahead." * bool(plan.stock)
    periods, stock = plan.periods, priced.stock.sum(axis=(0, 2))
    sites = named(plan.sites.names, _largest_first(np.bincount(flows.site, ahead)))
    products = named(plan.products, _largest_first(np.bincount(plan.orders.product[flows.order], ahead)))
    what = f" of {listing(products, _NAMED)}" * (len(products) < len(plan.products))
    built, needed = (periods.phrase_for(np.unique(when[ahead > 0]), _NAMED) for when in (flows.handled, flows.period))
    return (
        f"The plan builds {units(plan, ahead.sum())}{what} ahead ({share(ahead.sum() / plan.demand.sum())} of demand) "
        f"at {listing(sites, _NAMED)}: in {built}, for {needed}. Stock peaks at {units(plan, stock.max())} at the end "
        f"of {periods.phrase(int(stock.argmax()))}. Holding it costs {round_money(plan, priced.costs['holding'])} in "
        f"all{if_discounted(plan, ', discounted')}."
    )
