"""The large public problems against their published optima: OR-Library's capa, capb and capc, and Klose and Görtz's.

FOLDER holds orlib/ and klose-goertz/, each with its files and an optima.csv. The problems are J. E. Beasley's (European
Journal of Operational Research 33, 1988), and A. Klose and S. Görtz's (the same journal, 179, 2007).
"""

import argparse
import csv
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from common import print_machine, print_table
from orlib import as_sheets

import latenet
from latenet.inputs.reading import Source


def rows_of(folder: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((folder / "optima.csv").read_text().splitlines()))


def orlib(folder: Path) -> Iterator[tuple[str, float]]:
    for row in rows_of(folder):
        if row["instance"][3:].isalpha():
            yield (
                (folder / f"{row['instance']}.txt").read_text().replace("capacity", row["capacity"]),
                float(row["optimum"]),
            )


def klose_goertz(folder: Path) -> Iterator[tuple[str, float]]:
    """Each problem in OR-Library's layout."""
    for row in rows_of(folder):
        parts = (folder / f"{row['instance']}.cfl").read_text().split("[")
        tables = {
            part.split("]")[0]: [line.split() for line in part.splitlines()[2:] if line.strip()] for part in parts
        }
        sites, customers = tables["DEPOTS"], tables["CUSTOMERS"]
        assert not any(float(site[2]) for site in sites), "variable costs are not expected"
        numbers = [len(sites), len(customers), *(number for site in sites for number in site[:2])]
        for index, customer in enumerate(customers):
            numbers += [customer[0], *(costs[index] for costs in tables["MATRIX"])]
        yield " ".join(map(str, numbers)), float(row["optimum"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--methods", default="lagrangian")
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args()
    print_machine()
    table, sound = [], True
    for name, problems in (
        ("capa, capb, capc", list(orlib(arguments.folder / "orlib"))),
        ("Klose–Görtz", list(klose_goertz(arguments.folder / "klose-goertz"))),
    ):
        for method in arguments.methods.split(","):
            above, below, seconds = [], [], []
            for text, optimum in problems:
                result = latenet.solve(
                    Source.of(as_sheets(text, 1)).plan(), method=method, time_limit=arguments.time_limit
                )
                above.append(100 * (result.total_cost / optimum - 1))
                below.append(100 * (1 - result.lower_bound / optimum))
                seconds.append(result.seconds)
            sound &= min(above + below) > -1e-4
            figures = (f"{f(values):.3f}" for values in (above, below) for f in (statistics.mean, max))
            table.append(
                [
                    name,
                    method,
                    f"{sum(one < 1e-4 for one in above)} of {len(above)}",
                    *figures,
                    statistics.mean(seconds),
                ]
            )
    header = [
        "Problems",
        "Method",
        "Optimum found",
        "Plan above it, mean %",
        "Most %",
        "Bound below it, mean %",
        "Most %",
    ]
    print_table([*header, "Mean s"], table)
    sys.exit(0 if sound else "A plan is below a published optimum, or a bound above it.")
