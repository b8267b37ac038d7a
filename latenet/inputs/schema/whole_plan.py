"""The sheets on the plan as a whole: its settings, periods, limits and scenarios."""

from dataclasses import replace

from latenet.inputs.schema.orders import HOLDING_COST, SHELF_LIFE
from latenet.inputs.schema.shared import FROM_PERIOD, HOLDS_FROM, PERIOD, VALID_TO
from latenet.inputs.schema.spec import SHARE, ColumnSpec, SheetSpec, money, money_per_unit, sites
from latenet.inputs.schema.supply import MODULE_SIZE
from latenet.inputs.schema.targets import CO2_PRICE, CO2_RATE, MAX_CO2
from latenet.plan.rule_sets import RULE_SETS

FORMAT_VERSION = 1

SETTINGS = (
    ColumnSpec(
        "Format version",
        "whole",
        "The version of this workbook's layout. Leave it as it is.",
        default=FORMAT_VERSION,
        least=1,
    ),
    ColumnSpec("Plan name", "text", "The title of the report. Blank: the name of the file.", aliases=("Name", "Title")),
    ColumnSpec("Currency", "text", "Shown beside money in the report, such as EUR. Nothing is converted."),
    ColumnSpec("Unit", "text", "Shown beside quantities in the report, such as pallets.", aliases=("Units",)),
    ColumnSpec(
        "Network rules",
        "choice",
        "What a site may do in a strategic period.",
        default="one-way",
        choices=tuple(RULE_SETS),
        aliases=("Rules", "Rule set"),
    ),
    MODULE_SIZE,
    ColumnSpec(
        "Transport cost per unit km",
        "number",
        "Prices by distance every lane that Transport does not list.",
        "money per unit and km",
        aliases=("Cost per unit km", "Transport rate"),
    ),
    ColumnSpec("Road factor", "number", "Road distance divided by straight-line distance.", default=1, positive=True),
    ColumnSpec(
        "Max distance km",
        "number",
        "A lane priced by distance may be at most this long by road.",
        "km",
        aliases=("Max distance", "Maximum distance km"),
    ),
    ColumnSpec(
        "Discount rate",
        "number",
        "Makes later costs count for less. 8%, 8 and 0.08 all mean 8%.",
        "per year",
        default=0,
    ),
    ColumnSpec(
        "Periods per year",
        "number",
        "Needed for discounting, unless the periods' labels tell it, as months or dates do.",
        positive=True,
    ),
    ColumnSpec(
        "Time limit",
        "number",
        "The longest that the search may take. Without it, the search also stops once it has stalled.",
        "seconds",
        default=300,
        positive=True,
    ),
    ColumnSpec(
        "Gap",
        "number",
        "The search stops when no plan can be more than this much cheaper. 0.5 means 0.5%.",
        "per cent",
        default=0.01,
        most=100,
    ),
    money_per_unit(
        "Transport cost per unit",
        help="Added to every lane that is priced by distance.",
        loose=True,
    ),
    money_per_unit(
        "Minimum transport cost per unit",
        help="The least that a lane priced by distance costs.",
        aliases=("Min transport cost per unit",),
        loose=True,
    ),
    ColumnSpec(
        "Country", "text", "The country of every site, supplier and customer that does not give its own.", loose=True
    ),
    ColumnSpec(
        "Distance unit",
        "choice",
        "For Distances, X and Y, and the report. A header's own unit wins.",
        default="km",
        choices=("km", "miles"),
        loose=True,
    ),
    sites(
        "Suggested sites",
        help="Adds up to so many candidates at customers' places, with the costs for all sites and the Module size.",
        most=1000,
    ),
    ColumnSpec(
        "Inbound cost per unit km",
        "number",
        "Prices by distance every lane from a supplier to a site that Inbound does not list.",
        "money per unit and km",
        aliases=("Inbound transport cost per unit km",),
        loose=True,
        dispensable=True,
    ),
    HOLDING_COST,
    SHELF_LIFE,
    CO2_RATE,
    CO2_PRICE,
    MAX_CO2,
)

SETTINGS_SHEET = SheetSpec(
    "Settings",
    "Choices that hold for the whole plan, one on each row.",
    (
        ColumnSpec(
            "Setting", "text", "The name of the setting.", required=True, aliases=("Parameter", "Key", "Option")
        ),
        ColumnSpec("Value", "any", "Its value. Blank: the default.", required=True),
        ColumnSpec("Help", "text", "What the setting means. This column is not read.", aliases=("Description",)),
        ColumnSpec("Unit", "text", "The unit of the value, such as per mile.", in_template=False),
    ),
    aliases=("Parameters",),
    loose_aliases=("Assumptions", "Inputs", "Options"),
)

PERIODS = SheetSpec(
    "Periods",
    "The periods in time order, and in which of them the network may change. "
    "Without it: the periods of Demand, all strategic.",
    (
        PERIOD,
        ColumnSpec(
            "Strategic",
            "flag",
            "yes: sites may change at the start of this period. The first period always "
            "is strategic. Beside filled cells, a blank is no.",
            expected=True,
        ),
        ColumnSpec(
            "Start date",
            "text",
            "The period's first day, where its label does not tell it.",
            aliases=("Start", "From", "First day"),
            loose=True,
            in_template=False,
        ),
        ColumnSpec(
            "End date",
            "text",
            "Its last day. Without this column: the day before the next period starts.",
            aliases=("End", "To", "Last day"),
            loose=True,
            in_template=False,
        ),
    ),
)

LIMITS = SheetSpec(
    "Limits",
    "Limits on open sites and spending for the whole network.",
    (
        HOLDS_FROM,
        VALID_TO,
        sites(
            "Min open sites",
            help="At least this many sites have a module operating.",
            aliases=("Minimum open sites", "Min sites"),
        ),
        sites(
            "Max open sites",
            help="At most this many sites have a module operating. 'no': no limit.",
            words=("no",),
            aliases=("Maximum open sites", "Max sites"),
        ),
        money(
            "Budget",
            help="The most that all changes of one strategic period may cost, net of sales and not discounted. "
            "'no': no limit.",
            words=("no",),
            least=-1e15,
        ),
    ),
    loose_aliases=("Constraints", "Restrictions", "Rules"),
    advanced=True,
)

PROBABILITY = ColumnSpec(
    "Probability",
    "number",
    "For 'latenet hedge': how likely the scenario is, on any one of its rows. 0.2, 20% and 20 are alike. The plan "
    "itself takes what is left of 100%. With none given, all are equally likely.",
    SHARE,
    most=100,
    aliases=("Likelihood", "Chance", "Prob", "Scenario probability"),
    apart=True,
)

SCENARIOS = SheetSpec(
    "Scenarios",
    "What if? Each row changes one input, and a scenario is all rows of its name. 'latenet compare' solves "
    "the plan and each of its scenarios, and 'latenet hedge' finds one plan for all of them.",
    (
        ColumnSpec(
            "Scenario", "name", "The name of the scenario, on each of its rows.", required=True, aliases=("Name",)
        ),
        ColumnSpec(
            "What",
            "text",
            "The input to change: Demand, Transport, Inbound, Late penalty, Max delay, Status, Min modules, Max "
            "modules, Min share, a column of Site costs such as Opening, a column of Limits, or a setting.",
            required=True,
            aliases=("Input",),
        ),
        ColumnSpec(
            "For",
            "name",
            "A site, supplier, customer, segment or product. Blank: all, but a supplier's costs, Status and modules "
            "change only where it is named. Where a name is used twice, write 'site Lyon' or 'customer Lyon'.",
            aliases=("Applies to",),
        ),
        replace(FROM_PERIOD, advanced=False),
        VALID_TO,
        ColumnSpec(
            "Multiply by",
            "number",
            "1.2 adds a fifth, and 0.9 takes off a tenth. Fill in either this or Set to.",
            aliases=("Factor", "Multiplier", "Multiply"),
        ),
        ColumnSpec("Set to", "any", "The new value, as you would type it on its own sheet.", aliases=("New value",)),
        PROBABILITY,
    ),
)
