"""Plans of Correia and Melo's size under a board's rules: the whole command with `auto`.

Each plan is solved freely, and then with one site fewer than its peak, with 90% of its peak spending, and with Single
source for the customers who do not wait. FOLDER holds lateness-*.xlsx; without it, the plans are generated.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl
from common import generate, print_machine, print_table, run

import latenet

RULES = {"No rule": 0.01, "One site fewer": 0.01, "Budget of 90%": 0.01, "Single source": 1.0}


def with_rule(path: Path, rule: str, free: latenet.Result, target: Path) -> Path:
    book = openpyxl.load_workbook(path)
    if rule == "Single source":
        header, *rows = book["Segments"].values
        book["Segments"].cell(1, len(header) + 1, rule)
        waiting = [row[header.index("Max delay")] for row in rows]
        book["Segments"].cell(2 + waiting.index(0), len(header) + 1, "yes")
    elif rule != "No rule":
        if "Limits" in book.sheetnames:
            del book["Limits"]
        sheet = book.create_sheet("Limits")
        peak = int((free.modules.iloc[:, 1:] > 0).sum().max())
        spent = float(free.schedule.groupby("Period")["Cost"].sum().max())
        for row in (["Max open sites"], [peak - 1]) if rule == "One site fewer" else (["Budget"], [0.9 * spent]):
            sheet.append(row)
    book.save(target)
    return target


def rows(paths: list[Path], scratch: Path, rules: list[str], seconds: float) -> Iterator[list[object]]:
    free = {path: latenet.solve(latenet.read(path), time_limit=seconds) for path in paths}
    for rule in rules:
        options = ("--gap", RULES[rule], "--time-limit", seconds)
        runs = {
            path: run("solve", with_rule(path, rule, free[path], scratch / "ruled.xlsx"), *options) for path in paths
        }
        print(
            *(f"{one['status']} {one['wall']:.1f}" for one in runs.values()),
            sep=", ",
            file=sys.stderr,
        )
        solved = {path: one for path, one in runs.items() if one["status"] != "infeasible"}
        times = [one["wall"] for one in solved.values()]
        extra = [
            100 * (one["total_cost"] / free[path].total_cost - 1) for path, one in solved.items() if one["total_cost"]
        ]
        yield [
            rule,
            f"{RULES[rule]}%",
            len(paths) - len(solved),
            f"{sum(one['status'] == 'optimal' for one in solved.values())} of {len(solved)}",
            max(100.0 if one["gap_percent"] is None else one["gap_percent"] for one in solved.values()),
            f"{statistics.median(times):.1f}",
            f"{max(times):.1f}",
            statistics.mean(extra),
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--rules", nargs="+", choices=RULES, default=list(RULES))
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--every", type=int, default=1, help="2 takes every second plan")
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.folder:
            paths = sorted(arguments.folder.glob("lateness-*.xlsx"))
        else:
            paths = [
                generate(Path(scratch), f"lateness --shape {1 + n % 3} --delay {n // 2} --seed {n}") for n in range(6)
            ]
        header = [
            "Rule",
            "Gap asked",
            "Infeasible",
            "Proven",
            "Worst gap %",
            "Median s",
            "Slowest s",
            "Mean extra cost %",
        ]
        print_table(header, rows(paths[:: arguments.every], Path(scratch), arguments.rules, arguments.time_limit))
