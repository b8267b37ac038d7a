"""The Limits sheet: open sites and spending, for the whole network."""

import numpy as np

from latenet.inputs.cells.period_cells import validity_of
from latenet.inputs.cells.table import Table
from latenet.inputs.scenarios.edits import Scenario
from latenet.inputs.sheets.bounds import Bounds
from latenet.plan.plan import Limits, Periods
from latenet.plan.problems import Place, count

_COLUMNS = (("min_open", "Min open sites", 1), ("max_open", "Max open sites", -1), ("budget", "Budget", -1))


def read_limits(table: Table, periods: Periods, scenario: Scenario) -> Limits:
    """By stage. A limit on sites that starts within a stage binds all of it. A Budget waits for the next changes."""
    cells = scenario.cells
    validity = validity_of(table["From period"], table["Valid to"], scenario.calendar, cells)
    bounds = {}
    places: dict[tuple[str, int], Place] = {}
    for bound, name, sign in _COLUMNS:
        given = Bounds(table[name], np.zeros(len(table), dtype=np.intp), 1, validity, scenario)
        for edit in scenario.of(name):
            given.change(edit, {})
        if bound == "budget":
            given.value[np.setdiff1d(np.arange(len(periods)), periods.strategic)] = np.nan
        bounds[bound], cell = (own[:, 0] for own in given.tightest(periods, sign))
        places |= {(bound, stage): cell[stage] for stage in np.flatnonzero(np.isfinite(bounds[bound])).tolist()}
    limits = Limits(np.maximum(bounds["min_open"], 0), bounds["max_open"], bounds["budget"], places)

    for stage in np.flatnonzero(limits.min_open > limits.max_open)[:1].tolist():
        cells.problems.error(
            places["min_open", stage],
            f"At least {count(int(limits.min_open[stage]), 'site')} must be open here, but "
            f"{places['max_open', stage]} allows at most {limits.max_open[stage]:g}. Both apply to the decision in "
            f"{periods.phrase(periods.strategic[stage])}. Change one of the two. A limit applies until a later row "
            "replaces it.",
        )
    return limits
