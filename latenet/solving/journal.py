"""Writes the progress of a solve to Python's log."""

import logging
import math
from collections.abc import Callable

from latenet.plan.deadline import Progress
from latenet.plan.problems import amount

_SECONDS_BETWEEN_LINES = 1.0
_log = logging.getLogger(__name__)


class Journal:
    """A listener that logs each new stage, and better plans and bounds about once a second. It passes all on."""

    def __init__(self, listener: Callable[[Progress], None] | None) -> None:
        self._listener = listener
        self._logged = Progress("", math.inf, -math.inf, 0.0)

    def __call__(self, event: Progress) -> None:
        last = self._logged
        is_due = event.seconds > last.seconds + _SECONDS_BETWEEN_LINES or math.isinf(last.cost) > math.isinf(event.cost)
        if event.stage != last.stage or (is_due and (event.cost, event.bound) != (last.cost, last.bound)):
            self._logged = event
            _log.info("%s%s", event.stage, f": {_standing(event)}" if math.isfinite(event.cost) else "")
        if self._listener:
            self._listener(event)


def _standing(event: Progress) -> str:
    return f"best cost {amount(event.cost)}, bound {amount(event.bound)}, gap {event.gap_percent:.3f}%"
