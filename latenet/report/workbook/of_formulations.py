"""The workbook of `formulations`."""

from collections.abc import Sequence

import pandas as pd

from latenet.excel.book import BLUE, ORANGE, Book
from latenet.plan.plan import Plan
from latenet.report.tables import spec_of
from latenet.report.text.description import scope
from latenet.report.text.of_formulations import COLUMNS
from latenet.report.workbook.charts import add_bars, new_chart, single_series
from latenet.report.workbook.sheets import Placed, list_sheet
from latenet.result.schema import TableSpec
from latenet.studies.formulations import Trial

_NOTES = {
    "Size": (
        "Of the printed form, before fixed variables are dropped. P2 counts (24). GMC leaves out "
        "moves on no allowed path, and has one more binary for each size."
    ),
    "LP bound": (
        "Of the printed form: Correia and Melo's as published, and Jena, "
        "Cordeau and Gendron's with strong inequalities."
    ),
    "With cuts": "The same model with the aggregated demand constraints, the Chvátal–Gomory cuts and the window cuts.",
    "LP gap": "100 × (best total cost of any formulation − LP bound) / that cost.",
    "Total cost, gap, seconds": "Of 'latenet solve' with that method, including its quick first plan.",
}


def formulations_workbook(plan: Plan, trials: Sequence[Trial]) -> bytes:
    book = Book(plan.about.name)
    frame = pd.DataFrame({name: [getattr(one, field) for one in trials] for name, (field, _) in COLUMNS.items()})
    spec = TableSpec("Formulations", "", "", {name: kind for name, (_, kind) in COLUMNS.items()})
    page = list_sheet(book, spec, frame, frozen=1)
    table = Placed(page, spec, frame)
    gaps = new_chart(table, "column", "LP gap (%)", (620, 320), "0.0")
    for column, colour in (("LP gap %", BLUE), ("LP gap with cuts %", ORANGE)):
        add_bars(gaps, table, column, colour, labels="0.00")
    page.sheet.insert_chart(table.bottom + 2, 0, gaps)
    seconds = single_series(table, "Seconds", "bar", "Seconds to solve", (620, 320), "0.0")
    page.sheet.insert_chart(table.bottom + 2, 0, seconds, {"x_offset": 640})
    notes = {"Plan": f"{plan.about.name}: {scope(plan)}. Rules: {plan.rules}.", **_NOTES}
    list_sheet(book, spec_of("text", "Notes"), pd.DataFrame(list(notes.items()), columns=["Topic", "Note"]))
    return book.finish()
