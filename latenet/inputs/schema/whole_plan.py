"""The sheets on the plan as a whole: its settings, periods, limits and scenarios."""

from dataclasses import replace

from latenet.inputs.schema.orders import HOLDING_COST, SHELF_LIFE
from latenet.inputs.schema.shared import FROM_PERIOD, HOLDS_FROM, PERIOD, VALID_TO
from latenet.inputs.schema.spec import SHARE, ColumnSpec, SheetSpec, money, money_per_unit, sites
from latenet.inputs.schema.supply import MODULE_SIZE
from latenet.inputs.schema.targets import CO2_PRICE, CO2_RATE, MAX_CO2
from latenet.plan.rule_sets import RULE_SETS

FORMAT_VERSION = 1
INBOUND_RATE = "Inbound cost per unit km"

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
        "Which changes a site may make in a strategic period, such as open, close or expand.",
        default="one-way",
        choices=tuple(RULE_SETS),
        aliases=("Rules", "Rule set"),
    ),
    MODULE_SIZE,
    ColumnSpec(
        "Transport cost per unit km",
        "number",
        "The cost of carrying one unit for one km. It is used for every lane that Transport does not list.",
        "money per unit and km",
        aliases=("Cost per unit km", "Transport rate"),
    ),
    ColumnSpec("Road factor", "number", "Road distance divided by straight-line distance.", default=1, positive=True),
    ColumnSpec(
        "Max distance km",
        "number",
        "The maximum road distance of a lane that is priced by distance.",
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
        "For example, 12 for months. Needed for discounting, unless the period names show it, as months and dates do.",
        positive=True,
    ),
    ColumnSpec(
        "Time limit",
        "number",
        "The maximum time for the search. If you leave it blank, the search also stops when it makes no more progress.",
        "seconds",
        default=300,
        positive=True,
    ),
    ColumnSpec(
        "Gap",
        "number",
        "The search stops when it has proved that no other plan is cheaper by more than this percentage. 0.5 means "
        "0.5%.",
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
        help="The minimum cost of one unit on a lane that is priced by distance.",
        aliases=("Min transport cost per unit",),
        loose=True,
    ),
    ColumnSpec(
        "Country", "text", "The country of every site, supplier and customer that does not give its own.", loose=True
    ),
    ColumnSpec(
        "Distance unit",
        "choice",
        "The unit for Distances, X and Y, and the report. A unit in a column header takes priority.",
        default="km",
        choices=("km", "miles"),
        loose=True,
    ),
    sites(
        "Suggested sites",
        help="The maximum number of candidate sites that latenet adds at customer locations. They use the Module size "
        "and the costs that apply to all sites.",
        most=1000,
    ),
    ColumnSpec(
        INBOUND_RATE,
        "number",
        "The cost of carrying one unit for one km from a supplier to a site. It is used for every lane that Inbound "
        "does not list.",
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
    "Choices that apply to the whole plan, one on each row.",
    (
        ColumnSpec(
            "Setting",
            "text",
            "The name of the setting.",
            required=True,
            aliases=("Parameter", "Key", "Option"),
            loose_aliases=("Item", "Assumption", "Input", "Variable", "Name"),
        ),
        ColumnSpec("Value", "any", "Its value. Blank: the default.", required=True, may_be_blank=True),
        ColumnSpec("Help", "text", "What the setting means. This column is not read.", aliases=("Description",)),
        ColumnSpec("Unit", "text", "The unit of the value, such as per mile.", in_template=False),
    ),
    aliases=("Parameters",),
    loose_aliases=("Assumptions", "Inputs", "Options"),
)

PERIODS = SheetSpec(
    "Periods",
    "The periods in time order, and in which of them the network may change. Without this sheet, the periods come "
    "from Demand, and the network may change in all of them.",
    (
        PERIOD,
        ColumnSpec(
            "Strategic",
            "flag",
            "yes: sites may change at the start of this period. The first period is always strategic. Blank: no, but "
            "yes if the whole column is blank.",
            expected=True,
        ),
        ColumnSpec(
            "Start date",
            "text",
            "The first day of the period, if its name does not show it.",
            aliases=("Start", "From", "First day"),
            loose=True,
            in_template=False,
        ),
        ColumnSpec(
            "End date",
            "text",
            "The last day of the period. Without this column: the day before the next period starts.",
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
            help="The minimum number of open sites. A site is open if it has a module operating.",
            aliases=("Minimum open sites", "Min sites"),
        ),
        sites(
            "Max open sites",
            help="The maximum number of open sites. A site is open if it has a module operating. 'no': no limit.",
            words=("no",),
            aliases=("Maximum open sites", "Max sites"),
        ),
        money(
            "Budget",
            help="The maximum total cost of the changes in one strategic period, minus any income from sales. It is "
            "not discounted. 'no': no limit.",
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
    "For 'latenet hedge': how likely the scenario is. Enter it on any one of its rows. 0.2, 20% and 20 all mean 20%. "
    "The base plan gets the rest of 100%. If the whole column is blank, the base plan and all scenarios are equally "
    "likely.",
    SHARE,
    most=100,
    aliases=("Likelihood", "Chance", "Prob", "Scenario probability"),
    apart=True,
)

CHANGEABLE_IN_WORDS = (
    "Demand, Transport, Inbound, Late penalty, Max delay, Status, Min modules or Max modules (as in Decisions), Min "
    "share, a column of Site costs such as Opening, a column of Limits such as Budget, or a setting"
)

SCENARIOS = SheetSpec(
    "Scenarios",
    "What-if questions. Each row changes one input, and rows with the same name form one scenario. 'latenet compare' "
    "solves the base plan and each scenario, and 'latenet hedge' finds one plan for all of them.",
    (
        ColumnSpec(
            "Scenario", "name", "The name of the scenario, on each of its rows.", required=True, aliases=("Name",)
        ),
        ColumnSpec(
            "What",
            "text",
            f"The input to change: {CHANGEABLE_IN_WORDS}.",
            required=True,
            exception="the row only gives a Probability",
            aliases=("Input",),
        ),
        ColumnSpec(
            "For",
            "name",
            "A site, supplier, customer, segment or product. Blank: all. To change a supplier's costs, Status or "
            "modules, you must name the supplier. If a name is used twice, write 'site Lyon' or 'customer Lyon'.",
            aliases=("Applies to",),
        ),
        replace(FROM_PERIOD, advanced=False),
        VALID_TO,
        ColumnSpec(
            "Multiply by",
            "number",
            "1.2 means 20% more, and 0.9 means 10% less. Fill in either this or Set to.",
            aliases=("Factor", "Multiplier", "Multiply"),
        ),
        ColumnSpec("Set to", "any", "The new value, as you would type it on its own sheet.", aliases=("New value",)),
        PROBABILITY,
    ),
)
