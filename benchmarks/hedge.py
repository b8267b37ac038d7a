"""The whole command `hedge` with `auto`, beside the extensive form alone in HiGHS; and its growth with the scenarios.

Each run has its row's aim as `--gap` and `--time-limit`. FOLDER holds further plans, such as 14x60-scenarios.xlsx.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from common import alone_in_highs, generate, print_machine, print_table, run

from latenet.inputs.futures import read_futures
from latenet.inputs.reading import Source

# Sites, customers, --until, gap in per cent and seconds.
TARGETS = ((14, 60, None, 0.5, 60), (14, 60, 13, 0.5, 60), (30, 200, None, 1, 120), (30, 200, 13, 1, 120))


def hedged(path: Path, until: int | None, gap: float, seconds: float, scratch: Path) -> dict[str, Any]:
    options = ["--until", until] * bool(until)
    one = run("hedge", path, *options, "--gap", gap, "--time-limit", seconds, "-o", scratch / "hedge.xlsx")
    assert one["foresight_cost"] <= one["total_cost"] * (1 + 1e-9), f"foresight costs more than the hedge of {path}"
    return one


def targets(scratch: Path, arguments: argparse.Namespace) -> Iterator[list[object]]:
    for sites, customers, until, gap, seconds in TARGETS:
        options = f"company --sites {sites} --customers {customers} --scenarios 10"
        paths = [*arguments.folder.glob(f"{sites}x{customers}-scenarios.xlsx")] if arguments.folder else []
        paths += [generate(scratch, f"{options} --seed {seed}") for seed in arguments.seeds]
        runs = [hedged(path, until, gap, seconds, scratch) for path in paths]
        futures = read_futures(Source.open(paths[0]), until)
        yield [
            f"{sites} × {customers}" + f", --until {until}" * bool(until),
            f"{gap}% in {seconds} s",
            ", ".join(f"{one['gap_percent']:.2f}" for one in runs),
            ", ".join(f"{one['wall']:.0f}" for one in runs),
            round(max(one["megabytes"] for one in runs)),
            alone_in_highs(futures, "gmc", gap, min(seconds, arguments.baseline_limit)),
        ]


def growth(scratch: Path, counts: list[int], seed: int) -> Iterator[list[object]]:
    for scenarios in counts:
        path = generate(scratch, f"company --scenarios {scenarios} --seed {seed}")
        for until in (None, 13):
            one = hedged(path, until, 0.5, 6 * scenarios, scratch)
            wall, megabytes = one["wall"], round(one["megabytes"])
            yield [scenarios, until or "", one["gap_percent"], f"{wall:.0f}", wall / scenarios, megabytes]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12])
    parser.add_argument("--scenarios", type=int, nargs="*", default=[10, 30, 100], help="for the table of growth")
    parser.add_argument("--baseline-limit", type=float, default=120, help="in seconds; 0 leaves the baseline out")
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        hedged(generate(scratch, "company --scenarios 3"), 13, 0.5, 10, scratch)  # fills the cache
        header = ["Plans", "Aim", "Gaps %", "Seconds", "Most MB", "Extensive form in HiGHS"]
        print_table(header, targets(scratch, arguments))
        header = ["Scenarios", "--until", "Gap %", "Seconds", "Seconds for each scenario", "MB"]
        print_table(header, growth(scratch, arguments.scenarios, arguments.seeds[0]))
