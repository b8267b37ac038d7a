"""A good plan and a true bound, quickly: what a solver starts from, and what is left if time runs out."""

import contextlib
from dataclasses import replace

from latenet.engine.best import Best
from latenet.engine.deliveries import FEW_ROUTES
from latenet.engine.delivery_rules import keep_delivery_rules
from latenet.plan.graph import widest_path
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of
from latenet.plan.watch import Options, TimeToStop, Watch


def quick_start(plan: Plan, options: Options, watch: Watch, start: Best | None = None) -> Best:
    """It always has a bound. It has a plan unless the time is too short or the rules are very tight."""
    best = start or Best(plan, watch)
    with contextlib.suppress(TimeToStop), watch.surviving_failure():
        if len(routes_of(plan)) >= FEW_ROUTES and plan.delivery_rules:
            watch.report("Finding a first plan")
            _start_under_delivery_rules(best, options)
        elif len(routes_of(plan)) >= FEW_ROUTES:
            from latenet.engine.jit import compiling_off_the_clock
            from latenet.engine.lagrangian.heuristic import heuristic_for

            with compiling_off_the_clock(watch), heuristic_for(best, options) as heuristic:
                heuristic.start()
        if best.path is None:
            watch.report("Finding a first plan")
            best.consider(widest_path(plan))
    return best


def _start_under_delivery_rules(best: Best, options: Options) -> None:
    """Such a search may never reach its gap, so half of the time is kept for the solver."""
    from latenet.engine.lagrangian.method import lagrangian

    found = Best(best.plan, best.watch.aside(0.5 * best.watch.seconds_left))
    with contextlib.suppress(TimeToStop), best.watch.surviving_failure():
        keep_delivery_rules(found, lagrangian, replace(options, gap_percent=max(options.gap_percent, 2.0)))
    best.adopt(found)
    best.raise_bound(found.bound)
