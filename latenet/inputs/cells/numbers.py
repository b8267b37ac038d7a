"""Numbers that were typed or exported as text, in any usual convention."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from latenet.excel.formats import Percent, abbreviated, multiple_of

Mark = Literal[".", ","]

_CODES = "EUR|USD|GBP|CHF|CAD|AUD|NZD|BRL|JPY|CNY|INR|MXN|ZAR|SEK|NOK|DKK|PLN|CZK|HUF|kr\\.?|zł|Kč|(?:R|US|C|CA|A|AU)?¤"
_CURRENCY = re.compile(rf"^([-+(]*)\s*(?:{_CODES})\s*|\s*(?:{_CODES})(?=\)?$)")
_MINUS = str.maketrans("−–—‒’´", "----''")
_SHORT = re.compile(r"(?<=\d) ?(k|m|mn|mio\.?)$", re.IGNORECASE)
_EXPONENT = r"(?:[eE][-+]?\d{1,3})?"


def _pattern(mark: str, groups: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<group>[{groups} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(rf"(?:(?:\d+|{thousands}{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}", re.ASCII)


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")


class Readings(NamedTuple):
    """What a text is worth with a decimal point and with a decimal comma; None where it is no number."""

    point: float | None
    comma: float | None

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    def under(self, mark: Mark | None) -> float | None:
        """The value. The mark matters only for an ambiguous text, which has no value without one."""
        if self.ambiguous:
            return None if mark is None else self.point if mark == "." else self.comma
        return self.comma if self.point is None else self.point


@lru_cache(maxsize=1 << 16)
def readings(text: str) -> Readings:
    """Read "1.234,5", "$1,234.50", "12%", "(200)", "9k" and the like."""
    if len(text) > 60:
        return Readings(None, None)
    if not text.isascii() or "$" in text:
        text = "".join("¤" if unicodedata.category(c) == "Sc" else " " if c.isspace() else c for c in text)
        text = text.translate(_MINUS)
    text = _CURRENCY.sub(lambda found: found[1] or "", text.strip().lstrip("'"), count=1).strip()
    sign = 1.0
    if text[:1] == "(" and text[-1:] == ")":
        sign, text = -1.0, text[1:-1].strip()
    elif text[:1] in ("-", "+"):
        sign, text = -1.0 if text[0] == "-" else 1.0, text[1:].strip()
    elif text[-1:] == "-" and text[-2:-1].isdigit():
        sign, text = -1.0, text[:-1]
    percent = text.endswith("%")
    text = text.removesuffix("%").removesuffix("°").strip()
    multiple = None
    if not percent and (short := _SHORT.search(text)):
        text, multiple = text[: short.start()], multiple_of(short[1].capitalize())

    def value(pattern: re.Pattern[str], mark: str, group: str) -> float | None:
        if not pattern.fullmatch(text):
            return None
        number = sign * float(text.replace(group, "").replace(" ", "").replace("'", "").replace(mark, "."))
        return Percent(number / 100) if percent else abbreviated(multiple, number) if multiple else number

    return Readings(value(_WITH_POINT, ".", ","), value(_WITH_COMMA, ",", "."))


def is_dash(value: object) -> bool:
    """A dash, as accounting formats show 0."""
    return isinstance(value, str) and value.translate(_MINUS).strip(" \u00a0$€£") in ("-", "--")


def is_percentage(value: object) -> bool:
    """Whether a cell shows a per cent sign, by its format or as text."""
    return isinstance(value, Percent) or (isinstance(value, str) and "%" in value)


def marks_shown(values: Iterable[object]) -> set[Mark]:
    """The decimal marks that some text among the values can only be read with."""
    marks: set[Mark] = set()
    for value in set(values):
        if isinstance(value, str):
            point, comma = readings(value)
            if (point is None) != (comma is None):
                marks.add("." if comma is None else ",")
    return marks


def looks_numeric(value: object) -> bool:
    """Whether a cell holds a number, as such or as text."""
    if isinstance(value, str):
        return readings(value) != (None, None)
    return isinstance(value, int | float) and not isinstance(value, bool)
