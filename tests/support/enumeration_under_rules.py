"""Random plans under every rule, and their optima by enumerating the whole network's schedules.

Like enumeration.py, it is written from the workbook's rules, with none of latenet's code.
"""

import functools
import itertools
import math
import random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from support.enumeration import RULES, RandomPlan

CAMP_RULES = ("partial-pause", "relocate")
EXTRAS = ("Whole batches", "Open sites", "Budget", "Min throughput", "Single source")
TARGETS = ("Service", "CO2")
BUILDING = ("Build time", "Residual value")


class RuledPlan(RandomPlan):
    """`extras` are those of EXTRAS, TARGETS and BUILDING. A site's state is (modules built, modules operating)."""

    def __init__(self, seed, rules, extras=(), **shape):
        super().__init__(seed, rules, **shape)
        draw = random.Random(f"{seed} {rules} extras")
        self.depots = self.sites  # those that are no suppliers
        self.bounds = []  # a scenario's Decisions, as (site, from period, least, most)
        keys = list(itertools.product(self.sites, (False, True), (1, 2, 3)))
        if len(self.sites) > 2:  # which keeps the schedules few
            self.most = {site: draw.choice((max(self.now[site], 1), 2, 2)) for site in self.sites}
            self.matrix = {key: cost for key, cost in self.matrix.items() if max(key[1:]) <= self.most[key[0]]}
        self.relocation = {key: math.inf if draw.random() < 0.1 else draw.randint(0, 8) * key[2] for key in keys}
        if rules in CAMP_RULES:
            holes = draw.choice((0, 0, 0.3))
            for change, key in itertools.product(("Pausing", "Reopening"), keys):
                price = draw.choice((0, 1, 2, 3, 40)) * key[2]
                self.cost[change, *key] = math.inf if draw.random() < holes else price
        if rules == "relocate":  # so that moves pay
            self.now["S1"] = self.now["S1"] or 1
            self.lane = {key: cost * (3 if key[2] == (key[0] == "S1") else 1) for key, cost in self.lane.items()}
        self.whole, self.least, self.single, self.limits = set(), {}, set(), []
        if "Whole batches" in extras:
            self.use = draw.choice((self.use, {product: draw.choice((0.6, 1.5, 1.7, 3)) for product in self.use}))
            self.demand = {key: round(q * 0.77 / max(1, self.use[key[1]] / 1.5), 2) for key, q in self.demand.items()}
            self.whole = {product for product in self.use if draw.random() < 0.7} or {"A"}
        if "Min throughput" in extras:
            self.least = {key: draw.choice((0, 0, 1, 2.5, 4)) * key[2] for key in keys}
            self.demand = {key: q or draw.choice((0, 1.5, 3)) for key, q in self.demand.items()}
        if "Single source" in extras:
            self.single = {customer for customer in self.customers if draw.random() < 0.6} or {"C0"}
        if {"Open sites", "Budget"} & set(extras):
            sites = [(None, 1), (1, 2), (2, 3), (0, len(self.sites) - 1), (1, None)] * ("Open sites" in extras)
            budgets = [0, 30, 60, 100, 150, 250, None] * ("Budget" in extras)
            for start in sorted(draw.sample(self.periods, 2)):
                self.limits.append((start, *draw.choice(sites or [(None, None)]), draw.choice(budgets or [None])))
        self.km = {key: draw.choice((0, 20, 50, 50, 80, 130)) for key in itertools.product(self.sites, self.customers)}
        self.service, self.kg, self.co2_price, self.most_co2 = {}, 0, 0, None
        for _ in range(draw.choice((1, 2, 3)) * ("Service" in extras)):
            bounds = draw.choice(((50, None), (80, None), (None, 0), (None, 0), (80, 1), (50, 0), (None, 2)))
            starts = draw.choice(((0,), (0,), (1,), (0, 2)))
            shares = {start: draw.choice((0, 0.3, 0.5, 0.65, 0.9, 1)) or 0.4 * (start < 2) for start in starts}
            self.service[draw.choice((None, None, *self.customers)), *bounds] = shares
        if "CO2" in extras:
            self.kg, self.co2_price = draw.choice((0.2, 3)), draw.choice((0, 0, 30))
            nearest = sum(q * min(self.km[site, key[0]] for site in self.sites) for key, q in self.demand.items())
            usual = sum(self.demand.values()) * draw.choice((0, 3, 8, 15, 30))
            self.most_co2 = (nearest * draw.choice((0.9, 1, 1, 1)) + usual) * self.kg / 1000
        self.build_time = {site: draw.choice((0, 1, 1, 2)) for site in self.sites if "Build time" in extras}
        self.residual = {key: draw.choice((0, 10, 30, 70)) * key[2] for key in keys if "Residual value" in extras}

    def sheets(self):
        def price(value):
            return "no" if value == math.inf else None if value is None else value * self.money

        sheets = super().sheets()
        sheets["Site costs"][0] += ["Relocation", "Min throughput", "Residual value"]
        for row in sheets["Site costs"][1:]:
            key = row[0], row[1] is not None, row[2]
            row += [price(self.relocation[key]), self.least.get(key), price(self.residual.get(key))]
        for row in sheets["Sites"]:
            row.append("Build time" if row[0] == "Site" else self.build_time.get(row[0]))
        for name, column, chosen in (
            ("Segments", "Single source", self.single),
            ("Products", "Whole batches", self.whole),
        ):
            header, *rows = sheets[name]
            sheets[name] = [[*header, column], *([*row, "yes" if row[0] in chosen else "no"] for row in rows)]
        sheets["Limits"] = [["From period", "Min open sites", "Max open sites", "Budget"]] + [
            [start + 1, least, most, price(budget)]
            for start, least, most, budget in self.limits
            if (least, most, budget) != (None, None, None)
        ]
        if self.service or self.kg:
            sheets["Distances"] = [["Site", "Customer", "Distance"], *([*key, km] for key, km in self.km.items())]
        if self.service:
            sheets["Service"] = [["Segment", "Within km", "Within delay", "From period", "Min share"]] + [
                [*key, start + 1, share] for key, shares in self.service.items() for start, share in shares.items()
            ]
        if self.kg:
            sheets["Settings"] += [["CO2 per unit km", self.kg], ["CO2 price", price(self.co2_price)]]
            sheets["Settings"] += [["Max CO2", self.most_co2]]
        return sheets

    def _target_rows(self):
        rows = {("co2",): (0, self.most_co2)} if self.kg else {}
        for (target, shares), t in itertools.product(self.service.items(), self.periods):
            share = [0, *(share for start, share in shares.items() if start <= t)][-1]
            ordered = sum(q for key, q in self.demand.items() if key[2] == t and target[0] in (None, key[0]))
            rows["service", target, t] = (share * ordered, math.inf)
        return rows

    def _towards_targets(self, site, customer, ordered, delivered):
        entries = {("co2",): self.km[site, customer] * self.kg / 1000}
        for target in self.service:
            segment, km, delay = target
            near, soon = km is None or self.km[site, customer] <= km, delay is None or delivered - ordered <= delay
            entries["service", target, ordered] = segment in (None, customer) and near and soon
        return entries

    def _limit(self, column, t, otherwise):
        """A later row replaces an earlier one, cell by cell."""
        return [otherwise, *(row[column] for row in self.limits if row[0] <= t and row[column] is not None)][-1]

    def _price(self, change, site, t, k):
        return self.cost[change, site, t >= self.later, k] if k > 0 else 0

    def _changes(self, site, t, before):
        """The states that one site can reach by itself, with their costs."""
        (built, operating), found = before, {}
        for n, k in itertools.combinations_with_replacement(range(self.most[site], -1, -1), 2):
            if self.rules in CAMP_RULES and n >= built:
                ready = operating + n - built
                found[n, k] = (
                    self._price("Expansion" if built else "Opening", site, t, n - built)
                    + self._price("Pausing", site, t, ready - k)
                    + self._price("Reopening", site, t, k - ready)
                )
            elif self.rules in RULES and (k == n or (k == 0 and "pause" in self.rules)):
                found[n, k] = self._move(site, t, (built, operating < built), (n, k < n))
        most = built if t < self.build_time.get(site, 0) else math.inf
        return [(state, cost) for state, cost in found.items() if cost < math.inf and state[0] <= most]

    def _relocations(self, t, network):
        """The networks that moving whole facilities can give, with their costs. Each site names its destination.

        With each comes, by site, the modules that leave and those that arrive.
        """
        numbers, movable = range(len(self.sites)), range(len(self.depots) * (self.rules == "relocate"))
        choices = [movable if built and i in movable else [i] for i, (built, _) in enumerate(network)]
        for goes in itertools.product(*choices):
            taken = [goes[i] for i in numbers if network[i][0]]
            if len(set(taken)) < len(taken) or any(network[i][0] > self.most[self.sites[goes[i]]] for i in numbers):
                continue
            after, cost, leave, arrive = [(0, 0)] * len(network), 0, [0] * len(network), [0] * len(network)
            for i, (built, operating) in enumerate(network):
                if goes[i] != i:
                    after[goes[i]], leave[i], arrive[goes[i]] = (built, 0), built, built
                    cost += self._price("Pausing", self.sites[i], t, operating)
                    cost += self.relocation[self.sites[i], t >= self.later, built]
                    cost += math.inf if t < self.build_time.get(self.sites[goes[i]], 0) else 0
                elif built:
                    after[i] = network[i]
            if cost < math.inf:
                yield after, tuple(zip(leave, arrive, strict=True)), cost

    def _next_networks(self, periods, network):
        """The cheapest legal way to each network for a stage by each set of moves, with its maintenance."""
        t, spending = periods[0], {}
        for moved, moves, paid in self._relocations(t, network):
            for choice in itertools.product(*map(self._changes, self.sites, [t] * len(moved), moved)):
                after, costs = zip(*choice, strict=True)
                spending[after, moves] = min(spending.get((after, moves), math.inf), paid + sum(costs))
        return {
            (after, moves): spent * self._discount(t) + upkeep
            for (after, moves), spent in spending.items()
            if spent <= self._limit(3, t, math.inf)
            and (upkeep := self._upkeep(periods, [k for _, k in after])) < math.inf
        }

    def _decisions(self):
        """A later row replaces an earlier one, cell by cell."""
        return [("S0", *self.decision), *self.bounds] if self.decision else self.bounds

    def _upkeep(self, periods, sizes):
        """Infinite if the sizes go against a Decision or a limit on sites in any of the periods."""
        for t in periods:
            if not self._limit(1, t, 0) <= sum(map(bool, sizes[: len(self.depots)])) <= self._limit(2, t, 9):
                return math.inf
            bounds = {}
            for site, start, least, most in self._decisions():
                if start <= t:
                    before = bounds.get(site, (0, 9))
                    bounds[site] = before[0] if least is None else least, before[1] if most is None else most
            if not all(least <= sizes[self.sites.index(site)] <= most for site, (least, most) in bounds.items()):
                return math.inf
        return sum(
            self._price("Maintenance", site, t, k) * self._discount(t)
            for site, k in zip(self.sites, sizes, strict=True)
            for t in periods
        )

    def schedules_by_trunk(self, shared):
        """{trunk: {history: cheapest fixed cost}}. A history has the sites' operating modules in each period.

        A trunk has, for each (site, strategic period) that is `shared`, the modules that then leave, arrive, stand
        and operate. It is in the order of time, and then of the sites.
        """
        reached = {((), (), tuple((self.now[site],) * 2 for site in self.sites)): 0}

        @functools.cache
        def onward(first, end, network):
            sharing = [i for i, site in enumerate(self.sites) if (site, first) in shared]
            return [
                (
                    tuple(moves[i] + after[i] for i in sharing),
                    (tuple(k for _, k in after),) * (end - first),
                    after,
                    cost,
                )
                for (after, moves), cost in self._next_networks(range(first, end), network).items()
            ]

        for first, end in itertools.pairwise([*self.starts, len(self.periods)]):
            earlier, reached = reached, {}
            for (trunk, history, network), so_far in earlier.items():
                for changes, sizes, after, cost in onward(first, end, network):
                    key = trunk + changes, history + sizes, after
                    reached[key] = min(reached.get(key, math.inf), so_far + cost)
        found = {}
        for (trunk, history, network), cost in reached.items():
            worth = (
                self.residual.get((site, True, built), 0) for site, (built, _) in zip(self.sites, network, strict=True)
            )
            cost -= sum(worth) * self._discount(len(self.periods))
            own = found.setdefault(trunk, {})
            own[history] = min(own.get(history, math.inf), cost)
        return found

    def network_schedules(self):
        """The cheapest fixed cost of each history."""
        return self.schedules_by_trunk(()).get((), {})

    def _handling(self, site, t, product):
        """What a unit counts towards at the site that handles it."""
        room = {("batch", site, t, product): 1} if product in self.whole else {("room", site, t): self.use[product]}
        return room | {("least", site, t): 1}

    def _entries(self, site, order, handled, delivered):
        """What a unit of a delivery counts towards."""
        (customer, product, ordered), stage = order, sum(start <= delivered for start in self.starts)
        entries = {("order", *order): 1} | self._towards_targets(site, customer, ordered, delivered)
        entries |= {("source", customer, stage, site): 1} if customer in self.single else {}
        return entries | self._handling(site, handled, product)

    def _program(self, history):
        """Rows as {name: (least, most)}, and columns as (cost, whether it is whole, {row: weight})."""
        orders = {key: quantity for key, quantity in self.demand.items() if quantity}
        rows, columns = {("order", *key): (quantity, quantity) for key, quantity in orders.items()}, [(0, 0, {})]
        rows |= self._target_rows()
        for t, (i, site) in itertools.product(self.periods, enumerate(self.sites)):
            if not (k := history[t][i]):
                continue
            rows["room", site, t] = (0, self.size[site] * k)
            rows["least", site, t] = (self.least.get((site, t >= self.later, k), 0), math.inf)
            for product in sorted(self.whole):
                rows["batch", site, t, product] = (-math.inf, 0)
                columns.append((0, 1, {("batch", site, t, product): -1, ("room", site, t): self.use[product]}))
        for order in orders:
            if self.lost[order[0]]:
                columns.append((self.lost[order[0]] * self._discount(order[2]), 0, {("order", *order): 1}))
            for site, handled, delivered, cost in self._ways(history, *order):
                entries = self._entries(site, order, handled, delivered)
                columns.append((cost + entries["co2",] * self.co2_price * self._discount(delivered), 0, entries))
        for customer, stage, site in sorted({key[1:] for *_, row in columns for key in row if key[0] == "source"}):
            rows["source", customer, stage, site], rows["one", customer, stage] = (-math.inf, 0), (0, 1)
            everything = sum(quantity for key, quantity in orders.items() if key[0] == customer)
            columns.append((0, 1, {("source", customer, stage, site): -everything, ("one", customer, stage): 1}))
        return rows, columns

    def delivery_cost(self, history, whole=True):
        """Unless `whole`, batches and sources may be fractions, which gives a bound."""
        rows, columns = self._program(history)
        if not rows:
            return 0
        costs, integer, entries = zip(*columns, strict=True)
        matrix = np.array([[column.get(row, 0) for column in entries] for row in rows])
        for presolve in (False, True):  # without it, older versions of SciPy give up on a few infeasible programs
            answer = milp(
                costs,
                constraints=LinearConstraint(matrix, *zip(*rows.values(), strict=True)),
                integrality=np.multiply(integer, whole),
                bounds=Bounds(0, 1e3),
                options={"mip_rel_gap": 0, "presolve": presolve},
            )
            if answer.status in (0, 2):
                break
        assert answer.status in (0, 2)
        return answer.fun if answer.status == 0 else math.inf

    def least_of(self, fixed):
        """The least total cost of these {history: fixed cost}. Infinite if none gives a plan."""
        best = math.inf
        for bound, history in sorted((cost + self.least_delivery_cost(key), key) for key, cost in fixed.items()):
            if bound >= best:
                break
            cost = fixed[history] + self.delivery_cost(history, whole=False)
            if cost < best and (self.whole or self.single):
                cost = fixed[history] + self.delivery_cost(history)
            best = min(best, cost)
        return best * self.money

    def optimum(self, allowed=lambda history: True):
        """Infinite if there is no plan."""
        return self.least_of({history: cost for history, cost in self.network_schedules().items() if allowed(history)})


def ruled_plan(seed):
    """Any rule set, with no extra rule, one, or several."""
    draw = random.Random(f"ruled {seed}")
    rules = draw.choice((*RULES, "partial-pause", "partial-pause", *["relocate"] * 5))
    extras = draw.sample(EXTRAS, draw.choice((0, 1, 1, 2, 3) if rules in CAMP_RULES else (1, 1, 2, 3, 5)))
    sites = draw.choice((2, 3))
    return _of_any_shape(draw, seed, rules, extras, sites)


def plan_with_targets(seed):
    """Service, CO2 or both under any rule set; a third of the plans have other rules too."""
    draw = random.Random(f"targets {seed}")
    extras = [*draw.choice((TARGETS, TARGETS[:1], TARGETS[1:])), *draw.sample(EXTRAS, draw.choice((0, 0, 0, 0, 1, 2)))]
    sites = draw.choice((2, 3, 3))
    return _of_any_shape(draw, seed, draw.choice((*RULES, *CAMP_RULES)), extras, sites)


def plan_with_building(seed):
    """Build time, Residual value or both under any rule set; a third of the plans have another rule too."""
    draw = random.Random(f"building {seed}")
    extras = [*draw.choice((BUILDING, BUILDING[:1], BUILDING[1:])), *draw.sample(EXTRAS, draw.choice((0, 0, 1)))]
    return _of_any_shape(draw, seed, draw.choice((*RULES, *CAMP_RULES, "relocate")), extras, draw.choice((2, 2, 3)))


def _of_any_shape(draw, seed, rules, extras, sites):
    return RuledPlan(
        seed,
        rules,
        extras,
        by_size_alone=draw.random() < 0.6,
        money=draw.choice((1e-4, 1, 1, 1e3, 1e8)),
        sites=sites,
        periods=draw.choice((3, 4)),
        stages=2 if sites > 2 else draw.choice((2, 3)),
    )
