"""Describes a plan before it is solved."""

from collections.abc import Sequence
from typing import Any

from latenet.constraints.catalogue import flow_rules_of, limits_of, names_of
from latenet.constraints.relocation import Relocation
from latenet.constraints.rule import Rule
from latenet.plan.arrays import Floats
from latenet.plan.graph import greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import amount, count


def scope(plan: Plan) -> str:
    """The size of a plan, in one line."""
    labels = plan.periods.names
    existing = int(plan.sites.existing.sum())
    extent = f" ({labels[0]} to {labels[-1]})" if len(labels) > 1 else ""
    return (
        f"{count(len(labels), 'period')}{extent}, {count(len(plan.customers), 'customer')}, "
        f"{existing:,} existing and {count(len(plan.sites) - existing, 'candidate site')}"
    )


def capacity_unit(plan: Plan) -> str:
    """The plan's own unit measures capacity only if every product takes one of it."""
    return plan.about.unit if (plan.capacity_use == 1).all() else "units of capacity"


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def capacity_title(plan: Plan) -> str:
    return with_unit("Capacity against demand", capacity_unit(plan))


def backlog_title(plan: Plan) -> str:
    return with_unit("Backlog at the end of each period", plan.about.unit)


def plan_text(plan: Plan) -> str:
    """A sound plan in a few lines."""
    unit = f" {plan.about.unit}".rstrip()
    load = plan.capacity_use @ plan.demand.sum(axis=0)
    today = plan.at_size(plan.sites.capacity, plan.sites.modules_now[:, None].repeat(plan.stages, axis=1))
    peak = int(load.argmax())
    waiting = plan.customers.max_delay > 0
    products = f" of {len(plan.products)} products" if len(plan.products) > 1 else ""
    patience = (
        f"{count(int(waiting.sum()), 'customer')} may wait, up to "
        f"{count(int(plan.customers.max_delay.max()), 'period')}"
    )
    return "\n".join(
        [
            f"{plan.about.name}: {scope(plan)}.",
            f"  Rules     {plan.rules}, with changes in {count(plan.stages, 'strategic period')}",
            f"  Demand    {amount(plan.demand.sum())}{unit}{products}; the peak needs a capacity "
            f"of {amount(load[peak])}, in {plan.periods.phrase(peak)}",
            f"  Capacity  {amount(today[:, peak].sum())} today, and at most "
            f"{amount(greatest_capacity(plan)[:, peak].sum())}",
            f"  Lateness  {patience if waiting.any() else 'every customer is served on time'}",
            f"  Lanes     {len(plan.lanes.site):,} of {len(plan.sites) * len(plan.customers):,} can be used",
            *_rule_lines(plan),
        ]
    )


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
        "sites": len(plan.sites),
        "customers": len(plan.customers),
        "products": len(plan.products),
        "periods": len(plan.periods),
        "strategic_periods": plan.stages,
        "demand": float(plan.demand.sum()),
        "limits": names_of(limits_of(plan)),
        "delivery_rules": names_of(flow_rules_of(plan)),
    }
