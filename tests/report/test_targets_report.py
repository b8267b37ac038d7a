"""What the terminal, the workbook, the page and a comparison say of Service and CO2."""

import openpyxl
import pytest
from support.pages import solved, text_of
from support.workbooks import run, save, two_towns

from latenet.report.page.of_result import result_page
from latenet.report.text.of_result import result_text

RATE = ["CO2 per unit km", 0.5]
TARGETS = [[None, None, 100, None, 0.7], [None, 2, 100, None, 0.8], [None, None, None, 0, 0.9]]


def test_each_target_stands_beside_what_is_reached(tmp_path, capsys):
    code, answer = run(capsys, "solve", save(two_towns(RATE, ["CO2 price", 1], service=TARGETS), tmp_path / "p.xlsx"))
    assert code == 0
    assert (answer["costs"]["co2"], answer["co2_tonnes"], answer["average_km"]) == pytest.approx((8.7, 8.7, 87))
    assert sum(answer["costs"].values()) == pytest.approx(answer["total_cost"])
    book = openpyxl.load_workbook(answer["result"])
    assert [row[:7] for row in book["Service"].values if row[0]] == [
        ("Period", "Segment", "Delivered", "Demand", "Min share", "Share reached", "Binds"),
        (1, "All customers", "within 100 km", 100, 0.7, pytest.approx(0.7), "yes"),
        (2, "All customers", "within 100 km", 100, 0.8, pytest.approx(0.8), "yes"),
        (1, "All customers", "on time", 100, 0.9, 1, "no"),
        (2, "All customers", "on time", 100, 0.9, 1, "no"),
    ]
    header, *rows = book["Deliveries"].values
    assert sum(row[header.index("CO2 cost")] for row in rows) == pytest.approx(8.7)


def test_a_plan_without_targets_has_no_word_of_them(tmp_path, capsys):
    _, answer = run(capsys, "solve", save(two_towns(Distances=None), tmp_path / "p.xlsx"))
    assert not {"co2", "co2_tonnes", "average_km"} & {*answer, *answer["costs"]}
    assert "Service" not in openpyxl.load_workbook(answer["result"]).sheetnames


@pytest.mark.parametrize(
    ("sheets", "sentence"),
    [
        (two_towns(RATE), "The transport emits 12.60 tonnes of CO2."),
        (two_towns(RATE, ["Max CO2", 10]), "The transport emits exactly what Max CO2 allows: 10 tonnes."),
        (two_towns(RATE, ["Max CO2", 14]), "emits 12.60 tonnes, which is 90% of the 14 that Max CO2 allows."),
        (two_towns(RATE, ["CO2 price", 100]), "The plan spends 1,040 less on CO2, but"),
        (
            two_towns(service=TARGETS),
            "the share delivered within 100 km is at its target of 70% or 80% in every period.",
        ),
        (two_towns(service=TARGETS), "At that cost, today's network would miss the target for Service."),
    ],
)
def test_the_terminal_and_the_page_say_what_binds(sheets, sentence):
    result = solved(sheets)
    assert sentence in result_text(result)
    assert sentence in text_of(result_page(result))


def test_scenarios_price_a_target_and_a_co2_price_that_the_plan_lacks(tmp_path, capsys):
    scenarios = [["Scenario", "What", "Set to"], ["Near", "Min share", 0.8], ["Tax", "CO2 price", 100]]
    sheets = two_towns(RATE, service=[[None, None, 100, None, 0.5]], Scenarios=scenarios)
    code, answer = run(capsys, "compare", save(sheets, tmp_path / "p.xlsx"), "--regret", "--html")
    assert code == 0
    assert [one["total_cost"] for one in answer["runs"]] == pytest.approx([300, 660, 920])
    rows = list(openpyxl.load_workbook(answer["result"])["Cost shares"].values)
    header = next(row for row in rows if "CO2" in row)
    assert [row[header.index("CO2")] for row in rows[rows.index(header) + 1 :][:3]] == pytest.approx([0, 0, 220])
    service = list(openpyxl.load_workbook(answer["result"])["Service"].values)
    assert [row[-2:] for row in service] == [
        ("All customers within 100 km, lowest share", "CO2 tonnes"),
        *map(pytest.approx, [(0.6, 12.6), (0.8, 7.4), (1, 2.2)]),
    ]


@pytest.mark.parametrize("distances", [[["Lyon", 300, 10], ["Metz", 40, 200]], [["Lyon", 40, 200], ["Metz", 300, 10]]])
def test_todays_network_misses_no_target_that_it_can_keep_at_the_same_cost(distances):
    sheets = two_towns(
        service=[[None, None, 100, None, 1]],
        Sites=[["Site", "Modules now", "Max modules"], ["Lyon", 1, 1], ["Metz", 1, 1]],
        Transport=[["Customer", "Lyon", "Metz"], ["Acme", 1, 1], ["Bolt", 1, 1]],
        Distances=[["From", "Acme", "Bolt"], *distances],
    )
    text = result_text(solved(sheets))
    assert "The plan costs the same as keeping today's network." in text
    assert "miss" not in text


@pytest.mark.parametrize(
    ("settings", "service"), [([RATE, ["CO2 price", 100]], []), ([], [[None, None, 100, None, 1]])]
)
def test_single_source_is_not_blamed_for_what_co2_or_service_cause(settings, service):
    single = {
        "Segments": [["Segment", "Max delay", "Single source"], ["Key", 0, "yes"]],
        "Customers": [["Customer", "Segment"], ["Acme", "Key"], ["Bolt", "Key"]],
    }
    rules = solved(two_towns(*settings, service=service, **single)).rules.set_index("Rule")
    assert rules.loc["Single source", "Reached"] == "no"
