"""The sheets Regret, Trade-off, Waiting and Limits of a comparison."""

from collections.abc import Callable

import pandas as pd

from latenet.excel.book import NAVY, PALE, Page
from latenet.report.tables import LIMITS, TRADE_OFF, WAITING, number_format, spec_of
from latenet.report.text import trade_off
from latenet.report.text.description import with_unit
from latenet.report.text.differences import range_text, why_missing
from latenet.report.text.findings import (
    LIMITS_TITLE,
    REGRET_KEY,
    limit_findings,
    regret_findings,
    removal_findings,
    step_origin,
    step_text,
    waiting_findings,
)
from latenet.report.workbook.charts import single_series
from latenet.report.workbook.sheets import pixels_across, place_table, put_title, widen
from latenet.studies.comparison import Comparison
from latenet.studies.regret import Regret
from latenet.studies.runs import Difference

_EXTRA = spec_of("money", "Extra cost of each first step in each scenario", text=["First step"])
_RANGES = spec_of("money", "The proven range of each extra cost", text=["First step"])
_HOW = f"{REGRET_KEY} A figure marked ~ is too small to be certain. It may be 0."


def regret_sheet(page: Page, comparison: Comparison, regret: Regret) -> None:
    sentences = [*regret_findings(comparison), *removal_findings(comparison)]
    extras = [[regret.at_worst(step), *regret.of_step(step)] for step in range(len(regret.steps))]

    def frame_of(cell: Callable[[Difference], float | str]) -> pd.DataFrame:
        rows = [[step.name, *map(cell, row)] for step, row in zip(regret.steps, extras, strict=True)]
        return pd.DataFrame(rows, columns=["First step", "Worst regret", *regret.scenarios], dtype=object)

    table = place_table(page, _EXTRA, frame_of(_figure), len(sentences) + 3)
    last = table.last
    widen(page, last, 110 / (last + 1))
    shown = number_format("money", [extra.value for row in extras for extra in row])
    for step, row in enumerate(extras):
        safest = {"bold": True, "bg_color": PALE} if step == regret.safest else {}
        page.put(table.top + 1 + step, 0, regret.steps[step].name, align="left", num_format=shown, **safest)
        for column, extra in enumerate(row, 1):
            style = {"num_format": f'"~"{shown}', "italic": True} if extra.is_in_doubt else {"num_format": shown}
            page.put(table.top + 1 + step, column, _figure(extra), align="right", **style, **safest)

    put_title(page, last, "What is safe to do first", _HOW, sentences, top=2)
    steps = [(step.name, f"From {step_origin(step, 20)}: {step_text(step)}.") for step in regret.steps]
    reasons = [
        (regret.steps[step].name, f"Under {regret.scenarios[scenario]}: {reason}")
        for (step, scenario), reason in sorted(regret.reasons.items())
    ]
    at = table.bottom if regret.is_exact else place_table(page, _RANGES, frame_of(range_text), table.bottom + 2).bottom
    for title, lines in (("The first steps", steps), ("Where there is no plan", reasons)):
        if lines:
            page.merged(at := at + 2, 0, last, title, bold=True, font_size=12, font_color=NAVY)
        for name, text in lines:
            page.put(at := at + 1, 0, name, bold=True, valign="top")
            page.paragraph(at, 1, last, text)


def _figure(extra: Difference) -> float | str:
    return why_missing(extra) or extra.value


def limits_sheet(page: Page, comparison: Comparison) -> None:
    sentences = limit_findings(comparison)
    table = place_table(page, LIMITS, comparison.limits, len(sentences) + 2)
    widen(page, table.last, 26)
    put_title(page, table.last, LIMITS_TITLE, sentences=sentences)
    title = with_unit("Saving", comparison.first.plan.about.currency)
    chart = single_series(table, "Saving", "bar", title, (pixels_across(page), 90 + 30 * len(table.frame)))
    page.sheet.insert_chart(table.bottom + 2, 0, chart)
    page.sheet.fit_to_pages(1, 1)


def trade_off_sheet(page: Page, comparison: Comparison) -> None:
    sentences = trade_off.trade_off_findings(comparison)
    page.is_narrow = True
    table = place_table(page, TRADE_OFF, comparison.trade_off, len(sentences) + 3)
    put_title(page, table.last, trade_off.TITLE, trade_off.KEY, sentences, top=2)


def waiting_sheet(page: Page, comparison: Comparison) -> None:
    sentences = waiting_findings(comparison)
    table = place_table(page, WAITING, comparison.waiting, len(sentences) + 2)
    put_title(page, table.last, "What waiting is worth", sentences=sentences)
    currency = comparison.first.plan.about.currency
    top = table.bottom + 2
    for title, column in (
        (with_unit("Saving", currency), "Saving"),
        ("Modules saved, on average", "Modules spared on average"),
        (with_unit("Late penalty at which the saving falls to zero", currency), "Break-even penalty"),
    ):
        if table.frame[column].notna().any():
            chart = single_series(table, column, "bar", title, (pixels_across(page), 20 * (5 + len(table.frame))))
            page.sheet.insert_chart(top, 0, chart)
            top += chart.height // 20 + 1
    page.sheet.fit_to_pages(1, 1)
