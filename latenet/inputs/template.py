"""Writes plan workbooks that explain themselves: the template, the examples and generated plans."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlsxwriter.utility import xl_range_abs

from latenet.excel.book import BLUE, GREY, LINE, NAVY, PALE, Book, Page, lines_needed, text_width
from latenet.excel.grid import Sheets
from latenet.inputs.schema import CHANGEABLE, SETTINGS, SHEETS, START_SHEET
from latenet.inputs.schema.spec import ColumnSpec, SheetSpec
from latenet.inputs.schema.whole_plan import FORMAT_VERSION, SCENARIOS

_ROWS_WITH_HELP = 2000
_LIST_COLUMN = 7
"""Hidden on the first sheet, with the drop-down of What. Excel takes only 255 letters in a list without cells."""
_OPTIONAL = {"bg_color": PALE, "font_color": NAVY}
_ADVANCED = {"bg_color": "#F2F2F2", "font_color": GREY, "bold": False, "italic": True}
_STEPS = (
    "1.  In Sites, give each site a name, a City, its Capacity and its fixed cost (Maintenance) for one period. In "
    "Demand, say what each customer orders.",
    "2.  In Settings, give the Country and a Transport cost per unit km. latenet finds each customer on the map by "
    "its name, or by a City in Customers. Or fill in Transport, with your own cost for each lane.",
    "3.  Save, then run  latenet check plan.xlsx  to see how it is read, and  latenet solve plan.xlsx  for the report.",
)
_MORE = (
    "To let sites expand, contract and close: give their Modules now and Max modules, a Module size in place of "
    "Capacity, and the costs of change in Site costs. A module is the step in which a site grows: a hall, a line, a "
    "team.",
    "If some customers will wait: describe them in Segments, and assign them in Customers.",
    "If factories or vendors supply the sites: list them in Suppliers, and price their lanes in Inbound. To let sites "
    "build ahead: give a Holding cost in Settings.",
    "To ask what if: fill in Scenarios (such as Boom, Demand, Multiply by 1.2) and run  latenet compare plan.xlsx",
    "To find one plan for all scenarios: give each a Probability, and run  latenet hedge plan.xlsx",
)
_HINTS = (
    "Point at a header to see what it means and its unit. A sheet with only a header row is ignored.",
    "In costs and decisions, a blank Site, Customer or From period means all of them. If several rows give a value, "
    "the most specific row takes priority.",
    "In Site costs, enter 'each' under Modules for costs per module. Maintenance is per period, not per year.",
    "A change without a cost is not allowed. Enter 0 to make it free.",
    "Use one currency and one unit throughout. You can paste in sheets of your own, such as an export of orders.",
)


def plan_workbook(sheets: Sheets, story: str = "", short: bool = False) -> bytes:
    """Every sheet of the format, filled with the given rows. If `short`, only the sheets and columns that are given."""
    settings = {row[0]: row[1] for row in sheets.get("Settings", [])[1:]}
    book = Book(settings.get("Plan name") or "Network plan")
    specs = [spec for spec in SHEETS if spec.name in sheets or not short]
    _start_page(book.page(START_SHEET, portrait=True), specs, story, short)
    for spec in specs:
        page = book.page(spec.name)
        page.sheet.set_tab_color(NAVY if spec.required else "#BFBFBF" if spec.advanced else "#9DB9E0")
        page.sheet.repeat_rows(0)
        if spec.name == "Settings":
            _settings_page(page, spec, settings if short else {"Format version": FORMAT_VERSION, **settings}, short)
        else:
            _table_page(page, spec, sheets.get(spec.name) or [[]], short)
    return book.finish()


def column_help(column: ColumnSpec) -> str:
    unit = f" Unit: {column.unit}." if column.unit else ""
    default = f" Default: {column.default}." if column.default is not None else ""
    return f"{column.help}{unit}{default}"


def _start_page(page: Page, specs: Sequence[SheetSpec], story: str, short: bool) -> None:
    page.sheet.hide_gridlines(2)
    for column, width in enumerate((16, 12, 72)):
        page.widen(column, width)
    heading = {"bold": True, "font_size": 13, "font_color": NAVY}
    lines: list[tuple[str, dict[str, Any]]] = [
        ("A network plan for latenet", {**heading, "font_size": 18}),
        (
            "Describe your network here. latenet finds where and when to open, close, expand and "
            "contract, and what to deliver late, at the lowest total cost.",
            {},
        ),
    ]
    for title, texts in (
        ("This example", [story] if story else []),
        ("A first plan in three steps", _STEPS),
        ("To go further", ["Run  latenet template full.xlsx  for a workbook with every sheet."] if short else _MORE),
        ("Good to know", () if short else _HINTS),
    ):
        lines += [("", {}), (title, heading), *((text, {}) for text in texts)] if texts else []
    for row, (text, style) in enumerate(lines):
        page.paragraph(row, 0, 2, text, **style)
    row = len(lines) + 1
    page.paragraph(row, 0, 2, "The headers", **heading)
    for name, style, meaning in (
        (
            "Required",
            {},
            "The column is needed if you use the sheet. Point at its header to see if a cell may be blank.",
        ),
        ("Optional", _OPTIONAL, "You may leave the column blank, or delete it."),
        ("Advanced", _ADVANCED, "A first plan does not need it."),
    ):
        row += 1
        page.header(row, 0, name, **style)
        page.merged(row, 1, 2, meaning, indent=1)
    row += 2
    page.paragraph(row, 0, 2, "The sheets", **heading)
    rule = {"bottom": 1, "bottom_color": LINE, "valign": "top"}
    for spec in specs:
        row += 1
        link = page.book.style(font_color=BLUE, underline=1, **rule)
        page.sheet.write_url(row, 0, f"internal:'{spec.name}'!A1", link, spec.name)
        page.put(
            row,
            1,
            "required" if spec.required else "advanced" if spec.advanced else "optional",
            bold=spec.required,
            **rule,
        )
        page.paragraph(row, 2, 2, f"{spec.help} Layouts: {spec.layouts}" if spec.layouts else spec.help, **rule)
    page.sheet.print_area(0, 0, row, 2)
    page.sheet.fit_to_pages(1, 1)
    if SCENARIOS in specs:
        page.sheet.write_column(0, _LIST_COLUMN, [spec.name for spec in CHANGEABLE])
        page.sheet.set_column(_LIST_COLUMN, _LIST_COLUMN, options={"hidden": True})


def _settings_page(page: Page, spec: SheetSpec, values: dict[str, Any], short: bool) -> None:
    for position, (column, width) in enumerate(zip(spec.columns[:3], (34, 30, 80), strict=True)):
        _header(page, position, column.name, column)
        page.widen(position, width)
    rule = {"bottom": 1, "bottom_color": LINE, "valign": "top"}
    for row, setting in enumerate((setting for setting in SETTINGS if setting.name in values or not short), 1):
        value = values.get(setting.name)
        page.put(row, 0, setting.name, bold=True, **rule)
        page.put(row, 1, value, align="left", bg_color="#FFFBEA", text_wrap=True, **rule)
        page.put(row, 2, column_help(setting), font_color=GREY, text_wrap=True, **rule)
        page.sheet.set_row(row, 15 * max(lines_needed(column_help(setting), 84), lines_needed(str(value), 32)) + 3)
        _validate(page, setting, row, row, 1, short)
    page.sheet.freeze_panes(1, 0)


def _alignment(column: ColumnSpec) -> str:
    return "right" if column.numeric or column.name == "Set to" else "left"


def _header(page: Page, position: int, header: Any, column: ColumnSpec, help: str = "", indent: int = 0) -> None:
    style = {} if column.required else _ADVANCED if column.advanced else _OPTIONAL
    page.header(0, position, header, align=_alignment(column), indent=indent, **style)
    text = help or f"{column_help(column)} {column.requirement}".strip()
    page.sheet.write_comment(
        0, position, text, {"width": 260, "height": 24 + 15 * lines_needed(text, 40), "font_size": 9}
    )


def _table_page(page: Page, spec: SheetSpec, rows: list[list[Any]], short: bool) -> None:
    given, body = rows[0], rows[1:]
    named = {column.name: column for column in spec.columns}
    usual = [name for name, column in named.items() if column.in_template or name in given]
    headers = given if (spec.layouts or short) and given else usual
    in_matrix = [column for column in spec.columns if column.numeric][:1] if spec.layouts else []
    across = {"Demand": "period", "Inbound": "supplier"}.get(spec.name, "site")
    before = "left"
    for position, header in enumerate(headers):
        values = [row[given.index(header)] for row in body] if header in given else []
        column = named.get(header) or in_matrix[0]
        hint = (
            f"{column_help(column)} One column for each {across}: add or delete columns as you need."
            if header not in named
            else ""
        )
        indent = int(before == "right" and _alignment(column) == "left")  # or the two columns would touch
        before = _alignment(column)
        _header(page, position, header, column, hint, indent)
        whole = any(isinstance(value, int | float) and abs(value) >= 1000 for value in values) and all(
            not isinstance(value, float) or value.is_integer() for value in values
        )
        style = {
            "align": _alignment(column),
            "indent": indent,
            "num_format": "#,##0" if whole and column.numeric else "General",
        }
        page.column(1, position, values, **style)
        longest = max(
            (min(12, len(str(v))) if column.numeric else text_width(str(v)) for v in set(values) if v is not None),
            default=0,
        )
        least = 16 if column.kind in ("name", "text", "any") else 6
        page.widen(position, max(text_width(str(header)), longest, least) + 3 + indent)
        if (spec.name, header) == ("Demand", "Quantity"):  # in a list of orders, a return is negative
            column = replace(column, least=-column.most)
        _validate(page, column, 1, max(len(body), _ROWS_WITH_HELP), position, short)
    page.sheet.freeze_panes(1, 1 if spec.columns[0].kind == "name" else 0)


def _validate(page: Page, column: ColumnSpec, first: int, last: int, position: int, short: bool) -> None:
    """A drop-down, or a check of the number. It warns and does not forbid: the reader has the last word."""
    rule: dict[str, Any] = {
        "error_type": "warning",
        "error_message": f"{column.name} takes {column.expects}."[:255],
    }
    if column.choices or column.kind == "flag":
        rule |= {"validate": "list", "source": list(column.choices or ("yes", "no"))}
    elif column.names_from and not short:
        rule |= {
            "validate": "list",
            "source": f"='{column.names_from}'!$A$2:$A${_ROWS_WITH_HELP}",
            "show_error": False,
        }
    elif column.name == "What":
        source = f"='{START_SHEET}'!{xl_range_abs(0, _LIST_COLUMN, len(CHANGEABLE) - 1, _LIST_COLUMN)}"
        rule |= {"validate": "list", "source": source, "show_error": False}
    elif "each" in column.words:
        rule |= {"validate": "list", "source": ["each", 1, 2, 3, 4, 5], "show_error": False}
    elif column.numeric and not column.words and column.unit != "degrees":  # which may be typed as 48°51'N
        rule |= {"validate": "integer" if column.kind == "whole" else "decimal", "criteria": "between"}
        rule |= {"minimum": int(column.least), "maximum": int(min(column.most, 1e15))}
    else:
        return
    page.sheet.data_validation(first, position, last, position, rule)
