"""The sheets on customers: what they order, how long they wait, and what delivery costs."""

from dataclasses import replace

from latenet.inputs.schema.shared import (
    CUSTOMER,
    FROM_PERIOD,
    LOCATION,
    PERIOD,
    PRODUCT,
    SEGMENT,
    SITE,
    VALID_TO,
    key_of_list,
)
from latenet.inputs.schema.spec import ColumnSpec, SheetSpec, money_per_unit

_MAX_DELAY = ColumnSpec(
    "Max delay",
    "whole",
    "How many periods late an order may be delivered. 0: always on time.",
    "periods",
    aliases=("Maximum delay",),
)

SEGMENTS = SheetSpec(
    "Segments",
    "Groups of customers: how long they will wait, and at what price.",
    (
        key_of_list(SEGMENT, "The name of the segment."),
        replace(_MAX_DELAY, required=True),
        money_per_unit(
            "Late penalty",
            help="One unit that is n periods late costs this × n to the power of the exponent.",
            aliases=("Penalty", "Lateness penalty"),
        ),
        ColumnSpec(
            "Penalty exponent",
            "number",
            "1: the penalty grows in step with the delay. 2: with its square.",
            default=1,
            most=10,
            aliases=("Exponent",),
            advanced=True,
        ),
        money_per_unit(
            "Unserved cost",
            help="The cost of a unit that is never delivered. Blank: all demand must be met.",
            words=("no",),
            aliases=("Lost sale cost", "Shortage cost"),
            advanced=True,
        ),
        ColumnSpec(
            "Single source",
            "flag",
            "yes: all that a customer receives from one strategic period up to the next comes from one site.",
            aliases=("Single sourcing",),
            advanced=True,
        ),
    ),
)

CUSTOMERS = SheetSpec(
    "Customers",
    "The customers, with their segment and position. Without it: the customers of Demand, all on time.",
    (
        key_of_list(CUSTOMER, "The name of the customer, or of a zone of customers."),
        replace(SEGMENT, help="One of the segments in Segments. Blank: always on time."),
        replace(_MAX_DELAY, help="How many periods late this customer accepts. Blank: as its segment.", advanced=True),
        *LOCATION,
    ),
    aliases=("Clients",),
    loose_aliases=("Stores", "Markets", "Destinations", "Demand points", "Customer list"),
)

DEMAND = SheetSpec(
    "Demand",
    "What each customer orders in each period. Blank is no demand.",
    (
        replace(CUSTOMER, help="The customer who orders.", required=True),
        replace(PRODUCT, help="The product ordered. Leave the column out if there is only one."),
        replace(PERIOD, help="The period of the order."),
        ColumnSpec(
            "Quantity",
            "number",
            "How much is ordered. Blank or a dash: nothing.",
            "units",
            required=True,
            aliases=("Qty", "Demand", "Volume", "Units"),
            loose_aliases=("Order quantity", "Order qty", "Forecast", "Requirement"),
        ),
        ColumnSpec(
            "Scenario",
            "name",
            "Rows with a name other than Base are a scenario, in which they replace all demand.",
            in_template=False,
        ),
    ),
    required=True,
    aliases=("Forecast",),
    loose_aliases=("Orders", "Order lines", "Order history", "Sales", "Shipments", "Volumes"),
    layouts=(
        "Customer down and one column for each period; or Period down and one column for each customer; or "
        "the columns Customer, Period and Quantity, where repeated rows add up. Without Period, there is one period."
    ),
)

_DISTANCE = ColumnSpec(
    "Distance",
    "number",
    "The road distance. 'no': there is no road.",
    "distance",
    words=("no",),
    aliases=("km", "Miles", "Mileage", "Road distance", "Kilometres", "Kilometers"),
)

TRANSPORT = SheetSpec(
    "Transport",
    "The cost of delivering one unit from a site to a customer. Not needed if you "
    "give towns, coordinates or Distances, and a Transport cost per unit km.",
    (
        replace(
            SITE,
            help="The site that the row is for, or a supplier that delivers directly. Blank: all sites.",
            required=True,
            aliases=(*SITE.aliases, "Origin", "From"),
            loose_aliases=(*SITE.loose_aliases, "Source"),
        ),
        replace(CUSTOMER, required=True, aliases=(*CUSTOMER.aliases, "Destination", "To")),
        PRODUCT,
        replace(FROM_PERIOD, help="The row applies to deliveries from this period on. Blank: from the first."),
        VALID_TO,
        money_per_unit(
            "Cost per unit",
            help="To deliver one unit. 'no' forbids the lane. Blank: priced by distance, or else not available.",
            required=True,
            words=("no",),
            aliases=("Cost", "Unit cost", "Rate", "Transport cost"),
            loose_aliases=("Freight", "Freight cost", "Freight rate", "Shipping cost", "Price", "Tariff"),
        ),
        replace(_DISTANCE, help="The road distance, as in Distances.", loose=True, in_template=False),
    ),
    aliases=("Transport costs", "Transportation", "Lanes"),
    loose_aliases=("Freight", "Freight rates", "Rates", "Rate card", "Tariffs", "Shipping", "Shipping costs", "Costs"),
    layouts=(
        "Customer down and one column for each site; or Site down and one column for each "
        "customer; or the columns Site, Customer and Cost per unit."
    ),
)

DISTANCES = SheetSpec(
    "Distances",
    "Road distances, which win over coordinates. A pair given one way holds both ways.",
    (
        ColumnSpec(
            "From",
            "name",
            "A supplier, a site or a customer.",
            required=True,
            aliases=("Origin", "Site", *SITE.aliases),
            loose_aliases=("Supplier", "Factory"),
        ),
        ColumnSpec(
            "To",
            "name",
            "The other end of the road.",
            required=True,
            aliases=("Destination", "Customer", *CUSTOMER.aliases),
        ),
        replace(_DISTANCE, required=True),
    ),
    aliases=("Distance matrix", "Distance table", "Road distances", "Mileage", "Miles", "km"),
    layouts="Names down and names across; or the columns From, To and Distance.",
    loose=True,
)

LATE_PENALTIES = SheetSpec(
    "Late penalties",
    "Penalties by delay, customer or period, in place of those in Segments.",
    (
        SEGMENT,
        CUSTOMER,
        replace(FROM_PERIOD, help="The row applies to orders placed from this period on. Blank: from the first."),
        VALID_TO,
        ColumnSpec("Delay", "whole", "How many periods late.", "periods", required=True, least=1),
        money_per_unit(
            "Cost per unit",
            help="The whole penalty for one unit that is this late.",
            required=True,
            aliases=("Cost", "Penalty", "Late penalty"),
        ),
    ),
    advanced=True,
)

HOLDING_COST = ColumnSpec(
    "Holding cost",
    "number",
    "To keep one unit in stock until the next period. With one (0 counts), sites may handle orders ahead of time. "
    "Blank or 'no': no stock.",
    "money per unit per period",
    words=("no",),
    aliases=("Inventory holding cost", "Stock holding cost"),
    loose=True,
    dispensable=True,
)
SHELF_LIFE = ColumnSpec(
    "Max periods in stock",
    "whole",
    "The shelf life: the most periods that a unit is handled ahead of its order. Blank or 'no': no limit.",
    "periods",
    words=("no",),
    aliases=("Maximum periods in stock",),
    loose=True,
    dispensable=True,
)

PRODUCTS = SheetSpec(
    "Products",
    "Products that take more or less capacity than one unit, or have their own terms of stock.",
    (
        key_of_list(PRODUCT, "The name of the product, as in Demand."),
        ColumnSpec("Capacity use", "number", "The capacity that one unit takes.", default=1, positive=True),
        ColumnSpec(
            "Whole batches",
            "flag",
            "yes: what a site handles of it in a period is rounded up to a whole unit before it counts "
            "against capacity. Costs use the amount as it is.",
            advanced=True,
        ),
        replace(
            HOLDING_COST, help="To keep one unit in stock until the next period. Blank: as in Settings. 'no': no stock."
        ),
        replace(SHELF_LIFE, help="The most periods that it may be in stock. Blank: as in Settings. 'no': no limit."),
    ),
    advanced=True,
)
