"""The manual's commands and code run, its generated parts are current, and old workbooks still open."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import save

import latenet
from latenet.cli.main import main
from latenet.generators.examples import EXAMPLES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / name).read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("name", ["first-plan.md", "rules.md", "limits.md"])
def test_the_commands_run(name, tmp_path, monkeypatch):
    monkeypatch.setattr("latenet.studies.waiting._MOST_SOLVES", 0)  # test_compare.py runs that search
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(name, "console")).splitlines():
        assert main(shlex.split(line)[1:]) == 0, line


def test_the_commands_of_the_walk_through_run(tmp_path, monkeypatch):
    """Its example takes a minute, so the small one stands in for it, with one of its scenarios."""
    monkeypatch.chdir(tmp_path)
    first, *lines = "".join(blocks("scenarios.md", "console")).splitlines()
    assert main(shlex.split(first)[1:]) == main(["check", "france.xlsx"]) == 0
    slump = [row for row in EXAMPLES["france"].sheets()["Scenarios"] if row[0] in ("Scenario", "Slump")]
    save(EXAMPLES["starter"].sheets() | {"Scenarios": slump}, tmp_path / "france.xlsx")
    for line in lines:
        assert main(shlex.split(line.removesuffix("--jobs 2"))[1:]) == 0, line


def test_the_python_runs(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for block in blocks("python.md", "python"):
        exec(block, {})
    assert (tmp_path / "starter.result.xlsx").exists()


def test_the_reference_follows_the_schema():
    for path, text in runpy.run_path(str(ROOT / "docs" / "build.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python docs/build.py"


def test_links_lead_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 20
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_every_public_name_loads_and_is_documented():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in latenet.__all__ if getattr(latenet, name) and name not in page] == ["__version__"]


@pytest.mark.parametrize("rules", ["one-way", "pause-reopen-expand-reduce", "cost-matrix"])
def test_the_frozen_workbook_of_format_1_still_means_the_same(rules):
    """The costs were found by enumeration when the workbook was frozen."""
    optima = {"one-way": 1074.5067, "pause-reopen-expand-reduce": 1074.5067, "cost-matrix": 1199.2764}
    plan = latenet.read(ROOT / "tests" / "frozen" / "format-1.xlsx", rules=rules)
    assert latenet.solve(plan, gap=0).total_cost == pytest.approx(optima[rules])


@pytest.mark.parametrize(("scenario", "optimum"), [(None, 953.6377), ("Dear fuel", 1693.5458)])
def test_the_frozen_workbook_with_every_sheet_still_means_the_same(scenario, optimum):
    """Likewise. It has relocation, Limits, Whole batches, Min throughput and Single source."""
    plan = latenet.read(ROOT / "tests" / "frozen" / "format-1-every-sheet.xlsx", scenario=scenario)
    assert latenet.solve(plan, gap=0).total_cost == pytest.approx(optimum)
