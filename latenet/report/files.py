"""A report as the file that its suffix asks for. The page's libraries are loaded only for a page."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from latenet.excel.saving import check_output, save
from latenet.report.workbook.of_result import result_workbook
from latenet.result.expected import Expected
from latenet.result.result import Result

if TYPE_CHECKING:
    from latenet.studies.comparison import Comparison
    from latenet.studies.hedging.outcome import Hedge


def write(result: "Result | Comparison | Hedge", path: str | os.PathLike[str]) -> Path:
    """Write the workbook, or the page if `path` ends in .html, and return where it went.

    The file is replaced whole or not at all. If `path` is locked or its disk is full, the workbook is kept
    under another name, which is returned. The plan's own workbook is never written to.
    """
    path = Path(path)
    if isinstance(result, Result):
        plans, file = [result.plan], partial(result_file, result)
    elif isinstance(result, Expected):
        plans, file = list(result.futures.plans), partial(hedge_file, result)
    else:
        plans, file = [run.plan for run in result.runs if run.plan], partial(comparison_file, result)
    check_output(path, [plan.about.source for plan in plans], (".xlsx", ".html"), may_be_locked=True)
    return save(file(path.suffix.lower()), path)


def result_file(result: Result, suffix: str) -> bytes:
    if suffix == ".html":
        from latenet.report.page.of_result import result_page

        return result_page(result)
    return result_workbook(result)


def comparison_file(comparison: "Comparison", suffix: str) -> bytes:
    """At least one run must have a plan."""
    if suffix == ".html":
        from latenet.report.page.of_comparison import comparison_page

        return comparison_page(comparison)
    from latenet.report.workbook.of_comparison import comparison_workbook

    return comparison_workbook(comparison)


def hedge_file(hedge: "Hedge", suffix: str) -> bytes:
    if suffix == ".html":
        from latenet.report.page.of_hedge import hedge_page

        return hedge_page(hedge)
    from latenet.report.workbook.of_hedge import hedge_workbook

    return hedge_workbook(hedge)
