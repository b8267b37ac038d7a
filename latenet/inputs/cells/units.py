"""The unit that a header or a title gives, and what converts it to the plan's where that is certain."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from latenet.inputs.cells.words import as_text, word_key
from latenet.inputs.schema.spec import ColumnSpec
from latenet.plan.distance import KM_PER_UNIT

_CURRENCY = r"(?:eur|usd|gbp|chf|[$€£])"
_MULTIPLES = {
    1e3: rf"\bk{_CURRENCY}|{_CURRENCY} ?k\b|\bk\b|\bteur\b|\bthousands?\b|(?<![\d,.])['’]?000s?\b|\b1,?000s\b",
    1e6: rf"\bm ?{_CURRENCY}|{_CURRENCY} ?m\b|\b(?:mn|mio|millions?)\b",
    0.01: r"(?<!per )\b(?:cents?|pence)\b",
}
_TIMES_A_YEAR = {
    1: r"(?:\bper |/ ?)(?:year|yr|annum)\b|\bannual(?:ly)?\b|\byearly\b|\bp\.a\b\.?",
    4: r"(?:\bper |/ ?)quarter\b|\bquarterly\b",
    12: r"(?:\bper |/ ?)(?:month|mo)\b|\bmonthly\b",
    52: r"(?:\bper |/ ?)(?:week|wk)\b|\bweekly\b",
    365: r"(?:\bper |/ ?)day\b|\bdaily\b",
}
_DISTANCE = r"\b(?:(?P<km>km|kms|kilomet(?:re|er)s?)|miles?|mileage|mi)\b"
_PER = re.compile(r"(?:\bper\b|/) ?(?P<count>\d+(?:[,. ]000)*(?!\d)|dozen|hundred|thousand)? ?(?P<what>[a-z]+\d?)?")
_LOAD = re.compile(r"\W*(?:of )?(?P<count>\d+) ?(?P<what>[a-z]+)")
_VEHICLES = {"truck", "truckload", "lorry", "load", "trip", "shipment", "container", "vehicle", "ftl", "drop", "cwt"}
_UNDERSTOOD = {"", "site", "period", "customer", "year", "yr", "annum", "quarter", "month", "mo", "week", "wk", "day"}
_MEASURES = {"tonne", "kg", "lb", "pallet", "case", "litre", "m3", "m2", "sqm", "sqft"}
_AREAS = {"m2", "sqm", "sqft"}
_CURRENCIES = {"EUR": r"€|\b[kmt]?eur\b", "USD": r"\b[km]?usd\b", "GBP": r"£|\b[km]?gbp\b", "CHF": r"\b[km]?chf\b"}
_SAME_MEASURE = {"t": "tonne", "ton": "tonne", "boxe": "box", "kilogram": "kg", "liter": "litre"}
_KG = {"g": 1e-3, "gram": 1e-3, "kg": 1.0, "kilogram": 1.0, "lb": 0.45359237, "t": 1e3, "ton": 1e3, "tonne": 1e3}
_KG |= {"kt": 1e6, "kilotonne": 1e6}
_MASS = re.compile(rf"(?P<per>(?:\bper |/ ?)(?:\d[\d,. ]*)?)?\b(?P<mass>{'|'.join(_KG)})s?(?:co[2₂]e?)?\b")
_SPANS = {"hour": 8760, "day": 365, "week": 52, "month": 12, "quarter": 4, "year": 1}
_IN_THOUSANDS = re.compile(
    r"(?:\bin |\()\W?(?:thousands?|millions?|000s?|cents|pence)\b|(?<!\d)['’]000|[£$€][km]\b|\bk[£$€]"
    r"|\b[kmt](?:eur|usd|gbp)\b"
)
_ANY_UNIT = re.compile(
    "|".join([*_TIMES_A_YEAR.values(), r"(?:\bper\b|/).*", *_MULTIPLES.values()])
    + r"|\b(?:in|eur|usd|gbp|chf)\b|(?<=\w )(?:km|miles?|units|pallets|tonnes|tons|cases|kg)$"
    + r"|(?:(?<=co2 )|(?<=co2 in ))k?t$"
)


@dataclass(frozen=True)
class Unit:
    """What a text such as "k€ per year" or "$ per 100 miles" says."""

    multiple: float = 1.0
    times_a_year: int = 0
    km: float = 0.0
    """The length of the distance that it names; 0 without one."""
    per_distance: bool = False
    count: float = 1.0
    per: str = ""
    """What `count` counts: "truck", "pallet", "unit", "module"."""
    spans_a_year: int = 0
    """For a length of time, as in "Max delay (days)": how many of it make a year."""
    unclear: bool = False
    measure: str = ""
    """What a quantity is counted in, as in "Demand (tonnes)"."""
    currency: str = ""
    is_rate: bool = False
    """Whether it is per anything at all."""
    kg: float = 0.0
    per_kg: float = 0.0
    """The weights of the masses that it names, as in "g per tonne"; 0 without one."""


def _lower(text: object) -> str:
    return " ".join(as_text(text)[:200].casefold().replace("_", " ").split())


def without_unit(header: str) -> str:
    return _ANY_UNIT.sub(" ", _lower(header))


def _measure(word: str) -> str:
    singular = word_key(word).removesuffix("s")
    return _SAME_MEASURE.get(singular, singular)


@lru_cache(maxsize=4096)
def unit_of(header: str) -> Unit:
    text = _lower(re.sub(r"(?<=[a-z])(?=K[Mm]|Mile)", " ", header))
    times = next((number for number, form in _TIMES_A_YEAR.items() if re.search(form, text)), 0)
    distance = re.search(_DISTANCE, text)
    count, per = 1.0, ""
    for found in _PER.finditer(text):
        number = {"dozen": "12", "hundred": "100", "thousand": "1000"}.get(found["count"], found["count"] or "1")
        count *= float(re.sub(r"\D", "", number)) or 1.0
        what = _measure(found["what"] or "")
        if what in _VEHICLES and (load := _LOAD.match(text, found.end())) and int(load["count"]):
            count, what = count * int(load["count"]), _measure(load["what"])
        per = per if what in _UNDERSTOOD or re.fullmatch(_DISTANCE, what) else what
    rest = re.sub(r"(?:\bper\b|/) ?thousand", "", text)
    masses = {bool(found["per"]): _KG[found["mass"]] for found in _MASS.finditer(text)}
    return Unit(
        multiple=next((multiple for multiple, form in _MULTIPLES.items() if re.search(form, rest)), 1.0),
        times_a_year=times,
        km=0.0 if distance is None else KM_PER_UNIT["km" if distance["km"] else "miles"],
        per_distance=distance is not None and bool(_PER.search(text[: distance.start()])),
        count=count,
        per=per,
        spans_a_year=next((n for span, n in _SPANS.items() if re.search(rf"\b{span}s?\b", text)), 0),
        measure=next(
            (own for word in re.findall(r"\w+", _PER.split(text)[0]) if (own := _measure(word)) in _MEASURES), ""
        ),
        currency=next((code for code, form in _CURRENCIES.items() if re.search(form, text)), ""),
        is_rate=bool(times or _PER.search(text)),
        kg=masses.get(False, 0.0),
        per_kg=masses.get(True, 0.0),
        unclear=bool(re.search(r"[(\[] ?(?:m|met(?:re|er)s?) ?[)\]]", text)),
    )


def span_of(times_a_year: float | None) -> str:
    """Such as "month" for 12. Empty if it has no name."""
    return next((span for span, times in _SPANS.items() if times == times_a_year), "")


def is_unit_header(header: object) -> bool:
    return word_key(as_text(header)) in ("unit", "uom", "unitofmeasure", "basis", "ratebasis", "per")


def speaks_of_thousands(remark: str) -> bool:
    """A title or a footnote may give the unit of the whole table."""
    return bool(_IN_THOUSANDS.search(remark.casefold()))


class PlanUnits(NamedTuple):
    """What the plan counts in."""

    currency: str = ""
    quantity: str = ""
    km: float = 1.0
    """The length of its Distance unit."""
    periods_per_year: float | None = None


class Conversion(NamedTuple):
    multiple: float
    rate: float
    doubt: str
    """Why a part of the unit is not converted, with the remedy; nothing if all of it is."""


def conversion(unit: Unit, spec: ColumnSpec, plan: PlanUnits) -> Conversion:
    """What turns numbers in `unit` into the unit of `spec`."""
    multiple, rate = 1.0, 1.0
    doubts = []
    if unit.multiple != 1 and spec.unit.startswith("money"):
        multiple = unit.multiple / unit_of(plan.currency).multiple
    elif unit.multiple != 1 or unit.unclear:
        doubts.append("Convert them to km." if spec.unit in ("km", "distance") else "Write them in full.")

    if spec.unit == "tonnes":
        rate *= (unit.kg or _KG["tonne"]) / _KG["tonne"]
        doubts += ["Enter the tonnes for all periods together."] * unit.is_rate
    elif unit.times_a_year and "year" not in spec.name + spec.unit * (unit.times_a_year == 1):
        per_year = plan.periods_per_year
        if not spec.unit.endswith("per period"):
            doubts += [] if spec.unit == "units" and per_year in (None, unit.times_a_year) else ["Convert them."]
        elif per_year and per_year >= 1 and (unit.times_a_year < 365 or per_year == 365):  # working days vary
            rate *= unit.times_a_year / per_year
        else:
            doubts.append("Enter the amount for one period" + ("." if per_year else ", or set Periods per year."))
    elif spec.unit == "periods" and unit.spans_a_year not in (0, plan.periods_per_year):
        doubts.append("Enter a number of periods.")

    if spec.unit in ("km", "distance"):
        rate *= unit.km or (plan.km if spec.unit == "distance" else 1.0)
    elif spec.unit.endswith("and km"):
        rate /= unit.km or 1.0
    elif unit.per_distance:
        doubts.append("To price lanes by distance, give locations or Distances, and a Transport cost per unit km.")

    if spec.unit.startswith("kg"):
        rate *= unit.kg or 1.0
    if spec.unit == "money per tonne":
        rate *= _KG["tonne"] / (unit.per_kg or unit.kg or _KG["tonne"]) / unit.count
        doubts += ["Convert them to the price of one tonne."] * bool(unit.per and not unit.per_kg)
    elif spec.unit.startswith(("money per unit", "kg per unit")):
        own = _measure(plan.quantity)
        may_be_own = unit.per in ("", "unit", own) or (unit.count == 1 and not own and unit.per not in _VEHICLES)
        rate /= unit.count if may_be_own else 1
        what = "cost" if spec.unit.startswith("money") else "CO2"
        doubts += [] if may_be_own else [f"Convert them to the {what} of one unit of Demand."]
    elif spec.unit.startswith(("money", "units")):  # "Rent per m2" is not a site's rent
        is_whole = unit.count == 1 and (not unit.per or (unit.per, spec.name) == ("module", "Module size"))
        doubts += [] if is_whole else ["Convert them."]
    counted_in = unit_of(plan.quantity).measure
    if spec.unit == "units per period" and (
        unit.measure in _AREAS - {counted_in} or len({unit.measure, counted_in} - {""}) > 1
    ):
        doubts.append("Convert them to the unit of Demand.")
    if spec.unit.startswith("money") and len({unit.currency, unit_of(plan.currency).currency} - {""}) > 1:
        doubts.append(f"Convert them to {unit_of(plan.currency).currency}.")
    return Conversion(multiple, rate, doubts[0] if doubts else "")
