"""What a plan does at each site, in a word."""

from typing import NamedTuple

import numpy as np

from latenet.plan.graph import graph_of
from latenet.plan.rule_sets import Step, change_of_size
from latenet.result.pricing import ARRIVAL, DEPARTURE, Priced

_ACTIONS = {
    "opening": "open",
    "closing": "close",
    "expansion": "expand",
    "contraction": "contract",
    "pausing": "pause",
    "reopening": "reopen",
    "relocation": "relocate",
    ARRIVAL: "prepare to receive",
    DEPARTURE: "prepare to send",
}
RECEIVE = "relocate to"


def action_of(step: Step) -> str:
    return _ACTIONS[change_of_size(step.before, step.after).change if step.change == "transition" else step.change]


def verb(action: str) -> str:
    """An action as an instruction."""
    return action.replace("relocate", "move")


def gerund(action: str) -> str:
    """Such as "closing" and "moving to"."""
    first, _, rest = verb(action).partition(" ")
    return f"{first.removesuffix('e')}ing {rest}".strip()


class MainAction(NamedTuple):
    action: str
    """One of the schedule's; "resize" for a site that both expands and contracts; or RECEIVE."""
    for_a_time: bool = False
    to_site: int | None = None


def main_actions(priced: Priced) -> dict[int, MainAction]:
    """By site, for those that change, in order of time."""
    made: dict[int, dict[str, int | None]] = {}
    for change in priced.changes:
        made.setdefault(change.site, {}).setdefault(action_of(change.step), change.to_site)
    arrivals = graph_of(priced.plan).relocated(priced.path)[1].sum(axis=1)
    made |= {site: {} for site in np.flatnonzero(arrivals).tolist() if site not in made}
    found = {}
    for site, actions in made.items():
        is_new, stays = not priced.plan.sites.existing[site], bool(priced.built[site, -1])
        if "open" in actions and is_new:
            found[site] = MainAction("open", not stays)
        elif arrivals[site] and (is_new or not actions):
            found[site] = MainAction(RECEIVE)
        elif "relocate" in actions:
            found[site] = MainAction("relocate", to_site=actions["relocate"])
        elif "close" in actions:
            found[site] = MainAction("close", stays)
        elif resizing := [action for action in ("expand", "contract") if action in actions]:
            found[site] = MainAction("resize" if len(resizing) > 1 else resizing[0])
        else:
            found[site] = MainAction("pause", "reopen" in actions)
    return found
