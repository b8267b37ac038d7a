"""Rewrites the files that are made from the code: the workbook reference, the templates and the examples.

Run it from the project's root after a change to a schema or an example: python docs/build.py
"""

from pathlib import Path

from latenet.generators.examples import EXAMPLES
from latenet.inputs.schema import SETTINGS, SHEETS
from latenet.inputs.schema.spec import ColumnSpec, SheetSpec
from latenet.result.schema import TABLES

ROOT = Path(__file__).parent.parent
MARK = "<!-- Everything below is written by docs/build.py. -->\n"


def also_read_as(spec: ColumnSpec | SheetSpec) -> str:
    return ", ".join([*spec.aliases, *(f"*{name}*" for name in spec.loose_aliases)])


def inputs_of(sheet: SheetSpec) -> tuple[ColumnSpec, ...]:
    return SETTINGS if sheet.name == "Settings" else sheet.columns


def column_table(sheet: SheetSpec) -> list[str]:
    lines = [f"| {'Setting' if sheet.name == 'Settings' else 'Column'} | Takes | Unit | Meaning |", "|---|---|---|---|"]
    for column in inputs_of(sheet):
        name = f"**{column.name}**" if column.required else f"*{column.name}*" if column.loose else column.name
        default = "" if column.default is None else f" Default: {column.default}."
        meaning = f"{column.help}{default} {column.requirement}".strip()
        lines.append(f"| {name} | {column.expects} | {column.unit} | {meaning} |")
    return lines


def other_names() -> list[str]:
    """A column that has the same names on several sheets is listed once."""
    sheets_with: dict[tuple[str, str], list[str]] = {}
    for sheet in SHEETS:
        for column in inputs_of(sheet):
            sheets_with.setdefault((column.name, also_read_as(column)), []).append(sheet.name)
    lines = ["", "## Other names", "", "| Sheet | Also read as |", "|---|---|"]
    lines += [f"| {sheet.name} | {also_read_as(sheet)} |" for sheet in SHEETS if also_read_as(sheet)]
    lines += ["", "| Column or setting | On the sheets | Also read as |", "|---|---|---|"]
    return lines + [
        f"| {name} | {', '.join(on)} | {names} |" for (name, names), on in sorted(sheets_with.items()) if names
    ]


def input_reference() -> str:
    lines = []
    for sheet in SHEETS:
        layouts = f" Layouts: {sheet.layouts}" if sheet.layouts else ""
        about = f"{'Required' if sheet.required else 'Optional'}. {sheet.help}{layouts}"
        lines += ["", f"## {sheet.name}", "", about, "", *column_table(sheet)]
    return "\n".join(lines + other_names()) + "\n"


def result_reference() -> str:
    lines = ["", "| Sheet | Name in `result.tables` | Content | Columns |", "|---|---|---|---|"]
    for name, table in TABLES.items():
        more = "" if table.further == "text" else ", ..."
        lines.append(f"| {table.sheet} | `{name}` | {table.help} | {', '.join(table.columns)}{more} |")
    return "\n".join(lines) + "\n"


def pages() -> dict[Path, str]:
    """Each page with its generated part brought up to date."""
    parts = {
        ROOT / "docs" / "sheets.md": input_reference(),
        ROOT / "docs" / "results.md": result_reference(),
    }
    return {path: path.read_text(encoding="utf-8").partition(MARK)[0] + MARK + part for path, part in parts.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
    for folder, names in (
        ("templates", ("starter", "blank", "short")),
        ("examples", ("starter", "france", "factories", "tender", "seasons", "forestry")),
    ):
        for name in names:
            (ROOT / folder / f"{name}.xlsx").write_bytes(EXAMPLES[name].workbook())
