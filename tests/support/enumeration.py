"""Random plans, and their optima by enumeration. Written from the workbook's rules, with none of latenet's code."""

import itertools
import math
import random

import numpy as np
from scipy.optimize import linprog

RULES = ("one-way", "expand-reduce", "pause-reopen", "pause-reopen-expand-reduce", "cost-matrix")
CHANGES = ("Opening", "Closing", "Expansion", "Contraction", "Pausing", "Reopening")


class RandomPlan:
    """Costs are not concave, change over time and are sometimes not offered. Some plans are infeasible."""

    def __init__(self, seed, rules, by_size_alone=False, money=1.0, sites=2, customers=3, periods=5, stages=None):
        draw = random.Random(f"{seed} {rules}")
        self.rules, self.money, self.periods = rules, money, range(periods)
        self.starts = [0, *sorted(draw.sample(range(1, periods), (stages or draw.choice((2, 3))) - 1))]
        self.rate = draw.choice((0, 0.2))
        self.sites = [f"S{site}" for site in range(sites)]
        self.most = {site: draw.choice((2, 3)) for site in self.sites}
        self.now = {site: draw.choice((0, 0, 1, 2)) for site in self.sites}
        self.size = {site: draw.choice((10, 10, 10, 7, 13)) for site in self.sites}
        self.use = draw.choice(({"A": 1}, {"A": 1}, {"A": 0.6, "B": 1.7}))
        self.customers = [f"C{customer}" for customer in range(customers)]
        self.delay = {customer: draw.choice((0, 0, 1, 3)) for customer in self.customers}
        self.penalty = {customer: draw.randint(0, 6) for customer in self.customers}
        self.lost = {customer: draw.choice((None, None, None, 25)) for customer in self.customers}
        level = [draw.choice((0, 0.3, 1, 1.5)) * 3 * sites / customers for _ in self.periods]
        self.demand = {
            (customer, product, t): round(
                draw.choice((0, 1, 2, 2.5, 5)) * level[t] * 1.6 / len(self.use), draw.choice((0, 1))
            )
            for customer in self.customers
            for product in self.use
            for t in self.periods
        }
        self.later = draw.randrange(1, periods)
        self.lane = {
            (site, customer, late): math.inf if draw.random() < 0.1 else draw.randint(1, 15)
            for site in self.sites
            for customer in self.customers
            for late in (False, True)
        }
        self.cost, self.matrix = {}, {}
        for site, late, k in itertools.product(self.sites, (False, True), (1, 2, 3)):
            for change in CHANGES:
                low, high = {"Closing": (-30, 40), "Opening": (20, 90), "Expansion": (10, 90)}.get(change, (0, 20))
                offered = draw.random() > 0.08
                self.cost[change, site, late, k] = draw.randint(low, high) * k if offered else math.inf
            if by_size_alone:
                self.cost["Expansion", site, late, k] = self.cost["Opening", site, late, k]
                closing = self.cost["Closing", site, late, k] = abs(self.cost["Closing", site, late, k])
                self.cost["Contraction", site, late, k] = closing
            self.cost["Maintenance", site, late, k] = draw.randint(10, 45) * k
            self.cost["Processing", site, late, k] = draw.randint(0, 8) / 2
        for site in self.sites:
            for pair in itertools.permutations(range(self.most[site] + 1), 2):
                if draw.random() < 0.75 or pair == (0, 1):
                    self.matrix[site, *pair] = draw.randint(0, 120)
        self.decision = draw.choice(
            (None, None, (draw.randrange(periods), 1, None), (draw.randrange(periods), None, 1))
        )

    def sheets(self):
        def price(value):
            return "no" if value == math.inf else value * self.money

        columns, spells = (*CHANGES, "Maintenance", "Processing"), ((False, None), (True, self.later + 1))
        sheets = {
            "Settings": [
                ["Setting", "Value"],
                ["Network rules", self.rules],
                ["Discount rate", self.rate],
                ["Periods per year", 4],
            ],
            "Periods": [
                ["Period", "Strategic"],
                *([t + 1, "yes" if t in self.starts else "no"] for t in self.periods),
            ],
            "Sites": [
                ["Site", "Modules now", "Max modules", "Module size"],
                *([s, self.now[s], self.most[s], self.size[s]] for s in self.sites),
            ],
            "Site costs": [["Site", "From period", "Modules", *columns]]
            + [
                [s, start, k, *(price(self.cost[c, s, late, k]) for c in columns)]
                for s in self.sites
                for late, start in spells
                for k in (1, 2, 3)
            ],
            "Segments": [["Segment", "Max delay", "Late penalty", "Penalty exponent", "Unserved cost"]]
            + [
                [c, self.delay[c], price(self.penalty[c]), 2, self.lost[c] and price(self.lost[c])]
                for c in self.customers
            ],
            "Customers": [["Customer", "Segment"], *([c, c] for c in self.customers)],
            "Products": [["Product", "Capacity use"], *map(list, self.use.items())],
            "Demand": [
                ["Customer", "Product", "Period", "Quantity"],
                *([c, p, t + 1, q] for (c, p, t), q in self.demand.items()),
            ],
            "Transport": [["Customer", "From period", *self.sites]]
            + [
                [c, start, *(price(self.lane[s, c, late]) for s in self.sites)]
                for c in self.customers
                for late, start in spells
            ],
            "Transitions": [
                ["Site", "From modules", "To modules", "Cost"],
                *([*key, price(cost)] for key, cost in self.matrix.items()),
            ],
        }
        if self.decision:
            start, least, most = self.decision
            sheets["Decisions"] = [
                ["Site", "From period", "Min modules", "Max modules"],
                ["S0", start + 1, least, most],
            ]
        return sheets

    def _discount(self, t):
        return (1 + self.rate) ** (-t / 4)

    def _move(self, site, t, before, after):
        """The cost of going between two states, each (modules, paused)."""

        def cost(change, k):
            return self.cost[change, site, t >= self.later, k]

        (a, was_paused), (b, paused) = before, after
        resizes = self.rules != "pause-reopen"
        if before == after:
            return 0
        if self.rules == "cost-matrix":
            return self.matrix.get((site, a, b), math.inf)
        if was_paused or paused:
            if a == b:
                return cost("Pausing" if paused else "Reopening", a)
            if resizes and was_paused and not paused and b > a:
                return cost("Reopening", a) + cost("Expansion", b - a)
            if resizes and paused and not was_paused and b < a:
                return cost("Contraction", a - b) + cost("Pausing", b)
            return math.inf
        if a == 0:
            return math.inf if self.rules == "one-way" and self.now[site] else cost("Opening", b)
        if not resizes or (b == 0 and self.rules == "one-way" and (t == 0 or not self.now[site])):
            return math.inf
        return cost("Closing", a) if b == 0 else cost("Expansion", b - a) if b > a else cost("Contraction", a - b)

    def schedules(self, site):
        """The cheapest fixed cost of each sequence of operating modules by period."""
        states = [(k, False) for k in range(self.most[site] + 1)]
        states += [(k, True) for k in range(1, self.most[site] + 1) if "pause" in self.rules]
        found = {}
        for walk in itertools.product(states, repeat=len(self.starts)):
            moves = zip(self.starts, [(self.now[site], False), *walk], walk, strict=False)
            cost = sum(self._move(site, t, before, after) * self._discount(t) for t, before, after in moves)
            by_period = [walk[sum(start <= t for start in self.starts) - 1] for t in self.periods]
            operating = tuple(0 if paused else k for k, paused in by_period)
            cost += sum(
                self.cost["Maintenance", site, t >= self.later, k] * self._discount(t)
                for t, k in enumerate(operating)
                if k
            )
            if site == "S0" and self.decision:
                start, least, most = self.decision
                if not all((least or 0) <= k <= (most or 9) for k in operating[start:]):
                    continue
            if cost < found.get(operating, math.inf):
                found[operating] = cost
        return found

    def flow_cost(self, operating):
        """With the modules operating as {site: by period}; None drops the capacities and the processing."""
        orders = [key for key, quantity in self.demand.items() if quantity]
        places = list(itertools.product(self.sites, self.periods))
        columns = []
        for row, (customer, product, ordered) in enumerate(orders):
            if self.lost[customer]:
                columns.append((self.lost[customer] * self._discount(ordered), row, 0, 0))
            for place, (site, t) in enumerate(places):
                cost = self._route_cost(site, customer, ordered, t)
                if (
                    0 <= t - ordered <= self.delay[customer]
                    and cost < math.inf
                    and (not operating or operating[site][t])
                ):
                    cost += self.cost["Processing", site, t >= self.later, operating[site][t]] if operating else 0
                    columns.append((cost * self._discount(t), row, place, self.use[product]))
        if not columns:
            return math.inf if orders else 0
        meets, takes = np.zeros((len(orders), len(columns))), np.zeros((len(places), len(columns)))
        for column, (_, row, place, use) in enumerate(columns):
            meets[row, column], takes[place, column] = 1, use
        room = [self.size[site] * operating[site][t] if operating else 1e6 for site, t in places]
        answer = linprog([column[0] for column in columns], takes, room, meets, [self.demand[key] for key in orders])
        return answer.fun if answer.status == 0 else math.inf

    def least_delivery_cost(self, history):
        """A quick bound: each order by its cheapest way; infinite if those that must be met do not fit.

        `history` has the sites' operating modules in each period.
        """
        orders = sorted((key for key in self.demand if self.demand[key]), key=lambda key: key[2] + self.delay[key[0]])
        for layer in self._layers():
            room = [
                sum(self.size[s] * k for s, k in zip(self.sites, row, strict=True) if s in layer) for row in history
            ]
            for customer, product, ordered in orders:
                load = 0 if self.lost[customer] else self.demand[customer, product, ordered] * self.use[product]
                for t in self.periods[self._earliest(product, ordered) : ordered + self.delay[customer] + 1]:
                    load, room[t] = max(load - room[t], 0), max(room[t] - load, 0)
                if load > 1e-6:
                    return math.inf
        total = 0
        for order in orders:
            lost = (self.lost[order[0]] or math.inf) * self._discount(order[2])
            ways = (
                cost + self._least_supply(history, site, t, order[1])
                for site, t, _, cost in self._ways(history, *order)
            )
            total += self.demand[order] * min([lost, *ways])
        return total

    def _layers(self):
        """Groups of sites. Each must be able to handle all the demand."""
        return [self.sites]

    def _earliest(self, product, ordered):
        return ordered

    def _least_supply(self, history, site, t, product):
        return 0

    def _ways(self, history, customer, product, ordered):
        """The site, the periods of handling and of delivery, and the discounted cost of a unit."""
        for t in self.periods[ordered : ordered + self.delay[customer] + 1]:
            for site, k in zip(self.sites, history[t], strict=True):
                if k and (cost := self._route_cost(site, customer, ordered, t)) < math.inf:
                    yield site, t, t, (cost + self.cost["Processing", site, t >= self.later, k]) * self._discount(t)

    def _route_cost(self, site, customer, ordered, delivered):
        return self.lane[site, customer, delivered >= self.later] + self.penalty[customer] * (delivered - ordered) ** 2

    def optimum(self):
        """Infinite if there is no plan."""
        best, least_flow = math.inf, self.flow_cost(None)
        choices = itertools.product(*(self.schedules(site).items() for site in self.sites))
        for choice in sorted(choices, key=lambda choice: sum(cost for _, cost in choice)):
            fixed, operating = sum(cost for _, cost in choice), [modules for modules, _ in choice]
            if fixed + least_flow >= best:
                break
            if fixed + self.least_delivery_cost(list(zip(*operating, strict=True))) < best:
                best = min(best, fixed + self.flow_cost(dict(zip(self.sites, operating, strict=True))))
        return best * self.money
