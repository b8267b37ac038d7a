"""The way in for plans with rules on deliveries that the engine leaves out."""

from functools import partial

from latenet.constraints.single_source import SingleSource
from latenet.methods.incumbent import Method
from latenet.methods.relax_and_fit import relax_and_fit
from latenet.plan.plan import Plan


def with_fitted_rules(plan: Plan, method: Method) -> Method:
    """From a method for the plan without them."""
    if not SingleSource(plan).holds:
        return partial(relax_and_fit, method)
    from latenet.methods.sourcing.method import single_sourced

    return partial(single_sourced, method)
