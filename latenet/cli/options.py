"""The kinds of option that several commands share."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from latenet.plan.rule_sets import RULE_SETS

RULES = ", ".join(RULE_SETS)

Option = dict[str, Any]
"""The keywords of `add_argument`."""


def number(kind: Callable[[str], float], least: float, most: float = 1e9) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if least <= (value := kind(text.removesuffix("%"))) <= most:
                return value
        except ValueError:
            pass
        limits = (
            f"from {least:g} to {most:g}" if most < 1e9 else "above 0" if 0 < least < 1 else f"of {least:g} or more"
        )
        raise argparse.ArgumentTypeError(f"'{text}' is not a {'whole ' if kind is int else ''}number {limits}")

    return parse


def list_of(item: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [item(part.strip()) for part in text.split(",")]


def whole(help: str, least: float, most: float = 1e9) -> Option:
    return {"type": number(int, least, most), "metavar": "N", "help": help}


def real(help: str, least: float, most: float = 1e9, metavar: str = "X") -> Option:
    return {"type": number(float, least, most), "metavar": metavar, "help": help}


def text(help: str, metavar: str, default: str | None = None) -> Option:
    return {"metavar": metavar, "help": help} | ({"default": default} if default else {})


def choice(help: str, *choices: int | str) -> Option:
    return {"type": type(choices[0]), "choices": choices, "help": help}


def switch(help: str) -> Option:
    return {"action": "store_true", "help": help}


def add_options(parser: argparse.ArgumentParser, options: dict[str, Option]) -> None:
    """A key holds an option's flags, with spaces between them."""
    for flags, option in options.items():
        parser.add_argument(*flags.split(), **option)


def add_output(parser: argparse.ArgumentParser, help: str, force: bool = False) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=help)
    parser.add_argument("--json", **switch("print one JSON object, and nothing else, on standard output"))
    if force:
        parser.add_argument("--force", **switch("replace the file if it exists"))
