"""The workbook and the text of `formulations`."""

from collections.abc import Sequence

import pandas as pd

from latenet.excel.book import BLUE, ORANGE, Book
from latenet.plan.plan import Plan
from latenet.plan.problems import amount
from latenet.report.charts import add_bars, new_chart, single_series
from latenet.report.description import scope
from latenet.report.sheets import Placed, list_sheet
from latenet.report.terminal import table_text
from latenet.result.schema import Kind, TableSpec
from latenet.studies.formulations import Trial

_COLUMNS: dict[str, tuple[str, Kind]] = {
    "Formulation": ("formulation", "text"),
    "Method": ("method", "text"),
    "Binaries": ("binaries", "quantity"),
    "Continuous": ("continuous", "quantity"),
    "Constraints": ("constraints", "quantity"),
    "LP bound": ("lp_bound", "money"),
    "LP gap %": ("lp_gap_percent", "rate"),
    "LP bound with cuts": ("lp_bound_with_cuts", "money"),
    "LP gap with cuts %": ("lp_gap_with_cuts_percent", "rate"),
    "LP seconds": ("lp_seconds", "rate"),
    "Total cost": ("total_cost", "money"),
    "Gap %": ("gap_percent", "rate"),
    "Seconds": ("seconds", "rate"),
    "Status": ("status", "text"),
    "Note": ("note", "text"),
}
_NOTES = {
    "Size": (
        "Of the printed form, before fixed variables are dropped. P2 counts (24). GMC leaves out "
        "moves on no legal path, and has one more binary for each size."
    ),
    "LP bound": (
        "Of the printed form: Correia and Melo's as published, and Jena, "
        "Cordeau and Gendron's with strong inequalities."
    ),
    "With cuts": "The same model with the aggregated demand constraints, the Chvátal–Gomory cuts and the window cuts.",
    "LP gap": "100 × (best total cost of any formulation − LP bound) / that cost.",
    "Total cost, gap, seconds": "Of 'latenet solve' with that method, including its quickly made first plan.",
}


def formulations_text(trials: Sequence[Trial]) -> str:
    def cell(trial: Trial, name: str) -> str:
        attribute, kind = _COLUMNS[name]
        value = getattr(trial, attribute)
        return (
            "-"
            if value is None
            else value
            if kind == "text"
            else f"{value:.2f}"
            if kind == "rate"
            else f"{value:,}"
            if kind == "quantity"
            else amount(value)
        )

    names = [name for name in _COLUMNS if name not in ("Method", "LP seconds", "Status", "Note")]
    header = [name.replace("LP bound with cuts", "with cuts").replace("LP gap with cuts %", "gap %") for name in names]
    notes = [f"{trial.formulation}: {trial.note}" for trial in trials if trial.note]
    return "\n".join([table_text(header, [[cell(trial, name) for name in names] for trial in trials]), *notes])


def formulations_workbook(plan: Plan, trials: Sequence[Trial]) -> bytes:
    book = Book(plan.about.name)
    frame = pd.DataFrame(
        {name: [getattr(trial, attribute) for trial in trials] for name, (attribute, _) in _COLUMNS.items()}
    )
    page = list_sheet(
        book,
        TableSpec("Formulations", "", "", {name: kind for name, (_, kind) in _COLUMNS.items()}),
        frame,
        frozen=1,
    )
    table = Placed(page.name, 0, 0, frame)
    gaps = new_chart(book, "column", "LP gap (%)", 620, 320, "0.0")
    for column, colour in (("LP gap %", BLUE), ("LP gap with cuts %", ORANGE)):
        add_bars(gaps, table, "Formulation", column, colour, labels="0.00")
    page.sheet.insert_chart(table.bottom + 2, 0, gaps)
    page.sheet.insert_chart(
        table.bottom + 2,
        0,
        single_series(book, "bar", "Seconds to solve", (620, 320), table, "Formulation", "Seconds", "0.0"),
        {"x_offset": 640},
    )
    notes = {"Plan": f"{plan.about.name}: {scope(plan)}. Rules: {plan.rules}.", **_NOTES}
    list_sheet(
        book,
        TableSpec("Notes", "", "", {"Topic": "text", "Note": "text"}),
        pd.DataFrame(list(notes.items()), columns=["Topic", "Note"]),
    )
    return book.finish()
