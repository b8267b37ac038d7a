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
    help="The most modules that the site can hold.",
    most=MAX_MODULES,
    aliases=("Maximum modules", "Modules max"),
)


def _change(name: str, help: str, least: float = 0.0, advanced: bool = False, also: tuple[str, ...] = ()) -> ColumnSpec:
    help += " Blank or 'no': not offered. 0: free."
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
            help="The size that the row speaks of: the modules opened, closed, added, removed or operating. "
            "'each': costs are per module, except Processing. Blank: the same cost at any size.",
            least=1,
            words=("each",),
            aliases=("Number of modules",),
            expected=True,
        ),
        _change("Opening", "To open a site with this many modules.", also=("Setup cost",)),
        _change("Closing", "To close a site of this many modules. Negative for a sale.", least=-1e15),
        _change("Expansion", "To add this many modules."),
        _change("Contraction", "To remove this many modules."),
        money_per_period(
            "Maintenance",
            help="To run a site of this many modules for one period. If the column is "
            "used, every site and size needs a value.",
            aliases=("Maintenance cost",),
            loose_aliases=("Fixed cost", "Rent", "Fixed operating cost"),
            expected=True,
        ),
        money_per_unit(
            "Processing",
            help="To handle one unit at a site of this many modules. If the column is "
            "used, every site and size needs a value.",
            aliases=("Processing cost", "Handling", "Handling cost"),
            loose_aliases=("Variable cost", "Production cost"),
            expected=True,
        ),
        _change("Pausing", "To pause this many modules, under rules that pause.", advanced=True),
        _change("Reopening", "To reopen this many paused modules.", advanced=True),
        _change(
            "Relocation",
            "To move a site's modules, this many in all, to another site, under the rules 'relocate'.",
            advanced=True,
        ),
        units_per_period(
            "Capacity",
            help="What a site of this many modules can handle, in place of modules × module size.",
            most=UNLIMITED,
            advanced=True,
        ),
        units_per_period(
            "Min throughput",
            help="The least that a site with this many modules operating must handle, over all products. Blank: 0.",
            aliases=("Minimum throughput",),
            advanced=True,
        ),
        money(
            "Opening per site",
            help="Added once to the Opening of any size. Alone, it is the whole cost.",
            words=("no",),
            aliases=("Opening cost per site",),
            advanced=True,
            loose=True,
        ),
        money_per_period(
            "Maintenance per site",
            help="Added once to the Maintenance of any size, while any module operates. Alone, it is the whole cost.",
            aliases=("Maintenance cost per site", "Fixed cost per site", "Rent per site"),
            advanced=True,
            loose=True,
        ),
        money(
            "Residual value",
            help="What this many modules are worth if they stand, paused or not, at the end of the plan. Blank: 0.",
            advanced=True,
            loose=True,
        ),
        ColumnSpec(
            "Storage",
            "number",
            "The most stock that a site with this many modules operating can hold. Blank: no limit.",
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
    help = "As in Site costs, for this site at any size. It counts where no row of Site costs gives it."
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
            "An excluded site is left out altogether. Blank: existing if it has modules now, else candidate.",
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
            help="The most modules that the site can hold. Blank: Modules now, and at least 1.",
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
            help="What the site can handle in one period: today if it has modules now, and otherwise at Max modules. "
            "In place of Module size.",
            most=UNLIMITED,
            aliases=("Max capacity", "Maximum capacity", "Supply", "Throughput capacity", "Max throughput", "Cap"),
            loose=True,
        ),
        ColumnSpec(
            "Build time",
            "whole",
            "For so many periods from the start, the site cannot open, expand or receive a move. Blank: 0.",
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
    "What you have already decided: keep a site, open it, close it or cap it.",
    (
        replace(_SITE, required=True),
        HOLDS_FROM,
        VALID_TO,
        modules(
            "Min modules",
            help="At least this many modules operate. 1 keeps the site open.",
            aliases=("Minimum modules",),
        ),
        replace(_MAX_MODULES, help="At most this many modules operate. 0 keeps the site shut.", most=1e15),
    ),
    loose_aliases=("Constraints", "Restrictions", "Commitments"),
    advanced=True,
)

TRANSITIONS = SheetSpec(
    "Transitions",
    "Under the rules 'cost-matrix': every change of size that is offered, with its cost.",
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
            help="The cost of the change alone, without maintenance. 'no': not "
            "offered. A reduction may be negative, for a sale.",
            required=True,
            words=("no",),
            least=-1e15,
        ),
    ),
    advanced=True,
)
