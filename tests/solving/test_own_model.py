"""A formulation with constraints of one's own."""

import pyomo.environ as pyo
import pytest
from support.workbooks import base, plan_of

import latenet


@pytest.mark.parametrize("method", ["p2+", "gmc"])
def test_own_constraint_equals_the_same_decision(method):
    plan = plan_of(base())
    model = latenet.build_model(plan, method)
    model.not_metz = pyo.Constraint(expr=model.is_open["Metz", 3] == 0)
    result = latenet.solve(plan, model=model)
    decided = latenet.solve(plan_of(base(Decisions=[["Site", "Max modules"], ["Metz", 0]])))
    assert result.total_cost == pytest.approx(decided.total_cost)
    assert result.total_cost > latenet.solve(plan).total_cost
    model.small_lyon = pyo.Constraint(expr=model.modules["Lyon", 3] <= 1)
    with pytest.raises(latenet.InfeasibleError, match="added to the model"):
        latenet.solve(plan, model=model)


def test_a_clone_is_solved_apart_and_its_report_names_what_was_added():
    plan = plan_of(base())
    model = latenet.build_model(plan, "p2+")
    clone = model.clone()
    metz = clone.names["site"].index("Metz")
    clone.not_from_metz = pyo.Constraint(expr=sum(clone.deliver[metz, :, :, :, :]) == 0)
    result = latenet.solve(plan, model=clone)
    assert "Metz" not in set(result.deliveries["Site"])
    assert result.notes["Note"].str.contains("which adds not_from_metz. The bound").any()
    assert "Metz" in set(latenet.solve(plan, model=model).deliveries["Site"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda model: model.total_cost.set_value(model.site_cost), "objective"),
        (lambda model: model.total_cost.set_sense(pyo.maximize), "objective"),
        (lambda model: model.total_cost.deactivate(), "objective"),
        (lambda model: model.add_component("odd", pyo.Var(within=pyo.RangeSet(1, 3, 2))), "'odd' has a domain"),
        (lambda model: model.demand_is_met.deactivate(), "Were constraints removed"),
    ],
)
def test_a_model_that_is_no_longer_the_plan_is_refused(change, message):
    plan = plan_of(base())
    change(model := latenet.build_model(plan))
    with pytest.raises(latenet.InputError, match=message):
        latenet.solve(plan, model=model)
