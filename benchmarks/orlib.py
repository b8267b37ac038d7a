"""OR-Library's cap41 to cap134, entered as workbooks, against their published optima.

Each is solved as published, and with all money multiplied and divided by 10,000. The problems are J. E. Beasley's
(European Journal of Operational Research 33, 1988). FOLDER holds cap*.txt, and optima.csv with the columns
instance and optimum.
"""

import argparse
import csv
import sys
import tempfile
from pathlib import Path

from common import print_machine, print_table

import latenet
from latenet.excel.grid import Sheets
from latenet.inputs.template import plan_workbook


def as_sheets(text: str, money: float) -> Sheets:
    numbers = iter(map(float, text.split()))
    sites, customers = int(next(numbers)), int(next(numbers))
    names = [f"S{site + 1}" for site in range(sites)]
    sheets: Sheets = {
        "Sites": [["Site", "Max modules", "Module size"]],
        "Site costs": [["Site", "Opening"]],
        "Demand": [["Customer", 1]],
        "Transport": [["Customer", *names]],
    }
    for name in names:
        sheets["Sites"].append([name, 1, next(numbers)])
        sheets["Site costs"].append([name, next(numbers) * money])
    for customer in range(customers):
        demand = next(numbers)
        sheets["Demand"].append([f"C{customer + 1}", demand])
        sheets["Transport"].append([f"C{customer + 1}", *(next(numbers) / demand * money for _ in names)])
    return sheets


def main(folder: Path, methods: list[str]) -> bool:
    rows = csv.DictReader((folder / "optima.csv").read_text().splitlines())
    optima = {row["instance"]: float(row["optimum"]) for row in rows if row["instance"][3:].isdigit()}
    table = []
    with tempfile.TemporaryDirectory() as scratch:
        for money in (1, 1e4, 1e-4):
            plans = {}
            for name in optima:
                path = Path(scratch, f"{name}.xlsx")
                path.write_bytes(plan_workbook(as_sheets((folder / f"{name}.txt").read_text(), money)))
                plans[name] = latenet.read(path)
            for method in methods:
                results = {name: latenet.solve(plan, method=method, gap=0) for name, plan in plans.items()}
                right = sum(
                    abs(result.total_cost / money - optima[name]) < 0.02 and result.status == "optimal"
                    for name, result in results.items()
                )
                table.append(
                    [
                        f"× {money:g}",
                        method,
                        right,
                        len(optima),
                        sum(result.seconds for result in results.values()),
                    ]
                )
    print_table(["Money", "Method", "Published optimum", "Of", "Seconds in all"], table)
    return all(row[2] == row[3] for row in table)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--methods", default="auto,p2+")
    arguments = parser.parse_args()
    print_machine()
    sys.exit(not main(arguments.folder, arguments.methods.split(",")))
