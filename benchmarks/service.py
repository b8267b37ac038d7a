"""Plans with Service or Max CO2: the whole command with `auto`, beside GMC alone in HiGHS for the same time."""

import argparse
import tempfile
from pathlib import Path

from common import alone_in_highs, print_machine, print_table, run


def row(path: Path, gap: float, seconds: float, output: Path) -> list[object]:
    one = run("solve", path, "--gap", gap, "--time-limit", seconds, "-o", output)
    figures = [f"{one['total_cost']:,.0f}", one["gap_percent"], one["wall"], round(one["megabytes"])]
    return [path.stem, *figures, alone_in_highs(path, "gmc", gap, seconds)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", type=Path, nargs="+")
    parser.add_argument("--gap", type=float, default=0.01)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        output = Path(name) / "result.xlsx"
        run("solve", arguments.plans[0], "--gap", 1, "-o", output)  # fills the cache
        rows = (row(path, arguments.gap, arguments.time_limit, output) for path in arguments.plans)
        print_table(["Plan", "Total cost", "Gap %", "Seconds", "MB", "GMC in HiGHS"], rows)
