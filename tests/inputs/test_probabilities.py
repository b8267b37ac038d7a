"""The column Probability, and all else that is read for a hedge alone."""

import datetime as dt

import pytest
from openpyxl.styles import Font
from support.workbooks import base, figures, plan_of, run, said, save, with_column, workbook

import latenet
from latenet.cli.main import main
from latenet.excel.formats import Percent
from latenet.excel.grid import BadCell
from latenet.inputs.futures import read_futures
from latenet.inputs.reading import Source

HEADER = ["Scenario", "What", "Multiply by", "Probability"]


def likely(*shares, more=(), header="Probability", **changes):
    """The scenarios A, B and so on, each with one row."""
    rows = [[name, "Demand", 1.1, share] for name, share in zip("ABCDEF", shares, strict=False)]
    return base(Scenarios=[[*HEADER[:3], header], *rows, *more], **changes)


def futures_in(source, **options):
    return read_futures(Source.of(source) if isinstance(source, dict) else Source.open(source), **options)


def shares_in(source):
    futures = futures_in(source)
    return dict(zip(futures.names, futures.probability.round(9).tolist(), strict=True))


def refusal(source, **options):
    with pytest.raises(latenet.InputError) as error:
        futures_in(source, **options)
    return str(error.value)


@pytest.mark.parametrize(
    ("given", "shares"),
    [
        ((0.2, Percent(0.3), "10 %"), [0.4, 0.2, 0.3, 0.1]),
        ((20, "30,0", 0), [0.5, 0.2, 0.3, 0]),
        ((None, None, None), [0.25] * 4),
        ((1,), [0, 1]),
        ((0.1, 0.2, 0.7), [0, 0.1, 0.2, 0.7]),
        ((33.33,) * 3, [0, *[1 / 3] * 3]),
        ((16.7,) * 6, [0, *[1 / 6] * 6]),
        ((33,) * 3, [0.01, *[0.33] * 3]),
        ((99.9,), [0.001, 0.999]),
    ],
)
def test_the_plan_itself_takes_what_is_left(given, shares):
    futures = futures_in(likely(*given))
    assert futures.probability.tolist() == pytest.approx(shares, abs=1e-12)
    assert said(futures.base, "warning") == ""


@pytest.mark.parametrize(
    "row",
    [["a", "Opening", 2, 0.2], ["A", None, None, 20], ["Base plan", None, None, 0.5], ["Total", None, None, 0.5]],
)
def test_a_row_may_repeat_a_probability_or_give_that_of_the_plan_or_the_total(row):
    assert shares_in(likely(0.2, 0.3, more=[row])) == {"Base plan": 0.5, "A": 0.2, "B": 0.3}


def test_a_row_may_give_nothing_else():
    futures = futures_in(likely(None, more=[["A", None, None, 0.2], ["Same", None, None, 0.1], [None, None, None, 1]]))
    assert (futures.names, futures.probability.tolist()) == (("Base plan", "A", "Same"), pytest.approx([0.7, 0.2, 0.1]))
    assert "Scenarios!A4: The scenario 'Same' has a Probability but changes nothing" in said(
        futures.plans[2], "warning"
    )


def test_a_scenario_of_demand_needs_no_what():
    demand = [["Customer", "Scenario", 1], ["Acme", "Low", 5], ["Acme", "High", 9], ["Bolt", "High", 1]]
    sheets = base(Demand=demand, Scenarios=[["Scenario", "Likelihood (%)"], ["High", 30], ["Low", 70]])
    assert shares_in(sheets) == {"Base plan": 0.7, "High": 0.3}
    assert futures_in(sheets).plans[1].demand.sum() == 10
    sheets = base(Demand=with_column(demand, "Probability", 0.7, 0.3, 0.3))
    assert "Demand!D1: No scenario has a Probability" in said(futures_in(sheets).base, "warning")


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (likely(0.2, None), "Scenarios!D3: The scenario 'B' has no Probability, but others have one."),
        (likely(60, 50), "Scenarios!D3: The probabilities add up to 110%: 60% for A and 50% for B. Lower them"),
        (likely(50, 50.1), "Scenarios!D3: The probabilities add up to 100.1%"),
        (likely(1, 30), "Scenarios!D3: The probabilities add up to 130%: 100% for A"),
        (likely(0.2, more=[["A", "Opening", 2, 0.3]]), "Scenarios!D3: 'A' has the probability 30% here, but 20% in D2"),
        (likely(0.2, more=[["Base", None, None, 0.5]]), "Scenarios!D3: The probabilities add up to 70%"),
        (likely(None, more=[[None, None, None, 0.2]]), "Scenarios!D3: This probability belongs to no scenario."),
        (likely("high"), "Scenarios!D2: 'high' is not a number."),
        (likely(-0.1), "Scenarios!D2: Probability cannot be '-0.1'."),
        (likely(Percent(1.2)), "Scenarios!D2: Probability cannot be '120%'."),
        (likely(BadCell("#REF!")), "Scenarios!D2: The cell shows the error #REF!."),
    ],
)
def test_a_fault_stops_only_a_hedge(sheets, message):
    assert refusal(sheets).startswith(message)
    source = Source.of(sheets)
    assert figures(source.plan()) == figures(plan_of(base()))
    assert said(source.plan(scenario=source.scenarios()[0]), "warning") == ""


def test_the_column_has_no_say_in_how_the_plan_is_read(tmp_path):
    demand = [["Customer", 1], ["Acme", "1.200"], ["Bolt", "2.5"], ["Core", 1]]
    transport = [["Customer", "Lyon"], ["Acme", "1.500"], ["Bolt", 1], ["Core", 1]]
    assert figures(plan_of(likely("0,25", Demand=demand, Transport=transport))) == figures(
        plan_of(base(Demand=demand, Transport=transport))
    )
    sheets = likely(0.2, 0.3)
    sheets["Scenarios"] = with_column(sheets["Scenarios"], "Probability", 0.1, 0.1)
    assert "Scenarios!E1: The column 'Probability' is NOT read." in said(plan_of(sheets), "warning")
    book = workbook(likely(0.2, 0.3))
    for cell in book["Scenarios"][3][:3]:
        cell.font = Font(strike=True)
    book.save(tmp_path / "struck.xlsx")
    assert shares_in(tmp_path / "struck.xlsx") == {"Base plan": 0.8, "A": 0.2}


@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        (likely(0.5, 30), "Scenarios!D2: '0.5' is read as 50%, although other probabilities are in per cent."),
        (likely(2, 3, header="Weight"), "Scenarios!D1: No scenario has a Probability"),
        (likely(20, 30, header="Probabilty"), "Did you mean 'Probability'?"),
        (base(), "There are no scenarios"),
    ],
)
def test_what_may_be_meant_otherwise_gives_a_warning(sheets, warning):
    assert warning in said(futures_in(sheets).base, "warning")


def test_a_merged_probability_must_belong_to_one_scenario(tmp_path):
    book = workbook(likely(0.2, more=[["A", "Opening", 2, None], ["B", "Opening", 3, 0.3], ["C", "Opening", 4, 0]]))
    book["Scenarios"].merge_cells("D2:D3")
    book.save(path := tmp_path / "plan.xlsx")
    assert shares_in(path) == {"Base plan": 0.5, "A": 0.2, "B": 0.3, "C": 0}
    book["Scenarios"].merge_cells("D4:D5")
    book.save(path)
    assert refusal(path).startswith("Scenarios!D5: This probability is merged over several scenarios")


def test_check_shows_the_probabilities_or_warns(capsys, tmp_path):
    assert main(["check", str(save(likely(0.2, 0.3), tmp_path / "plan.xlsx"))]) == 0
    assert "Scenarios Base plan (50%), A (20%) and B (30%)" in capsys.readouterr().out
    code, data = run(capsys, "check", save(likely(0.2, None), tmp_path / "plan.xlsx"))
    (warning,) = (problem for problem in data["problems"] if problem["level"] == "warning")
    assert (code, warning["cell"], warning["message"].split(". ")[0]) == (0, "D3", "This stops 'latenet hedge'")


@pytest.mark.parametrize(
    "change", [["Status", "Metz", "excluded"], ["Rules", None, "expand-reduce"], ["Suggested sites", None, 0]]
)
def test_a_scenario_with_another_network_is_refused_at_its_row(change):
    sheets = base(Scenarios=[["Scenario", "What", "For", "Set to"], ["A", "Opening", None, 9], ["A", *change]])
    assert refusal(sheets).startswith("Scenarios!B3: The scenario 'A' changes ")


def test_a_scenario_cannot_enlarge_a_site():
    futures = futures_in(base(Scenarios=[["Scenario", "What", "For", "Set to"], ["A", "Max modules", "Metz", 9]]))
    assert "'Metz' still has at most 2 modules" in said(futures.plans[1], "warning")


def over(*labels):
    return likely(0.5, Demand=[["Customer", *labels], ["Acme", *[1] * len(labels)], ["Bolt", *[1] * len(labels)]])


MONTHS = over(*(dt.date(2027, month, 1) for month in range(1, 6)))


@pytest.mark.parametrize(
    ("sheets", "until", "period"),
    [
        *((MONTHS, until, 3) for until in ("2027-04", "Apr 2027", "2027-Q2", " 2027-04-01", dt.date(2027, 4, 15))),
        (over(11, 12, 13), "13", 2),
        (over(11, 12, 13), 12.0, 1),
        (over("Winter", "Spring"), "spring", 1),
    ],
)
def test_until_is_a_label(sheets, until, period):
    assert futures_in(sheets, until=until).until == period


@pytest.mark.parametrize("until", [3, "2028-01", "2026", "soon", ""])
def test_until_must_be_a_period(until):
    assert "is not one of the plan's periods, which are " in refusal(MONTHS, until=until)


def test_until_the_first_period_shares_nothing():
    futures = futures_in(MONTHS, until="2027")
    assert not futures.shared.any()
    assert "the scenarios share no changes" in said(futures.base, "warning")
