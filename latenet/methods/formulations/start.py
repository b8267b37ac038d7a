"""A good plan and a true bound, quickly: what a solver starts from, and what is left if time runs out."""

import contextlib
from dataclasses import replace

from latenet.constraints.catalogue import rules_of
from latenet.flows.parameters import FLOWS
from latenet.methods.first_plan import FINDING_A_FIRST_PLAN, find_first_plan
from latenet.methods.fitted import with_fitted_rules
from latenet.methods.incumbent import Incumbent
from latenet.plan.deadline import Options, TimeToStop
from latenet.plan.routes import routes_of


def quick_start(best: Incumbent, options: Options) -> None:
    """It finds a plan unless the time is too short or the rules are very tight."""
    if len(routes_of(best.plan)) >= FLOWS.few_routes:
        with contextlib.suppress(TimeToStop), best.deadline.surviving_failure():
            _start_from_prices(best, options)
    if best.path is None:
        find_first_plan(best, 1.0, options.gap_percent)


def _start_from_prices(best: Incumbent, options: Options) -> None:
    from latenet.methods.lagrangian.heuristic import heuristic_for
    from latenet.methods.lagrangian.method import lagrangian

    if not rules_of(best.plan, "fitted"):
        with heuristic_for(best, options) as heuristic:
            return heuristic.start()
    best.deadline.report(FINDING_A_FIRST_PLAN)
    found = Incumbent(best.plan, best.deadline.share(0.5))  # it may never reach its gap, and the solver needs time too
    found.improved_by(
        with_fitted_rules(best.plan, lagrangian), replace(options, gap_percent=max(options.gap_percent, 2.0))
    )
    best.adopt(found)
    return best.raise_bound(found.bound)
