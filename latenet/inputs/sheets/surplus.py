"""A rate card or a table of distances may know more places than the plan. A misspelt name must not pass for one."""

from collections.abc import Mapping, Sequence

from latenet.excel.grid import BadCell
from latenet.inputs.cells.roster import means_everyone
from latenet.inputs.cells.words import did_you_mean, nearest, quoted
from latenet.plan.problems import Place, Problems, listing

_COMPARED = 50


def surplus_names(
    unknown: Mapping[object, Place], unnamed: Sequence[str], short: Sequence[str], noun: str, problems: Problems
) -> set[object]:
    """The unknown names that are passed over. The rest are mistakes, which the caller reports.

    `unnamed` holds the plan's names that the sheet lacks, and `short` those for which it gives less than for others.
    """
    names = [value for value in unknown if not isinstance(value, BadCell) and not means_everyone(value)]
    misspelt = {value for value in names[:_COMPARED] if nearest(value, unnamed, 0.75)}
    if surplus := [value for value in names if value not in misspelt]:
        message = f"Left out, since the plan has no such {noun}: {listing(list(map(quoted, surplus)))}."
        if short or noun in ("site", "supplier"):
            near = next((value for value in surplus[:_COMPARED] if nearest(value, short, 0.75)), None)
            hint = f" For {quoted(near)}:{did_you_mean(near, short).replace(' Did', ' did')}" if near else ""
            remedy = f"add it to {noun.capitalize()}s" if noun in ("site", "supplier") else "correct its name"
            problems.warn(unknown[near or surplus[0]], f"{message}{hint} If one should count, {remedy}.")
        else:
            problems.note(unknown[surplus[0]], message)
    return set(surplus)
