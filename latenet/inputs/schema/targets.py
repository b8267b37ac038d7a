"""What is asked of the deliveries as a whole: the sheet Service, and the settings on CO2."""

from dataclasses import replace

from latenet.inputs.schema.shared import HOLDS_FROM, SEGMENT, VALID_TO
from latenet.inputs.schema.spec import SHARE, ColumnSpec, SheetSpec

SERVICE = SheetSpec(
    "Service",
    "Service targets: the least share of each period's orders that is delivered from nearby, soon enough, or at all.",
    (
        replace(SEGMENT, help="The segment whose orders count. Blank: all customers together."),
        replace(
            HOLDS_FROM,
            help="The row holds for orders from this period on, until a later row with the same Segment and bounds "
            "replaces it. Blank: from the first.",
        ),
        VALID_TO,
        ColumnSpec(
            "Within km",
            "number",
            "A delivery counts if it travels at most this far by road. Blank: any distance. For miles, call the "
            "column Within miles.",
            "distance",
            words=("no",),
            aliases=("Within distance", "Within kilometres", "Within kilometers", "Max distance km", "Max distance"),
            loose_aliases=("Max km", "Radius", "Distance", "km"),
            binding=True,
        ),
        ColumnSpec(
            "Within delay",
            "whole",
            "A delivery counts if it is at most this many periods late. 0: on time. Blank: any delay.",
            "periods",
            words=("no",),
            aliases=("Within periods", "Max delay", "Maximum delay"),
            loose_aliases=("Delay", "Periods late"),
            binding=True,
        ),
        ColumnSpec(
            "Min share",
            "number",
            "The least share of each period's orders, in units, that must count. Unserved demand never does. 0.9, "
            "90% and 90 are alike, 1 is all, and 0 ends a target.",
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
    "What carrying one unit for one km emits, on every lane. Every lane then needs a distance.",
    "kg per unit and km",
    aliases=("CO2e per unit km", "Emissions per unit km", "kg CO2 per unit km", "g CO2 per unit km"),
    loose=True,
)
CO2_PRICE = ColumnSpec(
    "CO2 price",
    "number",
    "Paid on the CO2 of the transport, in the period of delivery. Needs CO2 per unit km.",
    "money per tonne",
    aliases=("Carbon price", "CO2 tax", "Carbon tax"),
    loose=True,
)
MAX_CO2 = ColumnSpec(
    "Max CO2",
    "number",
    "The most that all transport may emit, over all periods together. Needs CO2 per unit km. 'no': no limit.",
    "tonnes",
    words=("no",),
    aliases=("Maximum CO2", "Max CO2e", "CO2 limit", "CO2 cap", "Carbon cap", "Max emissions"),
    binding=True,
)
