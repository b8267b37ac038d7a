"""The sheets on sites: what they are, what they cost, and how they may change."""

from dataclasses import replace

from latenet.inputs.schema.shared import FROM_PERIOD, HOLDS_FROM, LOCATION, SITE, VALID_TO, key_of_list
from latenet.inputs.schema.spec import (
    UNLIMITED,
    ColumnSpec,
    SheetSpec,
    modules,
    money,
    money_per_period,
    money_per_unit,
    units_per_period,
)

MAX_MODULES = 100
_SITE = replace(SITE, help="The site or supplier that the row is for. Blank: all sites, but no supplier.")

MODULE_SIZE = units_per_period(
    "Module size",
    help="What one module can handle in one period.",
    positive=True,
    most=UNLIMITED,
    aliases=("Module capacity",),
)
_MAX_MODULES = modules(
    "Max modules",
    help="The maximum number of modules that the site can have.",
    most=MAX_MODULES,
    aliases=("Maximum modules", "Modules max"),
)


def _change(name: str, help: str, least: float = 0.0, advanced: bool = False, also: tuple[str, ...] = ()) -> ColumnSpec:
    help += " Blank or 'no': not allowed. 0: free."
    return money(
        name,
        help=help,
        words=("no",),
        least=least,
        aliases=(f"{name} cost",),
        loose_aliases=also,
        advanced=advanced,
        expected=not advanced,
    )


SITE_COSTS = SheetSpec(
    "Site costs",
    "What it costs to open, close, resize and run a site. One row can cover all sites.",
    (
        _SITE,
        replace(FROM_PERIOD, advanced=False),
        VALID_TO,
        modules(
            "Modules",
            help="The size that the row applies to: the number of modules opened, closed, added, removed or "
            "operating. 'each': costs are per module, except Processing. Blank: the same cost at any size.",
            least=1,
            words=("each",),
            aliases=("Number of modules",),
            expected=True,
        ),
        _change(
            "Opening",
            "The cost of opening a site of the size under Modules. If no site exists today and no Opening cost is "
            "given anywhere, opening is free.",
            also=("Setup cost",),
        ),
        _change(
            "Closing",
            "The cost of closing a site of the size under Modules. Enter a negative amount for income from a sale.",
            least=-1e15,
        ),
        _change("Expansion", "The cost of adding the number of modules under Modules."),
        _change("Contraction", "The cost of removing the number of modules under Modules."),
        money_per_period(
            "Maintenance",
            help="The fixed cost for one period, such as rent, of a site of the size under Modules. If the column is "
            "used, every site and size needs a value.",
            aliases=("Maintenance cost",),
            loose_aliases=("Fixed cost", "Rent", "Fixed operating cost", "Fixed charge"),
            expected=True,
        ),
        money_per_unit(
            "Processing",
            help="The cost of handling one unit at a site of the size under Modules. If the column is used, every "
            "site and size needs a value.",
            aliases=("Processing cost", "Handling", "Handling cost"),
            loose_aliases=("Variable cost", "Production cost"),
            expected=True,
        ),
        _change(
            "Pausing",
            "The cost of pausing the number of modules under Modules, if the Network rules allow pausing.",
            advanced=True,
        ),
        _change("Reopening", "The cost of reopening the number of paused modules under Modules.", advanced=True),
        _change(
            "Relocation",
            "The cost of moving all of a site's modules (the number under Modules) to another site. It is used if the "
            "Network rules are 'relocate'.",
            advanced=True,
        ),
        units_per_period(
            "Capacity",
            help="How much a site of the size under Modules can handle. It replaces modules × module size.",
            most=UNLIMITED,
            advanced=True,
        ),
        units_per_period(
            "Min throughput",
            help="The minimum that a site must handle, of all products together, when it operates at the size under "
            "Modules. Blank: 0.",
            aliases=("Minimum throughput",),
            advanced=True,
        ),
        money(
            "Opening per site",
            help="A fixed amount that is added to the Opening cost at any size. If there is no Opening cost, it is "
            "the whole cost.",
            words=("no",),
            aliases=("Opening cost per site",),
            advanced=True,
            loose=True,
        ),
        money_per_period(
            "Maintenance per site",
            help="A fixed amount that is added to the Maintenance cost at any size, while at least one module "
            "operates. If there is no Maintenance cost, it is the whole cost.",
            aliases=("Maintenance cost per site", "Fixed cost per site", "Rent per site"),
            advanced=True,
            loose=True,
        ),
        money(
            "Residual value",
            help="What a site of the size under Modules is worth at the end of the plan. Paused modules count too. "
            "Blank: 0.",
            advanced=True,
            loose=True,
        ),
        ColumnSpec(
            "Storage",
            "number",
            "The maximum stock that a site can hold when it operates at the size under Modules. Blank: no limit.",
            "units of capacity",
            most=UNLIMITED,
            aliases=("Storage capacity", "Max stock"),
            dispensable=True,
            advanced=True,
            loose=True,
        ),
    ),
    aliases=("Facility costs", "Warehouse costs"),
    loose_aliases=("Costs", "Fixed costs", "Depot costs"),
)

NEVER_PER_MODULE = ("Processing", "Opening per site", "Maintenance per site")
SITE_VALUES = tuple(column for column in SITE_COSTS.columns if column.numeric and column.name != "Modules")
"""The costs and limits that Site costs gives by site, period and size."""


def _in_sites(column: ColumnSpec) -> ColumnSpec:
    help = "As in Site costs, for this site at any size. It is used where Site costs gives no value."
    if column.name == "Maintenance":
        help = "The fixed cost of running the site for one period, unless Site costs gives one."
    return replace(
        column,
        help=help,
        loose=True,
        expected=column.name in ("Opening", "Maintenance", "Processing"),
        advanced=False,
        in_template=column.name == "Maintenance",
    )


SITES = SheetSpec(
    "Sites",
    "The sites that you have, and those that you could open.",
    (
        key_of_list(SITE, "The name of the site.", "Location"),
        ColumnSpec(
            "Status",
            "choice",
            "An excluded site is left out of the plan. Blank: existing if it has modules now, and otherwise candidate.",
            choices=("existing", "candidate", "excluded"),
            expected=True,
        ),
        modules(
            "Modules now",
            help="The modules operating today. Blank: 1 for an existing site, and none for a candidate.",
            most=MAX_MODULES,
            aliases=("Current modules", "Existing modules", "Modules today"),
            expected=True,
        ),
        replace(
            _MAX_MODULES,
            help="The maximum number of modules that the site can have. Blank: Modules now, and at least 1.",
            expected=True,
        ),
        replace(
            MODULE_SIZE,
            help="What one module at this site can handle in one period. Blank: as in Settings.",
            loose_aliases=("Capacity per module",),
        ),
        *LOCATION,
        units_per_period(
            "Capacity",
            help="How much the site can handle in one period. This is today's capacity if it has modules now, and "
            "otherwise its capacity at Max modules. Use it instead of Module size.",
            most=UNLIMITED,
            aliases=("Max capacity", "Maximum capacity", "Supply", "Throughput capacity", "Max throughput", "Cap"),
            loose_aliases=tuple(
                f"{noun} capacity"
                for noun in ("Site", "Plant", "Factory", "Facility", "Depot", "Warehouse", "DC", "Production")
            ),
            loose=True,
        ),
        ColumnSpec(
            "Build time",
            "whole",
            "The number of periods at the start of the plan in which the site cannot yet open, expand or receive "
            "modules from another site. Blank: 0.",
            "periods",
            most=1e6,
            loose=True,
            advanced=True,
        ),
        *(_in_sites(column) for column in SITE_VALUES if column.name != "Capacity"),
    ),
    required=True,
    aliases=("Facilities", "Warehouses", "Depots", "Plants"),
    loose_aliases=("Locations", "DCs", "Distribution centres", "Distribution centers", "Candidates", "Hubs"),
)

DECISIONS = SheetSpec(
    "Decisions",
    "What you have already decided: keep a site, open it, close it or limit its size.",
    (
        replace(_SITE, required=True, may_be_blank=True),
        HOLDS_FROM,
        VALID_TO,
        modules(
            "Min modules",
            help="The minimum number of modules that operate. 1 keeps the site open.",
            aliases=("Minimum modules",),
        ),
        replace(_MAX_MODULES, help="The maximum number of modules that operate. 0 keeps the site closed.", most=1e15),
    ),
    loose_aliases=("Constraints", "Restrictions", "Commitments"),
    advanced=True,
)

TRANSITIONS = SheetSpec(
    "Transitions",
    "Every change of size that is allowed, with its cost. It is used if the Network rules are 'cost-matrix'.",
    (
        _SITE,
        FROM_PERIOD,
        VALID_TO,
        modules(
            "From modules",
            help="The size before the change. 0: no site.",
            required=True,
            aliases=("From",),
        ),
        modules(
            "To modules",
            help="The size after the change. 0: no site.",
            required=True,
            aliases=("To",),
        ),
        money(
            "Cost",
            help="The cost of the change alone, without maintenance. Blank or 'no': not allowed. The cost of a "
            "reduction may be negative, for income from a sale.",
            required=True,
            may_be_blank=True,
            words=("no",),
            least=-1e15,
        ),
    ),
    advanced=True,
)
