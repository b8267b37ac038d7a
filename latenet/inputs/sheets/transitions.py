"""The Transitions sheet, which prices the moves of the rules `cost-matrix`."""

import numpy as np

from latenet.inputs.cells.period_cells import validity_of
from latenet.inputs.cells.reader import ALL, SKIP
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.scenarios.edits import Scenario
from latenet.inputs.sheets.lookup import Entries, look_up
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.sites import SiteList
from latenet.plan.arrays import Floats
from latenet.plan.plan import Periods
from latenet.plan.problems import Place


def read_transitions(
    table: Table, sites: SiteList, periods: Periods, settings: Settings, scenario: Scenario
) -> Floats | None:
    """[site, stage, from size, to size], or None under other rules."""
    cells, problems = scenario.cells, scenario.cells.problems
    rules = settings.text("Network rules")
    if rules != "cost-matrix":
        if table:
            problems.note(
                Place(table.title),
                f"The sheet is not used under the rules '{rules}', only under 'cost-matrix'.",
            )
        return None
    if not table and not problems.has_errors(table.title):
        message = (
            "The rules 'cost-matrix' need the sheet Transitions. List each change with its "
            "From modules, To modules and Cost, or choose other rules."
        )
        problems.error(Place(table.title), message)
    for name in ("From modules", "To modules"):
        cells.require(table[name])
    site = sites.roster.find_all(table["Site"])
    before, after = cells.numbers(table["From modules"]), cells.numbers(table["To modules"])
    cost = cells.numbers(table["Cost"])
    for row in range(len(table)):
        larger = "From modules" if before[row] > after[row] else "To modules"
        if site[row] >= 0 and (size := max(before[row], after[row])) > sites.max_modules[site[row]]:
            message = (
                f"{quoted(sites.roster.names[site[row]])} cannot have {size:g} modules: its Max modules is "
                f"{sites.max_modules[site[row]]} (see {sites.place('Max modules', site[row])}). Raise that, "
                "or delete this row."
            )
            cells.reject(table[larger], row, message, "beyond")
        elif before[row] == after[row] and cost[row] != 0 and not np.isnan(cost[row]):
            message = (
                f"Staying at {before[row]:g} modules is always free, not "
                f"{quoted(table['Cost'].values[row])}. Delete the row; running costs belong under "
                "Maintenance."
            )
            cells.reject(table["Cost"], row, message, "staying")
        elif after[row] > before[row] and cost[row] < 0:
            cells.reject(
                table["Cost"],
                row,
                f"Growing cannot cost {cost[row]:g}. Only a reduction may have a negative cost, for income from a "
                "sale.",
                "negative",
            )
        elif table["Cost"].values[row] is None:
            problems.note(
                table["Cost"].place(row),
                "This row has no cost, so the change is not allowed. Enter 0 to make the change free.",
            )

    sizes = [np.where(size < sites.sizes, size, SKIP).astype(np.intp) for size in (before, after)]
    start, end = validity_of(table["From period"], table["Valid to"], scenario.calendar, cells)
    entries = Entries([site, *sizes], (site != ALL).astype(np.intp), start, end, cost, table["Cost"].place)
    shape = (len(sites), sites.sizes, sites.sizes)
    targets = list(np.indices(shape).reshape(3, -1))
    winners = look_up(entries, targets, len(periods), problems, sites.is_supplier[targets[0]])
    return winners.pick(cost, np.inf).reshape(-1, *shape)[winners.epoch[periods.strategic]].transpose(1, 0, 2, 3)
