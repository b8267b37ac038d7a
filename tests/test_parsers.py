"""Seeded property tests of the number, period and header parsers, and of the whole reader."""

import contextlib
import copy
import datetime as dt
import random

import pytest
from helpers import plan_of
from oracle import RandomPlan

import latenet
from latenet.excel.grid import BadCell
from latenet.inputs.cells.labels import Calendar
from latenet.inputs.cells.numbers import readings
from latenet.inputs.cells.words import recognise
from latenet.inputs.schema import SHEETS


@pytest.mark.parametrize(
    ("group", "mark"), [(",", "."), (".", ","), (" ", ","), ("\u00a0", ","), ("'", "."), ("", "."), ("", ",")]
)
def test_a_written_number_reads_back_and_is_never_misread(group, mark):
    draw = random.Random(1)
    for _ in range(2000):
        decimals = draw.randint(0, 4)
        number = round(10 ** draw.uniform(-2, 9), decimals)
        text = f"{number:,.{decimals}f}".translate({44: group, 46: mark})
        text = draw.choice(("{}", "${}", "{} €", "CHF {}", " {} ")).format(text)
        if negative := draw.random() < 0.3:
            text = draw.choice(("-{}", "({})", "−{}")).format(text.strip())
        assert readings(text).under(mark) == (-number if negative else number), text
        assert readings(text).under(None) in (None, readings(text).under(mark)), text


@pytest.mark.parametrize(
    "text",
    [
        "nan",
        "inf",
        "1_000",
        "1,23,4",
        "1.2.3",
        "12 34",
        "1-2",
        "5 kg",
        "1k",
        "€",
        "()",
        "0x10",
        "2027-01",
        "--5",
    ],
)
def test_what_is_no_number(text):
    assert readings(text) == (None, None)


def test_a_month_is_found_in_any_spelling_and_no_other_month_is():
    draw = random.Random(2)
    forms = ("%b %Y", "%B %Y", "%Y-%m", "%m/%Y", "%b-%y", "%Y-%m-%d", "%d.%m.%Y", "%d %b %Y")
    for _ in range(300):
        first = draw.randrange(2024 * 12, 2040 * 12)
        months = [dt.date(month // 12, month % 12 + 1, 1) for month in range(first, first + 15)]
        listed, used = draw.choice(forms), draw.choice(forms)
        calendar = Calendar([month.strftime(listed) for month in months[:14]])
        assert [calendar.find(month.strftime(used).upper()) for month in months] == [*range(14), None], (
            listed,
            used,
        )
        assert calendar.per_year == 12


def test_a_header_is_recognised_however_it_is_typed():
    draw = random.Random(3)
    for sheet in SHEETS:
        for column in sheet.columns * 20:
            text = "".join(
                draw.choice((letter.upper(), letter.lower())) for letter in draw.choice((column.name, *column.aliases))
            )
            text = (
                draw.choice(("", " "))
                + text.replace(" ", draw.choice(("_", "  ", "\u00a0", "\n")))
                + draw.choice(("", " (t)", " [EUR]", " *"))
            )
            assert recognise(text, sheet.columns)[0] is column, text


@pytest.mark.parametrize("seed", range(6))
def test_a_scribbled_workbook_is_read_or_refused_but_never_crashes(seed):
    draw = random.Random(seed)
    junk = [
        None,
        "",
        "no",
        "each",
        "-",
        "Total",
        "1,234",
        "²",
        "S0",
        "C1",
        "Period",
        "Site",
        "31/02/2027",
        -1,
        0,
        0.5,
        99,
        1e300,
        True,
    ]
    junk += [
        dt.datetime(2027, 1, 1),
        dt.time(3),
        dt.timedelta(2),
        BadCell("#N/A"),
        "9" * 400,
        float("inf"),
        float("nan"),
    ]
    clean = RandomPlan(seed, draw.choice(("one-way", "cost-matrix"))).sheets()
    clean["Late penalties"] = [["Customer", "Segment", "Delay", "Cost per unit"], ["C0", None, 1, 2]]
    if seed % 2:
        clean["Demand"] = [["Customer", "Product", 1, 2, 3], ["C0", "A", 1, 2, 3], ["C1", "A", 4, 5, 6]]
    outcomes = set()
    for _ in range(250):
        sheets = copy.deepcopy(clean)
        for _ in range(draw.randint(1, 3)):
            name = draw.choice(list(sheets))
            row = draw.choice(sheets[name])
            row[draw.randrange(len(row))] = draw.choice(junk)
            if draw.random() < 0.15:
                sheets[name] = sheets[name][: draw.randint(1, 2)]
        outcome = "refused"
        with contextlib.suppress(latenet.InputError):
            outcome = type(plan_of(sheets)).__name__
        outcomes.add(outcome)
    assert outcomes == {"refused", "Plan"}
