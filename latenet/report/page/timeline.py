"""The module timeline: a row for each site, in which periods without a change form one bar."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from latenet.plan.dates import date_style
from latenet.plan.problems import count
from latenet.result.result import Result
from latenet.result.tables import schedule, supplier_names

_SHADES = 5
_MOST_LABELS = 18
_SHOWN_ROWS = 40


class State(NamedTuple):
    operating: int
    built: int
    moved_to: str = ""
    moved_from: str = ""


@dataclass(frozen=True)
class Bar:
    periods: int
    text: str
    style: str
    meaning: str


@dataclass(frozen=True)
class Row:
    variant: str
    today: int
    bars: list[Bar]


@dataclass(frozen=True)
class Timeline:
    periods: int
    headers: list[tuple[str, int]]
    """Each label, and the number of periods up to the next."""
    header_width: int
    """The characters that the labels need to stand side by side."""
    shown: dict[str, list[Row]]
    folded: dict[str, list[Row]]
    """The sites of a large plan that are shown only on request."""
    unused: list[str]
    styles: set[str]
    suppliers: set[str]


def moves(result: Result) -> list[tuple[Any, str, str]]:
    """The period, origin and destination of each relocation."""
    rows = schedule(result._priced).to_dict("records")
    return [(row["Period"], row["Site"], row["To site"]) for row in rows if row["Action"] == "relocate"]


def timeline(results: Mapping[str, Result]) -> Timeline:
    """Each site's variants under one another."""
    labels = list(dict.fromkeys(label for result in results.values() for label in result.plan.periods.labels))
    most = max(2, *(int(result._priced.built.max(initial=0)) for result in results.values()))
    name = date_style(labels).text
    sites: dict[str, list[Row]] = {}
    for variant, result in results.items():
        for (site, states), today in zip(_states(result).items(), result.plan.sites.modules_now.tolist(), strict=True):
            runs = [(state, list(map(name, same))) for state, same in groupby(labels, states.get)]
            sites.setdefault(site, []).append(Row(variant, today, [_bar(state, run, most) for state, run in runs]))
    sites = {site: _merged(rows, len(results)) for site, rows in sites.items()}
    used = {site: rows for site, rows in sites.items() if any(r.today or any(b.text for b in r.bars) for r in rows)}
    shown = _most_telling(used)
    step = math.ceil(len(labels) / _MOST_LABELS)
    starts = range(0, len(labels) - step + 1, step)
    headers = [(name(labels[first]), end - first) for first, end in pairwise([*starts, len(labels)])]
    return Timeline(
        periods=len(labels),
        headers=headers,
        header_width=len(headers)
        * (1 + max(len(word) for label, _ in headers for word in re.split(" |(?<=-)", label))),
        shown={site: rows for site, rows in used.items() if site in shown},
        folded={site: rows for site, rows in used.items() if site not in shown},
        unused=[site for site in sites if site not in used],
        styles={style for rows in used.values() for row in rows for bar in row.bars for style in bar.style.split()},
        suppliers={name for result in results.values() for name in supplier_names(result.plan)},
    )


def _states(result: Result) -> dict[str, dict[Any, State]]:
    labels = result.plan.periods.labels
    operating, built = result._priced.operating.tolist(), result._priced.built.tolist()
    states = {
        site: dict(zip(labels, map(State, running, standing), strict=True))
        for site, running, standing in zip(result.plan.sites.names, operating, built, strict=True)
    }
    for period, origin, destination in moves(result):
        states[origin][period] = states[origin][period]._replace(moved_to=destination)
        states[destination][period] = states[destination][period]._replace(moved_from=origin)
    return states


def _bar(state: State | None, labels: Sequence[str], most: int) -> Bar:
    when = labels[0] if len(labels) == 1 else f"{labels[0]} to {labels[-1]}"
    if state is None:
        return Bar(len(labels), "", "absent", f"{when}: not in this plan")
    operating, built, moved_to, moved_from = state
    text, style, meaning = "", "empty", "no modules"
    if built > operating:
        text, style = f"{operating}/{built}", "partly" if operating else "paused"
        meaning = f"{operating} of {count(built, 'module')} operating"
    elif operating:
        text, style = str(operating), f"shade{round((_SHADES - 1) * (operating - 1) / (most - 1))}"
        meaning = count(operating, "module")
    if moved_from:
        text, style, meaning = f"↘{text}", f"{style} moved", f"{meaning}; moved here from {moved_from}"
    if moved_to:
        text, style, meaning = f"{text}↗", f"{style} moved", f"{meaning}; moved to {moved_to}"
    return Bar(len(labels), text, style, f"{when}: {meaning}")


def _merged(rows: list[Row], variants: int) -> list[Row]:
    """Where most variants agree, they share one row, so that the exceptions stand out."""
    if len(rows) < variants:
        return rows
    for row in rows:
        others = [other for other in rows if (other.today, other.bars) != (row.today, row.bars)]
        if variants > 1 and not others:
            return [replace(row, variant="In every plan")]
        if variants > 3 and 2 * len(others) < variants:
            return [*others, replace(row, variant="All others")]
    return rows


def _most_telling(sites: Mapping[str, list[Row]]) -> set[str]:
    """The sites that fill about a sheet of paper: first those where variants differ, or most happens."""

    def events(site: str) -> int:
        return sum(len(row.bars) + (row.bars[0].text != str(row.today or "")) for row in sites[site])

    chosen = set()
    rows = 0
    for site in sorted(sites, key=events, reverse=True):
        if rows < _SHOWN_ROWS:
            chosen.add(site)
            rows += len(sites[site])
    return chosen
