"""The command line's arguments. Nothing heavy is imported here, so that --help is quick."""

import argparse
from pathlib import Path
from typing import NoReturn

from latenet.cli.generate import add_generators
from latenet.cli.options import RULES, add_output, list_of, number
from latenet.plan.problems import InputError
from latenet.version import VERSION

_EXIT_CODES = (
    "exit codes: 0 done, 2 bad input or usage, 3 infeasible, 4 no plan in time, 130 interrupted, 1 anything else"
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See: {self.prog} --help")


def _plan(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, help="a workbook (.xlsx, .xlsm, .xls, .ods) or a folder of CSV files")
    parser.add_argument("--rules", metavar="R", help=f"in place of the workbook's Network rules: {RULES}")
    parser.add_argument(
        "--max-delay",
        type=number(int, 0),
        metavar="N",
        help="in place of the delay of every customer who may wait",
    )
    parser.add_argument("--scenario", metavar="NAME", help="make the changes of this scenario on the sheet Scenarios")


def _method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        default="auto",
        metavar="M",
        help="auto (default), decompose, lagrangian, p1, p1+, p2, p2+, gmc, 1i, 2i, 2i+ or flow",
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
        type=number(float, 1e-6),
        metavar="SECONDS",
        help="for each solve (default: the workbook's, or 300)",
    )
    parser.add_argument(
        "--gap",
        type=number(float, 0, 100),
        metavar="PERCENT",
        help="stop this close to the best possible; 0.5 means 0.5%% (default 0.01)",
    )
    parser.add_argument(
        "--threads", type=number(int, 1, 1024), metavar="N", help="the most threads that the solver may use"
    )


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
        "--example", default="starter", metavar="NAME", help="starter (default), blank, france, seasons or forestry"
    )
    add_output(template, "the same as the path", force=True)

    check = command("check", "list every problem in a workbook, or describe its plan")
    _plan(check)
    add_output(check, "also write the problems as a workbook")

    solve = command("solve", "find the cheapest plan and write its report")
    _plan(solve)
    add_output(solve, "default: PLAN.result.xlsx")

    evaluate = command("evaluate", "price a schedule of your own and write its report")
    _plan(evaluate)
    evaluate.add_argument(
        "--schedule", type=Path, required=True, metavar="FILE", help="a result whose sheet Modules you may have edited"
    )
    add_output(evaluate, "default: PLAN.evaluated.xlsx")

    compare = command("compare", "solve a plan under its scenarios, or several rules and delays, side by side")
    compare.add_argument("plans", type=Path, nargs="+", metavar="plan", help="one workbook, or several")
    compare.add_argument("--rules", type=list_of(str), default=[], metavar="R,R", help=RULES)
    compare.add_argument(
        "--delays",
        type=list_of(number(int, 0)),
        default=[],
        metavar="0,1,2",
        help="for the customers who may wait",
    )
    add_output(compare, "default: PLAN.compare.xlsx")
    compare.add_argument(
        "--regret", action="store_true", help="price each plan's first step under every other scenario"
    )
    where = compare.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=number(int, 1, 60), default=1, metavar="N", help="solve N at a time; default 1")
    where.add_argument("--scheduler", metavar="ADDRESS", help="solve on a Dask cluster, such as tcp://name:8786")
    for one in (solve, evaluate, compare):
        _method(one)
        _search(one)
        one.add_argument("--html", action="store_true", help="also write a page for a browser, named like the output")

    formulations = command("formulations", "show the size, LP bound, gap and time of each formulation that applies")
    _plan(formulations)
    add_output(formulations, "default: PLAN.formulations.xlsx")
    _search(formulations)

    export = command("export", "write a model as an LP or MPS file")
    _plan(export)
    _method(export)
    add_output(export, "ending in .lp or .mps; default: PLAN.lp")

    add_generators(command("generate", "write a random plan after the papers"))
    return parser
