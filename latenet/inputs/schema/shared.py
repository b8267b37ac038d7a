"""The columns that sheets of several kinds have."""

from dataclasses import replace
from functools import partial

from latenet.inputs.schema.spec import ColumnSpec

SITE = ColumnSpec(
    "Site",
    "name",
    "The site that the row is for. Blank: all sites.",
    names_from="Sites",
    aliases=("Facility", "Warehouse", "Depot", "Plant", "DC", "Site name", "Site ID", "Site code", "Facility name"),
    loose_aliases=(
        *(f"{noun} {kind}" for noun in ("Warehouse", "Depot", "Plant", "DC") for kind in ("name", "ID", "code")),
        *("Facility ID", "Facility code", "Site no", "Location", "Distribution centre", "Distribution center", "Hub"),
    ),
)

CUSTOMER = ColumnSpec(
    "Customer",
    "name",
    "The customer that the row is for. Blank: all customers.",
    names_from="Customers",
    aliases=("Client", "Store", "Customer name", "Customer ID", "Customer code"),
    loose_aliases=(
        *("Customer no", "Customer number", "Client name", "Client ID", "Store name", "Store ID", "Ship to"),
        *("Ship to party", "Ship to name", "Sold to", "Sold to party", "Sold to name"),
    ),
)

PRODUCT = ColumnSpec(
    "Product",
    "name",
    "The product that the row is for. Blank: all products.",
    aliases=("SKU", "Item", "Commodity"),
    loose_aliases=("Product name", "Product ID", "Product code", "Article", "Material"),
    advanced=True,
)

SEGMENT = ColumnSpec(
    "Segment",
    "name",
    "The segment that the row is for. Blank: all segments.",
    names_from="Segments",
    aliases=("Customer segment",),
)

FROM_PERIOD = ColumnSpec(
    "From period",
    "period",
    "The row applies from this period on. Blank: from the first period.",
    aliases=("Start period", "Valid from", "Period"),
    loose_aliases=(
        *("From", "Effective", "Effective from", "Effective date", "Start", "Start date", "From date", "From year"),
        *("Since", "Year", "Fiscal year", "Quarter", "Month", "Week"),
    ),
    advanced=True,
)

HOLDS_FROM = replace(
    FROM_PERIOD,
    help="The row applies from this period until a later row replaces it. Blank: from the first period.",
    advanced=False,
)
VALID_TO = ColumnSpec(
    "Valid to",
    "period",
    "The last period in which the row applies. Blank: to the end of the plan.",
    aliases=("To period", "End period", "Valid until", "Effective to", "Until", "To date", "End date", "End"),
    loose_aliases=("To",),
    loose=True,
    in_template=False,
)

INCLUDE = ColumnSpec(
    "Include",
    "flag",
    "no: the row is left out. Any sheet may have this column.",
    aliases=("Included", "Use", "Enabled", "In scope", "In model"),
    loose=True,
)
EXCLUDE = ColumnSpec(
    "Exclude",
    "flag",
    "yes: the row is left out. This is the opposite of Include.",
    aliases=("Excluded", "Ignore", "Skip"),
    loose=True,
)

PERIOD = ColumnSpec(
    "Period",
    "period",
    "A number, a date or a text such as 2027-Q1.",
    required=True,
    aliases=("Month", "Quarter", "Year", "Week", "Date"),
    loose_aliases=(
        *(f"{event} date" for event in ("Order", "Delivery", "Ship", "Shipment", "Invoice")),
        *(f"Fiscal {span}" for span in ("year", "quarter", "month", "week", "period")),
        *("Financial year", "FY", "Half", "Year month", "Week no", "Week ending", "Week commencing", "Day", "Time"),
        *(f"{event} date" for event in ("Posting", "Document", "Billing", "Transaction")),
    ),
)

_LOCATION = partial(ColumnSpec, loose=True, in_template=False)


def _of_delivery(*parts: str) -> tuple[str, ...]:
    """Parts of an address, as an export of orders heads them."""
    return tuple(f"{whose} {part}" for whose in ("Ship to", "Delivery") for part in parts)


LOCATION = (
    ColumnSpec(
        "Latitude",
        "number",
        "North is positive, such as 48.85 or 48°51'N for Paris.",
        "degrees",
        least=-90,
        most=90,
        aliases=("Lat",),
    ),
    ColumnSpec(
        "Longitude",
        "number",
        "East is positive, such as 2.35 or 2°21'E for Paris.",
        "degrees",
        least=-180,
        most=180,
        aliases=("Lon", "Lng", "Long"),
    ),
    _LOCATION(
        "City",
        "text",
        "The town, in its local or English spelling. Used where there are no coordinates.",
        aliases=("Town",),
        loose_aliases=("Location", "Place", *_of_delivery("city", "town")),
        in_template=True,
    ),
    _LOCATION(
        "Region",
        "text",
        "The state or province, if several towns have the same name.",
        aliases=("State", "Province"),
        loose_aliases=_of_delivery("region", "state"),
    ),
    _LOCATION(
        "Country",
        "text",
        "A name or a code, such as France or FR. Blank: as in Settings. If there is no City, latenet looks for a town "
        "with the name of the row.",
        aliases=("Country code",),
        loose_aliases=_of_delivery("country"),
        in_template=True,
    ),
    _LOCATION(
        "Coordinates",
        "text",
        "Latitude and longitude in one cell, such as 48.85, 2.35.",
        aliases=(
            "Lat long",
            "Lat lon",
            "Lat lng",
            "Latitude longitude",
            "Lon lat",
            "Long lat",
            "Lng lat",
            "GPS",
            "Coords",
            "Geolocation",
        ),
    ),
    _LOCATION(
        "X",
        "number",
        "The position on a plane, from west to east, in place of Longitude.",
        "distance",
        least=-1e15,
        aliases=("X coordinate", "X coord", "Easting"),
    ),
    _LOCATION(
        "Y",
        "number",
        "The position on a plane, from south to north, in place of Latitude.",
        "distance",
        least=-1e15,
        aliases=("Y coordinate", "Y coord", "Northing"),
    ),
)
"""The ways to say where a site or a customer is."""
CITY = next(column for column in LOCATION if column.name == "City")


def key_of_list(column: ColumnSpec, help: str, *aliases: str) -> ColumnSpec:
    """A column of names, on the sheet that lists them."""
    aliases = (*column.aliases, "Name", *aliases)
    return replace(column, help=help, required=True, advanced=False, names_from="", aliases=aliases)
