"""The Notes table: warnings, assumptions, and how the plan was found."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from latenet.plan.deadline import INTERRUPTION
from latenet.plan.problems import Place, amount, listing
from latenet.plan.rule_sets import RULE_SETS
from latenet.result.tables import frame_of_rows
from latenet.version import VERSION

if TYPE_CHECKING:
    from latenet.result.result import Result

_STOPS = {"finished": "The search ran to its end.", "time-limit": "The time limit.", "interrupted": f"{INTERRUPTION}."}


def notes(result: "Result") -> pd.DataFrame:
    plan, about = result.plan, result.plan.about
    rows = [(p.level.capitalize(), str(Place(p.sheet, p.cell)), p.message) for p in result.problems]
    strategic = [plan.periods.names[period] for period in plan.periods.strategic]
    when = "any period" if len(strategic) == len(plan.periods) else listing(strategic, 40)
    discounting = (
        f"All costs are discounted to the first period at {100 * about.discount_rate:g}% a year."
        if about.discount_rate
        else "Costs are not discounted."
    )
    failed = result._failures and result.status != "optimal" and result.stopped_by == "finished"
    facts = {
        "Network rules": f"{plan.rules}. {RULE_SETS[plan.rules].meaning}",
        "Strategic periods": f"The network may change at the start of {when}.",
        "Discounting": discounting,
        "End of the plan": "Nothing is delivered after the last period, and sites have no value or cost after it.",
        "Check": "Every change, delivery and cost was checked against the input, independently of the search.",
        "Method": result.method + ("" if result.solver == "highs" else f", with the solver {result.solver}"),
        "Status": result.status,
        "Stopped by": "A failure of the solver." if failed else _STOPS[result.stopped_by],
        "Total cost": f"{result.total_cost:,.2f}" if abs(result.total_cost) >= 1 else amount(result.total_cost),
        "Lower bound": f"{result.lower_bound:,.2f}" if abs(result.lower_bound) >= 1 else amount(result.lower_bound),
        "Gap": f"{result.gap_percent:.4f}%",
        "Time": f"{result.seconds:.1f} s",
        "Versions": (
            f"latenet {VERSION}, HiGHS {version('highspy')}, Pyomo "
            f"{version('pyomo')}, Python {platform.python_version()}"
        ),
        "Input": Path(about.source).name or "Made in Python",
        "Schedule": result._schedule_from and f"The modules operating are those of {result._schedule_from}.",
        "Input SHA-256": about.sha256,
    }
    return frame_of_rows("notes", rows + [(topic, "", text) for topic, text in facts.items() if text])
