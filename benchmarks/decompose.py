"""The whole command `latenet solve` with `auto`, from start to written workbook, with the compiled cache in place.

FOLDER holds lateness-*.xlsx and tight-*.xlsx, and optima.csv with the columns plan, best_cost and lower_bound.
Without it, only freshly generated plans are run. The baseline is P2+ in HiGHS on the plans with a delay of 1.
"""

import argparse
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from common import generate, known_costs, print_machine, print_table, run


def fresh_plans(folder: Path, first_seed: int) -> list[Path]:
    paths = []
    for seed, (customers, shape, delay) in enumerate(product((100, 150), (1, 2, 3), (0, 1, 2)), first_seed):
        strategic = 3 if (shape + delay + customers // 50) % 2 else 6
        paths.append(folder / f"fresh-{customers}c-{strategic}s-shape{shape}-delay{delay}.xlsx")
        options = {"customers": customers, "strategic": strategic, "shape": shape, "delay": delay, "seed": seed}
        options["on-time-share"] = (0.25, 0.5, 0.75)[(seed + shape) % 3]
        run("generate", "lateness", *(f"--{name}={value}" for name, value in options.items()), "-o", paths[-1])
    return paths


def tight_plans(folder: Path, first_seed: int) -> list[Path]:
    """Demand swings, and fills several small modules at each open site."""
    options = "modular --sites 10 --customers 20 --modules 3 --family original --periods 10 --demand irregular"
    options += " --demand-factor 3.75 --transport-factor 0.27"
    return [
        generate(folder, f"{options} --rules {rules} --seed {seed}").rename(folder / f"fresh-tight-{rules}-{seed}.xlsx")
        for rules, seed in product(("cost-matrix", "expand-reduce"), range(first_seed, first_seed + 5))
    ]


def solve_all(title: str, paths: list[Path], known: dict[str, tuple[float, float]], scratch: Path) -> dict[Path, Any]:
    runs = {}

    def rows() -> Iterator[list[object]]:
        for path in paths:
            one = runs[path] = run("solve", path, "--time-limit", 60, "-o", scratch / "result.xlsx")
            best, bound = known.get(path.stem, (float("inf"), 0.0))
            assert one["lower_bound"] <= best + 0.01, f"false bound on {path.stem}"
            assert one["total_cost"] >= bound - 0.01, f"impossible cost on {path.stem}"
            yield [
                path.stem,
                one["method"],
                one["total_cost"],
                f"{one['gap_percent']:.3f}",
                one["wall"],
                round(one["megabytes"]),
            ]

    print_table([title, "Method", "Total cost", "Gap %", "Seconds", "MB"], rows())
    proven = sum(one["status"] == "optimal" for one in runs.values())
    print(f"\n{proven} of {len(runs)} proven, median {median(one['wall'] for one in runs.values()):.2f} s")
    return runs


def against_baseline(runs: dict[Path, Any], seconds: float, jobs: int, scratch: Path) -> None:
    def baseline(path: Path) -> Any:
        output = scratch / f"{path.stem}.result.xlsx"
        return run("solve", path, "--method", "p2+", "--time-limit", seconds, "--threads", 1, "-o", output)

    paths = [path for path in runs if path.stem.endswith("delay1")]
    with ThreadPoolExecutor(jobs) as pool:
        slow = dict(zip(paths, pool.map(baseline, paths), strict=True))
    ratios = {
        path: (one["wall"] if one["status"] == "optimal" else seconds) / runs[path]["wall"]
        for path, one in slow.items()
    }
    print_table(
        ["Plan", "`auto`, s", "P2+, s", "P2+ gap %", "P2+ MB", "Times sooner"],
        (
            [path.stem, runs[path]["wall"], one["wall"], one["gap_percent"], round(one["megabytes"]), ratios[path]]
            for path, one in slow.items()
        ),
    )
    print(f"\nGeometric mean {geometric_mean(ratios.values()):.1f}; a time-out counts as {seconds:g} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--first-seed", type=int, default=501)
    parser.add_argument("--baseline-seconds", type=float, default=300, help="0 leaves the baseline out")
    parser.add_argument("--baseline-jobs", type=int, default=1, help="baseline runs at a time, each on one thread")
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        fresh = fresh_plans(scratch, arguments.first_seed)
        run("solve", fresh[0], "--method", "decompose")  # fills the cache
        if folder := arguments.folder:
            compared = solve_all("Reference plan", sorted(folder.glob("lateness-*.xlsx")), known_costs(folder), scratch)
            solve_all("Tight plan", sorted(folder.glob("tight-*.xlsx")), known_costs(folder), scratch)
        solve_all("Fresh tight plan", tight_plans(scratch, arguments.first_seed), {}, scratch)
        runs = solve_all("Fresh plan", fresh, {}, scratch)
        if arguments.baseline_seconds:
            against_baseline(compared if folder else runs, arguments.baseline_seconds, arguments.baseline_jobs, scratch)
