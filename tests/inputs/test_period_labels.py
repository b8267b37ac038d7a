"""Periods in their true order, however they are labelled, and the dates that fall within them."""

import datetime as dt
import random

import pytest
from support.workbooks import base, errors_of, plan_of, said, settings

from latenet.inputs.cells.calendar import Calendar

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
ANYWHERE = [["Site", "Customer", "Cost per unit"], [None, None, 1]]
FORMS = {
    1: ("{Y}", "FY{y}", "FY {Y}", "FY{Y}/{n}", "{Y}/{n}", "{Y}-{N}", "FY{y}/{n}"),
    2: ("H{k} {Y}", "{Y}-H{k}", "{k}H{y}", "H{k} FY{y}", "S{k} {Y}"),
    4: ("Q{k} {Y}", "{Y}Q{k}", "Q{k} FY{y}", "FY{y} Q{k}", "FY{Y}/{n} Q{k}", "Q{k}-{y}", "Qtr {k} {Y}", "Y{c} Q{k}"),
    12: ("{month} {Y}", "{Y}{k:02d}", "{Y}-{k:02d}", "{month}-{y}", "{Y} M{k:02d}", "{k}/{Y}", "P{k:02d} {Y}"),
    13: ("{Y}-P{k:02d}", "FY{y} P{k}"),
    52: ("{Y}-W{k:02d}", "W{k:02d} {Y}", "Week {k} {Y}", "KW {k}/{Y}", "{Y}W{k}", "Wk{k}-{y}"),
}


def label(form, per_year, moment):
    year, k = divmod(moment, per_year)
    names = {"Y": year, "y": year % 100, "N": year + 1, "n": year % 100 + 1, "c": year - 2026}
    return form.format(k=k + 1, month=MONTHS[k % 12], **names)


def lines(*rows, header=("Customer", "Period", "Quantity"), **changes):
    return base(Demand=[list(header), *map(list, rows)], Transport=ANYWHERE, **changes)


@pytest.mark.parametrize(("per_year", "form"), [(n, form) for n, forms in FORMS.items() for form in forms])
def test_shuffled_rows_come_out_in_time_order_with_their_length(per_year, form):
    draw = random.Random(f"{per_year} {form}")
    for _ in range(6):
        first = draw.randrange(2028, 2031) * per_year - draw.randint(1, min(per_year, 4))  # across a year's end
        labels = [label(form, per_year, first + step) for step in range(draw.randint(6, 9))]
        rows = [("Acme", text, step + 1) for step, text in enumerate(labels)]
        plan = plan_of(lines(*draw.sample(rows, len(rows)), Settings=settings(Discount_rate=0.1)))
        assert plan.demand[0, 0].tolist() == list(range(1, len(rows) + 1)), labels
        assert plan.periods.discount[1] == pytest.approx(1.1 ** (-1 / per_year)), labels
        assert said(plan, "warning") == ""

        del rows[missing := draw.randrange(2, len(rows) - 2)]
        if "P" not in form or (first + missing + 1) % per_year:  # a year may have had one P fewer
            assert f"'{labels[missing + 1]}'" in said(plan_of(lines(*rows)), "warning"), labels


@pytest.mark.parametrize(
    "labels",
    [
        ["P8", "P9", "P10", "P11"],
        ["Nov", "Dec", "Jan", "Feb"],
        ["W51", "W52", "W01", "W02"],
        [*MONTHS[3:], *MONTHS[:3]],
        list(MONTHS),
        ["Nov FY27", "Dec FY27", "Jan FY27", "Feb FY27"],
        ["Autumn 2027", "Winter 2027", "Spring 2028", "Summer 2028"],
        ["Wave 9", "Wave 10", "Wave 11"],
        [202751, 202752, 202801, 202802],
    ],
)
def test_a_customer_who_starts_late_does_not_set_the_order(labels):
    plan = plan_of(lines(*(("Acme", text, 1) for text in labels[1:]), *(("Bolt", text, 1) for text in labels)))
    assert (list(plan.periods.labels), said(plan, "warning")) == (labels, "")


def test_an_order_that_the_labels_do_not_tell_gives_a_warning():
    plan = plan_of(lines(("Acme", "Peak", 1), ("Bolt", "Quiet", 1), ("Bolt", "Peak", 1)))
    assert "The names of the periods do not show their order" in said(plan, "warning")


@pytest.mark.parametrize("labels", [("H1 2027", "H1 2028", "H2 2027"), ("P1", "P3", "P2"), ("Apr", "Jun", "May")])
def test_columns_in_the_order_of_the_alphabet_are_sorted(labels):
    plan = plan_of(base(Demand=[["Customer", *labels], ["Acme", 1, 3, 2], ["Bolt", 1, 1, 1]]))
    assert plan.demand[0, 0].tolist() == [1, 2, 3]
    assert "read in time order" in said(plan, "warning")


def test_columns_that_are_only_guessed_to_be_periods_give_a_warning():
    rows = [["Customer", "Apples", "Pears"], ["Acme", 1, 2], ["Bolt", 3, 4]]
    assert "'Apples' and 'Pears' are read as periods" in said(plan_of(base(Demand=rows)), "warning")
    plan = plan_of(base(Demand=rows, Products=[["Product"], ["Apples"], ["Pears"]]))
    assert (plan.demand.tolist(), said(plan, "warning")) == ([[[1], [2]], [[3], [4]]], "")


def test_a_word_before_each_period_is_passed_over():
    rows = [["Customer", "Demand 2027", "Demand 2028", "Weight 2027"], ["Acme", 1, 2, 70], ["Bolt", 3, 4, 90]]
    plan = plan_of(base(Demand=rows))
    assert (plan.periods.labels, plan.demand.sum()) == ((2027, 2028), 10)
    assert "'Weight 2027' is NOT read" in said(plan, "warning")


def test_milestone_years_count_once_and_say_so():
    plan = plan_of(base(Demand=[["Customer", 2030, 2035, 2040], *base()["Demand"][1:]]))
    assert "Demand!C1: '2035' is 5 years after '2030', but each period counts once" in said(plan, "warning")


@pytest.mark.parametrize(
    ("header", "parts", "labels"),
    [
        (("Year", "Month"), (12, 1, 2), ("Dec 2027", "Jan 2028", "Feb 2028")),
        (("Year", "Month"), ("December", "January", "February"), ("Dec 2027", "Jan 2028", "Feb 2028")),
        (("Year", "Quarter"), ("Q4", "Q1", "Q2"), ("2027-Q4", "2028-Q1", "2028-Q2")),
        (("Year", "Week"), (52, 1, 2), ("2027-W52", "2028-W01", "2028-W02")),
        (("Fiscal year", "Period"), (2, 1, 2), ("FY2027 P02", "FY2028 P01", "FY2028 P02")),
        (("Year", "Period"), (4, 5, 6), (4, 5, 6)),
    ],
)
def test_year_and_part_in_two_columns(header, parts, labels):
    rows = [("Acme", year, part, n) for n, year, part in zip((1, 2, 3), (2027, 2028, 2028), parts, strict=True)]
    plan = plan_of(lines(*rows[::-1], header=("Customer", *header, "Quantity")))
    assert (plan.periods.labels, plan.demand[0, 0].tolist(), said(plan, "warning")) == (labels, [1, 2, 3], "")


@pytest.mark.parametrize(
    "header",
    [
        ([None, 2027, None, 2028], ["Customer", "Q3", "Q4", "Q1"]),
        (["Customer", 2027, 2028, None], [None, "Dec", "Jan", "Feb"]),
        (["Customer", "FY27", "FY27", "FY28"], ["Customer", "H1", "H2", "H1"]),
        (["Branch", 2027, None, 2028], [None, 11, 12, 1]),
        ([None, 2027, None, None], ["Customer", "Nov", "Dec", "Jan"]),
        ([None, 2027, None, 2028], [None, "Qtr4", None, "Qtr1"], ["Row Labels", "Nov", "Dec", "Jan"]),
    ],
)
def test_a_row_of_years_over_a_row_of_their_parts(header):
    plan = plan_of(base(Demand=[*header, *base()["Demand"][1:]], Settings=settings(Discount_rate=0.1)))
    assert (plan.demand.tolist(), said(plan, "warning")) == (plan_of(base()).demand.tolist(), "")


def test_a_small_first_customer_is_no_second_header():
    plan = plan_of(base(Demand=[["Customer", 2027, 2028, 2029], ["Acme", 1, 2, 3], ["Bolt", 4, 5, 6]]))
    assert (plan.periods.labels, plan.demand.sum()) == ((2027, 2028, 2029), 21)


def test_any_day_is_found_in_its_period_and_none_outside():
    draw = random.Random(6)
    ways = {
        "months": lambda day: day.strftime("%b %Y"),
        "first days": lambda day: day.replace(day=1),
        "last days": lambda day: (day.replace(day=28) + dt.timedelta(4)).replace(day=1) - dt.timedelta(1),
        "quarters": lambda day: f"Q{(day.month + 2) // 3} {day.year}",
        "halves": lambda day: f"{day.year}-H{(day.month + 5) // 6}",
        "years": lambda day: day.year,
        "weeks": lambda day: day.strftime("%G-W%V"),
        "Mondays": lambda day: day - dt.timedelta(day.weekday()),
        "compact": lambda day: 100 * day.year + day.month,
    }
    for name, period_of in list(ways.items()) * 5:
        start = dt.date(2026, 1, 1) + dt.timedelta(draw.randrange(2000))
        labels = list(dict.fromkeys(period_of(start + dt.timedelta(later)) for later in range(800)))
        calendar = Calendar(labels)
        for day in (start + dt.timedelta(draw.randrange(-400, 1200)) for _ in range(40)):
            expected = labels.index(period_of(day)) if period_of(day) in labels else None
            assert calendar.find(draw.choice((day, str(day), day.strftime("%d.%m.%Y")))) == expected, (name, day)


def monthly(**changes):
    return base(Demand=[["Customer", "Dec 2027", "Jan 2028", "Feb 2028"], *base()["Demand"][1:]], **changes)


@pytest.mark.parametrize("header", ["From period", "Year", "From", "Effective", "Start date"])
@pytest.mark.parametrize("start", [dt.datetime(2028, 1, 31), "2028-01-17", 2028, "Q1 2028"])
def test_a_row_starts_in_the_period_that_holds_its_date(header, start):
    plan = plan_of(monthly(Site_costs=[[header, "Opening", "Maintenance"], [None, 1, 5], [start, None, 7]]))
    assert (plan.sites.maintenance[0, :, 1].tolist(), said(plan, "warning")) == ([5, 7, 7], "")


def test_a_date_in_a_fiscal_year_is_a_guess():
    sheets = base(Demand=[["Customer", "FY27", "FY28", "FY29"], *base()["Demand"][1:]])
    sheets["Limits"] = [["From period", "Max open sites"], [dt.date(2028, 5, 1), 1]]
    assert "fiscal years are assumed to start on 1 January" in said(plan_of(sheets), "warning")


def test_valid_to_ends_a_row_on_every_sheet():
    plan = plan_of(
        monthly(
            Site_costs=[
                ["Site", "Valid from", "Valid to", "Opening", "Maintenance"],
                [None, dt.date(2020, 1, 1), dt.date(9999, 12, 31), 1, 5],
                ["Lyon", "Jan 2028", dt.date(2028, 1, 31), None, 7],
            ],
            Decisions=[["Site", "Until", "Min modules"], ["Metz", "Jan 2028", 1]],
            Limits=[["Valid to", "Budget"], [2027, 9]],
            Scenarios=[["Scenario", "What", "Valid to", "Multiply by"], ["Dip", "Transport", "Dec 2027", 0.5]],
        ),
        scenario="Dip",
    )
    assert plan.sites.maintenance[0, :, 1].tolist() == [5, 7, 5]
    assert (plan.sites.at_least[1].tolist(), plan.limits.budget.tolist()) == ([1, 1, 0], [9, *[float("inf")] * 2])
    assert plan.lanes.cost[plan.lanes.tariff, 0, 0].tolist() == [0.5, 1, 1]


def test_a_row_that_never_applies_gives_a_warning():
    rows = [["Site", "From period", "Opening", "Maintenance"], ["Lyon", None, 1, 5], ["Metz", None, 1, 6]]
    for row, words in (
        ([None, "Jan 2028", None, 9], "Site costs!D4: This value never applies"),
        (["Lyon", "Jan 2031", None, 9], "Site costs!B4: This row never applies: 'Jan 2031' is after the last period"),
    ):
        assert words in said(plan_of(monthly(Site_costs=[*rows, row])), "warning")
    assert said(plan_of(monthly(Site_costs=[*rows, [None, None, 2, 9]])), "warning") == ""
    late = monthly(Site_costs=[*rows, ["Metz", "Feb 2028", 2, None]])
    late["Periods"] = [["Period", "Strategic"], ["Dec 2027", "yes"], ["Jan 2028", "yes"], ["Feb 2028", "no"]]
    assert "can change for the last time in Jan 2028" in said(plan_of(late), "warning")


def test_a_row_that_ends_before_it_starts_is_refused():
    sheets = monthly(Sites=[["Site", "Capacity"], ["Lyon", 9000], ["Metz", 9000]], Site_costs=None, Settings=None)
    sheets["Limits"] = [["From period", "Valid to", "Budget"], ["Feb 2028", "Dec 2027", 1]]
    assert errors_of(sheets)[0].startswith("Limits!B2: 'Dec 2027' is before the row's From period")


@pytest.mark.parametrize(
    "rows",
    [
        [["Customer", "Year", "Jan", "Feb", "Dec"], ["Acme", 2028, 2, 3, None], ["Acme", 2027, None, None, 1]],
        [["Customer", "Month", 2027, 2028], ["Acme", 1, None, 2], ["Acme", 2, None, 3], ["Acme", 12, 1, None]],
    ],
)
def test_years_one_way_and_months_the_other(rows):
    plan = plan_of(base(Demand=rows, Transport=ANYWHERE))
    assert (plan.periods.labels, plan.demand.ravel().tolist()) == (("Dec 2027", "Jan 2028", "Feb 2028"), [1, 2, 3])
    assert said(plan, "warning") == ""


def test_a_year_that_is_centred_over_its_quarters():
    rows = [[None, None, 2027, None, 2028], ["Customer", "Q3", "Q4", "Q1", "Q2"], ["Acme", 1, 2, 3, 4]]
    assert plan_of(base(Demand=rows, Transport=ANYWHERE)).periods.labels == ("2027-Q3", "2027-Q4", "2028-Q1", "2028-Q2")


@pytest.mark.parametrize(
    ("labels", "per_year"),
    [
        (["2010-11", "2011-12", "2012-13"], 1),
        (["2026A", "2027F", "2028 Budget"], 1),
        (["Oct-Dec 2026", "Jan-Mar 2027", "Apr-Jun 2027"], 4),
        (["w/c 28 Dec 2026", "w/c 4 Jan 2027", "w/c 11 Jan 2027"], 52),
        (["01/11/2026", "01/12/2026", "01/01/2027"], 12),
    ],
)
def test_labels_as_finance_writes_them(labels, per_year):
    plan = plan_of(lines(*(("Acme", text, 1) for text in labels[::-1]), Settings=settings(Discount_rate=0.1)))
    assert (list(plan.periods.labels), said(plan, "warning")) == (labels, "")
    assert plan.periods.discount[1] == pytest.approx(1.1 ** (-1 / per_year))


@pytest.mark.parametrize("columns", [(1,), (2,), (1, 2)])
def test_periods_may_give_their_own_dates(columns):
    periods = [
        ["Period", "Start date", "End date"],
        ["FY27", dt.date(2026, 4, 1), dt.date(2027, 3, 31)],
        ["FY28", dt.date(2027, 4, 1), dt.date(2028, 3, 31)],
    ]
    orders = [("Acme", dt.date(2027, 3, 31), 1), ("Acme", dt.date(2027, 4, 1), 2), ("Acme", dt.date(2028, 2, 9), 4)]
    orders.append(("Acme", dt.date(2026, 4, 1), 0))
    plan = plan_of(lines(*orders, Periods=[[row[0], *(row[column] for column in columns)] for row in periods]))
    assert (plan.demand.ravel().tolist(), said(plan, "warning")) == ([1, 6], "")


@pytest.mark.parametrize(
    ("days", "names"),
    [
        ([dt.date(2027, month, 1) for month in (1, 2, 3)], ["Jan 2027", "Feb 2027", "Mar 2027"]),
        ([dt.date(2027, 1, day) for day in (4, 11, 18)], ["4 Jan 2027", "11 Jan 2027", "18 Jan 2027"]),
        ([dt.date(year, 12, 31) for year in (2027, 2028, 2029)], ["2027", "2028", "2029"]),
    ],
)
def test_an_unknown_period_lists_dates_as_the_report_does_and_they_can_be_typed_so(days, names):
    sheets = base(Demand=[["Customer", *days], *base()["Demand"][1:]])
    (error,) = errors_of(sheets | {"Limits": [["From period", "Max open sites"], ["soon", 1]]})
    assert f"whose periods are {names[0]}, {names[1]} and {names[2]}." in error
    plan = plan_of(sheets | {"Limits": [["From period", "Max open sites"], [names[1], 1]]})
    assert plan.limits.max_open.tolist()[1:] == [1, 1] and plan.limits.max_open[0] > 1


def test_dates_are_shown_as_in_the_report_where_a_week_or_an_order_is_assumed():
    sundays = [dt.date(2027, 1, day) for day in (3, 10, 17)]
    limits = [["From period", "Max open sites"], [dt.date(2027, 1, 12), 2]]
    plan = plan_of(base(Demand=[["Customer", *sundays], *base()["Demand"][1:]], Limits=limits))
    assert "is read as 10 Jan 2027: each week" in said(plan, "warning")
    plan = plan_of(base(Demand=[["Customer", *sundays[::-1]], *base()["Demand"][1:]]))
    assert "in time order: 3 Jan 2027, 10 Jan 2027 and 17 Jan 2027." in said(plan, "warning")
