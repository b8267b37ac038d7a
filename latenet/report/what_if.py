"""The sheets Regret, Waiting and Limits of a comparison."""

import math

import pandas as pd

from latenet.excel.book import GREY, NAVY, PALE, Page
from latenet.report.charts import single_series
from latenet.report.description import with_unit
from latenet.report.findings import (
    limit_findings,
    range_text,
    regret_findings,
    removal_findings,
    step_origin,
    step_text,
    waiting_findings,
)
from latenet.report.sheets import number_format, place_table, put_title
from latenet.result.schema import TableSpec
from latenet.studies.comparison import RANGE, Comparison
from latenet.studies.regret import Regret

_EXTRA = TableSpec("Regret", "Extra cost of each first step, by what comes true", "", {"First step": "text"}, "money")
_RANGES = TableSpec("Regret", "The proven range of each extra cost", "", {"First step": "text"}, "money")
WAITING = TableSpec(
    "Waiting",
    "Against the shortest delay",
    "",
    {
        "Variant": "text",
        "Delay": "count",
        **dict.fromkeys(("Saving", *RANGE), "money"),
        "Share saved": "share",
        "Modules spared at the peak": "count",
        "Remark": "text",
    },
    "rate",
)
LIMITS = TableSpec(
    "Limits",
    "Against the base plan",
    "",
    {"Scenario": "text", "Change": "text", **dict.fromkeys(("Saving", *RANGE), "money"), "Share saved": "share"},
)
_HOW = (
    "A first step is a plan's decisions of the first strategic period. Each is taken under every scenario, and the "
    "rest is planned anew. Its regret is the cost above the best plan for that scenario. A figure marked ~ is within "
    "the proven gap, and may be 0."
)


def _heading(page: Page, row: int, last: int, text: str) -> None:
    page.merged(row, 0, last, text, bold=True, font_size=12, font_color=NAVY)


def regret_sheet(page: Page, comparison: Comparison, regret: Regret) -> None:
    page.sheet.hide_gridlines(2)
    sentences = [*regret_findings(comparison), *removal_findings(comparison)]
    figures = [[worst, *extra] for worst, extra in zip(regret.worst.tolist(), regret.extra.tolist(), strict=True)]
    rows = [
        [step.name, *("no plan" if math.isinf(value) else "unknown" if math.isnan(value) else value for value in row)]
        for step, row in zip(regret.steps, figures, strict=True)
    ]
    frame = pd.DataFrame(rows, columns=["First step", "Worst regret", *regret.scenarios], dtype=object)
    table, last = place_table(page, _EXTRA, frame, len(sentences) + 3), frame.shape[1] - 1
    for column in range(last + 1):
        page.widen(column, 110 / (last + 1))
    shown = number_format("money", [value for row in figures for value in row])
    for step, row in enumerate(rows):
        safest = {"bold": True, "bg_color": PALE} if step == regret.safest else {}
        for column, (value, unsure) in enumerate(
            zip(row, [False, regret.at_worst(step).is_in_doubt, *regret.within_gap[step]], strict=True)
        ):
            style = {"num_format": f'"~"{shown}', "italic": True} if unsure else {"num_format": shown}
            page.put(table.top + 1 + step, column, value, align="right" if column else "left", **style, **safest)

    put_title(page, last, "What is safe to do first")
    page.paragraph(1, 0, last, _HOW, font_color=GREY)
    for at, sentence in enumerate(sentences, 2):
        page.paragraph(at, 0, last, sentence, bold=at == 2)
    steps = [(step.name, f"That of {step_origin(step, 20)}: {step_text(step)}.") for step in regret.steps]
    reasons = [
        (regret.steps[step].name, f"Under {regret.scenarios[scenario]}: {reason}")
        for (step, scenario), reason in sorted(regret.reasons.items())
    ]
    at = table.bottom
    if not regret.is_exact:
        ranges = [
            [step.name, *map(range_text, (regret.at_worst(row), *(regret.under(row, one) for one in range(last - 1))))]
            for row, step in enumerate(regret.steps)
        ]
        at = place_table(page, _RANGES, pd.DataFrame(ranges, columns=frame.columns), at + 2).bottom
    for title, lines in (("The first steps", steps), ("Where there is no plan", reasons)):
        if lines:
            _heading(page, at := at + 2, last, title)
        for name, text in lines:
            page.put(at := at + 1, 0, name, bold=True, valign="top")
            page.paragraph(at, 1, last, text)


def limits_sheet(page: Page, comparison: Comparison) -> None:
    page.sheet.hide_gridlines(2)
    sentences, frame = limit_findings(comparison), comparison.limits
    table, last = place_table(page, LIMITS, frame, len(sentences) + 2), frame.shape[1] - 1
    for column in range(last + 1):
        page.widen(column, 26)
    put_title(page, last, "What a change of the limits buys")
    for row, sentence in enumerate(sentences, 1):
        page.paragraph(row, 0, last, sentence)
    currency = comparison.first.plan.about.currency
    size, shown = (int(7 * sum(page.widths.values())), 90 + 30 * len(frame)), number_format("money", [*frame["Saving"]])
    chart = single_series(page.book, "bar", with_unit("Saving", currency), size, table, "Scenario", "Saving", shown)
    page.sheet.insert_chart(table.bottom + 2, 0, chart)
    page.sheet.fit_to_pages(1, 1)


def waiting_sheet(page: Page, comparison: Comparison) -> None:
    page.sheet.hide_gridlines(2)
    sentences, frame = waiting_findings(comparison), comparison.waiting
    table, last = place_table(page, WAITING, frame, len(sentences) + 2), frame.shape[1] - 1
    put_title(page, last, "What waiting is worth")
    for row, sentence in enumerate(sentences, 1):
        page.paragraph(row, 0, last, sentence)
    currency = comparison.first.plan.about.currency
    size, top = (int(7 * sum(page.widths.values())), 20 * (5 + len(frame))), table.bottom + 2
    for title, column in (
        (with_unit("Saving", currency), "Saving"),
        ("Modules spared, on average", "Modules spared on average"),
        (with_unit("Late penalty at which the saving is gone", currency), "Break-even penalty"),
    ):
        if frame[column].notna().any():
            shown = number_format("money" if column == "Saving" else "rate", frame[column].tolist())
            chart = single_series(page.book, "bar", title, size, table, "Variant", column, shown)
            page.sheet.insert_chart(top, 0, chart)
            top += chart.height // 20 + 1
    page.sheet.fit_to_pages(1, 1)
