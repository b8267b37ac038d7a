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

TODAY, PLAN = "Today's network", "This plan"

TABLES = {
    "cash_flow": TableSpec(
        "Cash flow",
        "Cash flow",
        "The costs, not discounted. There is a column for each year, or for each period if the years are not known. "
        "The column At the end has the Residual value.",
        {"Line": "text", "Total": "money"},
        "money",
    ),
    "waterfall": TableSpec(
        "Cash flow",
        "From today's cost to the plan's",
        "Each cost that rises or falls. The table appears only if today's network can meet the demand.",
        {"Step": "text", "Amount": "money", "Cost so far": "money"},
    ),
    "cash_flow_by_period": TableSpec(
        "Cash flow by period",
        "Cash flow by period",
        "The lines of the cash flow, for each period. The sheet appears only if a year has several periods.",
        {"Line": "text", "Total": "money"},
        "money",
    ),
    "why": TableSpec(
        "Why",
        "The next-best networks",
        "A row for each site, and for each supplier that can change. It shows the best plan with the opposite "
        "decision there. The cheapest comes first. The sheet appears only with --why.",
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
        "Each change at a site or supplier, in order of time. Modules before and Modules after count the modules "
        "operating. For a relocation they count the modules built, which are all paused when they leave and when they "
        "arrive. Capacity is per period, after the change. It is blank if there is no limit. Undiscounted cost appears "
        "only with a Discount rate, and Decide by only with a Build time.",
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
        "The modules that exist at each site, whether paused or operating. The sheet appears only if some are paused.",
        {"Site": "text"},
        "count",
    ),
    "deliveries": TableSpec(
        "Deliveries",
        "Deliveries",
        "Which site serves which customer, and when. For a direct delivery, Site is a supplier. Product appears only "
        "if the plan has products. Handled (the period in which the site handles the goods) and Holding cost appear "
        "only if stock is allowed. CO2 cost appears only with a CO2 price. Distance is in the Distance unit, and "
        "appears only where it is known.",
        _DELIVERY,
    ),
    "inbound": TableSpec(
        "Inbound",
        "Inbound",
        "What the suppliers send to the sites. Cost is the transport cost, and Processing cost is the supplier's "
        "price. CO2 cost and Distance are as in Deliveries. The sheet appears only if something is sent.",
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
        "Stock is the quantity that a site carries from that period into the next. Holding cost is paid on it. Built "
        "ahead is the increase in stock, and From stock is the decrease. The sheet appears only if something is built "
        "ahead.",
        {"Site": "text", "Product": "text", "Period": "text", **_STOCK, "Holding cost": "money"},
    ),
    "stock_by_period": TableSpec(
        "Stock",
        "Stock and backlog by period",
        "The stock of the whole network, next to the backlog (ordered but not yet delivered).",
        {"Period": "text", **_STOCK, "Backlog": "quantity"},
    ),
    "late_deliveries": TableSpec(
        "Late deliveries",
        "Late deliveries",
        "The rows of Deliveries that are late.",
        {name: kind for name, kind in _DELIVERY.items() if name not in OF_STOCK},
    ),
    "late_totals": TableSpec(
        "Late deliveries",
        "By segment and delay",
        "The totals of the late deliveries, by segment and delay.",
        {"Segment": "text", "Periods late": "count", "Quantity late": "quantity", "Penalty": "money"},
    ),
    "backlog": TableSpec(
        "Late deliveries",
        "Backlog by period",
        "The quantity that is ordered but not yet delivered at the end of each period.",
        {"Period": "text", "Put off": "quantity", "Caught up": "quantity", "Backlog": "quantity"},
    ),
    "unserved": TableSpec(
        "Unserved",
        "Unserved",
        "Demand that is never delivered. The sheet appears only if there is some.",
        {"Customer": "text", "Product": "text", "Ordered": "text", "Quantity": "quantity", "Cost": "money"},
    ),
    "cost_shares": TableSpec(
        "Cost shares",
        "Cost shares",
        "Where the money goes. New sites, existing sites and suppliers have separate lines.",
        {"Cost": "text", "Amount": "money", "Share": "share"},
    ),
    "savings": TableSpec(
        "Cost shares",
        "Compared with keeping today's network",
        "Where the saving comes from. The table appears only if today's network can meet the demand.",
        {"Cost": "text", TODAY: "money", PLAN: "money", "Saving": "money"},
    ),
    "delayed_shares": TableSpec(
        "Cost shares",
        "Demand delivered late",
        "The late quantity as a share of all demand, and as a share of the demand that may wait.",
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
        "Cost shares",
        "Share of each period's cost",
        "Each cost as a percentage of the period's total.",
        {"Period": "text"},
        "share",
    ),
    "capacity_use": TableSpec(
        "Capacity use",
        "Capacity use",
        "How full the sites are. A site's use is the quantity that it handles divided by its capacity, in the periods "
        "in which it operates. Suppliers have their own row, and are not included in All.",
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
        "The totals for the sites, without the suppliers. If products use different amounts of capacity, the figures "
        "are in units of capacity. Rounded up appears only with Whole batches, and Use is then based on it. Direct "
        "appears only if a supplier delivers directly to a customer.",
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
        "A row for each period in which a site or supplier operates. Modules built appears only if some modules are "
        "paused in such a period. Capacity and Use are blank if the capacity has no limit.",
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
        "Which rules limit the plan",
        "A row for each limit and each delivery rule that applies. The sheet appears only if there is at least one.",
        {"Rule": "text", "Reached": "text", "Finding": "text"},
    ),
    "limits": TableSpec(
        "Rules",
        "Against the limits, by strategic period",
        "Spending is the net cost of the changes, not discounted. A limit that you do not set has no column.",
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
        "For each target, the share of each period's orders that meets the target's conditions. The table appears "
        "only if there is a target.",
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
        "The average is weighted by the quantity delivered. The table appears only if the distance of every delivery "
        "is known.",
        {"Transport": "text", TODAY: "quantity", PLAN: "quantity"},
    ),
    "distance_bands": TableSpec(
        "Service",
        "Share of demand by distance",
        "The share of all demand that is delivered within each distance.",
        {"Within": "text", TODAY: "share", PLAN: "share"},
    ),
    "on_time_by_segment": TableSpec(
        "Service",
        "On time, by segment",
        "The share of each segment's orders that is delivered on time, and the period with the lowest share.",
        {
            "Segment": "text",
            "Demand": "quantity",
            TODAY: "share",
            PLAN: "share",
            "Worst period": "text",
            "On time then": "share",
        },
    ),
    "on_time_by_period": TableSpec(
        "Service",
        "On time, by segment and period ordered",
        "The share delivered on time in each period. Segments that are always on time are left out.",
        {"Period": "text", "Segment": "text", "Demand": "quantity", TODAY: "share", PLAN: "share"},
    ),
    "site_figures": TableSpec(
        "Site figures",
        "Figures for each site",
        "The figures cover the whole plan, and are not discounted. Running cost is the site's maintenance plus all "
        "costs of its deliveries, including its stock and inbound transport. A supplier's price is shown in the "
        "supplier's own row. The figures for today assume that you keep today's network. Role appears only if there "
        "are suppliers.",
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
        "Cost to serve includes every cost except the fixed costs of sites and suppliers. A site's supply costs are "
        "divided among its customers by quantity. Serving sites lists the site with the largest quantity first.",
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
