"""What a header stands for: a sheet, column or setting of the schema, or failing that, what it is about."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from latenet.inputs.cells.units import unit_of, without_unit
from latenet.inputs.cells.words import as_text, plain, without_brackets, word_key
from latenet.inputs.schema.spec import ColumnSpec, SheetSpec

N = TypeVar("N", bound=ColumnSpec | SheetSpec)
EXACT, WITH_UNIT, SYNONYM, LOOSE = 3, 2, 1, 0

_SUMS = ("money", "money per period")
_MILES = re.compile(r"miles?$|mi$")
_ADDED = re.compile(r"^\s*(?:\d{1,2}[-_.) ]+|(?:sum|total) of\s+|total\s+)", re.IGNORECASE)
"""A number before a name, as in "2. Sites", or what a pivot table puts there."""


class Match(NamedTuple, Generic[N]):
    spec: N
    closeness: int
    order: int = 0
    """Among equally close names of one thing, the earlier is the more usual."""

    @property
    def firm(self) -> bool:
        return self.closeness > LOOSE and not self.spec.loose


def _singular(key: str) -> str:
    return key[:-3] + "y" if key.endswith("ies") else key.removesuffix("s")


@lru_cache(maxsize=1024)
def _keys(*names: str) -> list[str]:
    return [_singular(word_key(name)) for name in names]


@lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[str, str, list[str]]:
    """The header's key, that without brackets, and those of its looser forms, of which the last has no unit."""
    bare = without_brackets(header)
    forms = (bare, _ADDED.sub("", bare), without_unit(_ADDED.sub("", bare)))
    return word_key(header), word_key(bare), [_singular(_MILES.sub("km", word_key(form))) for form in forms]


def _may_have_unit(spec: ColumnSpec | SheetSpec, header: str) -> bool:
    """ "Rent per year" is the rent, but "Rent per m2" is not, and "From / To" is not From."""
    if not isinstance(spec, ColumnSpec):
        return "/" not in header
    return spec.numeric and (spec.unit not in _SUMS or unit_of(header).per in ("", "module"))


def matches(value: object, known: Sequence[N]) -> list[Match[N]]:
    """All that a header may stand for, the closest first."""
    if not isinstance(value, str) or len(value) > 200:
        return []
    whole, bare, loose_forms = _spellings(value)
    forms = {_singular(whole), _singular(bare), *loose_forms}
    found = []
    for spec in known:
        if forms.isdisjoint(every := _keys(spec.name, *spec.aliases, *spec.loose_aliases)):
            continue
        firm = _keys(spec.name, *spec.aliases)
        if word_key(spec.name) in (whole, bare):
            found.append(Match(spec, EXACT if word_key(spec.name) == whole else WITH_UNIT))
        elif _singular(bare) in firm:
            found.append(Match(spec, SYNONYM, firm.index(_singular(bare))))
        else:
            steps = [step for step, form in enumerate(loose_forms) if form in every]
            if steps and (steps[0] < 2 or _may_have_unit(spec, value)):
                found.append(Match(spec, LOOSE, steps[0] * 1000 + every.index(loose_forms[steps[0]])))
    return sorted(found, key=lambda match: (-match.closeness, match.order // 1000))


def recognise(value: object, known: Sequence[N]) -> Match[N] | None:
    """The sheet, column or setting that a header stands for, and how closely."""
    return next(iter(matches(value, known)), None)


_TOPICS = {
    topic: frozenset(words.split())
    for topic, words in {
        "remark": "comment note remark owner description desc source contact manager author updated by address street "
        "phone tel email url checked reviewed approved reason info help responsible prepared created modified "
        "kommentar bemerkung commentaire",
        "identifier": "id code no nr number num ref reference postcode zip zipcode plz postal index key line invoice "
        "order account rank centre center unnamed",
        "money": "cost rent price fee charge rate tariff tax duty toll wage labour labor salary capex opex investment "
        "surcharge overhead utility energy insurance penalty budget revenue value amount margin turnover freight "
        "expense discount subsidy inflation eur usd gbp kosten miete preis cout loyer",
        "rule": "capacity min max minimum maximum limit must required force forced fixed mandatory lead throughput "
        "supply storage stock service lease earliest latest available active open keep co2 holding time hour "
        "minute transit",
        "statistic": "average avg mean share growth ytd last previous prior lat latitude lon longitude region",
        "quantity": "qty quantity quant demand volume unit forecast menge",
        "measure": "pallet case tonne ton kg lb weight cbm m3 piece pcs box boxe carton litre load truck container "
        "shipment order delivery trip drop line sale return",
        "description": "area m2 sqm sqft population inhabitant built dock rating score",
    }.items()
}


def words_of(header: object) -> list[str]:
    return re.findall(r"[^\W_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", as_text(header)[:200])))


def topic_of(header: object) -> str:
    """What an unknown header is about, by its words: one of `_TOPICS`, or nothing."""
    words = words_of(without_brackets(header))
    if not words or as_text(header).endswith("#"):
        return "identifier" if "#" in as_text(header) else ""
    singular = [_singular(word) for word in words]
    if {singular[0], singular[-1]} & _TOPICS["remark"] and singular[:2] not in (["served", "by"], ["single", "source"]):
        return "remark"
    if words[-1] in _TOPICS["identifier"] and "per" not in words:
        return "identifier"
    others = (topic for topic in _TOPICS if topic not in ("remark", "identifier"))
    return next((topic for topic in others if _TOPICS[topic] & {*words, *singular}), "")
