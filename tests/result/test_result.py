"""The check of a solution, the result tables and the result workbook."""

import datetime as dt
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from support.workbooks import base, plan_of

import latenet
from latenet.generators.examples import EXAMPLES
from latenet.plan.deadline import Options
from latenet.plan.solution import Flows, Solution
from latenet.report.workbook import sheets
from latenet.result.result import make_result
from latenet.result.schema import TABLES

PLAN = plan_of(
    base(
        Segments=[["Segment", "Max delay", "Late penalty"], ["Slow", 1, 2]],
        Customers=[["Customer", "Segment"], ["Acme", "Slow"], ["Bolt", None]],
        Demand=[["Customer", 1, 2, 3], ["Acme", 1200, 0, 0], ["Bolt", 0, 500, 0]],
        Transport=[["Customer", "Lyon", "Metz"], ["Acme", 1, "no"], ["Bolt", 9, 2.5]],
        Decisions=[["Site", "Max modules"], ["Lyon", 2]],
    )
)


def by_hand(path=((1, 1, 0), (0, 1, 1)), bound=0.0, **changes):
    """Lyon serves Acme, 200 of it late, then closes. Metz opens for Bolt."""
    parts = {
        "order": [0, 0, 1],
        "site": [0, 0, 1],
        "period": [0, 1, 1],
        "quantity": [1000.0, 200, 500],
        "unserved": [0.0, 0],
    } | changes
    parts.setdefault("handled", parts["period"])
    solution = Solution(np.array(path), Flows(**{name: np.array(values) for name, values in parts.items()}), bound)
    return make_result(PLAN, solution, "by hand", Options(), 0.0, None)


def test_a_plan_is_priced_from_the_plan_alone():
    result = by_hand()
    expected = {
        "opening": 5000,
        "closing": 100,
        "maintenance": 4 * 1234.5,
        "processing": 850,
        "transport": 1200 + 1250,
        "lateness": 400,
    }
    assert {name: cost for name, cost in result.costs.items() if cost} == expected
    assert (result.total_cost, result.status, result.gap_percent) == (sum(expected.values()), "feasible", 100)
    assert result.schedule.to_numpy().tolist() == [
        [2, "Metz", "open", 0, 1, 1000, 5000],
        [3, "Lyon", "close", 1, 0, 0, 100],
    ]
    assert result.late_deliveries.to_numpy().tolist() == [["Lyon", "Acme", 1, 2, 1, 200, 100, 200, 400]]
    assert result.tables["backlog"]["Backlog"].tolist() == [200, 0, 0]
    assert result.tables["delayed_shares"]["Share late"].tolist() == pytest.approx([200 / 1700, 200 / 1200])
    assert result.cost_shares.set_index("Cost")["Amount"]["Maintenance, new sites"] == 2469
    assert result.capacity_use["Average use"].tolist() == pytest.approx([0.25, 0.6, 0.425])
    assert result.customers.iloc[0].tolist() == pytest.approx(
        ["Acme", "Slow", 1200, 2200, 2200 / 1200, 5 / 6, 1 / 6, "Lyon"]
    )


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"path": ((1, 1, 0), (0, 1, 0))}, "'Metz' makes a change that is not allowed in period 3"),
        ({"path": ((3, 1, 0), (0, 1, 1))}, "goes against a Decision"),
        ({"path": ((1, 1, 0), (0, 0, 1))}, "'Metz' handles more than its capacity"),
        ({"quantity": [1001.0, 199, 500]}, "'Lyon' handles more than its capacity"),
        ({"quantity": [1000.0, 199.9, 500]}, "is not met exactly"),
        ({"quantity": [1000.0, np.nan, 500]}, "is not met exactly"),
        ({"quantity": [1000.0, 100, 500], "unserved": [100.0, 0]}, "may not go unserved"),
        ({"period": [0, 1, 2]}, "is delivered too late"),
        ({"period": [0, 1, 0]}, "is delivered early"),
        ({"site": [0, 1, 1]}, "uses a lane that is not available"),
        ({"bound": 14_000.0}, "less than its bound"),
    ],
)
def test_a_faulty_solution_is_an_error_and_not_a_report(fault, words):
    with pytest.raises(latenet.LatenetError, match=words):
        by_hand(**fault)


@pytest.fixture(scope="module")
def seasons():
    return latenet.solve(plan_of(EXAMPLES["seasons"].sheets()))


def test_all_tables_add_up_to_the_total(seasons):
    flows = seasons.deliveries[["Processing cost", "Transport cost", "Lateness cost"]].to_numpy().sum()
    totals = [
        seasons.schedule["Cost"].sum() + seasons.costs["maintenance"] + flows,
        seasons.cost_shares["Amount"].sum(),
        seasons.tables["costs_by_period"].iloc[:, 2:].to_numpy().sum(),
        seasons.customers["Cost to serve"].sum() + seasons.total_cost - flows,
    ]
    assert totals == pytest.approx([seasons.total_cost] * 4)


def test_the_workbook_has_the_sheets_charts_and_plain_words(seasons, tmp_path):
    book = openpyxl.load_workbook(latenet.write(seasons, tmp_path / "out.xlsx"))
    assert book.sheetnames == [
        "Summary",
        "Schedule",
        "Modules",
        "Modules built",
        "Cash flow",
        "Cash flow by period",
        "Site figures",
        "Deliveries",
        "Late deliveries",
        "Cost shares",
        "Capacity use",
        "Service",
        "Customers",
        "Notes",
    ]
    summary = [value for row in book["Summary"].values for value in row if value is not None]
    assert seasons.total_cost == pytest.approx(summary[-4])
    text = " ".join(map(str, summary)).lower()
    assert "pause coast" in text
    assert not [word for word in ("mip", "bound", "gap", "solver", "optimal", "highs") if word in text]
    assert len(book["Summary"]._charts) == 2
    assert [list(row) for row in book["Modules"].values] == [
        list(seasons.modules.columns),
        *seasons.modules.to_numpy().tolist(),
    ]
    assert (book["Deliveries"].freeze_panes, book["Deliveries"].auto_filter.ref) == (
        "C2",
        f"A1:I{len(seasons.deliveries) + 1}",
    )


def test_names_stay_text_and_periods_keep_their_labels(tmp_path):
    names = ["=1+1", "{=A1}", "007", "mailto:a", "<r>x</r>", "#N/A!"]
    result = latenet.solve(
        plan_of(
            base(
                Sites=[["Site", "Modules now", "Max modules"], ["=SUM(A1)", 1, 1]],
                Segments=[["Segment", "Max delay", "Unserved cost"], ["@S", 0, 50]],
                Customers=[["Customer", "Segment"], *([name, "@S"] for name in names)],
                Demand=[["Customer", dt.datetime(2027, 1, 1)], *([name, 200] for name in names)],
                Transport=[["Customer", "=SUM(A1)"], [None, 1]],
            )
        )
    )
    book = openpyxl.load_workbook(latenet.write(result, tmp_path / "out.xlsx"))
    assert [cell.value for cell in book["Customers"]["A"]][1:] == names
    assert book["Modules"]["B1"].value == book["Deliveries"]["C2"].value == dt.datetime(2027, 1, 1)
    assert sum(row[2] for row in list(book["Unserved"].values)[1:]) == 200
    live = [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type in "fe" or c.hyperlink]
    assert all(cell.parent.title == "Cash flow" and cell.row > 1 and cell.column > 1 for cell in live)


def test_deliveries_beyond_the_row_limit_continue_on_another_sheet(seasons, tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "ROW_LIMIT", 40)
    book = openpyxl.load_workbook(latenet.write(replace(seasons), tmp_path / "out.xlsx"))
    quantities = [row[5] for name in ("Deliveries", "Deliveries 2") for row in list(book[name].values)[1:]]
    assert quantities == pytest.approx(seasons.deliveries["Quantity"].tolist())


def test_every_table_has_the_columns_of_its_schema(seasons):
    assert set(seasons.tables) == set(TABLES)
    for name, table in seasons.tables.items():
        absent = {"Product", "To site", "Moved away", "Rounded up", "Modules built", "CO2 cost", "Distance"}
        absent |= {"Undiscounted cost", "Decide by", *["Today's network"] * name.startswith("distance")}
        absent |= {"Role", "Direct", *["Handled", "Holding cost"] * (name == "deliveries")}
        absent -= {"Product"} if name == "inbound" else set()
        named = [column for column in TABLES[name].columns if column not in absent]
        assert [column for column in table.columns if column in TABLES[name].columns] == named
        assert TABLES[name].further != "text" or list(table.columns) == named
