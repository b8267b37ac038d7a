"""Periods that are dates are shown as an analyst writes them, and stay dates in cells and tables."""

import datetime as dt
import re
import zipfile

import openpyxl
import pytest
from support.pages import text_of
from support.workbooks import base, plan_of, run, save, settings

import latenet
from latenet.cli.main import main
from latenet.plan.dates import period_names

MONTHS = [dt.datetime(2027, month, 1) for month in (1, 2, 3)]


@pytest.mark.parametrize(
    ("dates", "names"),
    [
        ("2027-01-01 2027-02-01", ["Jan 2027", "Feb 2027"]),
        ("2027-01-31 2027-02-28", ["Jan 2027", "Feb 2027"]),
        ("2027-10-15 2028-01-15", ["Oct 2027", "Jan 2028"]),
        ("2027-01-01 2028-01-01", ["2027", "2028"]),
        ("2027-04-01 2028-04-01", ["Apr 2027", "Apr 2028"]),
        ("2027-01-25 2027-02-01", ["25 Jan 2027", "1 Feb 2027"]),
        ("2027-01-31 2027-02-01", ["31 Jan 2027", "1 Feb 2027"]),
        ("2027-03-09", ["9 Mar 2027"]),
    ],
)
def test_a_name_leaves_out_only_what_all_dates_share(dates, names):
    assert period_names(map(dt.date.fromisoformat, dates.split())) == names


def monthly():
    return base(
        Demand=[["Customer", *MONTHS], ["Acme", 400, 1200, 900], ["Bolt", 900, None, 1500]],
        Segments=[["Segment", "Max delay", "Late penalty"], ["Patient", 1, 0.01]],
        Customers=[["Customer", "Segment"], ["Acme", "Patient"], ["Bolt", "Patient"]],
        Limits=[["From period", "Budget"], [MONTHS[0], 20000]],
        Scenarios=[["Scenario", "What", "From period", "Multiply by"], ["Up", "Demand", MONTHS[2], 1.5]],
    )


def charts_of(path):
    with zipfile.ZipFile(path) as book:
        return [book.read(name).decode() for name in book.namelist() if name.startswith("xl/charts/chart")]


@pytest.mark.parametrize("command", [["solve", "--scenario", "Up"], ["compare", "--regret"]])
def test_no_report_shows_a_month_as_a_day(capsys, tmp_path, command):
    path, report = save(monthly(), tmp_path / "plan.xlsx"), tmp_path / "report.xlsx"
    assert main(["check", str(path)]) == main([*command, str(path), "--html", "-o", str(report)]) == 0
    cells = [cell for sheet in openpyxl.load_workbook(report) for row in sheet for cell in row]
    assert {cell.number_format for cell in cells if isinstance(cell.value, dt.date)} == {"mmm yyyy"}
    page = report.with_suffix(".html").read_bytes()
    texts = [capsys.readouterr().out, str([cell.value for cell in cells if cell.data_type == "s"]), text_of(page)]
    assert [re.findall(".{0,50}2027-0.{0,20}", text) for text in texts if "Jan 2027" in text] == [[]] * 3
    assert b"2027-0" not in page


def test_charts_show_months_and_the_result_is_still_a_schedule(capsys, tmp_path):
    path = save(monthly(), tmp_path / "plan.xlsx")
    solved = run(capsys, "solve", path)[1]
    dated = [chart for chart in charts_of(solved["result"]) if "<c:v>46388</c:v>" in chart]
    assert len(dated) == 4
    assert all(re.search('<c:catAx>.*formatCode="mmm yyyy" sourceLinked="0".*</c:catAx>', chart) for chart in dated)
    again = run(capsys, "evaluate", path, "--schedule", solved["result"])[1]
    assert again["total_cost"] == pytest.approx(solved["total_cost"])
    assert list(latenet.solve(plan_of(monthly())).modules.columns[1:]) == [month.date() for month in MONTHS]


def test_a_unit_that_looks_like_a_reference_stays_text_in_a_chart(capsys, tmp_path):
    result = run(capsys, "solve", save(base(Settings=settings(Unit="box!A1")), tmp_path / "plan.xlsx"))[1]["result"]
    assert sum("<a:t>Capacity against demand (box!A1)</a:t>" in chart for chart in charts_of(result)) == 2
