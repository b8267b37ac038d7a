"""Twelve demand and cost scenarios of one plan: how long `compare` takes, and what a second job gains.

    python benchmarks/scenarios.py FOLDER

FOLDER holds lateness-100c-3s-shape2-delay1.xlsx. The times are those of the whole command, which also solves the plan
itself and writes the comparison. Each is the median of five runs, taken in turns.
"""

import argparse
import tempfile
from pathlib import Path

import openpyxl
from common import print_machine, print_table, run

PLAN = "lateness-100c-3s-shape2-delay1.xlsx"
SCENARIOS = [
    ("Demand -20%", "Demand", None, 0.8),
    ("Demand -10%", "Demand", None, 0.9),
    ("Demand +5%", "Demand", None, 1.05),
    ("Demand +10%", "Demand", None, 1.1),
    ("Late slump", "Demand", 19, 0.85),
    ("Late boom", "Demand", 19, 1.1),
    ("Transport -20%", "Transport", None, 0.8),
    ("Transport +30%", "Transport", None, 1.3),
    ("Opening +25%", "Opening", None, 1.25),
    ("Maintenance +20%", "Maintenance", None, 1.2),
    ("Processing +20%", "Processing", None, 1.2),
    ("Penalty doubled", "Late penalty", None, 2),
]


def with_scenarios(plan: Path, path: Path) -> Path:
    book = openpyxl.load_workbook(plan)
    sheet = book.create_sheet("Scenarios")
    for row in [("Scenario", "What", "From period", "Multiply by"), *SCENARIOS]:
        sheet.append(row)
    book.save(path)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    plan = parser.parse_args().folder / PLAN
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        path = with_scenarios(plan, Path(folder) / PLAN)
        run("solve", path)  # so that no timed run compiles
        turns = [{jobs: run("compare", path, "--jobs", jobs, "--threads", 1) for jobs in (1, 2)} for _ in range(5)]
    timed = {jobs: sorted((turn[jobs] for turn in turns), key=lambda data: data["wall"])[2] for jobs in (1, 2)}
    rows = (
        (
            f"--jobs {jobs} --threads 1",
            f"{sum(one['status'] == 'optimal' for one in data['runs'])} of {len(data['runs'])}",
            sum(one["seconds"] for one in data["runs"]),
            data["wall"],
            timed[1]["wall"] / data["wall"],
        )
        for jobs, data in timed.items()
    )
    print_table(("Options", "Proven", "Solving, s", "Whole command, s", "Speed-up"), rows)


if __name__ == "__main__":
    main()
