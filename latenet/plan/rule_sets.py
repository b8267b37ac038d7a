"""The rule sets. Each is one function that lists the moves a site may make in a strategic period."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import Literal, NamedTuple


class State(NamedTuple):
    built: int
    operating: int


class Step(NamedTuple):
    """One priced change, with the modules operating before and after it; for a relocation, those built."""

    change: str
    before: int
    after: int

    @property
    def modules(self) -> int:
        return abs(self.after - self.before)

    @property
    def builds(self) -> bool:
        """Whether it adds new modules, which takes the site's Build time."""
        return self.change in ("opening", "expansion", "transition") and self.after > self.before


class Move(NamedTuple):
    """A way from one state to another. Staying put is always allowed and free, and is not listed."""

    before: State
    after: State
    steps: tuple[Step, ...]
    only_for: Literal["candidate", "existing"] | None = None
    in_first_period: bool = True
    relocates: bool = False
    """Such a move comes before the stage's other move, and needs a counterpart at another site."""


def _running(size: int) -> State:
    return State(size, size)


def _paused(size: int) -> State:
    return State(size, 0)


def change_of_size(before: int, after: int) -> Step:
    """The step between two sizes of a site that is not paused."""
    if before == 0 or after == 0:
        return Step("opening" if after else "closing", before, after)
    return Step("expansion" if after > before else "contraction", before, after)


def _expand_reduce(largest: int) -> Iterator[Move]:
    for before, after in permutations(range(largest + 1), 2):
        yield Move(_running(before), _running(after), (change_of_size(before, after),))


def _one_way(largest: int) -> Iterator[Move]:
    for move in _expand_reduce(largest):
        if move.before.built == 0:
            yield move._replace(only_for="candidate")
        elif move.after.built == 0:
            yield move._replace(only_for="existing", in_first_period=False)
        else:
            yield move


def _pausing(largest: int) -> Iterator[Move]:
    for size in range(1, largest + 1):
        yield Move(_running(size), _paused(size), (Step("pausing", size, 0),))
        yield Move(_paused(size), _running(size), (Step("reopening", 0, size),))


def _pause_reopen(largest: int) -> Iterator[Move]:
    for size in range(1, largest + 1):
        yield Move(_running(0), _running(size), (change_of_size(0, size),))
    yield from _pausing(largest)


def _pause_reopen_expand_reduce(largest: int) -> Iterator[Move]:
    yield from _expand_reduce(largest)
    yield from _pausing(largest)
    for large in range(2, largest + 1):
        for small in range(1, large):
            yield Move(_paused(small), _running(large), (Step("reopening", 0, small), change_of_size(small, large)))
            yield Move(_running(large), _paused(small), (change_of_size(large, small), Step("pausing", small, 0)))


def _cost_matrix(largest: int) -> Iterator[Move]:
    for before, after in permutations(range(largest + 1), 2):
        yield Move(_running(before), _running(after), (Step("transition", before, after),))


def _states(largest: int) -> list[State]:
    return [State(built, operating) for built in range(largest + 1) for operating in range(built + 1)]


def _partial_pause(largest: int) -> Iterator[Move]:
    for before, after in permutations(_states(largest), 2):
        if (new := after.built - before.built) >= 0:
            ready = before.operating + new  # new modules arrive operating
            steps = (
                Step("expansion" if before.built else "opening", before.operating, ready),
                Step("pausing" if after.operating < ready else "reopening", ready, after.operating),
            )
            yield Move(before, after, tuple(step for step in steps if step.modules))


def _relocate(largest: int) -> Iterator[Move]:
    """The facility that stands at the site leaves, or one arrives paused, or both."""
    yield from _partial_pause(largest)
    for before in _states(largest):
        steps = (Step("pausing", before.operating, 0), Step("relocation", before.built, 0))
        for after in map(_paused, range(largest + 1)):
            if after != before:
                yield Move(before, after, tuple(step for step in steps if step.modules), relocates=True)


@dataclass(frozen=True)
class RuleSet:
    moves: Callable[[int], Iterator[Move]]
    changes: tuple[str, ...]
    """The columns of Site costs that price its moves."""
    paper_names: tuple[str, ...]
    meaning: str
    states: Callable[[int], int] = lambda sizes: sizes
    """How many states it has at most, for so many sizes."""

    @property
    def layers_per_stage(self) -> int:
        return 2 if "relocation" in self.changes else 1


_RESIZING = ("opening", "closing", "expansion", "contraction")
CHANGES = (*_RESIZING, "pausing", "reopening", "relocation")

RULE_SETS = {
    "one-way": RuleSet(
        _one_way,
        _RESIZING,
        ("Correia–Melo",),
        "A candidate opens once and stays. An existing site may close once, but not in the first period. "
        "Both may expand and contract.",
    ),
    "expand-reduce": RuleSet(
        _expand_reduce,
        _RESIZING,
        ("DMCFLP_ER", "ER"),
        "A site may take any size, close, and open again at the full opening cost.",
    ),
    "pause-reopen": RuleSet(
        _pause_reopen,
        ("opening", "pausing", "reopening"),
        ("DMCFLP_CR", "CR"),
        "A site is built once, at one size, then paused and reopened as a whole.",
        lambda sizes: 2 * sizes,
    ),
    "pause-reopen-expand-reduce": RuleSet(
        _pause_reopen_expand_reduce,
        (*_RESIZING, "pausing", "reopening"),
        ("DMCFLP_CR_ER", "CRER"),
        "A site may take any size, close, open again, pause and reopen.",
        lambda sizes: 2 * sizes,
    ),
    "cost-matrix": RuleSet(_cost_matrix, (), ("DFLPG",), "A site may make exactly the changes listed in Transitions."),
    "partial-pause": RuleSet(
        _partial_pause,
        ("opening", "expansion", "pausing", "reopening"),
        ("DFLP_PC", "PC"),
        "Modules are built and never removed. Any number of them may be paused and reopened.",
        lambda sizes: sizes * (sizes + 1) // 2,
    ),
    "relocate": RuleSet(
        _relocate,
        ("opening", "expansion", "pausing", "reopening", "relocation"),
        ("DFLP_RPC", "RPC", "CSLP"),
        "Modules are built, paused and reopened, and all modules of a site may move together to an empty site.",
        lambda sizes: sizes * (sizes + 1) // 2,
    ),
}
