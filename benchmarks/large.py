"""The method `lagrangian`, or any other, on large generated plans: the whole command, to a given gap.

`targets` runs each size to its gap, with GMC in HiGHS beside it where that fits. `growth` shows how time and memory
grow with size.
"""

import argparse
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import alone_in_highs, generate, print_machine, print_table, run

_HEAVY = "--modules 10 --demand-factor 3.8 --transport-factor 2.5"
_RULES = ("one-way", "expand-reduce", "pause-reopen", "pause-reopen-expand-reduce", "cost-matrix")
# Name, gap in per cent, seconds, and the generator's options for each plan.
TARGETS = (
    ("100 × 400, `pause-reopen`", 0.5, 30, ["modular --sites 100 --customers 400 --modules 10 --rules pause-reopen"]),
    *(
        (
            f"250 × {n:,}, heavy, five rule sets",
            0.1,
            30,
            [f"modular --sites 250 --customers {n} {_HEAVY} --rules {r}" for r in _RULES],
        )
        for n in (250, 1000)
    ),
    (
        "250 × 1,000, three and five products",
        0.5,
        120,
        [f"modular --sites 250 --customers 1000 --modules 10 --products {n}" for n in (3, 5)],
    ),
    ("50 × 500 × 36, delay 2", 1, 60, ["lateness --sites 50 --customers 500 --strategic 6 --delay 2"]),
    ("100 × 1,000 × 36, delay 2", 2, 120, ["lateness --sites 100 --customers 1000 --strategic 6 --delay 2"]),
    ("1,000 × 10,000 × 12, `region`", 3, 600, ["region --sites 1000 --customers 10000"]),
)


def varied(options: str, seed: int) -> str:
    """The seeds also take turns at the kinds of demand."""
    kind = {
        "modular": f"--demand {'regular' if seed % 2 else 'irregular'}",
        "lateness": f"--shape {(seed - 1) % 3 + 1}",
    }
    return f"{options} {kind.get(options.split()[0], '')} --seed {seed}"


def targets(folder: Path, arguments: argparse.Namespace) -> Iterator[list[object]]:
    for name, gap, seconds, plans in (TARGETS[row] for row in arguments.rows):
        paths = [generate(folder, varied(plan, seed)) for seed in range(1, arguments.seeds + 1) for plan in plans]
        runs = [
            run("solve", path, "--method", arguments.method, "--gap", gap, "--time-limit", seconds) for path in paths
        ]
        met = sum(one["status"] == "optimal" and one["wall"] <= seconds for one in runs)
        times = [one["wall"] for one in runs]
        yield [
            name,
            f"{gap}% in {seconds} s",
            f"{met} of {len(runs)}",
            f"{max(one['gap_percent'] for one in runs):.3f}",
            f"{statistics.median(times):.1f}",
            f"{max(times):.1f}",
            round(max(one["megabytes"] for one in runs)),
            alone_in_highs(paths[0], "gmc", gap, min(seconds, arguments.baseline_limit)),
        ]


def growth(folder: Path, method: str) -> Iterator[list[object]]:
    for sites in (25, 50, 100, 200, 400):
        path = generate(folder, f"region --sites {sites} --customers {10 * sites}")
        one = run("solve", path, "--method", method, "--gap", 3, "--time-limit", 600)
        yield [f"{sites:,} × {10 * sites:,} × 12", one["gap_percent"], f"{one['wall']:.1f}", round(one["megabytes"])]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("targets", "growth"))
    parser.add_argument("--method", default="lagrangian")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rows", type=int, nargs="+", default=range(len(TARGETS)), help="of the targets, from 0")
    parser.add_argument("--baseline-limit", type=float, default=30, help="seconds; 0 leaves GMC out")
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        run(
            "solve",
            generate(Path(scratch), "region --sites 20 --customers 60"),
            "--method",
            "lagrangian",
            "--gap",
            0.2,
            "--time-limit",
            2,
        )
        if arguments.part == "growth":
            print_table(["Plan", "Gap %", "Seconds", "MB"], growth(Path(scratch), arguments.method))
        else:
            header = [
                "Plans",
                "Aim",
                "Met",
                "Worst gap %",
                "Median s",
                "Slowest s",
                "Most MB",
                "GMC in HiGHS, first plan of the row",
            ]
            print_table(header, targets(Path(scratch), arguments))
