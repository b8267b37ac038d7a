"""Says which changes are not offered, and which costs of changes can have no effect."""

import numpy as np

from latenet.inputs.cells.words import quoted
from latenet.inputs.sheets.site_values import SiteValues
from latenet.plan.arrays import Floats
from latenet.plan.plan import Periods
from latenet.plan.problems import Place, listing
from latenet.plan.rule_sets import RULE_SETS


def mention_offers(sheet: SiteValues, changes: dict[str, Floats], periods: Periods, rules: str) -> None:
    table, problems = sheet.table, sheet.cells.problems
    for change, cost in changes.items():
        name = change.capitalize()
        names = (name, "Opening per site") if change == "opening" else (name,)
        if change not in RULE_SETS[rules].changes:
            unused = f"{name} is not used under the rules '{rules}'."
            for column in (column for own in names for column in sheet.columns(own)):
                problems.note(column.header_place, unused)
            for edit in sheet.scenario.of(*names):
                problems.warn(edit.what.place(0), f"This row has no effect: {unused}")
        elif change in ("pausing", "relocation") and not sheet.columns(name) and not sheet.scenario.of(name):
            message = (
                f"The rules '{rules}' {'pause' if change == 'pausing' else 'move'} sites, but no {name} cost is given. "
                f"Fill in a {name} column (0 is free), or choose other rules."
            )
            problems.error(table[name].header_place if name in table else table.place, message)
        elif name not in sheet.unreadable and sheet.keys_are_sound:
            _mention_lacking(sheet, change, cost, rules)
    _warn_of_late_rows(sheet, periods)


def _mention_lacking(sheet: SiteValues, change: str, cost: Floats, rules: str) -> None:
    sites, matters = sheet.sites, sheet.possible & ~sheet.sites.is_supplier[:, None, None]
    existing = sites.modules_now > 0
    if change in ("expansion", "contraction"):
        matters &= (np.arange(sites.sizes) < sites.max_modules[:, None])[:, None, :]
    if change == "opening" and rules in ("one-way", "pause-reopen", "partial-pause"):
        matters[existing] = False
    if change == "closing" and rules == "one-way":
        matters[~existing] = False
        cost = cost[:, 1:]
    lacking = np.isinf(cost) & matters
    never = lacking.any(axis=(1, 2)) & (lacking | ~matters).all(axis=(1, 2))
    for where, extent in ((never, ""), (lacking.any(axis=(1, 2)) & ~never, " for some sizes or periods")):
        if names := [quoted(sites.roster.names[site]) for site in np.flatnonzero(where)]:
            message = (
                f"{change.capitalize()} is not allowed{extent} at {listing(names)}: it has no cost, or 'no'. Enter 0 "
                "to make it free."
            )
            sheet.cells.problems.note(Place(sheet.table.title if sheet.table else sites.titles[0]), message)


def _warn_of_late_rows(sheet: SiteValues, periods: Periods) -> None:
    """Rows that price only changes, from a period after the last in which any can be made."""
    table, last = sheet.table, int(periods.strategic[-1])
    running = [c for c in table.known.values() if c.spec and c.spec.numeric and c.spec.unit not in ("money", "modules")]
    running.append(table["Residual value"])
    for row in np.flatnonzero(sheet.start > last).tolist():
        if all(column.values[row] is None for column in running):
            message = f"This row never applies: the network can change for the last time in {periods.phrase(last)}."
            sheet.cells.problems.warn(table["From period"].place(row), message)
