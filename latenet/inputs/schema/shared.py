"""The columns that sheets of several kinds have."""

from latenet.inputs.schema.spec import ColumnSpec

SITE = ColumnSpec(
    "Site",
    "name",
    "The site that the row is for. Blank: all sites.",
    names_from="Sites",
    aliases=("Facility", "Warehouse", "Depot", "Plant", "DC", "Site name", "Site ID", "Site code", "Facility name"),
)

CUSTOMER = ColumnSpec(
    "Customer",
    "name",
    "The customer that the row is for. Blank: all customers.",
    names_from="Customers",
    aliases=("Client", "Store", "Customer name", "Customer ID", "Customer code"),
)

PRODUCT = ColumnSpec(
    "Product",
    "name",
    "The product that the row is for. Blank: all products.",
    aliases=("SKU", "Item", "Commodity"),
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
    "The row applies from this period on. Blank: from the first.",
    aliases=("Start period", "Valid from", "Period"),
    advanced=True,
)

PERIOD = ColumnSpec(
    "Period",
    "period",
    "A number, a date or a text such as 2027-Q1.",
    required=True,
    aliases=("Month", "Quarter", "Year", "Week", "Date"),
)

LATITUDE = ColumnSpec(
    "Latitude", "number", "North is positive, such as 48.85 for Paris.", "degrees", least=-90, most=90, aliases=("Lat",)
)

LONGITUDE = ColumnSpec(
    "Longitude",
    "number",
    "East is positive, such as 2.35 for Paris.",
    "degrees",
    least=-180,
    most=180,
    aliases=("Lon", "Lng", "Long"),
)
