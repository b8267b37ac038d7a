"""Investment, payback, the cash flow, service and each site's own figures, on plans priced by hand."""

import numpy as np
import pytest
from support.enumeration_under_rules import plan_with_building, plan_with_targets
from support.workbooks import base, moving, plan_of, said, two_towns, with_column

import latenet

TEN_PER_CENT = ["Discount rate", 0.1]


def solved(sheets):
    return latenet.solve(plan_of(sheets), gap=0)


def lines_of(frame):
    return {name: values for name, *values in frame.itertuples(index=False)}


@pytest.mark.parametrize("more", [(), (TEN_PER_CENT,)])
def test_investment_and_payback_are_not_discounted(more):
    result = solved(moving(*more))
    assert (result.investment, result.payback_period) == (1200, "2027-Q3")  # 3 × 440 is the first to reach 1,200
    lines = lines_of(result.cash_flow)
    assert list(result.cash_flow.columns) == ["Line", 2027, 2028, "Total"]
    assert lines["Investment"] == [1200, 0, 1200]
    assert lines["Transport today"] == pytest.approx([2000, 2000, 4000])
    assert lines["Saving added up"][:2] == pytest.approx([560, 2320])


def test_the_payback_is_the_period_after_the_last_dip():
    sheets = moving(Decisions=[["Site", "From period", "Min modules"], ["Far", "2028-Q1", 1]])
    assert solved(sheets).payback_period == "2027-Q3"  # 560 + 390 − 900 is still above 0
    sheets["Site costs"][3][1] = 1000
    assert solved(sheets).payback_period == "2028-Q2"


def test_a_plan_that_stays_behind_has_no_payback_and_one_without_changes_pays_at_once():
    forced = moving(Decisions=[["Site", "Min modules"], ["Far", 1]])
    forced["Site costs"][3][1] = 5000
    assert solved(forced).payback_period is None
    kept = solved(moving(Transport=[["Customer", "Old", "New", "Far"], ["Town", 1, 1, 1]]))
    assert (kept.investment, kept.payback_period) == (0, "2027-Q1")
    assert solved(base()).as_is_cost is solved(base()).payback_period is None


def test_the_residual_value_is_credited_after_the_last_period_and_does_not_hasten_the_payback():
    sheets = moving(TEN_PER_CENT)
    plain = solved(sheets)
    sheets["Site costs"] = with_column(sheets["Site costs"], "Residual value", 121, 605, None)
    result = solved(sheets)
    assert result.costs["residual"] == pytest.approx(-500) and "residual" not in plain.costs
    assert (result.total_cost, result.as_is_cost) == pytest.approx((plain.total_cost - 500, plain.as_is_cost - 100))
    assert (result.investment, result.payback_period) == (1200, "2027-Q3")
    assert lines_of(result.cash_flow)["Residual value"] == [0, 0, -605, -605]
    assert "above the cost" not in said(result.plan, "warning")
    sheets["Site costs"][3][-1] = 901
    assert "Site costs!E1: At 'Far', the Residual value is above the cost" in said(plan_of(sheets), "warning")


def test_a_build_time_delays_the_opening_and_gives_a_deadline():
    sheets = moving()
    sheets["Sites"] = with_column(sheets["Sites"], "Build time", "-", 2, 9)
    result = solved(sheets)
    assert result.total_cost == pytest.approx(2 * 600 + 1200 + 6 * 160)
    assert result.schedule[["Period", "Site", "Decide by"]].to_numpy().tolist() == [
        ["2027-Q3", "Old", "2027-Q3"],
        ["2027-Q3", "New", "2027-Q1"],
    ]
    assert "'Far' can never open: its Build time" in said(result.plan, "warning")
    with pytest.raises(latenet.InputError, match=r"Its Build time is 2 periods.*possible from 2027-Q3"):
        plan_of(sheets | {"Decisions": [["Site", "Min modules"], ["New", 1]]})
    with pytest.raises(latenet.InfeasibleError, match="because of its Build time of 2 periods"):
        solved(sheets | {"Demand": [["Customer", 1, 2, 3], ["Town", 150, 150, 150]]})


@pytest.mark.parametrize(
    ("labels", "more", "columns"),
    [
        (["Nov 2027", "Dec 2027", "Jan 2028"], [], ["2027 (2 periods)", "2028 (1 period)"]),
        ([1, 2, 3], [["Periods per year", 2]], ["Year 1", "Year 2 (1 period)"]),
        (["FY28 H1", "FY28 H2", "FY29 H1"], [], ["FY2028", "FY2029 (1 period)"]),
        ([2027, 2028, 2029], [], [2027, 2028, 2029]),
        ([1, 2, 3], [], [1, 2, 3]),
    ],
)
def test_the_cash_flow_goes_by_year_where_years_are_known(labels, more, columns):
    result = solved(moving(*more, Demand=[["Customer", *labels], ["Town", 1, 1, 1]]))
    assert list(result.cash_flow.columns) == ["Line", *columns, "Total"]


def test_the_cash_flow_discounted_is_the_total_cost():
    compared = 0
    for case in (make(seed) for make in (plan_with_building, plan_with_targets) for seed in range(12)):
        try:
            result = solved(case.sheets())
        except (latenet.InputError, latenet.InfeasibleError):
            continue
        frame = result.tables["cash_flow_by_period"]
        lines, names = lines_of(frame.iloc[:, :-1]), list(frame["Line"])
        factors = (1 + case.rate) ** -(np.arange(frame.shape[1] - 2) / 4)
        own = np.sum([lines[name] for name in names[: names.index("This plan")]], axis=0)
        assert own @ factors == pytest.approx(result.total_cost, abs=1e-9 * case.money)
        assert lines_of(result.cash_flow)["This plan"][-1] == pytest.approx(own.sum(), abs=1e-9 * case.money)
        if "Today's network" in lines:
            assert lines["Today's network"] @ factors == pytest.approx(result.as_is_cost)
            assert result.tables["waterfall"]["Amount"][:-1].sum() == pytest.approx(result.total_cost)
        compared += bool(case.rate)
    assert compared >= 4


def test_distances_and_each_sites_figures_stand_beside_todays():
    result = solved(two_towns(["CO2 per unit km", 0.5], service=[[None, None, 50, None, 1]]))
    assert sorted(set(result.deliveries["Distance"])) == [10, 40]
    assert lines_of(result.tables["distances"]) == {
        "Average distance (km)": pytest.approx([126, 22]),
        "Longest distance (km)": [300, 40],
        "CO2 (tonnes)": pytest.approx([12.6, 2.2]),
    }
    bands = lines_of(result.tables["distance_bands"])
    assert (bands["30 km"], bands["50 km"], bands["300 km"]) == ([0.6, 0.6], [0.6, 1], [1, 1])
    lyon, metz = result.site_figures.to_dict("records")
    assert (lyon["Volume today"], lyon["Volume"], lyon["Use"], lyon["Customers lost"]) == (200, 120, 0.6, "Bolt")
    assert (metz["Investment"], metz["Running cost"], metz["Cost per unit"]) == (300, 20 + 80 * 3, 3.25)
    assert (metz["Customers"], metz["Gains"], metz["Customers gained"]) == (1, 1, "Bolt")
