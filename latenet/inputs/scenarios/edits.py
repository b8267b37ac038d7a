"""Applies a scenario's rows to the values in force after look-up, in the order of the sheet."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.period_cells import validity_of
from latenet.inputs.cells.reader import SKIP, Cells
from latenet.inputs.cells.words import as_text, did_you_mean, name_key, quoted
from latenet.inputs.scenarios.rows import Edit
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.problems import amount, listing

Keys = Mapping[str, tuple[Sequence[object], Ints]]
"""What For may name. For each noun, such as "site": the names, and which of them each value belongs to."""

_WITH_NOUN = re.compile(r"(site|supplier|customer|segment|product)[\s:]+(.+)", re.IGNORECASE | re.DOTALL)


def along(axis: int, axes: int, length: int) -> Ints:
    """0, 1, 2, ... along one axis of an array."""
    return np.arange(length).reshape([-1 if other == axis else 1 for other in range(axes)])


def site_keys(names: Sequence[object], suppliers: int, index: Ints) -> Keys:
    """For sites of which the last are `suppliers`."""
    sites = len(names) - suppliers
    of_suppliers = {"supplier": ([*[None] * sites, *names[sites:]], index)} if suppliers else {}
    return {"site": ([*names[:sites], *[None] * suppliers], index), **of_suppliers}


@dataclass
class Scenario:
    """Without edits, it is the plan itself."""

    cells: Cells
    name: str = ""
    edits: Sequence[Edit] = ()
    calendar: Calendar = field(default_factory=lambda: Calendar([]))
    """Set once the periods are known."""
    branches: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By the key of its name, the customers that one with several towns has become. For may name it for them all."""

    def of(self, *inputs: str) -> list[Edit]:
        return [edit for edit in self.edits if edit.spec.name in inputs]

    def span(self, edit: Edit) -> range:
        """The periods that the row changes; none if it names others than the plan's."""
        if not self.calendar.labels:  # what is changed before they are known holds throughout
            return range(1)
        first, last = (int(edge[0]) for edge in validity_of(edit.start, edit.end, self.calendar, self.cells))
        return range(0) if first == SKIP else range(max(first, 0), last + 1)

    def change(
        self,
        edits: Sequence[Edit],
        values: Floats,
        keys: Keys,
        period: Ints | int = 0,
        live: Flags | bool = True,
        per: Callable[[], Floats] | None = None,
    ) -> Floats:
        """The values of one input, after these rows. NaN and infinity are never multiplied.

        `keys`, `period` and `live` are broadcast over the values. `period` is the period that each value belongs to,
        and `live` says which can matter. A value that is set is multiplied by `per()`, as for a cost per module.
        """
        for edit in edits:
            span = self.span(edit)
            named = self.chosen(edit, keys)
            number = float(self.cells.numbers(edit.value)[0]) if edit.factor is None else edit.factor
            if not span or named is None or np.isnan(number):
                continue
            held = np.broadcast_to(live, values.shape) & (True if edit.factor is None else np.isfinite(values))
            if not (where := held & named & (period >= span.start) & (period < span.stop)).any():
                self._refuse_unmatched(edit, held, named)
                continue
            values = values.copy()
            if edit.factor is None:
                values[where] = number * (np.broadcast_to(per(), values.shape)[where] if per else 1)
            else:
                values[where] = self.multiplied(edit, values[where])
        return values

    def _refuse_unmatched(self, edit: Edit, held: Flags, named: Flags) -> None:
        """Name the cell that leaves the row without a value to change: From period, For or What."""
        if (held & named).any():
            cell, fault = edit.start, "from this period on. Choose an earlier one"
        elif held.any():
            cell, fault = edit.target, f"for {quoted(edit.who)}. Name another"
        else:
            cell, fault = edit.what, "in this plan. Give it one" + (", use Set to" if edit.factor else "")
        message = f"This row matches nothing: {edit.spec.name} has no value {fault}, or delete the row."
        self.cells.reject(cell, 0, message)

    def multiplied(self, edit: Edit, values: Floats) -> Floats:
        """Unchanged, and an error, if a product is a value that the input cannot have."""
        assert edit.factor is not None
        spec, product = edit.spec, values * edit.factor
        wrong = (product > spec.most) | (product < spec.least) | (spec.positive & (product == 0))
        if spec.kind == "whole":
            wrong |= np.abs(product - np.round(product)) > 1e-9
            product = np.where(wrong, product, np.round(product))
        if wrong.any():
            worst = product[wrong][0]
            needs = spec.expects if abs(worst) <= 1e15 else "at most 1e15"
            message = f"This makes {spec.name} {amount(worst)}, but it must be {needs}. Use another factor, or Set to."
            self.cells.reject(edit.value, 0, message)
            return values
        if not values.any():
            message = f"This row changes nothing: the {spec.name} that it multiplies is 0. Use Set to."
            self.cells.problems.warn(edit.value.place(0), message)
        return product

    def chosen(self, edit: Edit, keys: Keys) -> Flags | None:
        """The values that For speaks of. "site Lyon" tells a site from a customer of the same name.

        A blank is all, but for a supplier's own values.
        """
        if edit.who is None and "supplier" in keys and edit.spec.name not in ("Transport", "Inbound"):
            suppliers, index = keys["supplier"]
            return np.array([name is None for name in suppliers])[index]
        if edit.who is None:
            return np.ones((), dtype=bool)
        found = _named(edit.who, keys, self.branches)
        if not found and (parts := _WITH_NOUN.fullmatch(as_text(edit.who))):
            found = _named(
                parts[2], {noun: key for noun, key in keys.items() if noun == parts[1].lower()}, self.branches
            )
        if len(found) == 1:
            return next(iter(found.values()))
        if found:
            forms = listing([quoted(f"{noun} {as_text(edit.who)}") for noun in found], last="or")
            message = f"{quoted(edit.who)} is {listing([f'a {noun}' for noun in found])}. Write {forms}."
        elif keys:
            names = [as_text(name) for names, _ in keys.values() for name in names if name]
            excluded = " An excluded site cannot be changed." if "site" in keys and edit.spec.name != "Status" else ""
            message = (
                f"This row matches nothing: {edit.spec.name} is changed for a {listing(list(keys), last='or')}, and "
                f"the plan has none called {quoted(edit.who)}.{did_you_mean(edit.who, names) or excluded} Correct the "
                "name, or clear the cell for all."
            )
        else:
            message = f"{edit.spec.name} applies to the whole network. Clear For."
        self.cells.reject(edit.target, 0, message)
        return None


def _named(who: object, keys: Keys, branches: Mapping[str, Sequence[str]]) -> dict[str, Flags]:
    wanted = name_key(who)
    own = {"customer": set(branches.get(wanted, ()))}
    matches = {
        noun: np.array([name_key(name) == wanted or name in own.get(noun, ()) for name in names])
        for noun, (names, _) in keys.items()
    }
    return {noun: match[keys[noun][1]] for noun, match in matches.items() if match.any()}
