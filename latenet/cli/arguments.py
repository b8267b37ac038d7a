"""The command line's arguments. Nothing heavy is imported here, so that --help is quick."""

import argparse
from pathlib import Path
from typing import NoReturn

from latenet.cli.generate import add_generators
from latenet.cli.options import RULES, Option, add_options, add_output, list_of, number, real, switch, text, whole
from latenet.plan.problems import InputError
from latenet.version import VERSION

_EXIT_CODES = (
    "exit codes: 0 done, 2 error in the input or the command, 3 no plan is possible (infeasible), "
    "4 no plan found in time, 130 interrupted, 1 any other error"
)
_EXAMPLES = "the example to start from: starter (default), short, blank, france, factories, tender, seasons or forestry"
_PLAN: dict[str, Option] = {
    "plan": {"type": Path, "help": "a workbook (.xlsx, .xlsm, .xls, .ods) or a folder of CSV files"},
    "--rules": text(f"use these rules instead of the workbook's Network rules: {RULES}", "R"),
    "--max-delay": whole("use this Max delay, in periods, for every customer who may wait", 0),
    "--scenario": text("use this scenario from the sheet Scenarios", "NAME"),
}
_METHOD: dict[str, Option] = {
    "--method": text(
        "how to search: auto (default), decompose, lagrangian, p1, p1+, p2, p2+, gmc, 1i, 2i, 2i+ or flow", "M", "auto"
    ),
}
_SEARCH: dict[str, Option] = {
    "--solver": text("highs (default), or another solver that Pyomo supports, such as cbc or gurobi", "S", "highs"),
    "--time-limit": real(
        "the time allowed for each search (default: the workbook's Time limit; without one, the search stops when it "
        "makes almost no progress, or after 300 seconds)",
        1e-6,
        metavar="SECONDS",
    ),
    "--gap": real(
        "stop when the plan is proven to be this close to the lowest possible cost; 0.5 means 0.5%% (default 0.01)",
        0,
        100,
        metavar="PERCENT",
    ),
    "--threads": whole("the maximum number of processor threads for the solver", 1, 1024),
    "--verbose": switch("show what the search is doing (on standard error)"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments") and " -" not in message:
            message += ". Put a name with spaces in quotes, and write a list with commas and no spaces, such as 0,1,2"
        raise InputError(f"{message[0].upper()}{message[1:]}. See: {self.prog} --help")


def _add_workplaces(parser: argparse.ArgumentParser, jobs: Option) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", **jobs)
    where.add_argument("--scheduler", metavar="ADDRESS", help="solve on a Dask cluster, such as tcp://name:8786")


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
    template.add_argument("path", type=Path, nargs="?", help="the file to write; default: plan.xlsx")
    template.add_argument("--example", **text(_EXAMPLES, "NAME", "starter"))
    add_output(template, "another way to give the path", force=True)

    check = command("check", "list every problem in a workbook, or describe its plan")
    add_options(check, _PLAN)
    add_output(check, "also write the problems to this workbook")

    solve = command("solve", "find the cheapest plan and write its report")
    add_options(solve, _PLAN)
    add_output(solve, "the report to write; default: PLAN.result.xlsx")
    solve.add_argument("--why", **switch("also find what each decision is worth, and what each other site would cost"))
    solve.add_argument(
        "--jobs", **whole("with --why: solve N alternatives at a time; default: one per processor core, up to 4", 1, 60)
    )

    evaluate = command("evaluate", "calculate the cost of your own schedule and write its report")
    add_options(evaluate, _PLAN)
    evaluate.add_argument(
        "--schedule",
        type=Path,
        required=True,
        metavar="FILE",
        help="a result workbook with your schedule on its sheet Modules",
    )
    add_output(evaluate, "the report to write; default: PLAN.evaluated.xlsx")

    compare = command("compare", "compare the best plans for several scenarios, network rules or delays")
    compare.add_argument("plans", type=Path, nargs="+", metavar="plan", help="one workbook, or several")
    compare.add_argument(
        "--rules", type=list_of(str), default=[], metavar="R,R", help=f"the Network rules to compare: {RULES}"
    )
    compare.add_argument(
        "--delays",
        type=list_of(number(int, 0)),
        default=[],
        metavar="0,1,2",
        help="the delays to compare, in periods, for the customers who may wait",
    )
    add_output(compare, "the report to write; default: PLAN.compare.xlsx")
    compare.add_argument(
        "--regret", **switch("also find what each plan's first step would cost extra in the other scenarios")
    )
    _add_workplaces(compare, whole("solve N plans at a time; default 1", 1, 60) | {"default": 1})

    hedge = command("hedge", "find one plan for all scenarios, with the lowest expected cost")
    add_options(hedge, _PLAN | {"--scenario": text(argparse.SUPPRESS, "NAME"), "--why": switch(argparse.SUPPRESS)})
    hedge.add_argument(
        "--until",
        **text(
            "the first period in which a change may depend on the scenario; default: no change depends on it",
            "PERIOD",
        ),
    )
    add_output(hedge, "the report to write; default: PLAN.hedge.xlsx")
    _add_workplaces(
        hedge, whole("solve N separate scenarios at a time; default: one per processor core, up to 4", 1, 60)
    )
    for one in (solve, evaluate, compare, hedge):
        add_options(one, _METHOD | _SEARCH)
        one.add_argument("--html", **switch("also write the report as a web page, with the same name as the workbook"))
        one.add_argument("--open", **switch("open the report when it is ready"))

    formulations = command(
        "formulations", "for researchers: show the size, LP bound, gap and time of each formulation that applies"
    )
    add_options(formulations, _PLAN)
    add_output(formulations, "the report to write; default: PLAN.formulations.xlsx")
    add_options(formulations, _SEARCH)

    export = command("export", "for researchers: write the model as an LP or MPS file")
    add_options(export, _PLAN | _METHOD)
    add_output(export, "the file to write, ending in .lp or .mps; default: PLAN.lp")

    add_generators(command("generate", "for researchers: write a random plan for tests and benchmarks"))
    return parser
