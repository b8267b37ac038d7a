"""The result tables: their names, their columns and what kind of figure each holds."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "count", "quantity", "money", "rate", "share"]


@dataclass(frozen=True)
class TableSpec:
    sheet: str
    title: str
    help: str
    columns: dict[str, Kind]
    further: Kind = "text"
    """The kind of any further columns: one for each period, or for each cost."""
    undiscounted: tuple[str, ...] = ()
    """The columns of money that are never discounted."""


_DELIVERY: dict[str, Kind] = {
    "Site": "text",
    "Customer": "text",
    "Product": "text",
    "Ordered": "text",
    "Handled": "text",
    "Delivered": "text",
    "Delay": "count",
    "Quantity": "quantity",
    "Processing cost": "money",
    "Holding cost": "money",
    "Transport cost": "money",
    "Lateness cost": "money",
    "CO2 cost": "money",
    "Distance": "quantity",
}
OF_STOCK = ("Handled", "Holding cost")
"""The columns that a late delivery has no use for."""
_STOCK: dict[str, Kind] = {"Built ahead": "quantity", "From stock": "quantity", "Stock": "quantity"}

_TODAY, _PLAN = "Today's network", "This plan"

TABLES = {
    "cash_flow": TableSpec(
        "Cash flow",
        "Cash flow",
        "Undiscounted, with a column for each year, or for each period where years are not known. The column At the "
        "end has the Residual value.",
        {"Line": "text", "Total": "money"},
        "money",
    ),
    "waterfall": TableSpec(
        "Cash flow",
        "From today's cost to the plan's",
        "Each cost that rises or falls. The table is there only if today's network can meet the demand.",
        {"Step": "text", "Amount": "money", "Cost so far": "money"},
    ),
    "cash_flow_by_period": TableSpec(
        "Cash flow by period",
        "Cash flow by period",
        "The same lines for each period. The sheet is there only if a year has several periods.",
        {"Line": "text", "Total": "money"},
        "money",
    ),
    "why": TableSpec(
        "Why",
        "The next-best networks",
        "For each site, and each supplier that can change, the best plan that decides it the other way, the cheapest "
        "first. The sheet is there only after --why.",
        {
            "Alternative": "text",
            "Site": "text",
            "Question": "text",
            "From": "text",
            "Extra cost": "money",
            "At least": "money",
            "At most": "money",
            "Total cost": "money",
            "Close call": "text",
            "That plan": "text",
        },
    ),
    "schedule": TableSpec(
        "Schedule",
        "Schedule",
        "Each change at a site or supplier, in order of time. The modules are those operating, and Capacity is per "
        "period after the change, or blank without a limit. "
        "For a relocation they are those built, which all leave and arrive paused. Undiscounted cost is there only "
        "with a Discount rate, and Decide by only with a Build time.",
        {
            "Period": "text",
            "Site": "text",
            "Action": "text",
            "Modules before": "count",
            "Modules after": "count",
            "Capacity": "quantity",
            "Cost": "money",
            "To site": "text",
            "Undiscounted cost": "money",
            "Decide by": "text",
        },
        undiscounted=("Undiscounted cost",),
    ),
    "modules": TableSpec(
        "Modules",
        "Modules operating",
        "The modules operating, with one column for each period. The suppliers come last.",
        {"Site": "text"},
        "count",
    ),
    "modules_built": TableSpec(
        "Modules built",
        "Modules built",
        "The modules that stand at the site, paused or not. The sheet is there only if some are paused.",
        {"Site": "text"},
        "count",
    ),
    "deliveries": TableSpec(
        "Deliveries",
        "Deliveries",
        "Who serves whom, and when. For a direct delivery, Site is a supplier. Product is there only with products, "
        "Handled (a period) and Holding cost only if stock is allowed, CO2 cost only with a CO2 price, and Distance "
        "only where it is known, in the Distance unit.",
        _DELIVERY,
    ),
    "inbound": TableSpec(
        "Inbound",
        "Inbound",
        "What the suppliers send to the sites. Cost is that of the transport, and Processing cost is the supplier's "
        "price. CO2 cost and Distance are as in Deliveries. The sheet is there only if anything is sent.",
        {
            "Supplier": "text",
            "Site": "text",
            "Product": "text",
            "Period": "text",
            "Quantity": "quantity",
            "Cost": "money",
            "Processing cost": "money",
            "CO2 cost": "money",
            "Distance": "quantity",
        },
    ),
    "stock": TableSpec(
        "Stock",
        "Stock",
        "Stock is what a site carries from that period into the next, and Holding cost is paid for that. Built ahead "
        "is its rise, and From stock its fall. The sheet is there only if anything is built ahead.",
        {"Site": "text", "Product": "text", "Period": "text", **_STOCK, "Holding cost": "money"},
    ),
    "stock_by_period": TableSpec(
        "Stock",
        "Stock and backlog by period",
        "The same for the whole network, beside what is ordered and still to be delivered.",
        {"Period": "text", **_STOCK, "Backlog": "quantity"},
    ),
    "late_deliveries": TableSpec(
        "Late deliveries",
        "Late deliveries",
        "The delayed part of Deliveries.",
        {name: kind for name, kind in _DELIVERY.items() if name not in OF_STOCK},
    ),
    "late_totals": TableSpec(
        "Late deliveries",
        "By segment and delay",
        "The late deliveries added up.",
        {"Segment": "text", "Periods late": "count", "Quantity late": "quantity", "Penalty": "money"},
    ),
    "backlog": TableSpec(
        "Late deliveries",
        "Backlog by period",
        "What has been ordered and is still to be delivered at the end of each period.",
        {"Period": "text", "Put off": "quantity", "Caught up": "quantity", "Backlog": "quantity"},
    ),
    "unserved": TableSpec(
        "Unserved",
        "Unserved",
        "Demand that is never delivered. The sheet is there only if there is any.",
        {"Customer": "text", "Product": "text", "Ordered": "text", "Quantity": "quantity", "Cost": "money"},
    ),
    "cost_shares": TableSpec(
        "Cost shares",
        "Cost shares",
        "Where the money goes, with new and existing sites apart, as in Correia and Melo's Table 10. Suppliers have "
        "lines of their own.",
        {"Cost": "text", "Amount": "money", "Share": "share"},
    ),
    "savings": TableSpec(
        "Cost shares",
        "Against keeping today's network",
        "Where the saving comes from. The table is there only if today's network can meet the demand.",
        {"Cost": "text", "Today's network": "money", "This plan": "money", "Saving": "money"},
    ),
    "delayed_shares": TableSpec(
        "Cost shares",
        "Demand delivered late",
        "As a share of all demand, and of the demand that may wait.",
        {"Of": "text", "Quantity late": "quantity", "Share late": "share"},
    ),
    "costs_by_period": TableSpec(
        "Cost shares",
        "Cost by period",
        "One column for each cost that occurs.",
        {"Period": "text", "Total": "money"},
        "money",
    ),
    "shares_by_period": TableSpec(
        "Cost shares", "Share of each period's cost", "The same in per cent.", {"Period": "text"}, "share"
    ),
    "capacity_use": TableSpec(
        "Capacity use",
        "Capacity use",
        "Correia and Melo's Table 11. A site's use is what it handles over what "
        "it could, in the periods in which it operates. Suppliers have a row of their own, and are no part of All.",
        {
            "Sites": "text",
            "Lowest use": "share",
            "Average use": "share",
            "Highest use": "share",
            "Used": "count",
            "Opened": "count",
            "Closed": "count",
            "Expanded": "count",
            "Contracted": "count",
            "Paused": "count",
            "Moved away": "count",
        },
    ),
    "capacity_by_period": TableSpec(
        "Capacity use",
        "Whole network by period",
        "For the sites, without the suppliers. In units of capacity, where products take different amounts of it. "
        "Rounded up is there only with Whole batches, and Use then counts it. Direct is there only if a supplier "
        "delivers to a customer.",
        {
            "Period": "text",
            "Capacity": "quantity",
            "Demand": "quantity",
            "Handled": "quantity",
            "Rounded up": "quantity",
            "Use": "share",
            "Direct": "quantity",
        },
    ),
    "capacity_by_site": TableSpec(
        "Capacity use",
        "By site and period",
        "For each period in which a site or supplier operates. Modules built is there only if some of its modules are "
        "paused then. Without a limit, Capacity and Use are blank.",
        {
            "Site": "text",
            "Period": "text",
            "Modules": "count",
            "Modules built": "count",
            "Capacity": "quantity",
            "Handled": "quantity",
            "Rounded up": "quantity",
            "Use": "share",
        },
    ),
    "rules": TableSpec(
        "Rules",
        "Which rules bind",
        "A row for each limit and each rule on deliveries that is in force. The sheet is there only if there is one.",
        {"Rule": "text", "Reached": "text", "Finding": "text"},
    ),
    "limits": TableSpec(
        "Rules",
        "Against the limits, by strategic period",
        "Spending is the undiscounted net cost of the changes. A limit that is never given has no column.",
        {
            "Period": "text",
            "Open sites": "count",
            "Min open sites": "count",
            "Max open sites": "count",
            "Spending": "money",
            "Budget": "money",
            "Budget left": "money",
            "Budget used": "share",
        },
        undiscounted=("Spending", "Budget", "Budget left"),
    ),
    "service": TableSpec(
        "Service",
        "Service against its targets",
        "For each target, the share of each period's orders that is delivered as it asks. The table is there only if "
        "there is a target.",
        {
            "Period": "text",
            "Segment": "text",
            "Delivered": "text",
            "Demand": "quantity",
            "Min share": "share",
            "Share reached": "share",
            "Binds": "text",
        },
    ),
    "distances": TableSpec(
        "Service",
        "Distances",
        "The average is that of a unit delivered. The table is there only if every delivery's distance is known.",
        {"Transport": "text", _TODAY: "quantity", _PLAN: "quantity"},
    ),
    "distance_bands": TableSpec(
        "Service",
        "Share of demand by distance",
        "The share of all demand that is delivered over at most this distance.",
        {"Within": "text", _TODAY: "share", _PLAN: "share"},
    ),
    "on_time_by_segment": TableSpec(
        "Service",
        "On time, by segment",
        "The share of each segment's orders that is delivered on time, and the period whose orders fare worst.",
        {
            "Segment": "text",
            "Demand": "quantity",
            _TODAY: "share",
            _PLAN: "share",
            "Worst period": "text",
            "On time then": "share",
        },
    ),
    "on_time_by_period": TableSpec(
        "Service",
        "On time, by segment and period ordered",
        "The same for each period, without the segments that are always on time.",
        {"Period": "text", "Segment": "text", "Demand": "quantity", _TODAY: "share", _PLAN: "share"},
    ),
    "site_figures": TableSpec(
        "Site figures",
        "Each site's own figures",
        "Over the whole plan, and undiscounted. Running cost is the site's maintenance and all that its deliveries "
        "cost, with its stock and the transport to it. A supplier's price counts for the supplier. The figures for "
        "today are those of keeping today's network. Role is there only with suppliers.",
        {
            "Site": "text",
            "Role": "text",
            "Modules today": "count",
            "Modules at the end": "count",
            "Volume today": "quantity",
            "Volume": "quantity",
            "Use": "share",
            "Investment": "money",
            "Running cost": "money",
            "Cost per unit today": "rate",
            "Cost per unit": "rate",
            "Customers": "count",
            "Gains": "count",
            "Loses": "count",
            "Customers gained": "text",
            "Customers lost": "text",
        },
        undiscounted=("Investment", "Running cost", "Cost per unit today", "Cost per unit"),
    ),
    "customers": TableSpec(
        "Customers",
        "Customers",
        "Cost to serve is every cost but the fixed ones of sites and suppliers. What a site pays for its supply is "
        "shared out by quantity. The serving sites come largest first.",
        {
            "Customer": "text",
            "Segment": "text",
            "Demand": "quantity",
            "Cost to serve": "money",
            "Cost per unit": "rate",
            "On-time share": "share",
            "Average delay": "rate",
            "Serving sites": "text",
        },
    ),
    "notes": TableSpec(
        "Notes",
        "Notes",
        "Every warning and assumption, and how the plan was found.",
        {"Topic": "text", "Where": "text", "Note": "text"},
    ),
}
