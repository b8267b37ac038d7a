"""Each recipe of the manual is run as a reader would follow it, and gives the total that the page works out by hand."""

import datetime as dt
import re
from pathlib import Path

import pytest
from support.workbooks import run, save

PAGE = (Path(__file__).parent.parent / "docs" / "recipes.md").read_text(encoding="utf-8")
RECIPES = dict(section.split("\n", 1) for section in PAGE.split("\n## ")[1:])
STEP = re.compile(
    r"The sheet \*\*(?P<sheet>[^*]+)\*\*.*\n\n(?P<table>(?:\|.*\n)+)"
    r"|Delete the sheet \*\*(?P<deleted>[^*]+)\*\*"
    r"|`latenet (?P<command>[^`]+)`[^`\n]* total cost of \*\*(?P<total>[\d,]+)\*\*"
)


def as_typed(text):
    """What Excel makes of it."""
    if re.fullmatch(r"-?[\d.]+", text):
        return float(text)
    return dt.date.fromisoformat(text) if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else text or None


def rows_of(table):
    header, _, *rows = table.splitlines()
    return [[as_typed(cell.strip()) for cell in line.split("|")[1:-1]] for line in (header, *rows)]


@pytest.mark.parametrize("title", RECIPES)
def test_the_recipe_gives_its_total_without_a_warning(title, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    starting_plan = STEP.finditer(RECIPES["The starting plan"])
    sheets = {step["sheet"]: rows_of(step["table"]) for step in starting_plan if step["sheet"]}
    checked = 0
    for step in STEP.finditer(RECIPES[title]):
        if step["sheet"]:
            sheets[step["sheet"]] = rows_of(step["table"])
        elif step["deleted"]:
            del sheets[step["deleted"]]
        else:
            save(sheets, "plan.xlsx")
            code, answer = run(capsys, *step["command"].split())
            assert (code, [one["message"] for one in answer["problems"] if one["level"] != "note"]) == (0, [])
            assert answer["total_cost"] == pytest.approx(float(step["total"].replace(",", "")))
            checked += 1
    assert checked == RECIPES[title].count("`latenet ") > 0
