"""The page of a comparison."""

from typing import Any

import pandas as pd

from latenet.plan.figures import money
from latenet.plan.problems import count
from latenet.report.page.charts import Chart, chart, costs_chart
from latenet.report.page.document import render
from latenet.report.page.tables import Table, table, with_period_names, written
from latenet.report.page.timeline import timeline
from latenet.report.tables import (
    LIMITS,
    SERVICE,
    SHARES,
    TOTALS,
    TRADE_OFF,
    WAITING,
    Look,
    number_format,
    spec_of,
)
from latenet.report.text import findings, trade_off, words
from latenet.report.text.description import money_key, scope
from latenet.report.text.differences import RANGE_KEY, range_text, why_missing
from latenet.report.text.firmness import firmness_table
from latenet.studies.comparison import Comparison
from latenet.studies.regret import Regret
from latenet.studies.runs import Difference

_TEXT = spec_of("text")


def comparison_page(comparison: Comparison) -> bytes:
    """The comparison as one HTML file that needs no network. At least one run must have a plan."""
    plan = comparison.first.plan
    # Where all plans are proven, what is said of the least certain holds for each.
    loosest = max(comparison.results.values(), key=lambda result: result.gap_percent)
    shared = words.certainty(loosest) if all(one.status == "optimal" for one in comparison.results.values()) else ""
    outcomes = [
        findings.caveat(comparison, run) + ("" if run.result and shared else findings.outcome_of(run))
        for run in comparison.runs
    ]
    return render(
        "comparison.html",
        title=f"{comparison.title}: comparison",
        scope=scope(plan) + money_key(plan, comparison.is_discounted),
        figures=_headline_figures(comparison),
        sentences=findings.findings(comparison),
        warnings=words.by_kind({one: f"In {runs}: {one}" for one, runs in comparison.warnings_on_input.items()}),
        kind="scenario" if comparison.of_scenarios else "variant",
        totals=table(TOTALS, comparison.totals, bars="Total cost", remarks=outcomes),
        outcome=shared,
        range_key=RANGE_KEY,
        all_solved=len(comparison.results) == len(comparison.runs),
        trade_off={"title": trade_off.TITLE, "key": trade_off.KEY, "table": table(TRADE_OFF, comparison.trade_off)},
        savings=_savings(comparison),
        regret=_regret(comparison.regret) if comparison.regret else None,
        firmness=table(_TEXT, firmness_table(comparison)),
        common=table(_TEXT, with_period_names(comparison.common_decisions, comparison.date_style)),
        differing=_differing(comparison),
        timeline=timeline(comparison.results),
        costs=costs_chart(comparison.costs),
        shares=table(SHARES, comparison.cost_shares),
        service=table(SERVICE, comparison.service),
        notes=table(_TEXT, comparison.notes),
    )


def _headline_figures(comparison: Comparison) -> list[tuple[str, str, str]]:
    """Label, figure and a remark."""
    results = comparison.results
    regret = comparison.regret
    cheapest, *others = sorted(results, key=lambda name: results[name].total_cost)
    ends = {"Lowest cost": cheapest, "Highest cost": others[-1]} if others else {"Total cost": cheapest}
    remarks = {
        run.name: ". ".join(filter(None, [run.name, findings.caveat(comparison, run)])) for run in comparison.runs
    }
    figures = [
        (label, money(results[name].plan, results[name].total_cost), remarks[name]) for label, name in ends.items()
    ]
    if regret and regret.safest is not None and len(regret.steps) > 1:
        worst = money(comparison.first.plan, regret.at_worst(regret.safest).most)
        step = regret.steps[regret.safest]
        close = f"; {count(len(regret.rivals), 'other step')} may be as safe" * bool(regret.rivals)
        label = "First step that looks safest" if regret.is_too_close else "Safest first step"
        action = findings.step_in_short(comparison.first.plan, step)
        figures.append((label, action, f"step {step.name}: at most {worst} extra{close}"))
    elif others and (shared := comparison.shared_decisions):
        held = f"{sum(one.is_firm for one in shared):,} of {len(shared):,}"
        figures.append(("Firm decisions", held, f"made in all {count(len(results), 'plan')}"))
    return figures


def _savings(comparison: Comparison) -> dict[str, Chart]:
    """What waiting and other limits save, by the id of the section."""
    looks: dict[str, Look] = {"Saving": "amount"}
    charts = {}
    if comparison.waits:
        frame = comparison.waiting.dropna(axis=1, how="all").drop(columns="Delay")
        frame = frame if frame["Remark"].any() else frame.drop(columns="Remark")
        charts["waiting"] = chart("What waiting saves", WAITING, frame, looks, lying=True)
    if comparison.limit_changes:
        charts["limits"] = chart(findings.LIMITS_TITLE, LIMITS, comparison.limits, looks, lying=True)
    return charts


def _regret(regret: Regret) -> dict[str, Any] | None:
    """Each first step in words, and its extra cost in each scenario. One step alone has no regret to show."""
    if len(regret.steps) == 1:
        return None
    shown = number_format("money", regret.extra.ravel().tolist())

    def cell(extra: Difference) -> str:
        if missing := why_missing(extra):
            return missing
        proven = range_text(extra)
        return "≈ " * extra.is_in_doubt + written(extra.value, "money", shown) + (f"\n{proven}" if proven else "")

    names = [
        step.name + f" ({'looks ' * regret.is_too_close}safest)" * (index == regret.safest)
        for index, step in enumerate(regret.steps)
    ]
    steps = [
        (name, findings.step_text(step, 6), findings.step_origin(step, 12))
        for name, step in zip(names, regret.steps, strict=True)
    ]
    labels = [*regret.scenarios, "At worst"]
    rows = [[name, *map(cell, row)] for name, row in zip(labels, regret.by_scenario, strict=True)]
    extras = pd.DataFrame(rows, columns=["Scenario", *names])
    return {
        "steps": table(_TEXT, pd.DataFrame(steps, columns=["First step", "What to do", "Taken from"])),
        "extras": table(spec_of("money", text=("Scenario",)), extras, total=True),
        "reasons": [
            f"{regret.steps[step].name} under {regret.scenarios[scenario]}: {reason}"
            for (step, scenario), reason in sorted(regret.reasons.items())
        ],
        "key": findings.REGRET_KEY,
        "any_within_gap": regret.any_within_gap,
        "is_exact": regret.is_exact,
    }


def _differing(comparison: Comparison) -> Table:
    """A row for each decision, with the variants that make it: a column for each variant would not fit a page."""
    variants = list(comparison.results)
    rows = []
    for period, site, *decisions in comparison.differing_decisions.itertuples(index=False):
        for decision in dict.fromkeys(filter(None, decisions)):
            making = [name for name, own in zip(variants, decisions, strict=True) if own == decision]
            others = [name for name in variants if name not in making]
            where = f"all except {'; '.join(others)}" if len(making) > 2 * len(others) else "; ".join(making)
            rows.append((comparison.date_style.text(period), site, decision, where))
    return table(_TEXT, pd.DataFrame(rows, columns=["Period", "Site", "Decision", "Made in"], dtype=object))
