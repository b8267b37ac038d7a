"""The command line's arguments. Nothing heavy is imported here, so that --help is quick."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from latenet.plan.problems import InputError
from latenet.plan.rules import RULE_SETS
from latenet.version import VERSION

_EXIT_CODES = (
    "exit codes: 0 done, 2 bad input or usage, 3 infeasible, 4 no plan in time, 130 interrupted, 1 anything else"
)
_RULES = ", ".join(RULE_SETS)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See: {self.prog} --help")


class _Planned(argparse.Action):
    """An option that is part of the design but not of this version."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        raise InputError(f"The option {option_string} is not available in this version of latenet. Leave it out.")


def _number(kind: Callable[[str], float], least: float, most: float = 1e9) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if least <= (value := kind(text.removesuffix("%"))) <= most:
                return value
        except ValueError:
            pass
        limits = f"from {least:g} to {most:g}" if most < 1e9 else f"of {least:g} or more"
        raise argparse.ArgumentTypeError(f"'{text}' is not a {'whole ' if kind is int else ''}number {limits}")

    return parse


def _list_of(item: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [item(part.strip()) for part in text.split(",")]


def _planned(parser: argparse.ArgumentParser, *options: str) -> None:
    for option in options:
        parser.add_argument(option, action=_Planned, nargs="?", help=argparse.SUPPRESS)


def _plan(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, help="a workbook (.xlsx, .xlsm, .xls, .ods) or a folder of CSV files")
    parser.add_argument("--rules", metavar="R", help=f"in place of the workbook's Network rules: {_RULES}")
    parser.add_argument(
        "--max-delay",
        type=_number(int, 0),
        metavar="N",
        help="in place of the delay of every customer who may wait",
    )
    _planned(parser, "--scenario")


def _output(parser: argparse.ArgumentParser, help: str, force: bool = False) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=help)
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object, and nothing else, on standard output"
    )
    if force:
        parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def _method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        default="auto",
        metavar="M",
        help="auto (default), decompose, p1, p1+, p2, p2+, gmc, 1i, 2i or 2i+",
    )


def _search(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--solver",
        default="highs",
        metavar="S",
        help="highs (default), or another that Pyomo knows, such as cbc or gurobi",
    )
    parser.add_argument(
        "--time-limit",
        type=_number(float, 1e-6),
        metavar="SECONDS",
        help="for each solve (default: the workbook's, or 300)",
    )
    parser.add_argument(
        "--gap",
        type=_number(float, 0, 100),
        metavar="PERCENT",
        help="stop this close to the best possible; 0.5 means 0.5%% (default 0.01)",
    )
    parser.add_argument(
        "--threads", type=_number(int, 1, 1024), metavar="N", help="the most threads that the solver may use"
    )


def _generators(generate: argparse.ArgumentParser) -> None:
    kinds = generate.add_subparsers(dest="kind", required=True, metavar="KIND")
    whole = _number(int, 1, 100_000)

    lateness = kinds.add_parser(
        "lateness",
        help="Correia and Melo's plans, with customers who wait",
        argument_default=argparse.SUPPRESS,
    )
    lateness.add_argument("--customers", type=whole, metavar="N", help="default 100; the paper has 100 and 150")
    lateness.add_argument("--sites", type=whole, metavar="N", help="default: a tenth of the customers")
    lateness.add_argument("--periods", type=_number(int, 1, 1000), metavar="N", help="default 36")
    lateness.add_argument(
        "--strategic", type=whole, metavar="N", help="strategic periods: default 3; the paper has 3 and 6"
    )
    lateness.add_argument(
        "--shape",
        type=int,
        choices=(1, 2, 3),
        help="demand: 1 irregular (default), 2 rises then falls, 3 falls then rises",
    )
    lateness.add_argument(
        "--delay",
        "--max-delay",
        type=_number(int, 0, 100),
        metavar="N",
        help="of the customers who wait: default 1",
    )
    lateness.add_argument(
        "--on-time-share", type=_number(float, 0, 1), metavar="X", help="of the customers: default 0.5"
    )
    lateness.add_argument(
        "--printed-ranges",
        action="store_true",
        help="the ranges of the opening costs as the paper prints them",
    )

    modular = kinds.add_parser(
        "modular",
        help="Jena, Cordeau and Gendron's plans, under any rules",
        argument_default=argparse.SUPPRESS,
    )
    modular.add_argument("--sites", type=_number(int, 1, 2000), metavar="N", help="default 10")
    modular.add_argument("--customers", type=_number(int, 1, 10_000), metavar="N", help="default 50")
    modular.add_argument(
        "--modules",
        type=_number(int, 1, 10),
        metavar="N",
        help="at most, at each site: default 5; the papers have 3, 5 and 10",
    )
    modular.add_argument("--rules", metavar="R", help=f"{_RULES}; default expand-reduce")
    modular.add_argument(
        "--periods",
        type=_number(int, 1, 1000),
        metavar="N",
        help="default 10, or 12 in the family 'original'",
    )
    modular.add_argument("--products", type=_number(int, 1, 5), metavar="N", help="default 1")
    modular.add_argument(
        "--demand", choices=("regular", "irregular"), help="whether total demand is level (default) or swings"
    )
    modular.add_argument(
        "--side",
        type=_number(float, 1),
        metavar="KM",
        help="of the square: default 300; the papers have 300, 380 and 450",
    )
    modular.add_argument(
        "--family",
        choices=("large", "original"),
        help="the generator of their large instances (default), or of the DFLPG paper",
    )
    modular.add_argument("--demand-factor", type=_number(float, 1e-3, 1e3), metavar="X", help="multiplies demand")
    modular.add_argument(
        "--transport-factor",
        type=_number(float, 0, 1e3),
        metavar="X",
        help="multiplies transport costs; the papers have 1 and 5",
    )

    for parser in (lateness, modular):
        parser.add_argument("--seed", type=_number(int, 0, 1e18), metavar="N", help="default 1")
        _output(parser, "default: KIND.xlsx", force=True)
        parser.set_defaults(output=None, json=False, force=False)


PLANNED_COMMANDS = (("evaluate",), ("generate", "camps"), ("generate", "region"))


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="latenet",
        description="Plan where and when to open, close and resize sites, and what to deliver late. "
        "Start with 'latenet template plan.xlsx', then run 'latenet solve plan.xlsx'.",
        epilog=_EXIT_CODES,
    )
    parser.add_argument("--version", action="version", version=f"latenet {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, help: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=help, description=f"{help[0].upper()}{help[1:]}.", epilog=_EXIT_CODES)

    template = command("template", "write a workbook to fill in")
    template.add_argument("path", type=Path, nargs="?", help="default: plan.xlsx")
    template.add_argument(
        "--example", default="starter", metavar="NAME", help="starter (default), blank, france or seasons"
    )
    _output(template, "the same as the path", force=True)

    check = command("check", "list every problem in a workbook, or describe its plan")
    _plan(check)
    _output(check, "also write the problems as a workbook")

    solve = command("solve", "find the cheapest plan and write its report")
    _plan(solve)
    _output(solve, "default: PLAN.result.xlsx")

    compare = command("compare", "solve a network under several rules and delays, side by side")
    compare.add_argument("plans", type=Path, nargs="+", metavar="plan", help="one workbook, or several")
    compare.add_argument("--rules", type=_list_of(str), default=[], metavar="R,R", help=_RULES)
    compare.add_argument(
        "--delays",
        type=_list_of(_number(int, 0)),
        default=[],
        metavar="0,1,2",
        help="for the customers who may wait",
    )
    _output(compare, "default: PLAN.compare.xlsx")
    _planned(compare, "--regret", "--jobs", "--scheduler")
    for one in (solve, compare):
        _method(one)
        _search(one)
        _planned(one, "--html")

    formulations = command("formulations", "show the size, LP bound, gap and time of each formulation that applies")
    _plan(formulations)
    _output(formulations, "default: PLAN.formulations.xlsx")
    _search(formulations)

    export = command("export", "write a model as an LP or MPS file")
    _plan(export)
    _method(export)
    _output(export, "ending in .lp or .mps; default: PLAN.lp")

    _generators(command("generate", "write a random plan after the papers"))
    return parser
