"""The larger public problems against their published optima, with `auto`.

FOLDER holds orlib/, klose-goertz/, holmberg/, yang/ and fernandes/, each with its files and an optima.csv. The problems
are those of J. E. Beasley (1988); A. Klose and S. Görtz (2007); K. Holmberg, M. Rönnqvist and D. Yuan (1999); Z. Yang,
F. Chu and H. Chen (2012); and D. Fernandes and others (2014). Holmberg's and Yang's are single-sourced. The last have
plants, depots and customers, and a best known cost in place of an optimum.
"""

import argparse
import csv
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from common import alone_in_highs, print_machine, print_table
from orlib import as_sheets

import latenet
from latenet.excel.grid import Sheets
from latenet.inputs.reading import Source

Problems = Iterator[tuple[Sheets, float]]


def rows_of(folder: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((folder / "optima.csv").read_text().splitlines()))


def orlib(folder: Path) -> Problems:
    for row in rows_of(folder):
        if row["instance"][3:].isalpha():
            text = (folder / f"{row['instance']}.txt").read_text().replace("capacity", row["capacity"])
            yield as_sheets(text, 1), float(row["optimum"])


def klose_goertz(folder: Path, size: int) -> Problems:
    """Those with so many customers."""
    for row in (row for row in rows_of(folder) if row["instance"].startswith(f"T{size}")):
        parts = (folder / f"{row['instance']}.cfl").read_text().split("[")
        tables = {
            part.split("]")[0]: [line.split() for line in part.splitlines()[2:] if line.strip()] for part in parts
        }
        sites, customers = tables["DEPOTS"], tables["CUSTOMERS"]
        assert not any(float(site[2]) for site in sites), "variable costs are not expected"
        numbers = [len(sites), len(customers), *(number for site in sites for number in site[:2])]
        for index, customer in enumerate(customers):
            numbers += [customer[0], *(costs[index] for costs in tables["MATRIX"])]
        yield as_sheets(" ".join(map(str, numbers)), 1), float(row["optimum"])


def single_sourced(folder: Path) -> Problems:
    for row in rows_of(folder):
        numbers = (folder / f"{row['instance']}.txt").read_text().split()
        sites, customers = map(int, numbers[:2])
        text, rest = numbers[: 2 + 2 * sites], numbers[2 + 2 * sites :]
        for customer in range(customers):
            text += rest[customer::customers][: 1 + sites]  # its demand, then its cost from each site
        sheets = as_sheets(" ".join(text), 1)
        sheets["Segments"] = [["Segment", "Max delay", "Single source"], ["All", 0, "yes"]]
        sheets["Customers"] = [["Customer", "Segment"], *([line[0], "All"] for line in sheets["Demand"][1:])]
        yield sheets, float(row["optimum"])


def two_layers(text: str) -> Sheets:
    numbers = iter(map(float, text.split()))
    plants, depots, customers = ([f"{kind}{n + 1}" for n in range(int(next(numbers)))] for kind in "PDC")
    sheets: Sheets = {
        "Demand": [["Customer", 1], *([name, next(numbers)] for name in customers)],
        "Site costs": [["Site", "Opening"]],
    }
    for sheet, key, lanes, names, ends in (
        ("Suppliers", "Supplier", "Inbound", plants, depots),
        ("Sites", "Site", "Transport", depots, customers),
    ):
        sheets[sheet] = [[key, "Status", "Max modules", "Module size"]]
        for name in names:
            sheets[sheet].append([name, "candidate", 1, next(numbers)])
            sheets["Site costs"].append([name, next(numbers)])
        sheets[lanes] = [[key, *ends], *([name, *(next(numbers) for _ in ends)] for name in names)]
    return sheets


def fernandes(folder: Path) -> Problems:
    for row in rows_of(folder):
        yield two_layers((folder / f"{row['instance']}.txt").read_text()), float(row["best_known"])


def sets(folder: Path) -> dict[str, tuple[Problems, float, float]]:
    """Each with its gap in per cent, and its seconds."""
    return {
        "capa, capb, capc": (orlib(folder / "orlib"), 0.01, 10),
        "Klose–Görtz, 200 customers": (klose_goertz(folder / "klose-goertz", 200), 0.01, 10),
        "Klose–Görtz, 500 customers": (klose_goertz(folder / "klose-goertz", 500), 0.01, 30),
        "Holmberg": (single_sourced(folder / "holmberg"), 0.01, 10),
        "Yang": (single_sourced(folder / "yang"), 0.1, 30),
        "Fernandes": (fernandes(folder / "fernandes"), 0.1, 60),
    }


def table(arguments: argparse.Namespace) -> Iterator[list[object]]:
    for name, (problems, gap, seconds) in sets(arguments.folder).items():
        if arguments.only not in name:
            continue
        results, above = [], []
        for sheets, optimum in problems:
            plan = Source.of(sheets).plan()
            result = latenet.solve(plan, method=arguments.method, gap=gap, time_limit=seconds)
            if (result.total_cost < optimum * (1 - 1e-6) and name != "Fernandes") or result.lower_bound > optimum * (
                1 + 1e-6
            ):
                sys.exit(f"In {name}, a plan is below the published optimum of {optimum}, or a bound above it.")
            results.append(result)
            above.append(max(0.0, 100 * (result.total_cost / optimum - 1)))
        yield [
            name,
            f"{gap}% in {seconds} s",
            f"{sum(result.status == 'optimal' for result in results)} of {len(results)}",
            f"{max(result.gap_percent for result in results):.3f}",
            f"{max(above):.3f}",
            *(f"{of(result.seconds for result in results):.1f}" for of in (statistics.median, max)),
            *([alone_in_highs(plan, "gmc", gap, seconds)] if arguments.baseline else []),
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--only", default="", help="the sets with this in their name")
    parser.add_argument("--baseline", action="store_true", help="also GMC alone in HiGHS, on each set's last problem")
    arguments = parser.parse_args()
    print_machine()
    header = ["Problems", "Aim", "Met", "Worst gap %", "Most above the optimum, %", "Median s", "Slowest s"]
    print_table(header + ["GMC in HiGHS"] * arguments.baseline, table(arguments))
