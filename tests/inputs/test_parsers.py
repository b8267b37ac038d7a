"""Seeded property tests of the number, period and header parsers, and of the whole reader."""

import contextlib
import copy
import datetime as dt
import random

import pytest
from support.enumeration import RandomPlan
from support.workbooks import plan_of

import latenet
from latenet.excel.grid import BadCell
from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.degrees import angle, position
from latenet.inputs.cells.headers import recognise
from latenet.inputs.cells.numbers import readings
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
        "1km",
        "€",
        "()",
        "0x10",
        "2027-01",
        "--5",
    ],
)
def test_what_is_no_number(text):
    assert readings(text) == (None, None)


def test_a_number_that_is_typed_short_reads_back():
    draw = random.Random(4)
    for _ in range(2000):
        suffix, multiple = draw.choice((("k", 10**3), ("K", 10**3), (" k", 10**3), ("M", 10**6), (" Mio", 10**6)))
        hundredths, mark = draw.randrange(1, 99_999), draw.choice(".,")
        text = draw.choice(("{}", "€{}", "{} EUR")).format(f"{hundredths // 100}{mark}{hundredths % 100:02d}{suffix}")
        assert readings(text).under(None) == hundredths * multiple // 100, text


def test_an_angle_reads_back_from_degrees_minutes_and_seconds():
    draw = random.Random(5)
    forms = ("{d}°{m}'{s}\"{side}", "{d}° {m}′ {s}″ {side}", "{side} {d} {m} {s}", "{sign}{d}:{m}:{s}")
    for _ in range(2000):
        texts, truth = [], []
        form = draw.choice(forms)
        for sides, limit in (("NS", 90), ("EW", 180)):
            d, m, s, back = draw.randrange(limit), draw.randrange(60), draw.randrange(600) / 10, draw.randrange(2)
            texts.append(form.format(d=d, m=f"{m:02d}", s=s, side=sides[back], sign="-" * back))
            truth.append((d + m / 60 + s / 3600) * (1 - 2 * back))
        assert [angle(texts[0], "Latitude"), angle(texts[1], "Longitude")] == pytest.approx(truth), texts
        assert position(draw.choice((", ", "; ", " / ")).join(texts)) == pytest.approx(truth), texts


@pytest.mark.parametrize("text", ["48,85", "48.85", "95, 10", "48°61'N, 2°E", "2°E, 3°W", "1 2 3 4", "Paris"])
def test_what_is_no_position(text):
    assert position(text) is None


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
        for column in sheet.columns * 10:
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
    for _ in range(40):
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
