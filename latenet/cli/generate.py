"""`latenet generate`: its arguments, and what it does. The generators are imported only when it runs."""

import argparse
from argparse import Namespace
from importlib import import_module
from pathlib import Path

from latenet.cli.console import Console
from latenet.cli.files import new_plan, report_written
from latenet.cli.options import RULES, add_options, add_output, choice, real, switch, text, whole

_LATENESS = {
    "--customers": whole("default 100; the paper has 100 and 150", 1, 100_000),
    "--sites": whole("default: a tenth of the customers", 1, 100_000),
    "--periods": whole("default 36", 1, 1000),
    "--strategic": whole("strategic periods: default 3; the paper has 3 and 6", 1, 100_000),
    "--shape": choice("demand: 1 irregular (default), 2 rises then falls, 3 falls then rises", 1, 2, 3),
    "--delay --max-delay": whole("the delay of the customers who may wait: default 1", 0, 100),
    "--on-time-share": real("the share of customers who must be served on time: default 0.5", 0, 1),
    "--printed-ranges": switch("use the ranges of opening costs exactly as printed in the paper"),
}
_MODULAR = {
    "--sites": whole("default 10", 1, 2000),
    "--customers": whole("default 50", 1, 10_000),
    "--modules": whole("the maximum at each site: default 5; the papers have 3, 5 and 10", 1, 10),
    "--rules": text(f"{RULES}; default expand-reduce", "R"),
    "--periods": whole("default 10, or 12 in the family 'original'", 1, 1000),
    "--products": whole("default 1", 1, 5),
    "--demand": choice("whether total demand is constant (default) or varies", "regular", "irregular"),
    "--side": real("the side of the square area: default 300; the papers have 300, 380 and 450", 1, metavar="KM"),
    "--family": choice("the generator of their large instances (default), or of the DFLPG paper", "large", "original"),
    "--demand-factor": real("multiplies demand", 1e-3, 1e3),
    "--transport-factor": real("multiplies transport costs; the papers have 1 and 5", 0, 1e3),
    "--whole-batches": switch("products come in whole batches that take different capacity"),
    "--drift": real("how far demand moves across the area over time: default 0, or 1 under relocate", 0, 1),
}
_CAMPS = {
    "--sites": whole("default 10; the thesis has 10 and 50", 1, 2000),
    "--customers": whole("regions: default 20; the thesis has 20 to 100", 1, 10_000),
    "--modules": whole("the number of trailers that could house everyone: default 5", 1, 12),
    "--products": choice("2 kinds of crew, or 4 with supervisors (default)", 2, 4),
    "--side": real("the side of the square area: default 300; the thesis has 300, 380 and 450", 1, metavar="KM"),
    "--costs": choice(
        "the cost of building and running a camp; mixed (default) is linear for building only",
        "linear",
        "concave",
        "mixed",
    ),
    "--demand": choice("a region's work: in all seasons, or up to four (default)", "uniform", "clustered"),
    "--transport-factor": real("multiplies transport costs; the thesis has 0.2, 1 and 2", 0, 1e3),
    "--coverage": real(
        "the share of demand that today's camps can host: default 0.5; the thesis has 0, 0.5 and 1", 0, 1
    ),
}
_REGION = {
    "--sites": whole("default 50", 1, 10_000),
    "--customers": whole("default 500", 1, 100_000),
    "--periods": whole("default 12", 1, 1000),
    "--strategic": whole("strategic periods: default all", 1, 100_000),
    "--modules": whole("the maximum at each site: default 5", 1, 20),
    "--reach": whole("about how many sites can serve a customer: default 30", 1, 100_000),
    "--delay --max-delay": whole("the delay of the 30%% of customers who may wait: default 1", 0, 100),
    "--rules": text(f"{RULES}; default one-way", "R"),
}
_COMPANY = {
    "--sites": whole("default 14", 1, 2000),
    "--customers": whole("default 60", 1, 100_000),
    "--periods": whole("months: default 36", 1, 1000),
    "--strategic-every": whole("months from one strategic period to the next: default 6", 1, 1000),
    "--single-source": switch("each customer is served from one site at a time"),
    "--suppliers": whole("factories that supply the sites: default 0", 0, 1000),
    "--stock": switch("sites may handle orders up to 3 months ahead, within their Storage"),
    "--service": switch("add service targets for distance and on-time delivery"),
    "--scenarios": whole("scenarios with probabilities, including the base plan: default 1", 1, 1000),
}
_KINDS = {
    "lateness": ("Correia and Melo's plans, with customers who wait", _LATENESS),
    "modular": ("Jena, Cordeau and Gendron's plans, under any rules", _MODULAR),
    "camps": ("Jena's logging camps, which pause in part and move", _CAMPS),
    "region": ("plans of any size, with coordinates and clustered customers", _REGION),
    "company": ("a distributor's plans, with seasons and a few large customers", _COMPANY),
}
"""Each generator with its summary and options. The defaults are those of its function."""


def add_generators(generate: argparse.ArgumentParser) -> None:
    kinds = generate.add_subparsers(dest="kind", required=True, metavar="KIND")
    for kind, (summary, options) in _KINDS.items():
        parser = kinds.add_parser(kind, help=summary, argument_default=argparse.SUPPRESS)
        add_options(parser, options | {"--seed": whole("default 1", 0, 1e18)})
        add_output(parser, "the file to write; default: KIND.xlsx", force=True)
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
