"""The one description of a plan workbook. It drives the template, the reader and the reference page."""

from dataclasses import replace

from latenet.inputs.spec import UNLIMITED, ColumnSpec, SheetSpec
from latenet.plan.rules import RULE_SETS

FORMAT_VERSION = 1
MAX_MODULES = 100
MAX_PERIODS = 1000
MAX_ARRAY_CELLS = 60_000_000
"""The most entries in one table of the model, such as customers × products × periods."""

C = ColumnSpec

SETTINGS = (
    C(
        "Format version",
        "whole",
        "The version of this workbook's layout. Leave it as it is.",
        default=FORMAT_VERSION,
        least=1,
    ),
    C("Plan name", "text", "The title of the report. Blank: the name of the file.", aliases=("Name", "Title")),
    C("Currency", "text", "Shown beside money in the report, such as EUR. Nothing is converted."),
    C("Unit", "text", "Shown beside quantities in the report, such as pallets.", aliases=("Units",)),
    C(
        "Network rules",
        "choice",
        "What a site may do in a strategic period.",
        default="one-way",
        choices=tuple(RULE_SETS),
        aliases=("Rules", "Rule set"),
    ),
    C(
        "Module size",
        "number",
        "What one module can handle in one period.",
        "units per period",
        positive=True,
        most=UNLIMITED,
        aliases=("Module capacity",),
    ),
    C(
        "Transport cost per unit km",
        "number",
        "With coordinates, prices every lane that Transport does not list.",
        "money per unit and km",
        aliases=("Cost per unit km", "Transport rate"),
    ),
    C("Road factor", "number", "Road distance divided by straight-line distance.", default=1, positive=True),
    C(
        "Max distance km",
        "number",
        "A lane priced from coordinates may be at most this long by road.",
        "km",
        aliases=("Max distance", "Maximum distance km"),
    ),
    C(
        "Discount rate",
        "number",
        "Makes later costs count for less. 8%, 8 and 0.08 all mean 8%.",
        "per year",
        default=0,
    ),
    C(
        "Periods per year",
        "number",
        "Needed for discounting, unless the periods are years, quarters, months or dates.",
        positive=True,
    ),
    C("Time limit", "number", "The longest that the search may take.", "seconds", default=300, positive=True),
    C(
        "Gap",
        "number",
        "The search stops when no plan can be more than this much cheaper. 0.5 means 0.5%.",
        "per cent",
        default=0.01,
        most=100,
    ),
)

_SITE = C(
    "Site",
    "name",
    "The site that the row is for. Blank: all sites.",
    names_from="Sites",
    aliases=("Facility", "Warehouse", "Depot", "Plant", "DC", "Site name", "Site ID", "Site code", "Facility name"),
)
_CUSTOMER = C(
    "Customer",
    "name",
    "The customer that the row is for. Blank: all customers.",
    names_from="Customers",
    aliases=("Client", "Store", "Customer name", "Customer ID", "Customer code"),
)
_PRODUCT = C(
    "Product",
    "name",
    "The product that the row is for. Blank: all products.",
    aliases=("SKU", "Item", "Commodity"),
    advanced=True,
)
_SEGMENT = C(
    "Segment",
    "name",
    "The segment that the row is for. Blank: all segments.",
    names_from="Segments",
    aliases=("Customer segment",),
)
_FROM = C(
    "From period",
    "period",
    "The row applies from this period on. Blank: from the first.",
    aliases=("Start period", "Valid from", "Period"),
    advanced=True,
)
_PERIOD = C(
    "Period",
    "period",
    "A number, a date or a text such as 2027-Q1.",
    required=True,
    aliases=("Month", "Quarter", "Year", "Week", "Date"),
)
_LATITUDE = C(
    "Latitude", "number", "North is positive, such as 48.85 for Paris.", "degrees", least=-90, most=90, aliases=("Lat",)
)
_LONGITUDE = C(
    "Longitude",
    "number",
    "East is positive, such as 2.35 for Paris.",
    "degrees",
    least=-180,
    most=180,
    aliases=("Lon", "Lng", "Long"),
)
_MAX_DELAY = C(
    "Max delay",
    "whole",
    "How many periods late an order may be delivered. 0: always on time.",
    "periods",
    aliases=("Maximum delay",),
)
_MAX_MODULES = C(
    "Max modules",
    "whole",
    "The most modules that the site can hold.",
    "modules",
    most=MAX_MODULES,
    aliases=("Maximum modules", "Modules max"),
)


def _change(name: str, help: str, least: float = 0.0, advanced: bool = False) -> ColumnSpec:
    help += " Blank or 'no': not offered. 0: free."
    return C(
        name,
        "number",
        help,
        "money",
        words=("no",),
        least=least,
        aliases=(f"{name} cost",),
        advanced=advanced,
        expected=not advanced,
    )


SHEETS = (
    SheetSpec(
        "Settings",
        "Choices that hold for the whole plan, one on each row.",
        (
            C("Setting", "text", "The name of the setting.", required=True, aliases=("Parameter", "Key", "Option")),
            C("Value", "any", "Its value. Blank: the default.", required=True),
            C("Help", "text", "What the setting means. This column is not read.", aliases=("Description",)),
        ),
        aliases=("Parameters",),
    ),
    SheetSpec(
        "Periods",
        "The periods in time order, and in which of them the network may change. "
        "Without it: the periods of Demand, all strategic.",
        (
            _PERIOD,
            C(
                "Strategic",
                "flag",
                "yes: sites may change at the start of this period. The first period always "
                "is strategic. Beside filled cells, a blank is no.",
                expected=True,
            ),
        ),
    ),
    SheetSpec(
        "Sites",
        "The sites that you have, and those that you could open.",
        (
            replace(
                _SITE,
                help="The name of the site.",
                required=True,
                names_from="",
                aliases=(*_SITE.aliases, "Name", "Location"),
            ),
            C(
                "Status",
                "choice",
                "An excluded site is left out altogether. Blank: existing if it has modules now, else candidate.",
                choices=("existing", "candidate", "excluded"),
                expected=True,
            ),
            C(
                "Modules now",
                "whole",
                "The modules operating today. Blank for a candidate.",
                "modules",
                most=MAX_MODULES,
                aliases=("Current modules", "Existing modules", "Modules today"),
                expected=True,
            ),
            replace(_MAX_MODULES, required=True),
            C(
                "Module size",
                "number",
                "What one module at this site can handle in one period. Blank: as in Settings.",
                "units per period",
                positive=True,
                most=UNLIMITED,
                aliases=("Module capacity",),
            ),
            _LATITUDE,
            _LONGITUDE,
        ),
        required=True,
        aliases=("Facilities", "Warehouses", "Depots", "Plants"),
    ),
    SheetSpec(
        "Site costs",
        "What it costs to open, close, resize and run a site. One row can cover all sites.",
        (
            _SITE,
            replace(_FROM, advanced=False),
            C(
                "Modules",
                "whole",
                "The size that the row speaks of: the modules opened, closed, added, removed or operating. "
                "'each': costs are per module, except Processing. Blank: the same cost at any size.",
                "modules",
                least=1,
                words=("each",),
                aliases=("Number of modules",),
                expected=True,
            ),
            _change("Opening", "To open a site with this many modules."),
            _change("Closing", "To close a site of this many modules. Negative for a sale.", least=-1e15),
            _change("Expansion", "To add this many modules."),
            _change("Contraction", "To remove this many modules."),
            C(
                "Maintenance",
                "number",
                "To run a site of this many modules for one period. If the column is "
                "used, every site and size needs a value.",
                "money per period",
                aliases=("Maintenance cost",),
                expected=True,
            ),
            C(
                "Processing",
                "number",
                "To handle one unit at a site of this many modules. If the column is "
                "used, every site and size needs a value.",
                "money per unit",
                aliases=("Processing cost", "Handling", "Handling cost"),
                expected=True,
            ),
            _change("Pausing", "To pause this many modules, under rules that pause.", advanced=True),
            _change("Reopening", "To reopen this many paused modules.", advanced=True),
            _change(
                "Relocation",
                "To move a site's modules, this many in all, to another site, under the rules 'relocate'.",
                advanced=True,
            ),
            C(
                "Capacity",
                "number",
                "What a site of this many modules can handle, in place of modules × module size.",
                "units per period",
                most=UNLIMITED,
                advanced=True,
            ),
            C(
                "Min throughput",
                "number",
                "The least that a site with this many modules operating must handle, over all products. Blank: 0.",
                "units per period",
                aliases=("Minimum throughput",),
                advanced=True,
            ),
        ),
        required=True,
        aliases=("Facility costs", "Warehouse costs"),
    ),
    SheetSpec(
        "Segments",
        "Groups of customers: how long they will wait, and at what price.",
        (
            replace(
                _SEGMENT,
                help="The name of the segment.",
                required=True,
                names_from="",
                aliases=(*_SEGMENT.aliases, "Name"),
            ),
            replace(_MAX_DELAY, required=True),
            C(
                "Late penalty",
                "number",
                "One unit that is n periods late costs this × n to the power of the exponent.",
                "money per unit",
                aliases=("Penalty", "Lateness penalty"),
            ),
            C(
                "Penalty exponent",
                "number",
                "1: the penalty grows in step with the delay. 2: with its square.",
                default=1,
                most=10,
                aliases=("Exponent",),
                advanced=True,
            ),
            C(
                "Unserved cost",
                "number",
                "The cost of a unit that is never delivered. Blank: all demand must be met.",
                "money per unit",
                words=("no",),
                aliases=("Lost sale cost", "Shortage cost"),
                advanced=True,
            ),
            C(
                "Single source",
                "flag",
                "yes: all that a customer receives from one strategic period up to the next comes from one site.",
                aliases=("Single sourcing",),
                advanced=True,
            ),
        ),
    ),
    SheetSpec(
        "Customers",
        "The customers, with their segment and position. Without it: the customers of Demand, all on time.",
        (
            replace(
                _CUSTOMER,
                help="The name of the customer, or of a zone of customers.",
                required=True,
                names_from="",
                aliases=(*_CUSTOMER.aliases, "Name"),
            ),
            replace(_SEGMENT, help="One of the segments in Segments. Blank: always on time."),
            replace(
                _MAX_DELAY, help="How many periods late this customer accepts. Blank: as its segment.", advanced=True
            ),
            _LATITUDE,
            _LONGITUDE,
        ),
        aliases=("Clients",),
    ),
    SheetSpec(
        "Demand",
        "What each customer orders in each period. Blank is no demand.",
        (
            replace(_CUSTOMER, help="The customer who orders.", required=True),
            replace(_PRODUCT, help="The product ordered. Leave the column out if there is only one."),
            replace(_PERIOD, help="The period of the order."),
            C(
                "Quantity",
                "number",
                "How much is ordered. Blank or a dash: nothing.",
                "units",
                required=True,
                aliases=("Qty", "Demand", "Volume", "Units"),
            ),
        ),
        required=True,
        aliases=("Forecast",),
        layouts=(
            "Customer down and one column for each period; or Period down and one column for each customer; or "
            "the columns Customer, Period and Quantity, where repeated rows add up."
        ),
    ),
    SheetSpec(
        "Transport",
        "The cost of delivering one unit from a site to a customer. Not needed if you "
        "give coordinates and a Transport cost per unit km.",
        (
            replace(_SITE, required=True, aliases=(*_SITE.aliases, "Origin", "From")),
            replace(_CUSTOMER, required=True, aliases=(*_CUSTOMER.aliases, "Destination", "To")),
            _PRODUCT,
            replace(_FROM, help="The row applies to deliveries from this period on. Blank: from the first."),
            C(
                "Cost per unit",
                "number",
                "To deliver one unit. 'no' forbids the lane. Blank: priced from coordinates, or else not available.",
                "money per unit",
                required=True,
                words=("no",),
                aliases=("Cost", "Unit cost", "Rate", "Transport cost"),
            ),
        ),
        aliases=("Transport costs", "Transportation", "Lanes"),
        layouts=(
            "Customer down and one column for each site; or Site down and one column for each "
            "customer; or the columns Site, Customer and Cost per unit."
        ),
    ),
    SheetSpec(
        "Late penalties",
        "Penalties by delay, customer or period, in place of those in Segments.",
        (
            _SEGMENT,
            _CUSTOMER,
            replace(_FROM, help="The row applies to orders placed from this period on. Blank: from the first."),
            C("Delay", "whole", "How many periods late.", "periods", required=True, least=1),
            C(
                "Cost per unit",
                "number",
                "The whole penalty for one unit that is this late.",
                "money per unit",
                required=True,
                aliases=("Cost", "Penalty", "Late penalty"),
            ),
        ),
        advanced=True,
    ),
    SheetSpec(
        "Products",
        "Products that take more or less capacity than one unit.",
        (
            replace(
                _PRODUCT,
                help="The name of the product, as in Demand.",
                required=True,
                advanced=False,
                aliases=(*_PRODUCT.aliases, "Name"),
            ),
            C("Capacity use", "number", "The capacity that one unit takes.", default=1, positive=True),
            C(
                "Whole batches",
                "flag",
                "yes: what a site handles of it in a period is rounded up to a whole unit before it counts "
                "against capacity. Costs use the amount as it is.",
                advanced=True,
            ),
        ),
        advanced=True,
    ),
    SheetSpec(
        "Decisions",
        "What you have already decided: keep a site, open it, close it or cap it.",
        (
            replace(_SITE, required=True),
            replace(
                _FROM,
                help="The row holds from this period until a later row replaces it. Blank: from the first.",
                advanced=False,
            ),
            C(
                "Min modules",
                "whole",
                "At least this many modules operate. 1 keeps the site open.",
                "modules",
                aliases=("Minimum modules",),
            ),
            replace(_MAX_MODULES, help="At most this many modules operate. 0 keeps the site shut.", most=1e15),
        ),
        advanced=True,
    ),
    SheetSpec(
        "Transitions",
        "Under the rules 'cost-matrix': every change of size that is offered, with its cost.",
        (
            _SITE,
            _FROM,
            C(
                "From modules",
                "whole",
                "The size before the change. 0: no site.",
                "modules",
                required=True,
                aliases=("From",),
            ),
            C(
                "To modules",
                "whole",
                "The size after the change. 0: no site.",
                "modules",
                required=True,
                aliases=("To",),
            ),
            C(
                "Cost",
                "number",
                "The cost of the change alone, without maintenance. 'no': not "
                "offered. A reduction may be negative, for a sale.",
                "money",
                required=True,
                words=("no",),
                least=-1e15,
            ),
        ),
        advanced=True,
    ),
    SheetSpec(
        "Limits",
        "Limits on open sites and spending for the whole network.",
        (
            replace(
                _FROM,
                help="The row holds from this period until a later row replaces it. Blank: from the first.",
                advanced=False,
            ),
            C(
                "Min open sites",
                "whole",
                "At least this many sites have a module operating.",
                "sites",
                aliases=("Minimum open sites", "Min sites"),
            ),
            C(
                "Max open sites",
                "whole",
                "At most this many sites have a module operating. 'no': no limit.",
                "sites",
                words=("no",),
                aliases=("Maximum open sites", "Max sites"),
            ),
            C(
                "Budget",
                "number",
                "The most that all changes of one strategic period may cost, net of sales and not discounted. "
                "'no': no limit.",
                "money",
                words=("no",),
                least=-1e15,
            ),
        ),
        advanced=True,
    ),
    SheetSpec(
        "Scenarios",
        "What if? Each row changes one input, and a scenario is all rows of its name. 'latenet compare' solves "
        "the plan and each of its scenarios.",
        (
            C("Scenario", "name", "The name of the scenario, on each of its rows.", required=True, aliases=("Name",)),
            C(
                "What",
                "text",
                "The input to change: Demand, Transport, Late penalty, Max delay, Status, a column of Site costs "
                "such as Opening, or a setting.",
                required=True,
                aliases=("Input",),
            ),
            C(
                "For",
                "name",
                "A site, customer, segment or product. Blank: all. Where a name is used twice, write 'site Lyon' "
                "or 'customer Lyon'.",
                aliases=("Applies to",),
            ),
            replace(_FROM, advanced=False),
            C(
                "Multiply by",
                "number",
                "1.2 adds a fifth, and 0.9 takes off a tenth. Fill in either this or Set to.",
                aliases=("Factor", "Multiplier", "Multiply"),
            ),
            C("Set to", "any", "The new value, as you would type it on its own sheet.", aliases=("New value",)),
        ),
    ),
)

SHEET = {sheet.name: sheet for sheet in SHEETS}
SETTING = {setting.name: setting for setting in SETTINGS}
START_SHEET = "Start here"

CHANGEABLE = (
    replace(SHEET["Demand"]["Quantity"], name="Demand", aliases=("Quantity",)),
    replace(SHEET["Transport"]["Cost per unit"], name="Transport", aliases=("Transport cost",)),
    SHEET["Segments"]["Late penalty"],
    _MAX_DELAY,
    SHEET["Sites"]["Status"],
    *(column for column in SHEET["Site costs"].columns if column.numeric and column.name != "Modules"),
    *(column for column in SHEET["Limits"].columns if column.numeric),
    *(setting for setting in SETTINGS if setting.name != "Format version"),
)
"""What a scenario can change."""
