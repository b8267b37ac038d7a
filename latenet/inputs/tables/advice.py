"""What to do about a column, a setting or a sheet that is not read. Where latenet has no such thing, it says so."""

import re

from latenet.inputs.cells.headers import recognise, words_of
from latenet.inputs.schema import SETTINGS, SHEET

ONE_LAYER = (
    "Sites do not deliver to each other. List a factory or a vendor on the sheet Suppliers, and not in Sites: it can "
    "then deliver to the sites."
)
NO_SUPPLY = (
    "No supplier has a lane. For the suppliers to count, fill in the sheet Inbound, or add the setting Inbound cost "
    "per unit km."
)
_STOCK = (
    "For stock to count, give a Holding cost and any Max periods in stock in Settings or Products, and any Storage "
    "in Site costs. There is no stock at the start, no safety stock, and none at a supplier."
)
_SUPPLY = (
    "For suppliers to count, list them in Suppliers. Price their lanes in Inbound, or with the setting Inbound cost "
    "per unit km."
)
ALL_PRODUCTS = (
    "A supplier offers every product, at one price. To forbid a product, or to give it a different price, give it "
    "rows in Inbound."
)
_CO2 = "For CO2 to count, use the settings CO2 per unit km, CO2 price and Max CO2. They cover the transport."
_SERVICE = "For a service target to count, enter it under Min share in Service."
_CLOSING = r"exit|shut ?down|close( down)?|closing|closure|termination|decommissioning"
_ADVICE = (
    (
        "Transport",
        r"min(imum)? (charge|cost|price|freight)",
        "For a minimum cost of a unit on lanes that are priced by distance, use the setting Minimum transport cost "
        "per unit. latenet does not support a minimum for a shipment.",
    ),
    (
        "Settings",
        r"min(imum)? (charge|freight)",
        "For a minimum cost of a unit on lanes that are priced by distance, rename it 'Minimum transport cost per "
        "unit'. latenet does not support a minimum for a shipment.",
    ),
    (
        "Transport|Inbound",
        r"capacity|limit|max|maximum|min|minimum",
        "latenet does not support a limit on a lane. To forbid a lane, write 'no' as its cost.",
    ),
    (
        "Transport|Inbound",
        r"fixed",
        "latenet does not support a fixed cost for a lane. Spread it over the units, in Cost per unit.",
    ),
    (
        "Transport|Inbound|Suppliers",
        r"lead|transit",
        "latenet does not support transit times: a delivery arrives in the period in which it is sent.",
    ),
    (
        "Sites|Suppliers|Site costs",
        rf"^({_CLOSING})( eur| usd| gbp)?$|({_CLOSING})( \w+)? (cost|fee|charge|penalty)s?|costs? (of|to) ({_CLOSING})",
        "If it is the cost of closing a site, enter it under Closing.",
    ),
    (
        "Sites|Suppliers|Site costs",
        r"lease (end|expiry)|earliest|available|must|mandatory|required|forced?|keep",
        "To keep a site open or closed for some periods, use the sheet Decisions.",
    ),
    (
        "Sites|Suppliers|Site costs",
        r"min(imum)? (capacity|volume)",
        "If it is the minimum that an open site must handle, rename it 'Min throughput'.",
    ),
    (
        "Sites|Suppliers|Site costs|Settings",
        r"(build|building|construction|lead) time",
        "If it is the number of periods that it takes to open or expand a site, enter it under Build time in Sites.",
    ),
    (
        ".*",
        r"residual|salvage|resale",
        "If it is what the modules are worth at the end of the plan, enter it under Residual value in Site costs.",
    ),
    (".*", r"holding|inventory|stock|storage|shelf life", _STOCK),
    (".*", r"co2|carbon|emissions?", _CO2),
    (".*", r"service (level|target)|min share", _SERVICE),
    (".*", r"inbound|suppliers?", _SUPPLY),
    (
        "Settings",
        r"(cost|rate|price|freight)( \w+){0,3} (km|kilomet(re|er)|mile)",
        "If it is the cost for one unit of Demand, rename it 'Transport cost per unit km' or 'Transport cost per "
        "unit mile'.",
    ),
)

_HOMES = {
    "Settings": ("Site costs", "Segments", "Limits"),
    "Periods": ("Limits",),
    "Sites": ("Decisions", "Limits"),
    "Suppliers": ("Decisions",),
    "Site costs": ("Sites", "Decisions", "Limits"),
    "Customers": ("Segments",),
    "Demand": ("Segments",),
    "Decisions": ("Limits", "Site costs"),
    "Limits": ("Decisions",),
}
"""For each sheet, the others whose columns would mean the same there. Capacity in Transport is not a site's."""


def _says(header: object, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words_of(header))))


def advice_for_sheet(title: str) -> str:
    return _STOCK * (words_of(title) in (["stock"], ["inventory"]))


def advice_for(header: object, sheet: str) -> str:
    """Where a cost or a rule belongs, or that it belongs nowhere; nothing for any other header."""
    for sheets, pattern, advice in _ADVICE:
        if re.fullmatch(sheets, sheet) and _says(header, pattern):
            return advice
    for home in (SHEET[name] for name in _HOMES.get(sheet, ())):
        rules = [spec for spec in home.columns if spec.kind in ("number", "whole", "flag") and spec.name != "Modules"]
        if match := recognise(header, [spec for spec in rules if spec.unit not in ("degrees", "distance")]):
            return f"For it to count, enter it under {match.spec.name} in {home.name}."
    if sheet != "Settings" and (setting := recognise(header, [spec for spec in SETTINGS if spec.numeric])):
        return f"latenet has one {setting.spec.name} for the whole plan: enter it in Settings."
    return ""
