"""The one description of a plan workbook. It drives the template, the reader and the reference page."""

from dataclasses import replace

from latenet.inputs.schema.orders import CUSTOMERS, DEMAND, DISTANCES, LATE_PENALTIES, PRODUCTS, SEGMENTS, TRANSPORT
from latenet.inputs.schema.suppliers import INBOUND, SUPPLIERS
from latenet.inputs.schema.supply import DECISIONS, SITE_COSTS, SITE_VALUES, SITES, TRANSITIONS
from latenet.inputs.schema.targets import SERVICE
from latenet.inputs.schema.whole_plan import LIMITS, PERIODS, SCENARIOS, SETTINGS, SETTINGS_SHEET

SHEETS = (
    SETTINGS_SHEET,
    PERIODS,
    SITES,
    SITE_COSTS,
    SEGMENTS,
    CUSTOMERS,
    DEMAND,
    TRANSPORT,
    DISTANCES,
    SUPPLIERS,
    INBOUND,
    LATE_PENALTIES,
    PRODUCTS,
    DECISIONS,
    TRANSITIONS,
    LIMITS,
    SERVICE,
    SCENARIOS,
)
"""In the order of the template."""
UPSTREAM = (SUPPLIERS, INBOUND)
LANE_SHEETS = ("Transport", "Inbound", "Distances")
SITE_LISTS = ("Sites", "Suppliers")

SHEET = {sheet.name: sheet for sheet in SHEETS}
SETTING = {setting.name: setting for setting in SETTINGS}
START_SHEET = "Start here"

CHANGEABLE = (
    replace(DEMAND["Quantity"], name="Demand", aliases=("Quantity",)),
    replace(TRANSPORT["Cost per unit"], name="Transport", aliases=("Transport cost",)),
    replace(INBOUND["Cost per unit"], name="Inbound", aliases=("Inbound cost",), loose_aliases=("Inbound transport",)),
    SEGMENTS["Late penalty"],
    replace(SEGMENTS["Max delay"], required=False),
    SITES["Status"],
    DECISIONS["Min modules"],
    DECISIONS["Max modules"],
    *SITE_VALUES,
    *(column for column in LIMITS.columns if column.numeric),
    replace(SERVICE["Min share"], loose_aliases=("Service", "Service level", "Service target")),
    *(setting for setting in SETTINGS if setting.name != "Format version"),
)
"""What a scenario can change."""
