"""The sentences that several diagnoses share."""

import re
from collections.abc import Iterable, Sequence

from latenet.plan.problems import listing

UNSERVED = "give the customers' segment an Unserved cost, so that demand may be left unserved"


def how_to_fix(ways: Iterable[str], start: str = "To fix it") -> str:
    return f"{start}: {'; or '.join(ways)}."


def the_rules(names: Sequence[str]) -> str:
    """As in "the Budget and Service rules"."""
    return f"the {listing(names)} rule" + "s" * (len(names) > 1)


def no_plan_meets(rules: Sequence[str]) -> str:
    return f"No plan meets both the demand and {the_rules(rules)}." if rules else "No plan meets the demand."


def option(flag: str, value: str) -> str:
    """As it is typed in a command. A shell would split or misread a value such as R&D unless it is in quotes."""
    return f"{flag} {value}" if re.fullmatch(r"\w[\w./+-]*", value) else f'{flag} "{value}"'
