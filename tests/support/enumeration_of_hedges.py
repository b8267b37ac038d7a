"""Random plans with scenarios, and their best shared changes by enumeration.

Like enumeration.py, it is written from the workbook's rules, with none of latenet's code.
"""

import copy
import functools
import math
import random

from support.enumeration import CHANGES, RULES
from support.enumeration_under_rules import BUILDING, CAMP_RULES, EXTRAS, TARGETS, RuledPlan
from support.enumeration_with_supply import SuppliedPlan

SCENARIOS_HEADER = ["Scenario", "What", "For", "From period", "Multiply by", "Set to"]


class HedgedPlan:
    """A RuledPlan and its scenarios. Each is a changed copy of it, and the same change as rows of Scenarios.

    `until` is a period from 0, or None. `RuledPlan.schedules_by_trunk` says what a trunk is.
    """

    def __init__(self, draw, base, scenarios):
        self.base, self.futures, self.rows = base, [base], []
        for number in range(1, scenarios):
            future = copy.deepcopy(base)
            kinds = [_demand] * (draw.random() < 0.7) + draw.sample(_kinds_for(base), draw.choice((1, 1, 2, 3)))
            rows = [row for kind in dict.fromkeys(kinds) for row in kind(draw, future)] or _demand(draw, future)
            self.rows += [[f"Future {number}", *row] for row in rows]
            self.futures.append(future)
        weights = [draw.choice((0, 1, 1, 2, 3, 5)) for _ in self.futures]
        weights[draw.randrange(scenarios)] += not any(weights)
        self.probability = [weight / sum(weights) for weight in weights]
        self.until = draw.choice((0, *base.starts[1:] * 4, *base.periods[1:]))
        self.trunks, self.cost_after = functools.cache(self.trunks), functools.cache(self.cost_after)
        for future in self.futures:  # many trunks lead to the same history
            for name in ("delivery_cost", "least_delivery_cost", "_next_networks"):
                setattr(future, name, functools.cache(getattr(future, name)))

    def sheets(self):
        return self.base.sheets() | ({"Scenarios": [SCENARIOS_HEADER, *self.rows]} if self.rows else {})

    def shared(self, until):
        """The (site, strategic period) whose changes are the same in all scenarios."""
        base = self.base
        return [
            (site, t)
            for t in base.starts
            for site in base.sites
            if until is None or t < until + base.build_time.get(site, 0)
        ]

    def trunks(self, until):
        """For each scenario, its schedules by trunk."""
        return [future.schedules_by_trunk(self.shared(until)) for future in self.futures]

    def cost_after(self, until, trunk, scenario):
        """A scenario's least cost given the shared changes. Infinite if it then has no plan."""
        return self.futures[scenario].least_of(self.trunks(until)[scenario].get(trunk, {}))

    def costs_after(self, until, trunk):
        return [self.cost_after(until, trunk, scenario) for scenario in range(len(self.futures))]

    def expected(self, costs):
        """Every scenario needs a plan, however unlikely it is."""
        return math.inf if math.inf in costs else sum(p * cost for p, cost in zip(self.probability, costs, strict=True))

    def optimum(self, until):
        """The least expected cost. Infinite if no trunk serves all."""
        own, best = self.trunks(until), math.inf
        bounds = {
            trunk: [
                min(cost + future.least_delivery_cost(key) for key, cost in schedules[trunk].items()) * future.money
                for future, schedules in zip(self.futures, own, strict=True)
            ]
            for trunk in own[0]
            if all(trunk in schedules for schedules in own)
        }
        for trunk, costs in sorted(bounds.items(), key=lambda item: self.expected(item[1])):
            for scenario in range(len(costs)):
                if self.expected(costs) < best:
                    costs[scenario] = self.cost_after(until, trunk, scenario)
            best = min(best, self.expected(costs))
        return best

    def own_optima(self):
        return [future.optimum() for future in self.futures]


def _kinds_for(plan):
    always = [_demand, _transport, _transport, _running_cost, _change_cost, _change_cost, _capacity, _decision]
    optional = {_service: plan.service, _co2: plan.kg, _residual: plan.residual, _throughput: plan.least}
    if isinstance(plan, SuppliedPlan):
        optional |= {_holding: plan.holding, _inbound: plan.suppliers}
    return [*always, _limit, _delay, _rate, *[kind for kind, applies in optional.items() if applies] * 2]


def _scaled(values, factor, chosen):
    """What is not offered stays so."""
    return {
        key: value * factor if value and value < math.inf and chosen(key) else value for key, value in values.items()
    }


def _spell(draw, plan, last):
    """Whether a change holds only from the later prices on, and its From period."""
    late = plan.later <= last and draw.random() < 0.5
    return late, plan.later + 1 if late else None


def _demand(draw, plan):
    who, start = draw.choice((None, None, *plan.customers)), draw.choice(plan.starts)
    factor = draw.choice((0.2, 0.5, 1.3, 1.7, 2.5))
    plan.demand = _scaled(plan.demand, factor, lambda key: who in (None, key[0]) and key[2] >= start)
    return [["Demand", who and f"customer {who}", start + 1, factor, None]]


def _transport(draw, plan):
    site, factor = draw.choice(plan.depots), draw.choice((0.1, 0.4, 3, 6))
    late, start = _spell(draw, plan, plan.periods[-1])
    plan.lane = _scaled(plan.lane, factor, lambda key: key[0] == site and key[2] >= late)
    return [["Transport", site, start, factor, None]]


def _running_cost(draw, plan):
    what, site, factor = draw.choice(("Maintenance", "Processing")), draw.choice(plan.sites), draw.choice((0.2, 2, 4))
    late, start = _spell(draw, plan, plan.periods[-1])
    plan.cost = _scaled(plan.cost, factor, lambda key: key[:2] == (what, site) and key[2] >= late)
    return [[what, site, start, factor, None]]


def _change_cost(draw, plan):
    """A change may also be offered where it was not, or withdrawn."""
    used = {"pause-reopen": ("Opening", *CHANGES[4:]), "cost-matrix": ()}.get(plan.rules, CHANGES[:4])
    used = CHANGES if plan.rules == "pause-reopen-expand-reduce" else used
    if plan.rules in CAMP_RULES:
        used = ("Opening", "Expansion", *CHANGES[4:], *["Relocation"] * 2 * (plan.rules == "relocate"))
    rows = []
    for what in draw.sample(used, min(2, len(used))):
        site, price = draw.choice(plan.depots), draw.choice((0, 5, 40, 150, 300, math.inf))
        late, start = _spell(draw, plan, plan.starts[-1])
        for key in [key for key in plan.relocation if key[0] == site and key[1] >= late]:
            if what == "Relocation":
                plan.relocation[key] = price
            else:
                plan.cost[what, *key] = price
        rows.append([what, site, start, None, "no" if price == math.inf else price * plan.money])
    return rows


def _capacity(draw, plan):
    site, factor = draw.choice(plan.depots), draw.choice((0.5, 0.8, 1.5, 2))
    plan.size[site] *= factor
    return [["Capacity", site, None, factor, None]]


def _decision(draw, plan):
    site, start = draw.choice(plan.depots), draw.choice(plan.periods)
    least, most = draw.choice(((1, None), (1, None), (plan.most[site], None), (None, 1), (None, 1), (None, 0)))
    plan.bounds.append((site, start, least, most))
    return [["Min modules", site, start + 1, None, least] if least else ["Max modules", site, start + 1, None, most]]


def _limit(draw, plan):
    start, column = draw.choice(plan.starts), draw.choice((0, 1, 2, 2))
    value = draw.choice(((1, 2), (1, 1, 2), (0, 40, 100, 200))[column])
    plan.limits.append((start, *(value if own == column else None for own in range(3))))
    what = ("Min open sites", "Max open sites", "Budget")[column]
    return [[what, None, start + 1, None, value * plan.money if what == "Budget" else value]]


def _delay(draw, plan):
    who = draw.choice(plan.customers)
    plan.delay[who] = draw.choice([delay for delay in (0, 1, 2) if delay != plan.delay[who]])
    return [["Max delay", f"customer {who}", None, None, plan.delay[who]]]


def _rate(draw, plan):
    plan.rate = draw.choice((0.05, 0.6))
    return [["Discount rate", None, None, None, plan.rate]]


def _service(draw, plan):
    factor = draw.choice((0.3, 0.8))
    plan.service = {target: _scaled(shares, factor, lambda _: True) for target, shares in plan.service.items()}
    return [["Min share", None, None, factor, None]]


def _co2(draw, plan):
    plan.most_co2 *= (factor := draw.choice((0.9, 1.5, 3)))
    return [["Max CO2", None, None, factor, None]]


def _residual(draw, plan):
    site, factor = draw.choice(plan.depots), draw.choice((0, 0.5, 3))
    plan.residual = _scaled(plan.residual, factor, lambda key: key[0] == site)
    return [["Residual value", site, None, factor, None]]


def _throughput(draw, plan):
    site, factor = draw.choice(plan.depots), draw.choice((0, 0.5, 2))
    plan.least = _scaled(plan.least, factor, lambda key: key[0] == site)
    return [["Min throughput", site, None, factor, None]]


def _holding(draw, plan):
    plan.holding["A"] = draw.choice((0.1, 6))
    return [["Holding cost", "A", None, None, plan.holding["A"] * plan.money]]


def _inbound(draw, plan):
    factor = draw.choice((0.2, 4))
    plan.inbound = _scaled(plan.inbound, factor, lambda _: True)
    plan.inbound_rate = plan.inbound_rate and plan.inbound_rate * factor
    return [["Inbound", None, None, factor, None]]


def hedged_plan(seed, scenarios=None):
    """The rule sets come in turn. Two thirds of the plans have other rules, suppliers or stock."""
    draw = random.Random(f"hedged {seed}")
    rules = (*RULES, *CAMP_RULES)[seed % 7]
    others = (*EXTRAS, *TARGETS, *BUILDING, "Build time", "Suppliers", "Suppliers", "Stock")
    extras = draw.sample(others, draw.choice((0, 0, 1, 1, 2, 3)))
    has_supply = bool({"Suppliers", "Stock"} & set(extras))
    sites = 2 if has_supply else draw.choice((2, 2, 3))
    base = (SuppliedPlan if has_supply else RuledPlan)(
        seed,
        rules,
        extras,
        by_size_alone=draw.random() < 0.6,
        money=draw.choice((1e-4, 1, 1, 1, 1e3, 1e8)),
        sites=sites,
        periods=draw.choice((3, 4)),
        stages=2 if sites > 2 or "Suppliers" in extras or rules == "relocate" else draw.choice((2, 3)),
    )
    if draw.random() < 0.5:  # or few plans would serve every scenario
        base.lost = {customer: draw.choice((25, 40, 90)) for customer in base.customers}
    return HedgedPlan(draw, base, scenarios or draw.choice((2, 2, 3, 3, 4)))
