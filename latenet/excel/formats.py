"""Number formats that change what a cell means: 8%, 01234 and 9k."""

import re
from collections.abc import Callable
from functools import partial

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_CURRENCY = r"(?:[$€£¥]|EUR|USD|GBP|CHF)?"
_SUFFIXES = {
    1e3: re.compile(rf"{_CURRENCY}[kK]{_CURRENCY}"),
    1e6: re.compile(rf"{_CURRENCY}(?:M|[Mm]n|[Mm]io\.?){_CURRENCY}|[$€£]m|m[$€£]"),
}


class Percent(float):
    """A number that the cell shows as a percentage: Percent(0.08) shows 8%."""


class Padded(float):
    """A whole number that the cell shows with leading zeros, such as a postcode."""

    shown: str


class Abbreviated(float):
    """The full value of a number that is shown or typed short: 9k is Abbreviated(9000)."""

    multiple: float


def padded(digits: int, number: float) -> float:
    if number < 0 or number % 1 or len(shown := f"{int(number):0{digits}d}") == len(str(int(number))):
        return number
    value = Padded(number)
    value.shown = shown
    return value


def abbreviated(multiple: float, number: float) -> Abbreviated:
    value = Abbreviated(f"{number * multiple:.15g}")
    value.multiple = multiple
    return value


def multiple_of(suffix: str) -> float | None:
    """What a label beside a number, such as k or M€, multiplies it by."""
    return next((multiple for multiple, form in _SUFFIXES.items() if form.fullmatch("".join(suffix.split()))), None)


def meaning_of_format(code: str) -> Callable[[float], float] | None:
    """What turns a stored number into the one that its format shows; None if they are the same.

    A quoted or escaped % is only a label. A comma after the digits, as in 0,"k", shortens only what is shown.
    """
    if "%" in _LITERAL.sub("", code):
        return Percent
    section = code.partition(";")[0]
    digits = _LITERAL.sub("", section).strip()
    if re.fullmatch("00+", section):
        return partial(padded, len(section))
    label = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(section)) + re.sub(r"[0#?.,]", "", digits)
    if (multiple := multiple_of(label)) and not re.search(r",(?![0#?])", digits):
        return partial(abbreviated, multiple)
    return None
