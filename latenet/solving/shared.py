"""One solve for all the scenarios of a plan, which share their changes."""

import logging
from typing import Any

from latenet.diagnosis.hedging.causes import explain_by_search, refuse_plain_conflicts
from latenet.methods.catalogue import check_method
from latenet.methods.hedging.incumbent import SharedIncumbent
from latenet.methods.hedging.method import run_shared
from latenet.plan.deadline import Options
from latenet.plan.futures import Futures
from latenet.plan.problems import InfeasibleError
from latenet.plan.solution import Solution
from latenet.result.expected import Expected, make_expected
from latenet.result.result import make_result
from latenet.solving.solve import Listener, checked_options, found_by, running

_log = logging.getLogger(__name__)


def solve_shared(futures: Futures, method: str = "auto", progress: Listener = None, **given: Any) -> Expected:
    """The plans of least expected cost. It takes the options of `solve`, and raises the same errors."""
    options, seconds = checked_options(futures.base, **given)
    for plan in futures.plans:
        check_method(plan, method := method.lower())
    with running(options, seconds, progress) as deadline:
        best = SharedIncumbent(futures, deadline)
        method, whole = found_by(lambda options, _: _search(best, method, options), options, deadline)
        results = []
        for plan, share, part in zip(futures.plans, futures.probability.tolist(), best.parts, strict=True):
            assert part.path is not None and part.flows
            # A scenario that could save more than this would bring the expected cost below its bound.
            bound = max(part.bound, part.cost - (best.cost - whole.bound) / share) if share else part.bound
            own = Solution(part.path, part.flows, min(bound, part.cost), whole.stop)
            results.append(make_result(plan, own, method, options, deadline.seconds, None))
    stop = "interrupted" if deadline.interrupted else whole.stop
    return make_expected(futures, results, whole.bound, method, options, deadline.seconds, stop, deadline.failures)


def _search(best: SharedIncumbent, method: str, options: Options) -> tuple[str, Solution | None]:
    futures, deadline = best.futures, best.deadline
    _log.info("Solving %r under %d scenarios, to a gap of %g%%", futures.base, len(futures), options.gap_percent)
    deadline.report("Checking capacity")
    refuse_plain_conflicts(futures, deadline)
    try:
        return run_shared(best, method, options)
    except InfeasibleError as error:
        raise InfeasibleError(explain_by_search(futures, deadline)) from error
