"""Picks one scenario's rows from the sheet Modules of a hedge or a comparison."""

from collections.abc import Mapping

from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import as_text, did_you_mean, name_key, quoted, word_key
from latenet.inputs.scenarios.rows import EVERY_SCENARIO, base_name, is_base
from latenet.plan.problems import Problems, listing


def keep_rows_of(scenario: str, table: Table, problems: Problems) -> None:
    """`scenario` is empty for the base plan. A sheet that lists each site once is left as it is.

    A site without a row of that scenario keeps the one for every scenario, whose Scenario may also be blank.
    """
    column = next((one for one in table.others if word_key(as_text(one.header)) in ("scenario", "variant")), None)
    sites = [None if site is None else name_key(site) for site in table["Site"].values]
    listed = [site for site in sites if site is not None]
    if column is None or column.is_empty or len(set(listed)) == len(listed):
        return
    table.use(column, "Scenario")
    every = name_key(EVERY_SCENARIO)
    keys = [every if value is None else name_key(value) for value in column.values]
    names = {key: as_text(value) for key, value in zip(keys, column.values, strict=True) if key != every}
    if not names:
        return
    base = _base_among(names)
    if (chosen := name_key(scenario) if scenario else base) not in names:
        problems.error(column.header_place, _missing(scenario, names, base))
        problems.stop()
    have_their_own = {site for site, key in zip(sites, keys, strict=True) if key == chosen}
    rows = enumerate(zip(sites, keys, strict=True))
    table.drop_rows([row for row, (site, key) in rows if key != (chosen if site in have_their_own else every)])
    problems.note(
        column.header_place, f"Where a site has a row for each scenario, the row of {quoted(names[chosen])} is read."
    )


def _base_among(names: Mapping[str, str]) -> str:
    """Its key, or none. A hedge gives the base plan a longer name if a scenario has the usual one."""
    usual, taken = "", list[str]()
    while name_key(name := base_name(taken)) in names:
        usual, taken = name_key(name), [*taken, name]
    return usual or next((key for key, name in names.items() if is_base(name)), "")


def _missing(scenario: str, names: Mapping[str, str], base: str) -> str:
    others = [name for key, name in names.items() if key != base]
    ways = [f"choose {listing(list(map(quoted, others)), 20, 'or')} with --scenario"] * bool(others)
    ways += ["leave out --scenario for the base plan"] * bool(base)
    ways += [f"give each site a row for {quoted(scenario or base_name([]))}"]
    what = f"the scenario {quoted(scenario)}.{did_you_mean(scenario, others)}" if scenario else "the base plan."
    return f"The modules differ by scenario, and there are no rows for {what} To fix it: {'; or '.join(ways)}."
