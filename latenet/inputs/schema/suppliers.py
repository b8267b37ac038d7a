"""The sheets on suppliers. They have the columns of Sites and of Transport, one layer up."""

from dataclasses import replace

from latenet.inputs.schema.orders import TRANSPORT
from latenet.inputs.schema.shared import SITE, key_of_list
from latenet.inputs.schema.spec import ColumnSpec, SheetSpec, unless_across
from latenet.inputs.schema.supply import SITES

_NOUNS = ("Supplier", "Factory", "Vendor", "Plant")
_SUPPLIER = ColumnSpec(
    "Supplier",
    "name",
    "The supplier that the row is for. Blank: all suppliers.",
    names_from="Suppliers",
    aliases=(*_NOUNS[1:], *(f"{noun} {kind}" for noun in _NOUNS for kind in ("name", "ID", "code"))),
    loose_aliases=("Supplier no", "Source", "Port"),
)

_HELP = {
    "Status": "An excluded supplier is left out of the plan. Blank: existing.",
    "Modules now": "The modules operating today. Blank: 1, and none for a candidate.",
    "Max modules": "The maximum number of modules that the supplier can have. Blank: Modules now, and at least 1.",
    "Module size": "What one module can supply in one period. The setting Module size does not apply.",
    "Capacity": "How much the supplier can supply in one period. This is today's capacity if it has modules now, and "
    "otherwise its capacity at Max modules. Without this or a Module size: no limit.",
    "Build time": "The number of periods at the start of the plan in which the supplier cannot yet open or expand. "
    "Blank: 0.",
    "Maintenance": "The fixed cost of the supplier for one period, unless Site costs gives one. Blank: 0.",
    "Processing": "The supplier's price for one unit, unless Site costs gives one. Blank: 0.",
    "Relocation": "It has no effect: a supplier does not move.",
    "Storage": "It has no effect: a supplier holds no stock.",
}


def _in_suppliers(column: ColumnSpec) -> ColumnSpec:
    column = replace(column, help=_HELP.get(column.name, column.help.replace("this site", "this supplier")))
    if column.name == "Processing":
        prices = ("Price", "Unit price", "Purchase price", "Unit cost", "Cost per unit")
        return replace(column, in_template=True, loose_aliases=(*column.loose_aliases, *prices))
    return replace(column, expected=column.name == "Capacity")


SUPPLIERS = SheetSpec(
    "Suppliers",
    "The factories, ports or vendors that supply the sites. If you list any, everything that the sites handle must "
    "come from them.",
    (
        key_of_list(
            _SUPPLIER, "The name of the supplier. It must differ from the name of every site.", "Site", "Location"
        ),
        *map(_in_suppliers, SITES.columns[1:]),
    ),
    aliases=("Factories", "Vendors", "Plants"),
    loose_aliases=("Supplier list", "Sources"),
    loose=True,
    dispensable=True,
    advanced=True,
)

INBOUND = SheetSpec(
    "Inbound",
    "The cost of bringing one unit from a supplier to a site. Not needed if you give towns, coordinates or "
    "Distances, and an Inbound cost per unit km.",
    (
        replace(
            _SUPPLIER,
            required=True,
            may_be_blank=True,
            exception=unless_across("suppliers"),
            aliases=(*_SUPPLIER.aliases, "Origin", "From"),
        ),
        replace(
            SITE,
            required=True,
            may_be_blank=True,
            exception=unless_across("sites"),
            aliases=(*SITE.aliases, "Destination", "To"),
        ),
        *(TRANSPORT[name] for name in ("Product", "From period", "Valid to")),
        replace(
            TRANSPORT["Cost per unit"],
            help="The cost of bringing one unit to the site. 'no' forbids the lane. Blank: the lane is priced by "
            "distance if possible, and otherwise cannot be used.",
            aliases=(*TRANSPORT["Cost per unit"].aliases, "Inbound cost"),
        ),
        TRANSPORT["Distance"],
    ),
    aliases=tuple(f"Inbound {word}" for word in ("costs", "transport", "transport costs", "lanes", "freight", "rates")),
    layouts=(
        "One row for each Site and one column for each supplier; or one row for each Supplier and one column for each "
        "site; or a list with the columns Supplier, Site and Cost per unit."
    ),
    loose=True,
    dispensable=True,
    advanced=True,
)
