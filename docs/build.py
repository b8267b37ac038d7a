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


def column_table(first: str, columns: tuple[ColumnSpec, ...]) -> list[str]:
    lines = [f"| {first} | Takes | Unit | Meaning | Also read as |", "|---|---|---|---|---|"]
    for column in columns:
        name = f"**{column.name}**" if column.required else f"*{column.name}*" if column.loose else column.name
        default = "" if column.default is None else f" Default: {column.default}."
        meaning = f"{column.help}{default} {column.requirement}".strip()
        lines.append(f"| {name} | {column.expects} | {column.unit} | {meaning} | {also_read_as(column)} |")
    return lines


def input_reference() -> str:
    lines = []
    for sheet in SHEETS:
        layouts = f" Layouts: {sheet.layouts}" if sheet.layouts else ""
        aliases = f" Also read as: {also_read_as(sheet)}." if also_read_as(sheet) else ""
        lines += [
            "",
            f"### {sheet.name}",
            "",
            f"{'Required' if sheet.required else 'Optional'}. {sheet.help}{layouts}{aliases}",
            "",
        ]
        lines += (
            column_table("Setting", SETTINGS) if sheet.name == "Settings" else column_table("Column", sheet.columns)
        )
    return "\n".join(lines) + "\n"


def result_reference() -> str:
    lines = ["", "| Sheet | Name in `result.tables` | Content | Columns |", "|---|---|---|---|"]
    for name, table in TABLES.items():
        more = "" if table.further == "text" else ", ..."
        lines.append(f"| {table.sheet} | `{name}` | {table.help} | {', '.join(table.columns)}{more} |")
    return "\n".join(lines) + "\n"


def pages() -> dict[Path, str]:
    """Each page with its generated part brought up to date."""
    parts = {
        ROOT / "docs" / "workbook.md": input_reference(),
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
