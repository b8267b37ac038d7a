"""Runs side by side: the tables that the workbook, the page and the terminal all draw from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from latenet.plan.dates import DateStyle, date_style
from latenet.plan.problems import Problem, listing
from latenet.result import analysis, tables
from latenet.result.analysis import COST_NAMES, service_shares
from latenet.result.result import Result, note_rows, problem_rows
from latenet.studies.firmness import SharedDecision, shared_decisions
from latenet.studies.limit_changes import LimitChange, limit_changes
from latenet.studies.regret import Regret
from latenet.studies.runs import Difference, Run, difference
from latenet.studies.trade_off import Mix, rival_ways, with_twins
from latenet.studies.waiting import Waiting

_RANGE = ("At least", "At most")
"""The columns that follow a difference, and hold its proven range."""


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Plans side by side, each under the name of its *variant*.

    `results`, `totals`, `costs`, `service`, `decisions` and `trade_off` are public.
    The tables need at least one run with a plan.
    """

    runs: tuple[Run, ...]
    regret: Regret | None = None
    waits: tuple[Waiting, ...] = ()
    twins: Mapping[Run, Run] = field(default_factory=dict)
    """For some of the runs, the same without stock."""

    def __repr__(self) -> str:
        return f"<Comparison of {listing([run.name for run in self.runs])}>"

    def _repr_html_(self) -> str:
        """A notebook shows this."""
        from latenet.report.page.notebook import comparison_summary

        return comparison_summary(self)

    @cached_property
    def results(self) -> dict[str, Result]:
        """Of the variants that have a plan."""
        return {run.name: run.result for run in self.runs if run.result}

    @property
    def first(self) -> Result:
        """The result whose currency, unit and scope stand for all."""
        return next(iter(self.results.values()))

    @property
    def title(self) -> str:
        scenario = next(run.scenario for run in self.runs if run.result)
        return self.first.plan.about.name.removesuffix(f" ({scenario})")

    @property
    def is_discounted(self) -> bool:
        return any(result.plan.about.discount_rate for result in self.results.values())

    @property
    def of_scenarios(self) -> bool:
        """Whether the runs are a plan, which comes first, and its scenarios."""
        return any(run.scenario for run in self.runs)

    @cached_property
    def differences(self) -> dict[str, Difference]:
        """What each run with a plan costs more: a scenario than the plan itself, any other than the cheapest."""
        level = self._base or min(self.results.values(), key=lambda result: result.total_cost)
        return {name: difference(result, level) for name, result in self.results.items()}

    @property
    def _base(self) -> Result | None:
        return self.runs[0].result if self.of_scenarios else None

    @cached_property
    def totals(self) -> pd.DataFrame:
        """A row for every run, with NaN where it has no plan. `findings.outcome_of` says how each ended."""
        figures = {
            name: (one.total_cost, *self.differences[name], service_shares(one._priced)[0], len(one._priced.changes))
            for name, one in self.results.items()
        }
        rows = [(run.name, *figures.get(run.name, [np.nan] * 6)) for run in self.runs]
        more = "Against the base plan" if self._base else "Above the cheapest"
        return pd.DataFrame(rows, columns=["Variant", "Total cost", more, *_RANGE, "On time", "Changes"])

    @cached_property
    def removed(self) -> dict[str, list[str]]:
        """By run, the sites that it is rid of for free, while another run has them or its scenario takes them away."""
        existing = {
            one.plan.sites.names[site]
            for one in self.results.values()
            for site in np.flatnonzero(one.plan.sites.existing)
        }
        abouts = {name: result.plan.about for name, result in self.results.items()}
        sites = {
            name: [site for site in about.removed if site in existing or site in about.removed_by_scenario]
            for name, about in abouts.items()
        }
        return {name: own for name, own in sites.items() if own}

    @cached_property
    def problems(self) -> dict[Problem, str]:
        """Each error and warning once, with the runs that have it, in words."""
        runs: dict[Problem, list[str]] = {}
        for run in self.runs:
            for problem in dict.fromkeys(run.outcome.problems):
                if problem.level != "note":
                    runs.setdefault(problem, []).append(run.name)
        return {one: "every run" if len(names) == len(self.runs) > 1 else listing(names) for one, names in runs.items()}

    @property
    def warnings_on_input(self) -> dict[Problem, str]:
        """Those of `problems`. That a plan is not proven best stands beside its total."""
        of_input = {problem for result in self.results.values() for problem in result.plan.problems}
        return {problem: runs for problem, runs in self.problems.items() if problem in of_input}

    @cached_property
    def costs(self) -> pd.DataFrame:
        """Variant, Total, then each cost that occurs, largest first."""
        costs = pd.DataFrame([result.costs for result in self.results.values()]).fillna(0.0)
        costs = costs.rename(columns=COST_NAMES)
        costs = costs[costs.abs().sum().loc[costs.any()].sort_values(ascending=False).index]
        return pd.concat([pd.DataFrame({"Variant": list(self.results), "Total": costs.sum(axis=1)}), costs], axis=1)

    @cached_property
    def cost_shares(self) -> pd.DataFrame:
        """Variant, then each cost as a fraction of the total."""
        return shares_of(self.costs)

    @cached_property
    def service(self) -> pd.DataFrame:
        """Shares are fractions of all demand. Each Service target has its lowest share, and CO2 is there if known."""
        rows = []
        for name, result in self.results.items():
            priced, is_site = result._priced, ~result.plan.sites.is_supplier
            capacity = priced.capacity[is_site].sum()
            use = priced.load[is_site].sum() / capacity if capacity else np.nan
            rows.append((name, result.plan.demand.sum(), *service_shares(priced), priced.delay.max(initial=0), use))
        columns = ["Variant", "Demand", "On time", "Late", "Unserved", "Longest delay", "Capacity use"]
        targets = pd.DataFrame([_against_targets(result) for result in self.results.values()])
        return pd.concat([pd.DataFrame(rows, columns=columns), targets], axis=1)

    @cached_property
    def decisions(self) -> pd.DataFrame:
        """Period, Site, then each variant's change there in words, or "". A row for each change in any variant."""
        rows: dict[tuple[Any, str], dict[str, list[str]]] = {}
        for name, result in self.results.items():
            for row in tables.schedule(result._priced).to_dict("records"):
                change = f"{row['Action']} {tables.extent_of(row)}"
                rows.setdefault((row["Period"], row["Site"]), {}).setdefault(name, []).append(change)
        order = {label: index for index, label in enumerate(self.periods)}
        body = [
            [*key, *(", ".join(rows[key].get(name, ())) for name in self.results)]
            for key in sorted(rows, key=lambda key: (order[key[0]], key[1]))
        ]
        return pd.DataFrame(body, columns=["Period", "Site", *self.results], dtype=object)

    @cached_property
    def shared_decisions(self) -> list[SharedDecision]:
        return shared_decisions(self.results, self.periods)

    @property
    def common_decisions(self) -> pd.DataFrame:
        """Period, Site, Decision: those that every plan makes."""
        return self.decisions.loc[self._agreed].iloc[:, :3].set_axis(["Period", "Site", "Decision"], axis=1)

    @property
    def differing_decisions(self) -> pd.DataFrame:
        """The other rows of `decisions`."""
        return self.decisions.loc[~self._agreed]

    @property
    def _agreed(self) -> "pd.Series[bool]":
        return self.decisions.iloc[:, 2:].nunique(axis=1) == 1

    @cached_property
    def periods(self) -> list[Any]:
        """Workbooks may differ in their periods."""
        return list(dict.fromkeys(label for result in self.results.values() for label in result.plan.periods.labels))

    @property
    def date_style(self) -> DateStyle:
        return date_style(self.periods)

    def timelines(self, table: str = "modules") -> pd.DataFrame:
        """Site, Variant, then "modules" or "modules_built" by period, with each site's variants under one another."""
        rows: dict[str, list[list[Any]]] = {}
        for name, result in self.results.items():
            for site, *modules in getattr(tables, table)(result._priced).itertuples(index=False):
                by_label = dict(zip(result.plan.periods.labels, modules, strict=True))
                rows.setdefault(site, []).append([site, name, *(by_label.get(label, 0) for label in self.periods)])
        columns = pd.Index(["Site", "Variant", *self.periods], dtype=object)
        return pd.DataFrame([row for same in rows.values() for row in same], columns=columns)

    @cached_property
    def waiting(self) -> pd.DataFrame:
        """A row for each delay but the shortest, against which it is measured. Empty unless delays are compared."""
        rows = []
        for wait in self.waits:
            total = abs(wait.results[1].total_cost)
            even = wait.break_even
            penalties = (even.today, even.penalty, "" if even.exact else "at least") if even else (np.nan, np.nan, "")
            saving = (*wait.saving, wait.saving.value / total if total else np.nan)
            rows.append((wait.run.name, wait.run.delay, *saving, *wait.modules_spared, *penalties))
        spared = ["Modules spared at the peak", "Modules spared on average"]
        penalty = ["Late penalty", "Break-even penalty", "Remark"]
        return pd.DataFrame(rows, columns=["Variant", "Delay", "Saving", *_RANGE, "Share saved", *spared, *penalty])

    @cached_property
    def mixes(self) -> list[tuple[str, float, Mix]]:
        """The name, total cost and mix of each plan, the twins included. Empty unless some run allows stock."""
        runs = with_twins(self.runs, self.twins) if any(run.plan and run.plan.stock for run in self.runs) else []
        return [(run.name, run.result.total_cost, Mix.of(run.result)) for run in runs if run.result]

    @cached_property
    def trade_off(self) -> pd.DataFrame:
        """The `mixes` as a table."""
        modules = ["Modules at the peak", "Supplier modules at the peak", "Module cost"]
        others = ["Built ahead", "Holding cost", "Delivered late", "Lateness cost", "Other costs"]
        rows = [(name, total, *mix) for name, total, mix in self.mixes]
        table = pd.DataFrame(rows, columns=["Variant", "Total cost", *modules, *others])
        return table if table[modules[1]].any() else table.drop(columns=modules[1])

    @property
    def rival_ways(self) -> list[list[Run]]:
        return rival_ways(self.runs, self.twins)

    @cached_property
    def limit_changes(self) -> list[LimitChange]:
        return limit_changes(self.runs)

    @cached_property
    def limits(self) -> pd.DataFrame:
        """A row for each scenario that changes nothing but Limits, against the plan itself."""
        total = abs(self.first.total_cost) or np.nan
        rows = [(one.run.name, one.change, *one.saving, one.saving.value / total) for one in self.limit_changes]
        return pd.DataFrame(rows, columns=["Scenario", "Change", "Saving", *_RANGE, "Share saved"])

    @cached_property
    def notes(self) -> pd.DataFrame:
        """Variant, Topic, Where, Note. What holds for all variants is said once."""
        said: dict[tuple[str, ...], list[str]] = {}
        for run in self.runs:
            for row in note_rows(run.result) if run.result else problem_rows(run.outcome.problems):
                said.setdefault(row, []).append(run.name)
        shared = {row: None for row, names in said.items() if set(names) >= set(self.results)}
        own = [
            (run.name, *row)
            for run in self.runs
            for row, names in said.items()
            if run.name in names and row not in shared
        ]
        return pd.DataFrame([*(("All", *row) for row in shared), *own], columns=["Variant", "Topic", "Where", "Note"])


def shares_of(costs: pd.DataFrame) -> pd.DataFrame:
    """From a table like `Comparison.costs`."""
    return pd.concat([costs.iloc[:, :1], costs.iloc[:, 2:].div(costs["Total"], axis=0)], axis=1)


def _against_targets(result: Result) -> dict[str, float]:
    lowest = analysis.service(result._priced).groupby(["Segment", "Delivered"], sort=False)["Share reached"].min()
    figures = {
        f"{segment} {how}, lowest share": share for (segment, how), share in zip(lowest.index, lowest, strict=True)
    }
    return figures if result.co2_tonnes is None else figures | {"CO2 tonnes": result.co2_tonnes}
