"""The columns that are not read. Each that could change the plan draws a warning, and the rest are listed."""

from collections.abc import Container, Iterable

from latenet.excel.grid import column_letters
from latenet.inputs.cells.headers import recognise, topic_of, words_of
from latenet.inputs.cells.labels import meaning_of, without_time
from latenet.inputs.cells.numbers import looks_numeric
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.units import is_unit_header, unit_of
from latenet.inputs.cells.words import (
    as_flag,
    as_text,
    is_misspelling,
    name_key,
    near_miss,
    quoted,
    rename_if_misspelt,
    word_key,
)
from latenet.inputs.schema import SITE_LISTS
from latenet.inputs.schema.shared import PRODUCT
from latenet.inputs.schema.spec import ColumnSpec
from latenet.inputs.tables.advice import ALL_PRODUCTS, advice_for
from latenet.inputs.tables.matrix import holds_numbers
from latenet.plan.problems import Place, Problems, listing

_HARMLESS = ("remark", "identifier", "description")
_DESCRIPTIVE = ("Customers", "Products", "Periods", "Demand", "Distances", "Settings", "Scenarios")
"""Sheets on which numbers of the analyst's own are usual, and are no cost or rule unless their header says so."""
_OWN_UNITS = ("Products", "Customers", "Settings")
_SAMPLE = 2000


def mention_own_columns(tables: Iterable[Table], names: Container[str], problems: Problems) -> None:
    """`names` holds the keys of the sites and customers. Several tables may share a sheet."""
    tables = [table for table in tables if table]
    seen = {column.header_place for table in tables for column in (*table.known.values(), *table.used)}
    for table in tables:
        quiet = []
        for column in (column for column in table.others if column.header_place not in seen):
            seen.add(column.header_place)
            if warning := _warning(table, column, names):
                problems.warn(column.header_place, warning, "own")
            else:
                quiet.append(
                    f"column {column_letters(column.position or 0)}" if column.header is None else quoted(column.header)
                )
        if quiet:
            problems.note(Place(table.title), f"Columns of your own, not read: {listing(quiet, 20)}.")


def _warning(table: Table, column: Column, names: Container[str]) -> str:
    values = set(column.values[:_SAMPLE]) - {None} or set(column.values) - {None}
    if column.header is None:
        return "This column has numbers but no header, so it is NOT read." * any(map(looks_numeric, values))
    remedy = (
        (_mistaken_header(table, column, values) or _telling_content(table, column, values, names)) if values else ""
    )
    return remedy and f"The column {quoted(column.header)} is NOT read. {remedy}"


def _mistaken_header(table: Table, column: Column, values: set[object]) -> str:
    """The remedy where the header is a known one's, nearly so, or one of another sheet."""
    match = recognise(column.header, table.spec.columns)
    if match and match.spec.name in table:
        first, spec = table[match.spec.name], match.spec
        if (
            first.values == column.values
            or spec.kind == "text"
            or (spec.kind == "period" and table.spec.name in _DESCRIPTIVE)
        ):
            return ""
        both = " If both are to be paid, add them up there." if spec.unit.startswith("money") else ""
        return f"{quoted(first.header)} in {first.header_place.cell} is read as {spec.name}.{both}"
    if match and (apart := table.used_as(match.spec.name)) and match.spec.apart:
        return f"{quoted(apart[0].header)} in {apart[0].header_place.cell} is read as {match.spec.name}."
    if topic_of(column.header) == "remark":
        return ""
    if table.spec.name == "Suppliers" and recognise(column.header, [PRODUCT]):
        return ALL_PRODUCTS
    suited = [s.name for s in table.spec.columns if s.name not in table and s.kind != "text" and _suits(values, s)]
    meant = near_miss(column.header, suited)
    if meant and is_misspelling(column.header, meant):
        return rename_if_misspelt(meant)
    says_something = any(looks_numeric(v) or as_flag(v) is not None or _is_period(v) for v in values)
    advice = (
        advice_for(column.header, table.spec.name) if says_something and topic_of(column.header) != "identifier" else ""
    )
    starts_alike = meant and word_key(as_text(column.header)).startswith(word_key(meant)) and table.spec[meant].numeric
    return advice or (rename_if_misspelt(meant) if meant and starts_alike else "")


def _telling_content(table: Table, column: Column, values: set[object], names: Container[str]) -> str:
    """The remedy where what the column holds could be a cost, a rule, a key or a period."""
    topic, sheet = topic_of(column.header), table.spec.name
    across = next(
        (role for role in table.used.values() if role in ("period", "site", "supplier", "customer", "name")), ""
    )
    if across and holds_numbers(column) and topic not in ("remark", "identifier"):
        return f"It is read as a column for your own use, not as a {across}."
    if topic in _HARMLESS:
        return ""
    lacking = [spec for spec in table.spec.columns if spec.name not in table]
    lacking = [spec for spec in lacking if topic == "money" or not (spec.loose and spec.numeric)]
    if (per := unit_of(as_text(column.header)).per) not in ("", "unit", "module") and topic == "money":
        return f"If it should count, convert it from a cost per {per} to one of the template's costs."
    if could_be := [f"'{spec.name}'" for spec in lacking if _could_be(values, topic, spec)]:
        return f"If it means {listing(could_be, 7, 'or')}, which the sheet lacks, rename it."
    timed = [f"'{spec.name}'" for spec in lacking if spec.kind == "period"]
    if timed and all(map(_is_period, values)):
        return f"It holds periods or dates. If it means {listing(timed, last='or')}, rename it."
    if (
        len(values) > 1
        and (is_unit_header(column.header) or words_of(column.header) == ["currency"])
        and sheet not in _OWN_UNITS
    ):
        return "It shows several units, but the numbers are read as written. Convert them to one."
    if sheet not in (*SITE_LISTS, "Demand", "Settings") and all(
        isinstance(v, str) and name_key(v) in names for v in values
    ):
        return "It contains names from the plan. To tie a customer to a site, give it lanes from that site alone." * (
            sheet == "Customers" and len(values) < len(table)
        )
    figures = any(map(looks_numeric, values)) or all(as_flag(value) is not None for value in values)
    if figures and (topic == "rule" or (sheet not in _DESCRIPTIVE and topic != "statistic") or _is_cost(column, sheet)):
        if topic == "money" and sheet in (*SITE_LISTS, "Site costs", "Transport", "Inbound"):
            home = "Cost per unit" if table.spec.layouts else "Maintenance (per period) or Processing (per unit)"
            return f"If it is a cost that should count, add it to {home}."
        if not any(map(looks_numeric, values)):
            status = " If it says which sites exist, give them a Status." * (sheet == "Sites")
            return f"If it says which rows count, rename it to Include.{status}"
        return "If it should count, give it one of the template's headers. If not, start its header with 'Note'."
    if sheet == "Demand" and figures and {"growth", "actual", "actuals", "uplift"} & set(words_of(column.header)):
        return f"The demand is {quoted(table['Quantity'].header)} alone. Give each period and scenario its own rows."
    return ""


def _is_cost(column: Column, sheet: str) -> bool:
    """Prices and revenues beside orders or customers are usual, and change no plan."""
    return sheet != "Demand" and bool({"cost", "costs", "penalty", "fee", "charge"} & set(words_of(column.header)))


def _is_period(value: object) -> bool:
    meaning = meaning_of(without_time(value))
    return meaning is not None and meaning.grain != "number"


def _suits(values: set[object], spec: ColumnSpec) -> bool:
    """Whether all that a column holds could stand under this header."""

    def suits(value: object) -> bool:
        if spec.kind == "flag":
            return as_flag(value) is not None
        if spec.unit == "modules" and isinstance(value, int | float):
            return 0 <= value <= min(spec.most, 20) and value % 1 == 0
        is_word = name_key(value) in (*spec.words, *spec.choices)
        return is_word or (looks_numeric(value) if spec.numeric else spec.kind != "choice")

    return all(map(suits, values))


def _could_be(values: set[object], topic: str, spec: ColumnSpec) -> bool:
    fitting_topic = not spec.numeric or topic in ("", "money" if spec.unit.startswith("money") else "measure")
    counts = spec.unit != "modules" or not any(isinstance(v, str) and v.isdecimal() and int(v[:9]) > 20 for v in values)
    return spec.expected and fitting_topic and counts and _suits(values, spec)
