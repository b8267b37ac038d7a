"""The command line's arguments. Nothing heavy is imported here, so that --help is quick."""

import argparse
from pathlib import Path
from typing import NoReturn

from latenet.cli.generate import add_generators
from latenet.cli.options import RULES, Option, add_options, add_output, list_of, number, real, switch, text, whole
from latenet.plan.problems import InputError
from latenet.version import VERSION

_EXIT_CODES = (
    "exit codes: 0 done, 2 bad input or usage, 3 infeasible, 4 no plan in time, 130 interrupted, 1 anything else"
)
_EXAMPLES = "starter (default), short, blank, france, factories, tender, seasons or forestry"
_PLAN: dict[str, Option] = {
    "plan": {"type": Path, "help": "a workbook (.xlsx, .xlsm, .xls, .ods) or a folder of CSV files"},
    "--rules": text(f"in place of the workbook's Network rules: {RULES}", "R"),
    "--max-delay": whole("in place of the delay of every customer who may wait", 0),
    "--scenario": text("make the changes of this scenario on the sheet Scenarios", "NAME"),
}
_METHOD: dict[str, Option] = {
    "--method": text("auto (default), decompose, lagrangian, p1, p1+, p2, p2+, gmc, 1i, 2i, 2i+ or flow", "M", "auto"),
}
_SEARCH: dict[str, Option] = {
    "--solver": text("highs (default), or another that Pyomo knows, such as cbc or gurobi", "S", "highs"),
    "--time-limit": real(
        "for each solve (default: the workbook's; or else until the search stalls, and 300 at most)",
        1e-6,
        metavar="SECONDS",
    ),
    "--gap": real("stop this close to the best possible; 0.5 means 0.5%% (default 0.01)", 0, 100, metavar="PERCENT"),
    "--threads": whole("the most threads that the solver may use", 1, 1024),
    "--verbose": switch("say what the search is doing, on standard error"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments") and " -" not in message:
            message += ". Put a name with spaces in quotes, and write a list with commas alone, such as 0,1,2"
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
    template.add_argument("path", type=Path, nargs="?", help="default: plan.xlsx")
    template.add_argument("--example", **text(_EXAMPLES, "NAME", "starter"))
    add_output(template, "the same as the path", force=True)

    check = command("check", "list every problem in a workbook, or describe its plan")
    add_options(check, _PLAN)
    add_output(check, "also write the problems as a workbook")

    solve = command("solve", "find the cheapest plan and write its report")
    add_options(solve, _PLAN)
    add_output(solve, "default: PLAN.result.xlsx")
    solve.add_argument("--why", **switch("also find what each decision is worth, and what each other site would cost"))
    solve.add_argument("--jobs", **whole("for --why: solve N at a time; default: one for each core, up to 4", 1, 60))

    evaluate = command("evaluate", "price a schedule of your own and write its report")
    add_options(evaluate, _PLAN)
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
    compare.add_argument("--regret", **switch("price each plan's first step under every other scenario"))
    _add_workplaces(compare, whole("solve N at a time; default 1", 1, 60) | {"default": 1})

    hedge = command("hedge", "find one plan for all scenarios, with the least expected cost")
    add_options(hedge, _PLAN | {"--scenario": text(argparse.SUPPRESS, "NAME"), "--why": switch(argparse.SUPPRESS)})
    hedge.add_argument(
        "--until", **text("the first period in which a change may depend on the scenario; default: none", "PERIOD")
    )
    add_output(hedge, "default: PLAN.hedge.xlsx")
    _add_workplaces(hedge, whole("solve N single scenarios at a time; default: one for each core, up to 4", 1, 60))
    for one in (solve, evaluate, compare, hedge):
        add_options(one, _METHOD | _SEARCH)
        one.add_argument("--html", **switch("also write a page for a browser, named like the output"))
        one.add_argument("--open", **switch("show the report in your own program when it is written"))

    formulations = command("formulations", "show the size, LP bound, gap and time of each formulation that applies")
    add_options(formulations, _PLAN)
    add_output(formulations, "default: PLAN.formulations.xlsx")
    add_options(formulations, _SEARCH)

    export = command("export", "write a model as an LP or MPS file")
    add_options(export, _PLAN | _METHOD)
    add_output(export, "ending in .lp or .mps; default: PLAN.lp")

    add_generators(command("generate", "write a random plan after the papers"))
    return parser
