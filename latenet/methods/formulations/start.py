"""A good plan and a true bound, quickly: what a solver starts from, and what is left if time runs out."""

import contextlib
from dataclasses import replace

from latenet.flows.deliveries import FEW_ROUTES
from latenet.methods.incumbent import Incumbent
from latenet.methods.relax_and_fit import keep_delivery_rules
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.graph import widest_path
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


def quick_start(plan: Plan, options: Options, deadline: Deadline, start: Incumbent | None = None) -> Incumbent:
    """It always has a bound. It has a plan unless the time is too short or the rules are very tight."""
    best = start or Incumbent(plan, deadline)
    with contextlib.suppress(TimeToStop), deadline.surviving_failure():
        if len(routes_of(plan)) >= FEW_ROUTES and plan.delivery_rules:
            deadline.report("Finding a first plan")
            _start_under_delivery_rules(best, options)
        elif len(routes_of(plan)) >= FEW_ROUTES:
            from latenet.methods.lagrangian.heuristic import heuristic_for
            from latenet.solver.jit import compiling_off_the_clock

            with compiling_off_the_clock(deadline), heuristic_for(best, options) as heuristic:
                heuristic.start()
        if best.path is None:
            deadline.report("Finding a first plan")
            best.consider(widest_path(plan))
    return best


def _start_under_delivery_rules(best: Incumbent, options: Options) -> None:
    """Such a search may never reach its gap, so half of the time is kept for the solver."""
    from latenet.methods.lagrangian.method import lagrangian

    found = Incumbent(best.plan, best.deadline.within(0.5 * best.deadline.seconds_left))
    with contextlib.suppress(TimeToStop), best.deadline.surviving_failure():
        keep_delivery_rules(found, lagrangian, replace(options, gap_percent=max(options.gap_percent, 2.0)))
    best.adopt(found)
    best.raise_bound(found.bound)
