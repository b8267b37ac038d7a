"""`latenet generate`: its arguments, and what it does. The generators are imported only when it runs."""

import argparse
from argparse import Namespace
from importlib import import_module
from pathlib import Path

from latenet.cli.console import Console
from latenet.cli.files import new_plan, report_written
from latenet.cli.options import RULES, add_output, number


def add_generators(generate: argparse.ArgumentParser) -> None:
    kinds = generate.add_subparsers(dest="kind", required=True, metavar="KIND")
    whole = number(int, 1, 100_000)

    lateness = kinds.add_parser(
        "lateness",
        help="Correia and Melo's plans, with customers who wait",
        argument_default=argparse.SUPPRESS,
    )
    lateness.add_argument("--customers", type=whole, metavar="N", help="default 100; the paper has 100 and 150")
    lateness.add_argument("--sites", type=whole, metavar="N", help="default: a tenth of the customers")
    lateness.add_argument("--periods", type=number(int, 1, 1000), metavar="N", help="default 36")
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
        type=number(int, 0, 100),
        metavar="N",
        help="of the customers who wait: default 1",
    )
    lateness.add_argument(
        "--on-time-share", type=number(float, 0, 1), metavar="X", help="of the customers: default 0.5"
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
    modular.add_argument("--sites", type=number(int, 1, 2000), metavar="N", help="default 10")
    modular.add_argument("--customers", type=number(int, 1, 10_000), metavar="N", help="default 50")
    modular.add_argument(
        "--modules",
        type=number(int, 1, 10),
        metavar="N",
        help="at most, at each site: default 5; the papers have 3, 5 and 10",
    )
    modular.add_argument("--rules", metavar="R", help=f"{RULES}; default expand-reduce")
    modular.add_argument(
        "--periods",
        type=number(int, 1, 1000),
        metavar="N",
        help="default 10, or 12 in the family 'original'",
    )
    modular.add_argument("--products", type=number(int, 1, 5), metavar="N", help="default 1")
    modular.add_argument(
        "--demand", choices=("regular", "irregular"), help="whether total demand is level (default) or swings"
    )
    modular.add_argument(
        "--side",
        type=number(float, 1),
        metavar="KM",
        help="of the square: default 300; the papers have 300, 380 and 450",
    )
    modular.add_argument(
        "--family",
        choices=("large", "original"),
        help="the generator of their large instances (default), or of the DFLPG paper",
    )
    modular.add_argument("--demand-factor", type=number(float, 1e-3, 1e3), metavar="X", help="multiplies demand")
    modular.add_argument(
        "--transport-factor",
        type=number(float, 0, 1e3),
        metavar="X",
        help="multiplies transport costs; the papers have 1 and 5",
    )
    modular.add_argument(
        "--whole-batches", action="store_true", help="products come in whole batches that take different capacity"
    )
    modular.add_argument(
        "--drift",
        type=number(float, 0, 1),
        metavar="X",
        help="how far demand wanders across the square over time: default 0, or 1 under relocate",
    )

    camps = kinds.add_parser(
        "camps", help="Jena's logging camps, which pause in part and move", argument_default=argparse.SUPPRESS
    )
    camps.add_argument("--sites", type=number(int, 1, 2000), metavar="N", help="default 10; the thesis has 10 and 50")
    camps.add_argument(
        "--customers", type=number(int, 1, 10_000), metavar="N", help="regions: default 20; the thesis has 20 to 100"
    )
    camps.add_argument(
        "--modules", type=number(int, 1, 12), metavar="N", help="the trailers that could host everyone: default 5"
    )
    camps.add_argument("--products", type=int, choices=(2, 4), help="2 kinds of crew, or 4 with supervisors (default)")
    camps.add_argument(
        "--side",
        type=number(float, 1),
        metavar="KM",
        help="of the square: default 300; the thesis has 300, 380 and 450",
    )
    camps.add_argument(
        "--costs",
        choices=("linear", "concave", "mixed"),
        help="of building and running a camp; mixed (default) is linear for building only",
    )
    camps.add_argument(
        "--demand", choices=("uniform", "clustered"), help="a region's work: in all seasons, or up to four (default)"
    )
    camps.add_argument(
        "--transport-factor",
        type=number(float, 0, 1e3),
        metavar="X",
        help="multiplies transport costs; the thesis has 0.2, 1 and 2",
    )
    camps.add_argument(
        "--coverage",
        type=number(float, 0, 1),
        metavar="X",
        help="the share of demand that today's camps can host: default 0.5; the thesis has 0, 0.5 and 1",
    )

    region = kinds.add_parser(
        "region",
        help="plans of any size, with coordinates and clustered customers",
        argument_default=argparse.SUPPRESS,
    )
    region.add_argument("--sites", type=number(int, 1, 10_000), metavar="N", help="default 50")
    region.add_argument("--customers", type=whole, metavar="N", help="default 500")
    region.add_argument("--periods", type=number(int, 1, 1000), metavar="N", help="default 12")
    region.add_argument("--strategic", type=whole, metavar="N", help="strategic periods: default all")
    region.add_argument("--modules", type=number(int, 1, 20), metavar="N", help="at most, at each site: default 5")
    region.add_argument(
        "--reach", type=whole, metavar="N", help="about how many sites can serve a customer: default 30"
    )
    region.add_argument(
        "--delay", "--max-delay", type=number(int, 0, 100), metavar="N", help="of the 30%% who wait: default 1"
    )
    region.add_argument("--rules", metavar="R", help=f"{RULES}; default one-way")

    for parser in (lateness, modular, camps, region):
        parser.add_argument("--seed", type=number(int, 0, 1e18), metavar="N", help="default 1")
        add_output(parser, "default: KIND.xlsx", force=True)
        parser.set_defaults(output=None, json=False, force=False)


def generate(arguments: Namespace, console: Console) -> int:
    from latenet.inputs.template import plan_workbook

    path = arguments.output or Path(f"{arguments.kind}.xlsx")
    new_plan(path, arguments.force)
    options = {
        name: value
        for name, value in vars(arguments).items()
        if name not in ("command", "kind", "output", "json", "force")
    }
    sheets = getattr(import_module(f"latenet.generators.{arguments.kind}"), f"{arguments.kind}_plan")(**options)
    flags = "".join(
        f" --{name.replace('_', '-')}" + ("" if value is True else f" {value}") for name, value in options.items()
    )
    return report_written(
        console,
        plan_workbook(sheets, f"A random plan, made by: latenet generate {arguments.kind}{flags}"),
        path,
    )
