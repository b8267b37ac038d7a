"""The Decisions sheet: the analyst's own bounds on the modules operating."""

from typing import TypedDict

import numpy as np

from latenet.inputs.cells.period_cells import validity_of
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.scenarios.edits import Scenario
from latenet.inputs.sheets.bounds import Bounds
from latenet.inputs.sheets.sites import SiteList
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Periods, Plan
from latenet.plan.problems import NOWHERE, Place, count, listing
from latenet.plan.rule_sets import RULE_SETS


class Decisions(TypedDict):
    at_least: Ints
    at_most: Ints
    decision_cells: dict[tuple[str, int, int], Place]


def read_decisions(table: Table, sites: SiteList, periods: Periods, scenario: Scenario) -> Decisions:
    """The bounds by [site, stage]. One that starts within a stage binds the whole stage."""
    cells = scenario.cells
    site = sites.roster.find_all(table["Site"])
    validity = validity_of(table["From period"], table["Valid to"], scenario.calendar, cells)
    bounds = {}
    places: dict[tuple[str, int, int], Place] = {}
    for bound, name, sign in (("at_least", "Min modules", 1), ("at_most", "Max modules", -1)):
        given = Bounds(table[name], site, len(sites), validity, scenario, sites.is_supplier)
        for edit in scenario.of(name):
            changed = given.change(edit, sites.keys(np.arange(len(sites))))
            if bound == "at_most" and edit.who is not None:
                _warn_of_no_room(np.where(changed, given.value, 0), edit.value.place(0), sites, cells)
        bounds[bound], cell = (own.T for own in given.tightest(periods, sign))
        places |= {(bound, i, j): cell[i, j] for i, j in np.argwhere(cell != NOWHERE).tolist()}
    at_least = np.maximum(bounds["at_least"], 0).astype(np.intp)
    at_most = np.minimum(bounds["at_most"], sites.max_modules[:, None]).astype(np.intp)

    for index in np.flatnonzero((at_least > at_most).any(axis=1)).tolist():
        stage = int((at_least[index] > at_most[index]).argmax())
        capped = at_least[index, stage] > sites.max_modules[index]
        other = sites.place("Max modules", index) if capped else places["at_most", index, stage]
        cells.problems.error(
            places["at_least", index, stage],
            f"{quoted(sites.roster.names[index])} must have at least {count(at_least[index, stage], 'module')} here, "
            f"but {other} allows at most {sites.max_modules[index] if capped else at_most[index, stage]}. Both apply "
            f"to the decision in {periods.phrase(periods.strategic[stage])}. Change one of the two. A row applies "
            "until a later row replaces it.",
            "contradiction",
        )
    return Decisions(at_least=at_least, at_most=at_most, decision_cells=places)


def _warn_of_no_room(wanted: Floats, place: Place, sites: SiteList, cells: Cells) -> None:
    """`wanted` is by [period, site]."""
    for site in np.flatnonzero((wanted > sites.max_modules).any(axis=0)).tolist():
        cells.problems.warn(
            place,
            f"{quoted(sites.roster.names[site])} still has at most {count(sites.max_modules[site], 'module')}, its "
            f"Max modules in {sites.table_of(site)[0].spec.name}. To try a larger site, raise that, and limit the "
            "site's size for the base plan in Decisions.",
        )


def check_decisions_can_be_met(plan: Plan, cells: Cells) -> None:
    """Report each site whose Decisions no sequence of offered changes can follow."""
    if not plan.sites.decision_cells:
        return
    graph, sites = graph_of(plan), plan.sites
    for site in np.flatnonzero(~graph.has_path).tolist():
        reached = np.arange(len(graph.built)) == graph.start[:, None]
        allowed = graph.allowed[:, ~graph.relocating]
        stage = 0
        while ((offered := graph.offered_after(reached, stage)) & allowed[:, stage])[site].any():
            reached, stage = offered & allowed[:, stage], stage + 1
        could = sorted(set(graph.operating[offered[site]].tolist()))
        bound = "at_least" if could[0] < sites.at_least[site, stage] else "at_most"
        place = sites.decision_cells[bound, site, stage]
        others = {str(p) for (_, s, t), p in sites.decision_cells.items() if s == site and t <= stage and p != place}
        wanted = f"{bound.replace('_', ' ')} {count(getattr(sites, bound)[site, stage], 'module')}"
        too_soon = plan.too_soon[site, stage] and sites.at_least[site, stage] > sites.modules_now[site]
        if too_soon:  # the Build time is understood, so it is not for latenet to drop it
            cells.guesses.keep(sites.cells[site].sheet or "")
        remedy = (
            f"Its Build time is {count(sites.build_time[site], 'period')}. Change that, or the decision."
            if too_soon
            else f"The rules are '{plan.rules}': {RULE_SETS[plan.rules].meaning} Change the decision, give the change "
            "a cost, or choose other rules."
        )
        cells.problems.error(
            place,
            f"{quoted(sites.names[site])} cannot have {wanted} in "
            f"{plan.periods.phrase(plan.periods.strategic[stage])}. With the changes that have a "
            f"cost{' and the decisions in ' + listing(sorted(others)) if others else ''}, it can only have "
            f"{listing(could, 9, 'or')} then. {remedy}{_earliest(plan, site, stage, offered)}",
            "impossible",
        )


def _earliest(plan: Plan, site: int, stage: int, reached: Flags) -> str:
    """The next stage in which the site could meet the Decisions of this one, as a sentence that starts with a space."""
    graph = graph_of(plan)
    wanted = graph.allowed[site, ~graph.relocating][stage]
    for later in range(stage + 1, plan.stages):
        reached = graph.offered_after(reached, later)
        if (reached[site] & wanted).any():
            return f" It is possible from {plan.periods.phrase(plan.periods.strategic[later])}."
    return ""
