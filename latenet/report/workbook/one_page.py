"""The parts of a sheet that prints as one page for a manager. Each returns the row that follows it."""

from collections.abc import Sequence

from latenet.excel.book import GREY, HEADER, LINE, NAVY, PALE, Page, lines_needed
from latenet.plan.plan import Plan
from latenet.report.tables import number_format
from latenet.report.text import headline, words
from latenet.report.text.decisions import Decision
from latenet.report.text.description import with_unit
from latenet.report.workbook.sheets import put_title, widen

_COLUMNS, WIDTH = 8, 12
LAST = _COLUMNS - 1
PIXELS = _COLUMNS * (7 * WIDTH + 5) - 2
RULED = {"bottom": 1, "bottom_color": LINE, "valign": "vcenter"}


def head(
    page: Page, plan: Plan, title: str, remark: str, lead: str, figures: Sequence[headline.Figure], caveat: str
) -> int:
    page.sheet.fit_to_pages(1, 1)
    page.sheet.center_horizontally()
    widen(page, LAST, WIDTH)
    put_title(page, LAST, title, remark)
    page.paragraph(2, 0, LAST, lead, bold=True, font_size=13, valign="vcenter")
    if caveat:
        page.paragraph(3, 0, LAST, caveat)
    row = 3 + bool(caveat)
    _tiles(page, plan, figures, row)
    return row + 3


def _tiles(page: Page, plan: Plan, figures: Sequence[headline.Figure], row: int) -> None:
    """Four tiles of two columns each."""
    tile = {
        "bg_color": PALE,
        "align": "center",
        "valign": "vcenter",
        "left": 5,
        "right": 5,
        "border_color": "white",
    }
    small = {"font_color": GREY, "font_size": 10, **tile}
    for first, figure in zip(range(0, _COLUMNS, 2), figures, strict=True):
        label = with_unit(figure.label, plan.about.currency if figure.kind in ("money", "rate") else "")
        value, shown = _as_cell(figure)
        big = {
            "bold": True,
            "font_size": 18 if len(figure.text.removeprefix(plan.about.currency)) < 14 else 12,
            "font_color": NAVY,
        }
        page.merged(row, first, first + 1, label, shrink=True, **small)
        page.merged(row + 1, first, first + 1, value, num_format=shown, **big, **tile)
        page.merged(row + 2, first, first + 1, figure.remark, shrink=True, **small)
    for offset, height in enumerate((20, 26, 18)):
        page.sheet.set_row(row + offset, height)


def _as_cell(figure: headline.Figure) -> tuple[float | str, str]:
    """A value and its number format. A share that would round to all or nothing stays in words."""
    if isinstance(figure.value, str):
        return figure.value, "General"
    if figure.kind != "share":
        return figure.value, number_format(figure.kind, [figure.value])
    return figure.value if figure.text[0].isdigit() else figure.text, "0.0%" if "." in figure.text else "0%"


def section(page: Page, row: int, title: str, sentences: Sequence[str] = ()) -> int:
    page.merged(row, 0, LAST, title, bold=True, font_size=13, font_color=NAVY, valign="bottom")
    page.sheet.set_row(row, 28)
    for below, text in enumerate(sentences, row + 1):
        page.paragraph(below, 0, LAST, text)
    return row + 1 + len(sentences)


def decisions_section(page: Page, row: int, title: str, plan: Plan, lines: Sequence[Decision]) -> int:
    row = section(page, row, title)
    has_deadline = bool(plan.sites.build_time.any())
    end = LAST - 1 - has_deadline
    page.header(row, 0, "Period")
    page.merged(row, 1, end, "Decision", **HEADER)
    page.header(row, LAST, "One-off cost", align="right")
    if has_deadline:
        page.header(row, end + 1, "Decide by")
    shown = number_format("money", [line.cost for line in lines])
    for period, text, decide_by, cost in lines:
        row += 1
        page.put(row, 0, period, align="left", text_wrap=True, **RULED)
        page.merged(row, 1, end, text, text_wrap=True, **RULED)
        if has_deadline:
            page.put(row, end + 1, decide_by, align="left", text_wrap=True, **RULED)
        page.put(row, LAST, cost, num_format=shown, shrink=True, **RULED)
        page.sheet.set_row(row, 15 * max(lines_needed(text, end * (WIDTH + 1)), lines_needed(str(period), WIDTH)) + 1)
    return row + 1


def small_print(page: Page, row: int, lines: Sequence[str]) -> int:
    for below, text in enumerate(lines, row):
        page.paragraph(below, 0, LAST, text, font_color=GREY, font_size=9)
    return row + len(lines)


def foot(page: Page, row: int, lines: Sequence[str], warnings: int) -> None:
    end = small_print(page, row, [*lines, *[words.warnings_given(warnings)] * bool(warnings)])
    page.sheet.print_area(0, 0, end - 1, LAST)
