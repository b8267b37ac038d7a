"""Random plans with suppliers and stock, under every rule, and their optima by enumeration.

Like enumeration.py, it is written from the workbook's rules, with none of latenet's code.
"""

import copy
import itertools
import math
import random

from support.enumeration import CHANGES, RULES
from support.enumeration_under_rules import BUILDING, CAMP_RULES, EXTRAS, TARGETS, RuledPlan

NO_LIMIT = 1e4
_SPELLS_AND_SIZES = list(itertools.product((False, True), (1, 2, 3)))


class SuppliedPlan(RuledPlan):
    """`extras` may also have Suppliers and Stock. `sites` are the `depots`, and then the `suppliers`."""

    def __init__(self, seed, rules, extras=(), **shape):
        super().__init__(seed, rules, extras, **shape)
        draw = random.Random(f"{seed} {rules} supply")
        self.suppliers, self.inbound, self.inbound_rate, self.supplier_decision = [], {}, None, None
        self.holding, self.shelf_life, self.storage = {}, {}, {}
        self.most = {site: min(most, 2) for site, most in self.most.items()}
        if "Stock" in extras:
            self._draw_stock(draw)
        if "Suppliers" in extras:
            self.suppliers = ["F0", "F1"][: draw.choice((1, 2, 2))]
            self.sites = [*self.depots, *self.suppliers]
            self.changing = draw.choice((None, self.suppliers[-1], self.suppliers[-1]))
            for supplier in self.suppliers:
                self._draw_supplier(draw, supplier, extras)
            self._draw_inbound(draw)
        self.matrix = {key: cost for key, cost in self.matrix.items() if max(key[1:]) <= self.most[key[0]]}
        self.has_blank_row, self.holds_by_setting = draw.random() < 0.3, draw.random() < 0.5

    def _draw_stock(self, draw):
        """Half of the plans get a late peak, which may be more than the sites can handle in one period."""
        self.holding = {p: draw.choice((0, 0.5, 0.5, 2)) for p in self.use if p == "A" or draw.random() < 0.6}
        self.shelf_life = {product: draw.choice((None, None, 1, 2)) for product in self.holding}
        for site in (site for site in self.depots if draw.random() < 0.6):
            self.storage |= {(site, *key): draw.choice((0, 2, 3, 5, 8)) * key[1] for key in _SPELLS_AND_SIZES}
        if draw.random() < 0.5:
            peak, room = draw.choice(self.periods[-2:]), sum(self.size[site] * self.most[site] for site in self.depots)
            load = room * draw.choice((0.6, 0.8, 1.1)) / len(self.customers) / len(self.use)
            self.demand = {
                k: round(load / self.use[k[1]] if k[2] == peak else q / 3, 1) for k, q in self.demand.items()
            }
            self.most_co2 = self.most_co2 and self.most_co2 * 2

    def _draw_supplier(self, draw, supplier, extras):
        changes, load = supplier == self.changing, sum(q * self.use[key[1]] for key, q in self.demand.items())
        self.now[supplier] = draw.choice((0, 1, 1)) if changes else draw.choice((1, 1, 2))
        self.most[supplier] = draw.choice((1, 2)) if changes else self.now[supplier]
        share = draw.choice((None, 1, 1.6, 2.2, 3)) if load else None
        size = share and load * share / len(self.periods) / len(self.suppliers) / self.most[supplier]
        self.size[supplier] = math.ceil(size) if size else NO_LIMIT
        price, has_rent, has_minimum = draw.randint(0, 6), changes or draw.random() < 0.3, draw.random() < 0.5
        for late, k in _SPELLS_AND_SIZES:
            key = supplier, late, k
            for change in CHANGES:
                offered = changes and draw.random() > 0.1
                self.cost[change, *key] = (
                    draw.randint(0, 50 if change in CHANGES[:3] else 10) * k if offered else math.inf
                )
            self.cost["Maintenance", *key] = draw.randint(0, 25) * k * has_rent
            self.cost["Processing", *key] = draw.randint(0, 12) / 2 if has_rent else price
            self.relocation[key] = 0  # which must have no effect
            if self.least and has_minimum:
                self.least[key] = draw.choice((0, 1, 2.5)) * k
            if self.residual and changes:
                self.residual[key] = draw.choice((0, 10)) * k
        for pair in itertools.permutations(range(self.most[supplier] + 1), 2):
            if changes and draw.random() < 0.85:
                self.matrix[supplier, *pair] = draw.randint(0, 60)
        if changes and "Build time" in extras:
            self.build_time[supplier] = draw.choice((0, 1))
        if changes and draw.random() < 0.15:
            self.supplier_decision = draw.choice(self.starts), draw.choice((0, 1))
        for customer in self.customers:
            direct = draw.random() < 0.2
            self.lane |= {(supplier, customer, late): draw.randint(5, 25) if direct else math.inf for late in (0, 1)}
        self.km |= {(supplier, to): draw.choice((0, 20, 50, 130)) for to in (*self.depots, *self.customers)}

    def _draw_inbound(self, draw):
        """A lane may be missing always, or for one product, or for some of the time. None: priced by distance."""
        self.inbound_rate = draw.choice((None, None, 0.03))
        for pair in itertools.product(self.suppliers, self.depots):
            kind = draw.choice(("plain", "plain", "plain", "varied", "unlisted"))
            kind, plain = "plain" if not self.inbound else kind, draw.randint(0, 8)
            for key in itertools.product(self.use, (False, True)):
                varied = math.inf if draw.random() < 0.3 else draw.randint(0, 8)
                self.inbound[*pair, *key] = {"plain": plain, "varied": varied, "unlisted": None}[kind]
        if self.kg:
            self.most_co2 += sum(self.demand.values()) * draw.choice((20, 50, 90)) * self.kg / 1000

    def sheets(self):
        def price(value):
            return "no" if value == math.inf else None if value is None else value * self.money

        sheets = super().sheets()
        header, *rows = sheets["Site costs"]
        rows = [[*row, self.storage.get((row[0], row[1] is not None, row[2]))] for row in rows]
        for row in (row for row in rows if row[0] in self.suppliers):  # what a supplier lacks is 0, or not offered
            if row[0] != self.changing:
                row[3:9] = [None] * len(CHANGES)
        blank = [[None, None, None, *[price(1)] * 8]] * self.has_blank_row  # which is not for suppliers
        sheets["Site costs"] = [[*header, "Storage"], *rows, *blank]
        terms = {p: [price(self.holding.get(p)), self.shelf_life.get(p)] for p in self.use}
        names = ["Holding cost", "Max periods in stock"]
        if self.holds_by_setting and len(self.use) == 1:
            sheets["Settings"] += map(list, zip(names, terms["A"], strict=True))
        else:
            header, *rows = sheets["Products"]
            sheets["Products"] = [header + names, *(row + terms[row[0]] for row in rows)]
        if not self.suppliers:
            return sheets
        header, *rows = sheets["Sites"]
        sheets["Sites"] = [header, *rows[: len(self.depots)]]
        sheets["Suppliers"] = [["Supplier", *header[1:], "Status"]] + [
            [name, now, most, None if size == NO_LIMIT else size, wait, "existing" if now else "candidate"]
            for name, now, most, size, wait in rows[len(self.depots) :]
        ]
        sheets["Inbound"] = [["Supplier", "Site", "Product", "From period", "Cost per unit"]] + [
            [*key[:3], self.later + 1 if key[3] else None, price(cost)]
            for key, cost in self.inbound.items()
            if cost is not None
        ]
        sheets["Settings"].append(["Inbound cost per unit km", price(self.inbound_rate)])
        sheets["Distances"] = [["From", "To", "Distance"], *([*key, km] for key, km in self.km.items())]
        if self.supplier_decision:
            start, modules = self.supplier_decision
            decisions = sheets.setdefault("Decisions", [["Site", "From period", "Min modules", "Max modules"]])
            decisions.append([self.changing, start + 1, modules, modules])
        return sheets

    def _upkeep(self, periods, sizes):
        start, modules = self.supplier_decision or (math.inf, None)
        return math.inf if periods[0] >= start and sizes[-1] != modules else super()._upkeep(periods, sizes)

    def _layers(self):
        return [self.sites, self.suppliers] if self.suppliers else [self.sites]

    def _earliest(self, product, ordered):
        return max(0, ordered - (self.shelf_life[product] or ordered)) if product in self.holding else ordered

    def room_for_stock(self, history, site, t):
        k = history[t][self.sites.index(site)]
        return self.storage.get((site, t >= self.later, k), math.inf) if k else 0

    def _ways(self, history, customer, product, ordered):
        yield from super()._ways(history, customer, product, ordered)
        for (i, site), t in itertools.product(enumerate(self.depots), range(self._earliest(product, ordered), ordered)):
            cost = self._route_cost(site, customer, ordered, ordered) * self._discount(ordered)
            held = all(self.room_for_stock(history, site, when) for when in range(t, ordered + 1))
            if held and history[t][i] and cost < math.inf:
                cost += self._price("Processing", site, t, history[t][i]) * self._discount(t)
                yield site, t, ordered, cost + self.holding[product] * sum(map(self._discount, range(t, ordered)))

    def _shipments(self, history, site, t, product):
        """Each supplier that can send the product, with the discounted cost of a unit."""
        for supplier, k in zip(self.suppliers, history[t][len(self.depots) :], strict=True):
            cost = self.inbound[supplier, site, product, t >= self.later]
            if cost is None:
                cost = self.inbound_rate * self.km[supplier, site] if self.inbound_rate else math.inf
            if k and cost < math.inf:
                yield supplier, (cost + self._price("Processing", supplier, t, k)) * self._discount(t)

    def _least_supply(self, history, site, t, product):
        if not self.suppliers or site in self.suppliers:
            return 0
        return min((cost for _, cost in self._shipments(history, site, t, product)), default=math.inf)

    def _entries(self, site, order, handled, delivered):
        carried = {("stock", site, t): self.use[order[1]] for t in range(handled, delivered)}
        return super()._entries(site, order, handled, delivered) | carried | {("needs", site, handled, order[1]): 1}

    def _program(self, history):
        rows, columns = super()._program(history)
        for site, t in itertools.product(self.depots, self.periods[:-1]):
            rows["stock", site, t] = (0, min(self.room_for_stock(history, site, when) for when in (t, t + 1)))
        for site, t, product in itertools.product(self.depots if self.suppliers else (), self.periods, self.use):
            rows["needs", site, t, product] = (0, 0)
            for supplier, cost in self._shipments(history, site, t, product):
                tonnes = self.km[supplier, site] * self.kg / 1000
                entries = {("needs", site, t, product): -1, ("co2",): tonnes} | self._handling(supplier, t, product)
                columns.append((cost + tonnes * self.co2_price * self._discount(t), 0, entries))
        return rows, columns

    def as_is_cost(self):
        """Today's modules throughout, which Limits, Decisions and targets do not bind. None if that gives no plan."""
        today = copy.copy(self)
        today.limits, today.decision, today.service, today.most_co2 = [], None, {}, math.inf
        today.supplier_decision = None
        now = tuple(self.now[site] for site in self.sites)
        worth = sum(self.residual.get((site, True, self.now[site]), 0) for site in self.sites)
        cost = today._upkeep(self.periods, now) + today.delivery_cost([now] * len(self.periods))
        return (cost - worth * self._discount(len(self.periods))) * self.money if cost < math.inf else None


def plan_with_supply(seed):
    """Suppliers, stock or both under any rule set; half of the plans have other rules too."""
    draw = random.Random(f"supply {seed}")
    extras = [*draw.choice((["Suppliers"], ["Stock"], ["Suppliers", "Stock"], ["Suppliers", "Stock"]))]
    extras += draw.sample((*EXTRAS, *TARGETS, *BUILDING), draw.choice((0, 0, 0, 1, 1, 2, 3)))
    return SuppliedPlan(
        seed,
        draw.choice((*RULES, *CAMP_RULES)),
        extras,
        by_size_alone=draw.random() < 0.6,
        money=draw.choice((1e-4, 1, 1, 1, 1e3, 1e8)),
        periods=draw.choice((3, 4)),
        stages=2 if "Suppliers" in extras else draw.choice((2, 3)),
    )
