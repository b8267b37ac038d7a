"""Checks every scenario of a workbook, without solving any."""

from dataclasses import replace

from latenet.diagnosis.causes import refuse_shortages
from latenet.inputs.reading import Source
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, InputError, Problem
from latenet.result.expected import under


def check_scenarios(source: Source, base: Plan, rules: str | None, max_delay: int | None) -> list[Problem]:
    """The errors and warnings that the scenarios add to the plan's own.

    That no network can meet a scenario's demand is an answer and no mistake, so it is a warning.
    """
    found: dict[Problem, None] = {}
    try:
        names = source.scenarios()
    except InputError as error:
        return list(error.problems)
    for name in names:
        try:
            plan = source.plan(rules, max_delay, name)
            own = [problem for problem in plan.problems if problem.level == "warning" and problem not in base.problems]
            found |= dict.fromkeys(_under(name, problem) for problem in own)
            refuse_shortages(plan, Deadline())
        except InputError as error:
            found |= dict.fromkeys(problem for problem in error.problems if problem.level == "error")
        except InfeasibleError as error:
            found[_under(name, error.problems[0], ", no plan can meet the demand. ")] = None
    return list(found)


def _under(scenario: str, problem: Problem, joint: str = ": ") -> Problem:
    return replace(under(scenario, problem, joint), level="warning")
