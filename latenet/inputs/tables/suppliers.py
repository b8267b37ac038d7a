"""Whether the suppliers are part of the plan, and whether the other sheets name them where that counts."""

from collections.abc import Iterable

from latenet.inputs.cells.headers import recognise
from latenet.inputs.cells.table import SET_ASIDE, Column, Table
from latenet.inputs.cells.words import name_key, quoted
from latenet.inputs.schema.suppliers import INBOUND
from latenet.inputs.schema.whole_plan import INBOUND_RATE
from latenet.inputs.tables.workbook import Tables, keys_in, names_on_lanes, values_of
from latenet.plan.problems import Place, Problems


def _supplier_keys(tables: Tables) -> set[str]:
    return keys_in(tables["Suppliers"], "Supplier") - keys_in(tables["Sites"], "Site")


def _supplier_columns(table: Table) -> list[Column]:
    return [column for column in table.others if recognise(column.header, INBOUND.columns[:1])]


def suppliers_are_idle(tables: Tables, set_aside: Iterable[Place]) -> bool:
    """Whether Suppliers lists some, but nothing speaks of a lane from them.

    Where Inbound is set aside, the direct deliveries alone are not what was meant.
    """
    if not tables["Suppliers"] or tables["Inbound"] or values_of(tables["Settings"], INBOUND_RATE):
        return False
    if any(place.cell is None and recognise(place.sheet, [INBOUND]) for place in set_aside):
        return True
    transport = tables["Transport"]
    origins = keys_in(transport, "Site") if "Site" in transport else names_on_lanes(transport)
    if "Site" not in transport and "Customer" in transport:
        origins = {name_key(column.header) for column in transport.others}
    origins |= {name_key(value) for column in _supplier_columns(transport) for value in set(column.values)}
    return not origins & _supplier_keys(tables)


def refuse_supplier_columns(tables: Tables, problems: Problems) -> None:
    """A row that names its supplier in a column of its own, beside a blank key, would be read as one for all."""
    suppliers = _supplier_keys(tables)
    for table in (tables[name] for name in ("Site costs", "Decisions", "Transitions", "Transport") if suppliers):
        keys = [table[spec.name] for spec in table.spec.columns if spec.name in ("Site", "Customer")]
        is_matrix = table.spec.layouts and "Cost per unit" not in table
        for column in () if is_matrix else _supplier_columns(table):
            named = (row for row, value in enumerate(column.values) if name_key(value) in suppliers)
            if (row := next((row for row in named if any(key.values[row] is None for key in keys)), None)) is not None:
                inbound = " A lane from a supplier to a site belongs in Inbound." * (table.spec.name == "Transport")
                message = (
                    f"The column {quoted(column.header)} is not read here, so this row would not be for "
                    f"{quoted(column.values[row])}. Write the supplier's name under Site.{inbound}"
                )
                problems.error(column.place(row), message)
                table.use(column, SET_ASIDE)
