"""Which column of a table is which of the schema: by its header, and failing that by what it holds."""

from collections.abc import Container, Mapping

from latenet.inputs.cells.guesses import Guesses
from latenet.inputs.cells.headers import EXACT, WITH_UNIT, Match, matches, recognise, topic_of, words_of
from latenet.inputs.cells.labels import is_day, without_time
from latenet.inputs.cells.numbers import is_dash, looks_numeric
from latenet.inputs.cells.table import SET_ASIDE, Column, Table
from latenet.inputs.cells.words import as_text, name_key, quoted, word_key
from latenet.inputs.schema.spec import ColumnSpec
from latenet.plan.problems import Problems

LISTS = {
    "Sites": "Site",
    "Suppliers": "Supplier",
    "Customers": "Customer",
    "Segments": "Segment",
    "Products": "Product",
}
"""The sheets that list names, each with its key."""


def name_columns(
    table: Table, columns: list[Column], names: Container[str], problems: Problems, guesses: Guesses
) -> None:
    """Sort the columns into known ones and others. The closest header wins, and the next may be something else."""
    claims = [
        (match, column)
        for column in columns
        for match in matches(column.header, table.spec.columns)
        if not match.spec.apart and _may_be(table, column, column is columns[0], match, names)
    ]
    claims.sort(key=lambda claim: (not claim[0].firm, -claim[0].closeness, is_id(claim[1]), claim[0].order))
    winners: dict[str, Match[ColumnSpec]] = {}
    rivals, set_aside = [], []
    for match, column in claims:
        if column.spec or column in set_aside:
            continue
        if match.spec.name in table:
            rivals.append((match, column))
        elif match.firm or guesses.allow_column(column, match.spec.dispensable):
            column.spec = match.spec
            table.known[match.spec.name] = column
            winners[match.spec.name] = match
        else:
            set_aside.append(column)
    table.used = dict.fromkeys(set_aside, SET_ASIDE)
    table.others = [column for column in columns if column.spec is None and column not in set_aside]
    _set_apart(table)

    for match, column in rivals:
        first, as_close = table[match.spec.name], match.closeness == winners[match.spec.name].closeness
        if match.firm and as_close and column.spec is None and not _go_together(first, column, match.spec):
            problems.error(
                column.header_place,
                f"{quoted(column.header)} is a second column for {match.spec.name}, beside {first.header_place.cell}. "
                "Delete or rename one of them.",
            )
            if column in table.others:
                table.use(column, SET_ASIDE)


def _set_apart(table: Table) -> None:
    for spec in (spec for spec in table.spec.columns if spec.apart):
        found = {column: match for column in table.others if (match := recognise(column.header, [spec]))}
        if found:
            table.use(max(found, key=lambda column: (not column.is_empty, found[column].closeness)), spec.name)


def _may_be(table: Table, column: Column, is_first: bool, match: Match[ColumnSpec], names: Container[str]) -> bool:
    if match.closeness == EXACT and match.firm:
        return True
    # A site called Depot heads a column of a matrix; it is no synonym of Site there.
    if table.spec.layouts and not is_first and name_key(column.header) in names:
        return False
    # Nor is a column Unit that says "pallets" a synonym of Quantity.
    is_doubtful = match.closeness < WITH_UNIT or (is_first and match.spec.loose)  # Storage may head the sites' names
    wordy = match.spec.numeric and not match.spec.words and not column.is_empty and is_doubtful
    return not wordy or any(looks_numeric(value) or is_dash(value) for value in column.values)


def is_id(column: Column) -> bool:
    return topic_of(column.header) == "identifier"


def holds_days(column: Column) -> bool:
    """Dates are never names. A number such as 20270103 may be one."""
    sample = [value for value in column.values[:100] if value is not None]
    return bool(sample) and all(not looks_numeric(value) and is_day(without_time(value)) for value in sample)


def _go_together(one: Column, other: Column, spec: ColumnSpec) -> bool:
    """As Year and Month do, or an ID and a name."""
    if spec.kind == "period":
        return word_key(one.header) != word_key(other.header)
    return spec.kind == "name" and (is_id(one) != is_id(other) or _says_name(one) != _says_name(other))


def _says_name(column: Column) -> bool:
    return "name" in words_of(column.header)


def adopt_key_of_list(table: Table) -> None:
    """A list without a known header for its names has them in its first column, which may be the City."""
    key = LISTS[table.spec.name]
    if key in table or not table:
        return
    undated = [column for column in table.columns if not holds_days(column)]
    first = next(iter(undated), None)
    if first is None:
        return
    if first is table.known.get("City"):
        table.give_up("City")
    texts = [c for c in table.others if c in undated and not any(map(looks_numeric, c.values))]
    for column in (*texts[:1], first):
        if column in table.others and not column.is_empty and (column is first or is_id(first)):
            table.adopt(column, key)
            return
    if "City" in table:
        table.adopt(table.give_up("City"), key)


def adopt_keys_by_names(
    table: Table, names: Mapping[str, Container[str]], problems: Problems, guesses: Guesses
) -> None:
    """Take a column that holds nothing but the names of sites, say, as the Site that the table lacks."""
    for key, known in names.items():
        if key in table or not any(spec.name == key and spec.names_from for spec in table.spec.columns):
            continue
        for column in table.others:
            values = set(column.values) - {None}
            if (
                topic_of(column.header) != "remark"
                and any(not looks_numeric(value) for value in values)
                and all(name_key(value) in known for value in values)
                and guesses.allow_column(column)
            ):
                message = f"The column {quoted(column.header)} holds names of {key.lower()}s, so it is read as {key}."
                table.adopt_with_warning(column, key, message, problems)
                break


def second_key(table: Table, key: str) -> Column | None:
    """The column of IDs beside one of names, or the other way round."""
    if key not in table:
        return None
    first, lists = table[key], LISTS.get(table.spec.name) == key
    for column in table.others:
        bare_id = lists and word_key(as_text(column.header)) in ("id", "code", "no", "nr", "number")
        if bare_id or (recognise(column.header, [table.spec[key]]) and _go_together(first, column, table.spec[key])):
            return column
    return None


def pair_names_with_ids(table: Table, elsewhere: Container[str], guesses: Guesses) -> None:
    """Let either stand for the other. `elsewhere` holds the keys of the names that other sheets use."""
    for key in [name for name, column in table.known.items() if column.spec and column.spec.kind == "name"]:
        if (twin := second_key(table, key)) is None:
            continue
        names, lists = table[key], LISTS.get(table.spec.name) == key
        ids_of: dict[str, set[str]] = {}
        names_of: dict[str, set[str]] = {}
        for name, id_ in set(zip(names.values, twin.values, strict=True)):
            if name is not None and id_ is not None:
                ids_of.setdefault(name_key(name), set()).add(name_key(id_))
                names_of.setdefault(name_key(id_), set()).add(name_key(name))
        shared = [own for own in names_of.values() if len(own) > 1]
        if shared and (lists or not is_id(twin) or any(sum(n in elsewhere for n in own) > 1 for own in shared)):
            continue
        if not guesses.allow_column(twin):
            table.use(twin, SET_ASIDE)
            continue
        names.twin = twin
        table.use(twin, f"{key} too")
        if is_id(twin):
            namesakes = {name for name, ids in ids_of.items() if len(ids) > 1 and (lists or name not in elsewhere)}
            if namesakes or None in names.values:
                names.values = [_own_name(*pair, namesakes) for pair in zip(names.values, twin.values, strict=True)]


def _own_name(name: object, id_: object, namesakes: Container[str]) -> object:
    if name is None:
        return id_
    return f"{as_text(name)} ({as_text(id_)})" if id_ is not None and name_key(name) in namesakes else name
