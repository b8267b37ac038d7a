"""The whole command `latenet solve --why`, beside the plain solve. Without a PLAN, it runs generated companies."""

import argparse
import statistics
import tempfile
from pathlib import Path

from common import generate, print_machine, print_table, run


def row(name: str, path: Path, output: Path) -> list[object]:
    plain, *runs = (run("solve", path, "-o", output, *more) for more in ([], ["--why"], ["--why", "--jobs", 1]))
    cells: list[object] = [name, f"{plain['wall']:.1f}"]
    for one in runs:
        ranges = [answer["extra_cost_range"] for answer in one["why"] if answer["extra_cost_range"]]
        widths = [100 * (most - least) / one["total_cost"] for least, most in ranges]
        cells += [f"{one['wall']:.1f}", f"{statistics.median(widths):.2f}, {max(widths):.2f}"]
    return cells


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", type=Path, nargs="*", metavar="PLAN")
    parser.add_argument("--seeds", type=int, nargs="*", default=[11, 12])
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        plans = {path.stem: path for path in arguments.plans}
        plans |= {f"Company, seed {seed}": generate(scratch, f"company --seed {seed}") for seed in arguments.seeds}
        run("solve", generate(scratch, "company"), "--time-limit", 3)  # fills the cache
        header = ["Plan", "Plain, s", "`--why`, s", "Ranges %", "With `--jobs 1`, s", "Ranges %"]
        print_table(header, (row(name, path, scratch / "result.xlsx") for name, path in plans.items()))
