"""The workbook of `check`."""

from collections.abc import Sequence

from latenet.excel.book import Book, Field
from latenet.plan.problems import Problem


def problems_workbook(problems: Sequence[Problem], source: str) -> bytes:
    book = Book(f"Problems in {source}")
    rows = [(p.level.capitalize(), p.sheet, p.cell, p.message) for p in problems]
    columns = list(zip(*(rows or [("Note", None, None, "No problems were found.")]), strict=True))
    book.page("Problems").main_table([Field(name) for name in ("Level", "Sheet", "Cell", "Problem")], columns)
    return book.finish()
