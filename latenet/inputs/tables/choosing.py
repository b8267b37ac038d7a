"""Which sheet of a workbook holds which table: by its title, and failing that by its headers."""

from collections.abc import Container, Sequence

from latenet.excel.grid import Grid
from latenet.inputs.cells.guesses import Guesses
from latenet.inputs.cells.headers import LOOSE, matches, recognise, topic_of
from latenet.inputs.cells.words import near_miss, quoted, rename_if_it_means, rename_if_misspelt, word_key
from latenet.inputs.schema import SHEET, SHEETS, START_SHEET, UPSTREAM
from latenet.inputs.schema.spec import SheetSpec
from latenet.inputs.schema.targets import SERVICE
from latenet.inputs.tables.advice import NO_SUPPLY, advice_for_sheet
from latenet.inputs.tables.glancing import (
    USUAL,
    best_fit,
    best_table,
    fit,
    glance_at,
    has_rows,
    holds_costs_or_rules,
    is_own_service_sheet,
    lists_sites,
    prices_inbound,
    table_in_title,
    upstream_by_headers,
)
from latenet.inputs.tables.service_sheet import OWN_SERVICE_SHEET
from latenet.inputs.tables.textbook import split_textbook
from latenet.plan.problems import NOWHERE, Place, Problems, listing


def is_plan_sheet(title: str) -> bool:
    return (match := recognise(title, SHEETS)) is not None and match.closeness > LOOSE


def may_be_needed(grids: Sequence[Grid]) -> set[str]:
    """The titles of the large sheets that could stand in for a table that the workbook lacks."""
    present = {match.spec.name for grid in grids if has_rows(grid) and (match := recognise(grid.title, SHEETS))}
    lacks_much = not ({"Sites", "Demand"} <= present and present & {"Transport", "Distances", "Settings"})
    return {
        grid.title
        for grid in grids
        if grid.unread and (lacks_much or {match.spec.name for match in matches(grid.title, SHEETS)} - present)
    }


class Choice:
    """The sheet for each table."""

    def __init__(self, grids: Sequence[Grid], problems: Problems, guesses: Guesses, suppliers: bool = True) -> None:
        """Without `suppliers`, the sheets on them are the analyst's own."""
        self._grids, self._problems, self._guesses, self._suppliers = grids, problems, guesses, suppliers
        self._chosen: dict[str, Grid] = {}
        self._set_aside: set[str] = set()
        self._mentioned: set[str] = set()
        self._choose_by_title()
        self._complete = all(map(self._has, ("Sites", "Site costs", "Demand")))
        if not self._has("Demand"):
            self._take_textbook()

    def grid(self, spec: SheetSpec, names: Container[str]) -> Grid | None:
        """`names` holds the keys of the sites and customers that are known so far."""
        if spec.name == "Suppliers":
            self._choose_upstream()
        elif spec in USUAL and not self._has(spec.name):
            self._choose_by_content(spec, names)
        if spec.name == "Demand" and not self._has("Demand") and self._has("Customers"):
            customers = self._chosen["Customers"]
            self._chosen |= {"Demand": customers} if fit(customers, spec, names) else {}
        return self._chosen.get(spec.name)

    def _has(self, name: str) -> bool:
        return has_rows(self._chosen.get(name))

    @property
    def _left(self) -> list[Grid]:
        taken = {grid.title for grid in self._chosen.values()} | self._set_aside
        return [g for g in self._grids if g.title not in taken and word_key(g.title) != word_key(START_SHEET)]

    def _allow(self, grid: Grid, dispensable: bool = False) -> bool:
        if not (allowed := self._guesses.allow(Place(grid.title), "This sheet", dispensable=dispensable)):
            self._set_aside.add(grid.title)
        return allowed

    def _choose_by_title(self) -> None:
        """Of several sheets for one table, one with rows wins, and then the closest name."""
        found = [(match, grid) for grid in self._grids if (match := recognise(grid.title, USUAL))]
        lists = [(match, grid) for match, grid in found if match.spec.name == "Sites" and has_rows(grid)]
        if any(
            (match.firm or prices_inbound(self._grids)) and not recognise(grid.title, UPSTREAM) for match, grid in lists
        ):
            found = [(match, grid) for match, grid in found if not recognise(grid.title, UPSTREAM)]
        ranks: dict[str, tuple[bool, int]] = {}
        for match, grid in sorted(found, key=lambda pair: (has_rows(pair[1]), pair[0].closeness), reverse=True):
            name, rank = match.spec.name, (has_rows(grid), match.closeness)
            if match.closeness == LOOSE or (match.spec is SERVICE and is_own_service_sheet(grid)):
                continue
            if name not in ranks and (match.firm or not has_rows(grid) or self._allow(grid)):
                self._chosen[name], ranks[name] = grid, rank
            elif match.firm and rank == ranks[name] and has_rows(grid):
                first = quoted(self._chosen[name].title)
                message = f"This sheet and {first} both mean {name}. Rename or delete one of them."
                self._problems.error(Place(grid.title), message)

    def _choose_upstream(self) -> None:
        """Inbound is of no use without Suppliers. Both are chosen at once, lest it be taken for Transport."""
        for spec in UPSTREAM:
            found = [(has_rows(grid), rank, grid) for grid in self._left if (rank := self._rank(grid, spec))]
            for filled, _, grid in sorted(found, key=lambda own: own[:2], reverse=True)[:1]:
                is_wanted = self._suppliers and (spec.name == "Suppliers" or self._has("Suppliers"))
                is_wanted |= Place(grid.title) in self._guesses.set_aside  # so that the warning gives its error
                if not filled or (is_wanted and self._allow(grid, spec.dispensable)):
                    self._chosen[spec.name] = grid

    def _rank(self, grid: Grid, spec: SheetSpec) -> int:
        """How closely a title names Suppliers or Inbound; 0 if it does not."""
        if match := recognise(grid.title, [spec]):
            return 2 + match.closeness
        return not self._complete and table_in_title(grid.title, SHEETS) is spec and not is_plan_sheet(grid.title)

    def _take_textbook(self) -> None:
        """Beside a list of sites, only Transport may carry the demand along its edge."""
        lanes, sites = (self._chosen[name] if self._has(name) else None for name in ("Transport", "Sites"))
        for grid in [lanes] if lanes else [sites] if sites else self._left:
            parts = split_textbook(grid)
            if parts and ("Sites" in parts) == (sites is None or sites is grid):
                self._chosen |= parts
                return

    def _choose_by_content(self, spec: SheetSpec, names: Container[str]) -> None:
        """Any sheet may stand in for a table that the plan needs. For another table, its title must fit too."""
        needed = spec.required or (spec.name == "Transport" and not self._complete and not self._has("Distances"))
        rivals = []
        for grid in self._left:
            titled = any(match.spec is spec for match in matches(grid.title, SHEETS))
            hinted = table_in_title(grid.title) is spec
            if (titled or (hinted and not self._complete) or needed) and best_fit(grid, names, titled or hinted, spec):
                rivals.append((titled or hinted, grid))
        rivals = [rival for rival in rivals if not recognise(rival[1].title, UPSTREAM)] or rivals
        rivals = [rival for rival in rivals if rival[0]] or rivals
        if len(rivals) == 1 and self._allow(grid := rivals[0][1]):
            self._chosen[spec.name] = grid
            if self._complete or not rivals[0][0]:
                message = f"This sheet is read as {spec.name}, since its headers fit. Rename it to confirm that."
                self._problems.warn(Place(grid.title), f"{message} If it should not count, delete it.")

    def nearest_to(self, spec: SheetSpec, names: Container[str]) -> str:
        """Which sheet nearly is a missing table, and what it lacks; nothing if no sheet comes near."""
        near = []
        for grid in filter(has_rows, self._left):
            table = glance_at(grid, spec, names)
            titled = recognise(grid.title, [spec]) or table_in_title(grid.title) is spec
            titled = bool(titled or near_miss(grid.title, [spec.name]))
            if titled or (len(table.known) > 1 and not recognise(grid.title, SHEETS)):
                lacking = [c.name for c in spec.columns if c.required and c.name != "Period" and c.name not in table]
                near.append(((titled, -len(lacking)), table, lacking))
        if not near:
            return ""
        rank, table, lacking = max(near, key=lambda own: (own[0], len(own[1].known)))
        titles = [table.title] if lacking else [own.title for own_rank, own, _ in near if own_rank == rank]
        self._mentioned.update(titles)
        question = f"Is it {listing([quoted(title) for title in titles], last='or')}?"
        if len(titles) > 1:
            return f"{question} Put the rows that should count on one sheet, and name it {spec.name}."
        if not lacking:
            return f"{question} If so, rename that sheet to {spec.name}."
        return (
            f"{question} That sheet has no column {listing([quoted(name) for name in lacking], last='or')} in row "
            f"{table.header_row + 1}. Add or rename the {'columns' if lacking[1:] else 'column'}, and rename the sheet "
            f"to {spec.name}."
        )

    def mention_the_rest(self, names: Container[str]) -> None:
        """Warn of each sheet that is not read although it looks like a part of a plan."""
        quiet = []
        for grid in (grid for grid in self._left if grid.title not in self._mentioned):
            reason = self._why_it_may_count(grid, names)
            if reason:
                self._problems.warn(Place(grid.title), f"The sheet {quoted(grid.title)} is NOT read. {reason}")
            else:
                quiet.append(quoted(grid.title))
        if quiet:
            self._problems.note(NOWHERE, f"Sheets of your own, not read: {listing(quiet, 20)}.")

    def _why_it_may_count(self, grid: Grid, names: Container[str]) -> str:
        """With the remedy; nothing for a sheet that is plainly the analyst's own."""
        meant = near_miss(grid.title, [name for name in SHEET if not self._has(name)])
        if not (has_rows(grid) or grid.unread or meant):
            return ""
        if advice := advice_for_sheet(grid.title):
            return advice
        if (upstream := recognise(grid.title, UPSTREAM)) and upstream.closeness > LOOSE:
            return self._why_not_upstream(upstream.spec)
        if (looks_like := upstream_by_headers(grid, names)) and not self._has(looks_like.name):
            return rename_if_it_means(looks_like.name)
        if lists_sites(grid.title) and self._has("Sites"):
            return self._read_instead(SHEET["Sites"])
        match = recognise(grid.title, USUAL)
        if match and match.spec is SERVICE and match.firm and is_own_service_sheet(grid):
            return OWN_SERVICE_SHEET
        spec = match.spec if match and (match.closeness > LOOSE or grid.unread) else best_table(grid, names)
        if spec and self._has(spec.name):
            return self._read_instead(spec)
        if meant:
            return rename_if_misspelt(meant)
        if spec:
            return rename_if_it_means(spec.name)
        if holds_costs_or_rules(grid, names, titled=match is not None or topic_of(grid.title) in ("money", "rule")):
            return "If it holds costs or rules that should count, enter them on the sheets of 'latenet template'."
        return ""

    def _read_instead(self, spec: SheetSpec) -> str:
        read = quoted(self._chosen[spec.name].title)
        status = " Give each site a Status there: existing or candidate." * (spec.name == "Sites")
        return f"The sheet {read} is read instead. If both should count, put their rows on one sheet.{status}"

    def _why_not_upstream(self, spec: SheetSpec) -> str:
        if self._has(spec.name):
            return self._read_instead(spec)
        if any(recognise(title, UPSTREAM) for title in self._set_aside):
            return "It counts only together with " + (
                "Suppliers." if spec.name == "Inbound" else "the lanes in Inbound."
            )
        if spec.name == "Inbound":
            return "The plan has no suppliers. For these lanes to count, it needs a sheet Suppliers that lists them."
        return f"It is treated as a sheet for your own use. {NO_SUPPLY}"
