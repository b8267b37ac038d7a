"""A result in a manager's words. The workbook, the page and the terminal say the same things."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from latenet.constraints.catalogue import limits_of
from latenet.constraints.max_co2 import MaxCO2
from latenet.plan.figures import money, most_cheaper, share
from latenet.plan.graph import graph_of
from latenet.plan.problems import amount, count, listing
from latenet.result.analysis import COST_NAMES, service_shares
from latenet.result.result import Result

RULES_CAVEAT = (
    "A rule can raise the cost without being reached, because sites and changes come whole. To price a rule, "
    "loosen it in a scenario and compare."
)
MOST_DECISIONS = 12
_VERBS = {"relocate": "move"}


def verb(action: str) -> str:
    """An action of the schedule as an instruction."""
    return _VERBS.get(action, action)


def certainty(result: Result) -> str:
    """How close the plan is to the best possible."""
    if result._schedule_from:
        return _own_schedule(result)
    if result.gap_percent < 1e-5:
        return "No cheaper plan exists."
    at_most = most_cheaper(result.plan, max(0.01, result.gap_percent), result.lower_bound)
    if result.status == "optimal":
        return f"No plan can be more than {at_most} cheaper."
    return f"This is the best plan found before the search stopped. Another could be up to {at_most} cheaper."


def _own_schedule(result: Result) -> str:
    text = f"This prices the schedule in {result._schedule_from}"
    if result.status == "optimal":
        return f"{text}, with the best deliveries for it. Another schedule may be cheaper."
    at_most = money(result.plan, result.total_cost - result.lower_bound)
    return f"{text}. The search for its deliveries was stopped, and better ones could save up to {at_most}."


def warnings_drawn(number: int) -> str:
    return f"The input drew {count(number, 'warning')}: see the sheet Notes."


def removal(sites: Sequence[str]) -> str:
    """Why a plan without sites that exist today is no plan for closing them."""
    it = "it" if len(sites) == 1 else "them"
    return (
        f"{listing(sites)} {'is' if len(sites) == 1 else 'are'} removed for free. The total leaves out the cost of "
        f"closing {it}, and of running {it} until then."
    )


def against_today(result: Result) -> str:
    """What the plan saves against keeping today's network, and whether the Limits and targets would allow that."""
    plan, text = result.plan, _saving_text(result)
    unchanged = graph_of(plan).unchanged_path()
    breaches = [
        f"{limit.name} in {limit.when(stage)}"
        for limit in limits_of(plan)
        for stage in limit.broken(limit.used(unchanged))[:1]
    ]
    if not text or not result._today or result.as_is_cost is None:
        return text
    if breaches:
        text += f" Today's network would break {listing(breaches)}."
    if missed := result._today.misses:
        text += f" At that cost, today's network would miss the target for {listing(missed)}."
    return text


def saving(result: Result) -> float:
    """Against keeping today's network. 0 if there is none, or its cost is not known."""
    if result.as_is_cost is None or not result.plan.sites.existing.any():
        return 0.0
    saved = result.as_is_cost - result.total_cost
    return saved if abs(saved) > 1e-9 * abs(result.as_is_cost) else 0.0


def _saving_text(result: Result) -> str:
    plan = result.plan
    as_is, today = result.as_is_cost, result._today
    if not plan.sites.existing.any() or today is None:
        return ""
    if today.runs_out is not None:
        when = plan.periods.phrase(today.runs_out) + ("" if today.exact else " at the latest")
        return f"Today's network could not meet this demand: it runs out in {when}."
    if today.fails_on:
        return f"No way was found for today's network to meet this demand and keep {listing(today.fails_on)}."
    if as_is is None:
        return "Today's network could not meet this demand."
    if not (saved := saving(result)):
        return "The plan costs the same as keeping today's network."
    part = f" ({share(abs(saved / as_is))})" if as_is else ""
    today_costs = f"keeping today's network, which would cost {money(plan, as_is)}"
    if saved > 0:
        return f"The plan saves {money(plan, saved)}{part} against {today_costs}."
    return f"The plan costs {money(plan, -saved)}{part} more than {today_costs}."


def saving_sources(result: Result) -> str:
    """Where the plan spends less than today's network, and where more."""
    table = result.tables["savings"]
    parts = []
    for sign, word in ((1, "less"), (-1, "more")):
        rows = sorted(zip(sign * table["Saving"], table["Cost"], strict=True), reverse=True)
        rows = [
            (value, name if name.isupper() else name.lower())
            for value, name in rows
            if value > 1e-9 * abs(result.total_cost)
        ]
        if len(rows) > 3:
            rows[2:] = [(sum(value for value, _ in rows[2:]), "other costs")]
        parts.append(listing([f"{money(result.plan, value)} {word} on {name}" for value, name in rows]))
    return f"The plan spends {', but '.join(filter(None, parts))}." if any(parts) else ""


def service(result: Result) -> str:
    on_time, late, unserved = service_shares(result._priced)
    if not late and not unserved:
        return "All demand is delivered on time."
    parts = [f"{share(on_time)} of demand is delivered on time"]
    if late:
        parts.append(
            f"{share(late)} up to "
            f"{count(int(result.late_deliveries['Delay'].max()), 'period')} late, to "
            "customers who accept that"
        )
    if unserved:
        parts.append(f"{share(unserved)} is not delivered")
    return "; ".join(parts) + "."


def emissions(result: Result) -> str:
    """Under a Max CO2, that rule's finding says it."""
    if result.co2_tonnes is None or MaxCO2(result.plan).holds:
        return ""
    return f"The transport emits {amount(result.co2_tonnes)} tonnes of CO2."


def binding(result: Result) -> str:
    """The rules that the plan is up against, and how tight the Budget and Max CO2 are."""
    rows = result.rules.itertuples(index=False)
    return " ".join(sentence for rule, reached, sentence in rows if reached == "yes" or rule in ("Budget", "Max CO2"))


def decision(row: Mapping[str, Any]) -> str:
    """A row of the schedule as an instruction."""
    site = row["Site"]
    before, after = row["Modules before"], row["Modules after"]
    action = verb(row["Action"]).capitalize()
    if action == "Move":
        return f"Move {count(before, 'module')} from {site} to {row['To site']}"
    if before and after and action in ("Pause", "Reopen"):
        return f"{action} {count(abs(after - before), 'module')} at {site}, so that {after} operate{'s' * (after == 1)}"
    if before and after:
        return f"{action} {site} from {before} to {count(after, 'module')}"
    return f"{action} {site} with {count(after, 'module')}" if after else f"{action} {site} ({count(before, 'module')})"


def decisions(result: Result, most: int = MOST_DECISIONS) -> list[tuple[object, str, float]]:
    """When, what and at what cost: at most `most` lines, in which many changes of one period are summed up."""
    rows = result.schedule.to_dict("records")
    if len(rows) <= most:
        return [(row["Period"], decision(row), row["Cost"]) for row in rows]
    lines = []
    for period, changes in result.schedule.groupby("Period", sort=False):
        parts = [
            f"{verb(str(action))} {_sites(_subjects(same))}" for action, same in changes.groupby("Action", sort=False)
        ]
        text = "; ".join(parts)
        lines.append((period, text[0].upper() + text[1:], float(changes["Cost"].sum())))
    if len(lines) > most:
        later = lines[most - 1 :]
        lines[most - 1 :] = [
            (
                "Later",
                f"Changes in {len(later)} more periods: see the sheet Schedule",
                sum(line[2] for line in later),
            )
        ]
    return lines


def _subjects(changes: pd.DataFrame) -> list[str]:
    rows = changes.to_dict("records")
    return [f"{row['Site']} to {row['To site']}" if row["Action"] == "relocate" else row["Site"] for row in rows]


def _sites(names: Sequence[str]) -> str:
    return listing(names) if len(names) <= 3 and sum(map(len, names)) < 45 else count(len(names), "site")


def cost_groups(result: Result) -> list[tuple[str, float]]:
    """The costs that occur, largest first."""
    return sorted(((COST_NAMES[name], cost) for name, cost in result.costs.items() if cost), key=lambda item: -item[1])
