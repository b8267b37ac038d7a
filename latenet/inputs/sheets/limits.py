"""The Limits sheet: open sites and spending, for the whole network."""

import numpy as np

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.period_cells import validity_of
from latenet.inputs.cells.table import Table
from latenet.inputs.scenarios.edits import Scenario
from latenet.inputs.sheets.lookup import NONE, Entries, look_up
from latenet.plan.plan import Limits, Periods
from latenet.plan.problems import Place, count

_COLUMNS = (("min_open", "Min open sites", 1), ("max_open", "Max open sites", -1), ("budget", "Budget", -1))


def read_limits(table: Table, calendar: Calendar, periods: Periods, scenario: Scenario) -> Limits:
    """By stage. A limit on sites that starts within a stage binds all of it. A Budget waits for the next changes."""
    cells, every = scenario.cells, np.arange(len(periods))
    start, end = validity_of(table["From period"], table["Valid to"], calendar, cells)
    nobody = np.zeros(len(table), dtype=np.intp)
    bounds = {}
    places: dict[tuple[str, int], Place] = {}
    for bound, name, sign in _COLUMNS:
        value = cells.numbers(table[name])
        entries = Entries([nobody], nobody, start, end, value, table[name].place)
        winners = look_up(entries, [np.zeros(1, dtype=np.intp)], len(periods), cells.problems)
        by_period = winners.pick(value)[winners.epoch, 0]
        where = [Place() if row == NONE else table[name].place(row) for row in winners.entry[winners.epoch, 0].tolist()]
        for edit in scenario.of(name):
            by_period = scenario.change([edit], by_period, {}, every)
            for period in scenario.span(edit):
                where[period] = edit.value.place(0)
        tightness = np.where(np.isfinite(by_period), sign * by_period, -np.inf)
        tightest = [span[tightness[span].argmax()] for span in periods.spans]
        tightest = periods.strategic.tolist() if bound == "budget" else tightest
        bounds[bound] = sign * tightness[tightest]
        places |= {(bound, stage): where[t] for stage, t in enumerate(tightest) if tightness[t] > -np.inf}
    limits = Limits(np.maximum(bounds["min_open"], 0), bounds["max_open"], bounds["budget"], places)

    for stage in np.flatnonzero(limits.min_open > limits.max_open)[:1].tolist():
        cells.problems.error(
            places["min_open", stage],
            f"At least {count(int(limits.min_open[stage]), 'site')} must be open here, but at most "
            f"{limits.max_open[stage]:g} by {places['max_open', stage]}; both bind the decision of "
            f"{periods.phrase(periods.strategic[stage])}. Change one of the two. A limit holds until a later row "
            "replaces it.",
        )
    return limits
