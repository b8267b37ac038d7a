"""What is asked of the deliveries as a whole: the sheet Service, and the settings on CO2."""

from dataclasses import replace

from latenet.inputs.schema.shared import HOLDS_FROM, SEGMENT, VALID_TO
from latenet.inputs.schema.spec import SHARE, ColumnSpec, SheetSpec

SERVICE = SheetSpec(
    "Service",
    "Service targets: the minimum share of each period's orders that must be delivered, or delivered within a given "
    "distance or delay.",
    (
        replace(SEGMENT, help="The segment whose orders count. Blank: all customers together."),
        replace(
            HOLDS_FROM,
            help="The row applies to orders from this period on, until a later row with the same Segment, Within km "
            "and Within delay replaces it. Blank: from the first period.",
        ),
        VALID_TO,
        ColumnSpec(
            "Within km",
            "number",
            "The maximum road distance of a delivery that counts towards the target. Blank: any distance. For miles, "
            "call the column Within miles.",
            "distance",
            words=("no",),
            aliases=("Within distance", "Within kilometres", "Within kilometers", "Max distance km", "Max distance"),
            loose_aliases=("Max km", "Radius", "Distance", "km"),
            binding=True,
        ),
        ColumnSpec(
            "Within delay",
            "whole",
            "The maximum delay of a delivery that counts towards the target. 0: on time. Blank: any delay.",
            "periods",
            words=("no",),
            aliases=("Within periods", "Max delay", "Maximum delay"),
            loose_aliases=("Delay", "Periods late"),
            binding=True,
        ),
        ColumnSpec(
            "Min share",
            "number",
            "The minimum share of the units ordered in each period that must be delivered within the distance and the "
            "delay. Unserved demand never counts as delivered. 0.9, 90% and 90 all mean 90%. 1 means 100%, and 0 ends "
            "a target.",
            SHARE,
            required=True,
            most=100,
            aliases=("Minimum share", "Required share", "Min service level", "Minimum service level"),
            loose_aliases=("Target share", "Service target", "Target", "Service level", "Share"),
        ),
    ),
    aliases=("Service levels", "Service targets"),
    loose_aliases=("Service rules", "Targets", "SLA"),
    advanced=True,
    binding=True,
)
CO2_RATE = ColumnSpec(
    "CO2 per unit km",
    "number",
    "The emissions from carrying one unit for one km, on every lane. Every lane then needs a distance.",
    "kg per unit and km",
    aliases=("CO2e per unit km", "Emissions per unit km", "kg CO2 per unit km", "g CO2 per unit km"),
    loose=True,
)
CO2_PRICE = ColumnSpec(
    "CO2 price",
    "number",
    "The price of the CO2 that transport emits. It is paid in the period of delivery. Needs CO2 per unit km.",
    "money per tonne",
    aliases=("Carbon price", "CO2 tax", "Carbon tax"),
    loose=True,
)
MAX_CO2 = ColumnSpec(
    "Max CO2",
    "number",
    "The maximum emissions of all transport, added up over all periods. Needs CO2 per unit km. 'no': no limit.",
    "tonnes",
    words=("no",),
    aliases=("Maximum CO2", "Max CO2e", "CO2 limit", "CO2 cap", "Carbon cap", "Max emissions"),
    binding=True,
)
