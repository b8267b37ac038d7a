"""How the customers are served, in sentences."""

from latenet.constraints.max_co2 import MaxCO2
from latenet.plan.figures import length, share
from latenet.plan.problems import amount, count
from latenet.result.analysis import service_shares
from latenet.result.result import Result


def punctuality(result: Result) -> str:
    on_time, late, unserved = service_shares(result._priced)
    if not late and not unserved:
        return "All demand is delivered on time."
    parts = [f"{share(on_time)} of demand is delivered on time"]
    if late:
        longest = count(int(result._priced.delay.max()), "period")
        parts.append(f"{share(late)} is up to {longest} late, for customers who accept a delay")
    if unserved:
        parts.append(f"{share(unserved)} is not delivered")
    return f"{'; '.join(parts)}. {_at_worst(result)}".strip()


def worst_case(result: Result) -> tuple[str, str, float] | None:
    """The segment and period with the lowest share on time, and that share. None if it is the whole plan's."""
    plan, table = result.plan, result.tables["on_time_by_segment"]
    if not len(table) or (label := table["Worst period"].iloc[0]) is None or len(table) * len(plan.periods) == 1:
        return None
    segment = table["Segment"].iloc[0] if len(table) > 1 else ""
    return segment, plan.periods.phrase(plan.periods.labels.index(label)), float(table["On time then"].iloc[0])


def _at_worst(result: Result) -> str:
    if not (worst := worst_case(result)):
        return ""
    segment, period, on_time = worst
    how = "late or not delivered" if result._priced.flows.unserved.any() else "late"
    return f"At worst, {share(1 - on_time)} of the orders {f'from {segment} ' * bool(segment)}in {period} are {how}."


def distance(result: Result) -> str:
    plan, priced, today = result.plan, result._priced, result._case.today
    if priced.average_km is None:
        return ""
    average, longest = length(plan, priced.average_km, rounded=True), length(plan, priced.km.max(), rounded=True)
    if today and today.average_km is not None and priced.changes:
        average += f" (today's network: {length(plan, today.average_km, rounded=True)})"
        longest += f" (today's network: {length(plan, today.km.max(), rounded=True)})"
    return f"The average delivery travels {average}, and the longest {longest}."


def emissions(result: Result) -> str:
    """Under a Max CO2, that rule's finding says it."""
    if result.co2_tonnes is None or MaxCO2(result.plan).holds:
        return ""
    today = result._case.today and result._case.today.co2_tonnes
    against = f" (today's network: {amount(today)})" if today and result._priced.changes else ""
    return f"The transport emits {amount(result.co2_tonnes)} tonnes of CO2{against}."
