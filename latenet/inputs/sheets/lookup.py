"""The one rule by which blank keys mean "all": which row of a sheet gives each cell of the plan its value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from latenet.inputs.cells.reader import ALL, SKIP
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.problems import Place, Problems

NONE = -1
"""In place of a row, where none applies."""


@dataclass(frozen=True, eq=False)
class Entries:
    """The cells of one column, or of a matrix, with their keys."""

    keys: Sequence[Ints]
    """For each key, what each entry names: a number, ALL or SKIP."""
    standing: Ints
    """An entry of higher standing wins. At equal standing, the later `start` wins."""
    start: Ints
    """The first period, or ALL or SKIP."""
    end: Ints
    """The last period."""
    value: Floats
    """NaN where the entry has none."""
    place: Callable[[int], Place]
    per_module: Flags | None = None
    """Two equal values still disagree if only one of them is per module."""


@dataclass(frozen=True, eq=False)
class Winners:
    epoch: Ints
    """[period] Periods between which no entry starts or ends share an epoch."""
    entry: Ints
    """[epoch, target] The entry in force, or NONE."""

    def pick(self, values: Floats, otherwise: float = np.nan) -> Floats:
        """[epoch, target] The winners' values."""
        return np.append(values, otherwise)[self.entry]


def look_up(
    entries: Entries, targets: Sequence[Ints], periods: int, problems: Problems, only_named: Flags | None = None
) -> Winners:
    """The entry in force for each target, which is one value of each key.

    Two entries of equal standing and start that disagree are an error, unless a higher one settles it.
    `only_named` marks the targets that a blank first key does not mean: the suppliers.
    """
    keys = np.array(entries.keys)
    live = np.flatnonzero(~np.isnan(entries.value) & (keys != SKIP).all(axis=0) & (entries.start != SKIP))
    start = np.maximum(entries.start, 0)
    starts = np.union1d(np.append(0, start[live]), (entries.end[live] + 1) % periods)
    winner = np.full((len(starts), len(targets[0])), NONE, dtype=np.int32)
    rival = np.full_like(winner, NONE)
    rank = np.append(entries.standing * periods + start, -1)
    blanks = (keys == ALL).T @ (1 << np.arange(len(keys)))
    sizes = [int(max(key.max(initial=0), target.max(initial=0))) + 2 for key, target in zip(keys, targets, strict=True)]

    group = (rank[:-1] * (1 << len(keys)) + blanks) * periods + entries.end
    reached = np.zeros(len(rank), dtype=bool)
    live = live[np.argsort(group[live], kind="stable")]
    for members in np.split(live, np.flatnonzero(np.diff(group[live])) + 1) if len(live) else []:
        named = np.flatnonzero(keys[:, members[0]] != ALL).tolist()
        codes = _encode([keys[key, members] for key in named], [sizes[key] for key in named], len(members))
        distinct, first, same = np.unique(codes, return_index=True, return_inverse=True)
        _report(entries, members[first[same]], members, problems)

        wanted = _encode([targets[key] for key in named], [sizes[key] for key in named], winner.shape[1])
        position = np.minimum(np.searchsorted(distinct, wanted), len(distinct) - 1)
        hit = np.flatnonzero(distinct[position] == wanted)
        if only_named is not None and 0 not in named:
            hit = hit[~only_named[hit]]
        entry = members[first[position[hit]]]
        later = slice(*np.searchsorted(starts, (start[members[0]], entries.end[members[0]] + 1)))
        before = winner[later, hit]
        equal = rank[before] == rank[members[0]]
        clash = np.where(_disagree(entries, before, entry), before, rival[later, hit])
        rival[later, hit] = np.where(equal, clash, NONE)
        winner[later, hit] = entry
        reached[entry] = True
        reached[before[equal]] = False  # it says the same as its equal, or is reported as a clash

    unsettled = rival != NONE
    rivals, winners = np.unique([rival[unsettled], winner[unsettled]], axis=1)
    _report(entries, rivals, winners, problems)
    if (reached[:-1] & (start > 0)).any():
        reached[winner] = False
        _warn_of_idle_changes(entries, np.flatnonzero(reached[:-1] & (start > 0)), problems)
    return Winners(np.searchsorted(starts, np.arange(periods), side="right") - 1, winner)


def _warn_of_idle_changes(entries: Entries, idle: Ints, problems: Problems) -> None:
    """A general value that no one needs is a harmless default. A later change that reaches no one is a mistake."""
    for entry in idle[:100].tolist():
        message = (
            "This value never applies, because more specific rows take priority over it in every period. A blank "
            "Site, Customer or Modules applies only where there is no more specific row. Name what the row is for."
        )
        problems.warn(entries.place(entry), message)


def _encode(keys: Sequence[Ints], sizes: Sequence[int], length: int) -> Ints:
    code = np.zeros(length, dtype=np.int64)
    for key, size in zip(keys, sizes, strict=True):
        code = code * size + key + 1
    return code


def _disagree(entries: Entries, one: Ints, other: Ints) -> Flags:
    differ = entries.value[one] != entries.value[other]
    return differ if entries.per_module is None else differ | (entries.per_module[one] != entries.per_module[other])


def _report(entries: Entries, ones: Ints, others: Ints, problems: Problems) -> None:
    def shown(entry: int) -> str:
        each = " each" if entries.per_module is not None and entries.per_module[entry] else ""
        return "'no'" if np.isinf(entries.value[entry]) else f"{entries.value[entry]:.15g}{each}"

    clashing = _disagree(entries, ones, others)
    for pair in zip(ones[clashing].tolist(), others[clashing].tolist(), strict=True):
        one, other = sorted(pair)
        here, there = entries.place(other), entries.place(one)
        problems.error(
            here,
            f"This cell gives {shown(other)} and {there.cell if there.sheet == here.sheet else there} gives "
            f"{shown(one)} for the same thing, and neither row is more specific. Delete one, or say more exactly "
            "what it is for.",
            "clash",
        )
