"""Checks every scenario of a workbook, without solving any."""

from contextlib import suppress
from dataclasses import replace

from latenet.diagnosis.causes import refuse_shortages
from latenet.inputs.reading import Source
from latenet.inputs.scenarios.probabilities import percent
from latenet.inputs.scenarios.rows import base_name
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, InputError, Problem, Problems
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


def check_hedge(source: Source) -> tuple[list[str], list[Problem]]:
    """The scenarios' names, with their probabilities if sound ones are given; and what is wrong for a hedge alone."""
    names, problems = source.scenarios(), Problems()
    if source.has_probabilities():
        source.refuse_other_networks(problems)
    with suppress(InputError):
        shares = source.probabilities(problems)
        if source.has_probabilities():
            names = [f"{name} ({percent(p)})" for name, p in zip([base_name(names), *names], shares, strict=True)]
    return names, [
        replace(one, level="warning", message=f"This stops 'latenet hedge'. {one.message}")
        if one.level == "error"
        else one
        for one in problems.grouped()
    ]


def _under(scenario: str, problem: Problem, joint: str = ": ") -> Problem:
    return replace(under(scenario, problem, joint), level="warning")
