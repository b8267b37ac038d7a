"""Warns of a unit, in a header or a title, that suggests another meaning than the column's or the setting's."""

import re

from latenet.inputs.cells.words import bracketed, quoted
from latenet.inputs.schema.spec import ColumnSpec
from latenet.plan.problems import Place, Problems

_MULTIPLES = re.compile(r"\b(?:k|m|mn|mio|000s?|thousands?|millions?|cents?|[kmt](?:eur|usd|gbp)|miles?)\b")
_IN_THOUSANDS = re.compile(
    r"(?:\bin |\()\W?(?:thousands?|millions?|000s?)\b|(?<!\d)['’]000|[£$€][km]\b|\bk[£$€]"
    r"|\b[kmt](?:eur|usd|gbp)\b"
)
_PER = {
    "year": r"(?:per |/ ?)(?:year|yr|annum)|annual|yearly|p\.a\b",
    "month": r"(?:per |/ ?)(?:quarter|month|week|day)|monthly|weekly|daily",
    "km": r"(?:per |/ ?)km",
    "module": r"(?:per |/ ?)module",
}
_SPANS = re.compile(r"\b(?:hour|day|week|month|quarter|year)s?\b")


def warn_of_unit(header: object, spec: ColumnSpec, place: Place, problems: Problems) -> None:
    unit, own = bracketed(header), f"{spec.name} {spec.unit}".casefold()
    other_rate = any(re.search(pattern, unit) for word, pattern in _PER.items() if word not in own)
    if spec.numeric and (_MULTIPLES.search(unit) or other_rate or (spec.unit == "periods" and _SPANS.search(unit))):
        meaning = f", with the unit: {spec.unit}" if spec.unit else ""
        problems.warn(
            place, f"The unit in {quoted(header)} is not converted. The numbers are read as they stand{meaning}."
        )


def warn_of_thousands(remark: object, place: Place, problems: Problems) -> None:
    """A title or a footnote may give the unit of the whole table."""
    if isinstance(remark, str) and _IN_THOUSANDS.search(remark.casefold()):
        problems.warn(place, f"The unit in {quoted(remark)} is not converted. The numbers are read as they stand.")
