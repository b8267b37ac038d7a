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
from latenet.inputs.schema.spec import NOT_IN_A_MATRIX, ColumnSpec, SheetSpec, money_per_unit, unless_across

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
            help="The cost of delivering one unit one period late. For n periods late, it is multiplied by n to the "
            "power of the Penalty exponent.",
            aliases=("Penalty", "Lateness penalty"),
        ),
        ColumnSpec(
            "Penalty exponent",
            "number",
            "1: twice the delay costs twice as much. 2: twice the delay costs four times as much.",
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
            "yes: each customer is served by only one site at a time. The site can change only in a strategic period.",
            aliases=("Single sourcing",),
            advanced=True,
        ),
    ),
)

CUSTOMERS = SheetSpec(
    "Customers",
    "The customers, with their segment and location. Without this sheet, the customers come from Demand, and all must "
    "be served on time.",
    (
        key_of_list(CUSTOMER, "The name of the customer, or of a zone of customers."),
        replace(SEGMENT, help="One of the segments in Segments. Blank: always on time."),
        replace(
            _MAX_DELAY,
            help="How many periods late this customer accepts. Blank: the same as its segment.",
            advanced=True,
        ),
        *LOCATION,
    ),
    aliases=("Clients",),
    loose_aliases=("Stores", "Markets", "Destinations", "Demand points", "Customer list"),
)

DEMAND = SheetSpec(
    "Demand",
    "What each customer orders in each period. A blank cell means no demand.",
    (
        replace(CUSTOMER, help="The customer who orders.", required=True, exception=unless_across("customers")),
        replace(PRODUCT, help="The product ordered. Fill it in on every row, or on none if there is only one product."),
        replace(
            PERIOD,
            help="The period of the order.",
            exception="the periods are in the header row, or the plan has one period and no such column",
        ),
        ColumnSpec(
            "Quantity",
            "number",
            "How much is ordered. Blank or a dash: nothing.",
            "units",
            required=True,
            may_be_blank=True,
            exception=NOT_IN_A_MATRIX,
            aliases=("Qty", "Demand", "Volume", "Units"),
            loose_aliases=("Order quantity", "Order qty", "Forecast", "Requirement"),
        ),
        ColumnSpec(
            "Scenario",
            "name",
            "Rows with a name other than Base form a scenario. In that scenario, they replace all demand.",
            in_template=False,
        ),
    ),
    required=True,
    aliases=("Forecast",),
    loose_aliases=("Orders", "Order lines", "Order history", "Sales", "Shipments", "Volumes"),
    layouts=(
        "One row for each Customer and one column for each period; or one row for each Period and one column for each "
        "customer; or a list with the columns Customer, Period and Quantity, where repeated rows add up. Without "
        "Period, there is one period."
    ),
)

_DISTANCE = ColumnSpec(
    "Distance",
    "number",
    "The road distance. 'no': there is no road. Blank: the cell is ignored.",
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
            may_be_blank=True,
            exception=unless_across("sites"),
            aliases=(*SITE.aliases, "Origin", "From"),
            loose_aliases=(*SITE.loose_aliases, "Source"),
        ),
        replace(
            CUSTOMER,
            required=True,
            may_be_blank=True,
            exception=unless_across("customers"),
            aliases=(*CUSTOMER.aliases, "Destination", "To"),
        ),
        PRODUCT,
        replace(FROM_PERIOD, help="The row applies to deliveries from this period on. Blank: from the first period."),
        VALID_TO,
        money_per_unit(
            "Cost per unit",
            help="The cost of delivering one unit. 'no' forbids the lane. Blank: the lane is priced by distance if "
            "possible, and otherwise cannot be used.",
            required=True,
            may_be_blank=True,
            exception="the sheet is a matrix or has a column Distance",
            words=("no",),
            aliases=("Cost", "Unit cost", "Rate", "Transport cost"),
            loose_aliases=("Freight", "Freight cost", "Freight rate", "Shipping cost", "Price", "Tariff"),
        ),
        replace(_DISTANCE, help="The road distance, as in Distances.", loose=True, in_template=False),
    ),
    aliases=("Transport costs", "Transportation", "Lanes"),
    loose_aliases=("Freight", "Freight rates", "Rates", "Rate card", "Tariffs", "Shipping", "Shipping costs", "Costs"),
    layouts=(
        "One row for each Customer and one column for each site; or one row for each Site and one column for each "
        "customer; or a list with the columns Site, Customer and Cost per unit."
    ),
)

DISTANCES = SheetSpec(
    "Distances",
    "Road distances. They take priority over coordinates. A distance that is given in one direction applies to both.",
    (
        ColumnSpec(
            "From",
            "name",
            "A supplier, a site or a customer.",
            required=True,
            exception=NOT_IN_A_MATRIX,
            aliases=("Origin", "Site", *SITE.aliases),
            loose_aliases=("Supplier", "Factory"),
        ),
        ColumnSpec(
            "To",
            "name",
            "The other end of the road.",
            required=True,
            exception=NOT_IN_A_MATRIX,
            aliases=("Destination", "Customer", *CUSTOMER.aliases),
        ),
        replace(_DISTANCE, required=True, may_be_blank=True, exception=NOT_IN_A_MATRIX),
    ),
    aliases=("Distance matrix", "Distance table", "Road distances", "Mileage", "Miles", "km"),
    layouts="A matrix with names in the first column and in the header row; or a list with the columns From, To and "
    "Distance.",
    loose=True,
)

LATE_PENALTIES = SheetSpec(
    "Late penalties",
    "Penalties by delay, customer or period, in place of those in Segments.",
    (
        SEGMENT,
        CUSTOMER,
        replace(
            FROM_PERIOD, help="The row applies to orders placed from this period on. Blank: from the first period."
        ),
        VALID_TO,
        ColumnSpec("Delay", "whole", "How many periods late.", "periods", required=True, least=1),
        money_per_unit(
            "Cost per unit",
            help="The total penalty for one unit with this Delay.",
            required=True,
            aliases=("Cost", "Penalty", "Late penalty"),
        ),
    ),
    advanced=True,
)

HOLDING_COST = ColumnSpec(
    "Holding cost",
    "number",
    "The cost of keeping one unit in stock until the next period. If you enter a cost, even 0, sites may build ahead: "
    "they handle orders early and keep them in stock. Blank or 'no': no stock.",
    "money per unit per period",
    words=("no",),
    aliases=("Inventory holding cost", "Stock holding cost"),
    loose=True,
    dispensable=True,
)
SHELF_LIFE = ColumnSpec(
    "Max periods in stock",
    "whole",
    "The shelf life: the maximum number of periods between handling a unit and the period of its order. Blank or "
    "'no': no limit.",
    "periods",
    words=("no",),
    aliases=("Maximum periods in stock",),
    loose=True,
    dispensable=True,
)

PRODUCTS = SheetSpec(
    "Products",
    "Products that take more or less capacity than one unit, or that have their own Holding cost or shelf life.",
    (
        key_of_list(PRODUCT, "The name of the product, as in Demand."),
        ColumnSpec("Capacity use", "number", "The capacity that one unit takes.", default=1, positive=True),
        ColumnSpec(
            "Whole batches",
            "flag",
            "yes: the amount that a site handles in a period is rounded up to a whole unit when capacity is checked. "
            "Costs use the exact amount.",
            advanced=True,
        ),
        replace(
            HOLDING_COST,
            help="The cost of keeping one unit in stock until the next period. Blank: as in Settings. 'no': no stock.",
        ),
        replace(
            SHELF_LIFE,
            help="The maximum number of periods that the product may be in stock. Blank: as in Settings. "
            "'no': no limit.",
        ),
    ),
    advanced=True,
)
