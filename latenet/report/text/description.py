"""Describes a plan before it is solved."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from latenet.constraints.catalogue import flow_rules_of, limits_of, names_of
from latenet.constraints.relocation import Relocation
from latenet.constraints.rule import Rule
from latenet.plan.arrays import Flags, Floats
from latenet.plan.graph import greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import amount, count
from latenet.plan.supply import Stock


def scope(plan: Plan) -> str:
    """The size of a plan, in one line."""
    labels = plan.periods.names
    existing, suppliers = plan.sites.existing[~plan.sites.is_supplier], plan.sites.suppliers
    extent = f" ({labels[0]} to {labels[-1]})" if len(labels) > 1 else ""
    return (
        f"{count(len(labels), 'period')}{extent}, {count(len(plan.customers), 'customer')}, "
        f"{existing.sum():,} existing and {count(int((~existing).sum()), 'candidate site')}"
    ) + f", {count(suppliers, 'supplier')}" * bool(suppliers)


def capacity_unit(plan: Plan) -> str:
    """The plan's own unit measures capacity only if every product takes one of it."""
    return plan.about.unit if (plan.capacity_use == 1).all() else "units of capacity"


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def capacity_title(plan: Plan) -> str:
    return with_unit(
        "The sites' capacity against demand" if plan.inbound else "Capacity against demand", capacity_unit(plan)
    )


def backlog_title(plan: Plan) -> str:
    return with_unit("Backlog at the end of each period", plan.about.unit)


def stock_title(plan: Plan) -> str:
    return with_unit("Stock and backlog at the end of each period", plan.about.unit)


def if_discounted(plan: Plan, text: str) -> str:
    """Without a Discount rate, nothing need say whether a figure is discounted."""
    return text if plan.about.discount_rate else ""


def money_key(plan: Plan, is_discounted: bool) -> str:
    """What follows the scope, such as ". Money in EUR, discounted unless stated otherwise"."""
    parts = [f"in {plan.about.currency}"] * bool(plan.about.currency) + [
        "discounted unless stated otherwise"
    ] * is_discounted
    return f". Money {', '.join(parts)}" if parts else ""


def in_money(plan: Plan, title: str, *remarks: str) -> str:
    return with_unit(title, ", ".join(filter(None, (plan.about.currency, *remarks))))


def saving_title(plan: Plan) -> str:
    return in_money(plan, "Cumulative saving compared with today", if_discounted(plan, "not discounted"))


def waterfall_title(plan: Plan, floor: float) -> str:
    cut = f"bars start at {amount(floor)}" if floor else ""
    return in_money(plan, "From today's cost to the plan's", if_discounted(plan, "discounted"), cut)


def why_title(plan: Plan) -> str:
    return in_money(plan, "Extra cost of each alternative", if_discounted(plan, "discounted"))


def costs_title(plan: Plan) -> str:
    return "Where the money goes" + if_discounted(plan, f", discounted at {100 * plan.about.discount_rate:g}% a year")


def cash_flow_key(plan: Plan) -> str:
    parts = (
        f"Money is in {plan.about.currency}." * bool(plan.about.currency),
        if_discounted(plan, "Only the last line is discounted. It adds up to the total cost."),
        "Investment is the cost of all changes, minus any income from selling.",
        "The costs of lateness and unserved demand are the penalties that you set. They may not be cash payments."
        * bool(plan.customers.late_penalty.any() or not plan.orders.required.all()),
        "The payback leaves out the Residual value." * (plan.sites.residual is not None),
    )
    return " ".join(filter(None, parts))


def plan_text(plan: Plan) -> str:
    """A sound plan in a few lines."""
    unit = f" {plan.about.unit}".rstrip()
    load = plan.capacity_use @ plan.demand.sum(axis=0)
    peak, is_supplier = int(load.argmax()), plan.sites.is_supplier
    waiting = plan.customers.max_delay > 0
    products = f" of {len(plan.products)} products" if len(plan.products) > 1 else ""
    delays = (
        f"{count(int(waiting.sum()), 'customer')} may wait, up to "
        f"{count(int(plan.customers.max_delay.max()), 'period')}"
    )
    return "\n".join(
        [
            f"{plan.about.name}: {scope(plan)}.",
            f"  Rules     {plan.rules}, with changes in {count(plan.stages, 'strategic period')}",
            f"  Demand    {amount(plan.demand.sum())}{unit}{products}; the peak needs a capacity "
            f"of {amount(load[peak])}, in {plan.periods.phrase(peak)}",
            f"  Capacity  {_capacity(plan, ~is_supplier, peak)}",
            *([f"  Suppliers {_capacity(plan, is_supplier, peak)}"] if plan.inbound else []),
            *([f"  Stock     {_stock(plan, plan.stock)}"] if plan.stock else []),
            f"  Lateness  {delays if waiting.any() else 'every customer is served on time'}",
            f"  Lanes     {_lanes(plan)}",
            *_rule_lines(plan),
        ]
    )


def _capacity(plan: Plan, members: Flags, period: int) -> str:
    now = plan.sites.capacity[np.arange(len(members)), period, plan.sites.modules_now]
    today, most = (float(values[members].sum()) for values in (now, greatest_capacity(plan)[:, period]))
    if np.isinf(today):
        return "no limit"
    return f"{amount(today)} today, and {'no limit later' if np.isinf(most) else f'at most {amount(most)}'}"


def _stock(plan: Plan, stock: Stock) -> str:
    if not (held := stock.shelf_life > 0).any():
        return "nothing can be built ahead"
    what = f"{held.sum()} of {len(held)} products may be" if len(held) > 1 else "may be"
    return f"{what} built up to {count(int(stock.shelf_life.max()), 'period')} ahead"


def _lanes(plan: Plan) -> str:
    suppliers, direct = plan.sites.suppliers, int(plan.sites.is_supplier[plan.lanes.site].sum())
    sites = len(plan.sites) - suppliers
    text = f"{len(plan.lanes.site) - direct:,} of {sites * len(plan.customers):,} can be used"
    if plan.inbound:
        text += f"; inbound, {len(plan.inbound.site):,} of {suppliers * sites:,}"
    return text + f"; and {direct:,} from a supplier directly to a customer" * bool(direct)


def span(values: Floats) -> str:
    least, most = amount(values.min()), amount(values.max())
    return least if least == most else f"{least} to {most}"


def _rule_lines(plan: Plan) -> list[str]:
    def extents(rules: Sequence[Rule]) -> str:
        return "; ".join(f"{rule.name} {rule.extent()}" for rule in rules)

    lines = {
        "Moves": Relocation(plan).extent() * Relocation(plan).holds,
        "Limits": extents(limits_of(plan)),
        "Delivery": extents(flow_rules_of(plan)),
    }
    return [f"  {topic:<10}{text}" for topic, text in lines.items() if text]


def plan_json(plan: Plan) -> dict[str, Any]:
    return {
        "name": plan.about.name,
        "rules": plan.rules,
        "sites": len(plan.sites) - plan.sites.suppliers,
        **({"suppliers": plan.sites.suppliers} if plan.inbound else {}),
        "customers": len(plan.customers),
        "products": len(plan.products),
        "periods": len(plan.periods),
        "strategic_periods": plan.stages,
        "demand": float(plan.demand.sum()),
        "limits": names_of(limits_of(plan)),
        "delivery_rules": names_of(flow_rules_of(plan)),
    }
