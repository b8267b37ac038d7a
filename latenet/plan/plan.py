"""The Plan: a network, its demand and its costs, with every look-up already done.

Array shapes are given in sites, customers, products, periods, stages and sizes. A *stage* runs from one
strategic period up to the next. *Sizes* run from 0 to the largest Max modules. A cost of infinity means
that the thing is not offered. Costs are undiscounted.
"""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.dates import DateStyle, date_style
from latenet.plan.problems import NOWHERE, Place, Problem, listing
from latenet.plan.supply import Inbound, SourceCells, Stock
from latenet.plan.targets import Carbon, ServiceTarget

Label = int | float | str | dt.date
LIMIT_NAMES = {"min_open": "Min open sites", "max_open": "Max open sites", "budget": "Budget"}


@dataclass(frozen=True, eq=False)
class Periods:
    labels: tuple[Label, ...]
    strategic: Ints
    """[stage] The period in which each stage starts."""
    discount: Floats
    """[period] The factor on that period's costs."""
    end_discount: float
    """That of the period after the last."""
    per_year: float | None
    """None where neither a setting nor the labels tell."""
    years: tuple[Label, ...]
    """[period] The year that it lies in: 2027, or "Year 1". Empty where that is not known."""

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def style(self) -> DateStyle:
        return date_style(self.labels)

    @cached_property
    def names(self) -> list[str]:
        """[period] The labels as they are shown."""
        return list(map(self.style.text, self.labels))

    @cached_property
    def stage(self) -> Ints:
        """[period] The stage that each period belongs to."""
        return np.searchsorted(self.strategic, np.arange(len(self)), side="right") - 1

    @cached_property
    def spans(self) -> list[range]:
        """[stage] The periods of each stage."""
        return [range(first, end) for first, end in pairwise([*self.strategic.tolist(), len(self)])]

    @cached_property
    def stage_ends(self) -> Ints:
        """[stage] The last period of each stage."""
        return np.array([span[-1] for span in self.spans])

    @cached_property
    def stage_discount(self) -> Floats:
        """[stage] The factor on the costs of a change."""
        return self.discount[self.strategic]

    def by_stage(self, values: Floats) -> Floats:
        """Add up [site, period, ...] into [site, stage, ...]."""
        return np.add.reduceat(values, self.strategic, axis=1)

    def phrase(self, period: int) -> str:
        """A period as it reads in a sentence: "period 3", but "2027-Q1" and "2027"."""
        label = self.labels[period]
        return f"period {label}" if isinstance(label, int | float) and label < 1900 else self.names[period]

    def phrase_for(self, periods: Ints, most: int = 8) -> str:
        """Several periods in rising order, as in "periods 3 to 5"."""
        first, last = int(periods[0]), int(periods[-1])
        if first == last:
            return self.phrase(first)
        if last - first + 1 == len(periods):
            return f"periods {self.names[first]} to {self.names[last]}"
        return f"periods {listing([self.names[period] for period in periods], most)}"


@dataclass(frozen=True, eq=False)
class Sites:
    """With the suppliers, which come last. A supplier is a site one layer up."""

    names: tuple[str, ...]
    modules_now: Ints
    max_modules: Ints
    capacity: Floats
    """[site, period, size]"""
    maintenance: Floats
    """[site, period, size]"""
    processing: Floats
    """[site, period, size] Per unit."""
    min_throughput: Floats
    """[site, period, size] In plain units, over all products."""
    changes: Mapping[str, Floats]
    """For "opening", "closing" and the other changes, the cost by [site, stage, modules changed]."""
    transitions: Floats | None
    """[site, stage, from size, to size] Under `cost-matrix` only."""
    build_time: Ints
    """[site] In periods."""
    residual: Floats | None
    """[site, size] What so many modules are worth if they stand at the end. None without any Residual value."""
    at_least: Ints
    """[site, stage] The fewest operating modules that Decisions allow."""
    at_most: Ints
    """[site, stage] The most operating modules that Decisions and Max modules allow."""
    decision_cells: Mapping[tuple[str, int, int], Place]
    """The cell behind a bound, by ("at_least" or "at_most", site, stage)."""
    location: Floats
    """[site, 2] Latitude and longitude, or km north and east if the plan is `on_plane`. NaN where unknown."""
    cells: tuple[Place, ...]
    throughput_cells: SourceCells | None = None
    """None without any Min throughput."""
    suppliers: int = 0
    """How many of them are suppliers."""

    def __len__(self) -> int:
        return len(self.names)

    @property
    def existing(self) -> Flags:
        return self.modules_now > 0

    @cached_property
    def is_supplier(self) -> Flags:
        return np.arange(len(self)) >= len(self) - self.suppliers


@dataclass(frozen=True, eq=False)
class Customers:
    names: tuple[str, ...]
    segments: tuple[str, ...]
    """Each customer's segment, or ""."""
    max_delay: Ints
    late_penalty: Floats
    """[customer, period ordered, delay] Per unit."""
    unserved_cost: Floats
    """[customer] Per unit."""
    single_source: Flags
    """[customer] Whether all that it receives in a stage must come from one site."""
    location: Floats
    cells: tuple[Place, ...]
    single_source_cells: Mapping[str, Place] = field(default_factory=dict)
    """By segment, for those that have the rule."""

    def __len__(self) -> int:
        return len(self.names)

    def in_segment(self, segment: str) -> Flags:
        """[customer] A blank segment means all customers."""
        return np.array([segment in ("", own) for own in self.segments], dtype=bool)


@dataclass(frozen=True, eq=False)
class Lanes:
    """The pairs of site and customer that can be used at some time, sorted by customer, then site.

    A lane from a supplier is a direct delivery.
    """

    site: Ints
    customer: Ints
    km: Floats
    """By road. NaN where it is not known."""
    tariff: Ints
    """[period] Which set of prices is in force: costs are stored once per change of price."""
    cost: Floats
    """[tariff, product, lane] Per unit."""
    max_km: float = np.inf
    """The longest road distance of a lane that is priced by distance."""
    out_of_reach: Mapping[int, tuple[int, float]] = field(default_factory=dict)
    """For each customer with no site within `max_km`: the nearest, and its distance."""


@dataclass(frozen=True, eq=False)
class Orders:
    """An order is one customer's demand for one product in one period. None is of quantity 0."""

    customer: Ints
    product: Ints
    period: Ints
    earliest: Ints
    """The first period in which a site may handle it. That is before its own, if it can be held in stock."""
    due: Ints
    """The last period in which the order may be delivered."""
    quantity: Floats
    use: Floats
    """The capacity that one unit takes."""
    unserved_cost: Floats
    """Per unit and discounted."""

    def __len__(self) -> int:
        return len(self.quantity)

    @property
    def load(self) -> Floats:
        """The capacity that the whole order takes."""
        return self.quantity * self.use

    @property
    def required(self) -> Flags:
        return np.isinf(self.unserved_cost)


@dataclass(frozen=True, eq=False)
class Limits:
    """For the whole network, by stage. An upper limit that is not given is infinite."""

    min_open: Floats
    max_open: Floats
    budget: Floats
    """For the undiscounted net cost of the stage's changes."""
    cells: Mapping[tuple[str, int], Place]
    """The cell behind a limit, by ("min_open", "max_open" or "budget", stage)."""


@dataclass(frozen=True)
class About:
    """What a report says of the plan, beyond its figures."""

    name: str = "Network plan"
    currency: str = ""
    unit: str = ""
    distance_unit: str = "km"
    discount_rate: float = 0.0
    source: str = ""
    """The path that the plan was read from."""
    sha256: str = ""
    scenario: str = ""
    """Empty for the plan itself."""
    changed: tuple[str, ...] = ()
    """The inputs that its scenario changes."""
    changed_at: Place = NOWHERE
    """The scenario's first row."""
    period_cells: tuple[Place, ...] = ()
    """[period] The first cell of Demand that names it; or only the sheet."""
    excluded: tuple[str, ...] = ()
    """The sites that are listed, but left out."""
    removed: tuple[str, ...] = ()
    """The sites that have modules today, and are excluded or start empty. Nothing is paid for closing them."""
    removed_by_scenario: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A checked network plan, as `read` and `plan_from_frames` make it. Treat it as read-only."""

    rules: str
    periods: Periods
    sites: Sites
    customers: Customers
    products: tuple[str, ...]
    """The names of the products; ("",) where the workbook has none."""
    capacity_use: Floats
    """[product]"""
    whole_batches: Flags
    """[product] Whether what a site handles of it in a period is rounded up before it counts against capacity."""
    demand: Floats
    """[customer, product, period]"""
    lanes: Lanes
    limits: Limits
    time_limit: float
    gap_percent: float
    about: About = field(default_factory=About)
    problems: tuple[Problem, ...] = ()
    """The warnings and notes from reading."""
    lifted: frozenset[str] = frozenset()
    """For the methods' own use: the names of the rules that the deliveries need not keep."""
    batch_cells: tuple[Place, ...] = ()
    """[product] Its cell under Whole batches."""
    on_plane: bool = False
    """Whether the locations are X and Y."""
    service: tuple[ServiceTarget, ...] = ()
    carbon: Carbon | None = None
    """None without the setting CO2 per unit km."""
    time_limit_given: bool = False
    inbound: Inbound | None = None
    """None without suppliers."""
    stock: Stock | None = None
    """None unless some product has a Holding cost."""
    steering: Floats | None = None
    """For a hedge's own use: what the methods pay on top for each [site, layer, state] of the graph. An infinite
    amount rules the state out. A result's costs never include it."""
    every_exchange: bool = False
    """Whether the graph keeps the exchanges that this plan cannot gain by, since another scenario may."""

    def __repr__(self) -> str:
        suppliers = self.sites.suppliers
        size = f"{suppliers} suppliers, " * bool(suppliers) + f"{len(self.sites) - suppliers} sites, "
        size += f"{len(self.customers)} customers, {len(self.periods)} periods"
        return f"<Plan {self.about.name!r}: {size}, {self.rules}>"

    @property
    def stages(self) -> int:
        return len(self.periods.strategic)

    @property
    def sizes(self) -> int:
        return int(self.sites.capacity.shape[2])

    @property
    def co2_cost_per_km(self) -> float:
        """For one unit."""
        return self.carbon.price * self.carbon.tonnes_per_unit_km if self.carbon else 0.0

    @cached_property
    def orders(self) -> Orders:
        customer, product, period = np.nonzero(self.demand > 0)
        return Orders(
            customer=customer,
            product=product,
            period=period,
            earliest=np.maximum(period - self.stock.shelf_life[product], 0) if self.stock else period,
            due=np.minimum(period + self.customers.max_delay[customer], len(self.periods) - 1),
            quantity=self.demand[customer, product, period],
            use=self.capacity_use[product],
            unserved_cost=self.customers.unserved_cost[customer] * self.periods.discount[period],
        )

    @cached_property
    def first_lane(self) -> Ints:
        """[customer] Where its lanes start; and where the last customer's end."""
        return np.searchsorted(self.lanes.customer, np.arange(len(self.customers) + 1))

    @cached_property
    def greatest_load(self) -> float:
        """More capacity than this is of no use to a site in a period."""
        return float(self.orders.load.sum() + self.capacity_use[self.whole_batches].sum())

    @cached_property
    def stage_maintenance(self) -> Floats:
        """[site, stage, size] The discounted maintenance of a whole stage."""
        return self.periods.by_stage(self.sites.maintenance * self.periods.discount[:, None])

    @cached_property
    def end_cost(self) -> Floats:
        """[site, modules built] The discounted Residual value, as a negative cost."""
        residual = self.sites.residual
        return np.zeros((len(self.sites), self.sizes)) if residual is None else -residual * self.periods.end_discount

    @cached_property
    def too_soon(self) -> Flags:
        """[site, stage] Whether the Build time keeps the site from opening, growing or receiving a move."""
        return self.periods.strategic < self.sites.build_time[:, None]

    @cached_property
    def discounted_processing(self) -> Floats:
        """[site, period, size]"""
        return self.sites.processing * self.periods.discount[:, None]

    @cached_property
    def handling(self) -> Floats:
        """[site, period, size] What a route pays of that. A supplier's is paid with the purchase."""
        processing = self.discounted_processing
        return np.where(self.sites.is_supplier[:, None, None], 0.0, processing) if self.inbound else processing

    def at_size(self, values: Floats, operating: Ints) -> Floats:
        """Pick [site, period] out of [site, period, size], for the modules operating by [site, stage]."""
        return np.take_along_axis(values, operating[:, self.periods.stage, None], axis=2)[:, :, 0]
