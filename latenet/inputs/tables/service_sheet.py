"""Tells a sheet of service targets from an analyst's own sheet of that name, such as contacts or past figures."""

from latenet.inputs.cells.headers import recognise, words_of
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import is_misspelling
from latenet.inputs.schema.targets import SERVICE

OWN_SERVICE_SHEET = (
    "It is treated as a sheet for your own use, since it has no column Min share. If it holds targets that the plan "
    "must meet, give it the columns Segment, Within km, Within delay and Min share."
)
_SHARE = SERVICE["Min share"]


def sets_targets(table: Table) -> bool:
    """By its headers. One such as Service level may report the past, so it counts only beside a bound."""
    headers = [column.header for column in table.columns]
    if any(is_misspelling(header, _SHARE.name) for header in headers):
        return True
    if any(match.firm for header in headers if (match := recognise(header, [_SHARE]))):
        return True
    words = {word for name in ("Within km", "Within delay") if name in table for word in words_of(table[name].header)}
    return "within" in words or (_SHARE.name in table and bool({"max", "maximum", "radius"} & words))
