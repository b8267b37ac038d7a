"""What keeping today's network would mean."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Today:
    """Today's modules, kept throughout with their best deliveries, whatever Decisions, Limits and targets say."""

    costs: dict[str, float] | None = None
    """By kind, like a Result's. None if they cannot meet the demand."""
    runs_out: int | None = None
    """The first period by which their capacity cannot deliver what is due, where that is known."""
    exact: bool = True
    """If not, they may run out earlier."""
    fails_on: tuple[str, ...] = ()
    """Where capacity is not known to run out, the rules on deliveries that no way was found to keep."""
    misses: tuple[str, ...] = ()
    """The priced rules, such as Service, that its cheapest deliveries do not keep."""

    @property
    def total(self) -> float | None:
        return None if self.costs is None else sum(self.costs.values())
