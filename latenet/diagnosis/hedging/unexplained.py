"""What can still be said of a hedge without a plan, when the time to find the cause has run out."""

from collections.abc import Sequence

from latenet.diagnosis.causes import rules_in_force
from latenet.diagnosis.least_change import loosenings_of
from latenet.diagnosis.sentences import UNSERVED, how_to_fix, option
from latenet.inputs.cells.words import quoted
from latenet.plan.futures import Futures
from latenet.plan.plan import Plan
from latenet.plan.problems import Problem, listing


def loosen_rules(plans: Sequence[Plan]) -> str:
    """The remedy, with each rule that is in force and its first cell."""
    rules: dict[str, str] = {}
    for plan in plans:
        places = {cell.rule: f" ({cell.place})" for cell in reversed(loosenings_of(plan)) if cell.place.sheet}
        for rule in rules_in_force(plan):
            rules.setdefault(rule, rule + places.get(rule, ""))
    if not rules:
        return "allow more modules or more kinds of change"
    return f"loosen {listing(list(rules.values()), 8, 'or')}" + ", one at a time" * (len(rules) > 1)


def report_unexplained(futures: Futures, scenarios: Sequence[int], in_doubt: Sequence[int]) -> list[Problem]:
    """`scenarios` have no shared schedule. Those `in_doubt` may have no plan even alone."""
    names = listing([quoted(futures.names[one]) for one in sorted(scenarios)], 8)
    messages = [f"No shared schedule works for {names}. There was no time to find the cause."]
    if suspects := [one for one in in_doubt if one in scenarios]:
        command = "latenet solve" + f" {option('--scenario', futures.names[suspects[0]])}" * bool(suspects[0])
        messages.append(
            f"{listing([quoted(futures.names[one]) for one in suspects], 8, 'or')} may have no plan even without a "
            f"hedge. To find out, run '{command}', or 'latenet compare' for every scenario."
        )
    else:
        messages.append("Each has its own plan. To see where these plans differ, run 'latenet compare'.")
    ways = [loosen_rules([futures.plans[one] for one in scenarios]), UNSERVED]
    messages.append(how_to_fix(ways, "To fix it, try this"))
    return [Problem("error", message) for message in messages]
