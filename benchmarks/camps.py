"""Partial pausing, relocation and whole batches, on `generate modular` plans of the sizes in the thesis's chapter 6.

`gaps` runs the whole command with `auto` on one plan of each size. `formulations` sets GMC and the capacity-flow model
in HiGHS beside it on small plans, as the thesis's Tables 6.I and 6.II do.
"""

import argparse
import itertools
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import alone_in_highs, generate, print_machine, print_table, run

KINDS = {
    "Partial pausing": "--rules partial-pause",
    "Relocation": "--rules relocate",
    "Relocation and whole batches": "--rules relocate --whole-batches",
}


def sample() -> Iterator[str]:
    """Each of the ten sizes once, taking turns at the modules, products, squares and kinds of demand."""
    for number, (sites, times) in enumerate(itertools.product((50, 100, 150, 200, 250), (1, 4))):
        yield (
            f"modular --sites {sites} --customers {sites * times} --modules {(10, 5, 3)[number % 3]} "
            f"--products {(3, 1, 5)[(number + number // 3) % 3]} --side {(300, 380, 450)[number // 2 % 3]} "
            f"--demand {('irregular', 'regular')[(number + number // 2) % 2]} --seed {number + 1}"
        )


def gaps(folder: Path, arguments: argparse.Namespace) -> Iterator[list[object]]:
    for kind in arguments.kinds:
        paths = (generate(folder, f"{plan} {KINDS[kind]}") for plan in sample())
        runs = [run("solve", path, "--gap", arguments.gap, "--time-limit", arguments.time_limit) for path in paths]
        found, times = [one["gap_percent"] for one in runs], [one["wall"] for one in runs]
        yield [
            kind,
            statistics.mean(found),
            max(found),
            f"{statistics.median(times):.1f}",
            f"{max(times):.1f}",
            round(max(one["megabytes"] for one in runs)),
            f"{sum(one['costs']['relocation'] > 0 for one in runs)} of {len(runs)}",
        ]


def formulations(folder: Path, seconds: float) -> Iterator[list[object]]:
    import latenet
    from latenet.methods.catalogue import formulation_of
    from latenet.methods.formulations.assembly import assemble
    from latenet.plan.deadline import Deadline
    from latenet.studies.formulations import lp_bound

    for (kind, options), (sites, modules) in itertools.product(KINDS.items(), ((10, 5), (25, 3))):
        path = generate(
            folder, f"modular --sites {sites} --customers {sites} --modules {modules} --products 3 {options}"
        )
        auto, plan = run("solve", path, "--time-limit", seconds), latenet.read(path)
        row: list[object] = [kind, f"{sites} × {sites}, {modules} modules"]
        for method in ("flow", "gmc"):
            bound = lp_bound(
                assemble(plan, formulation_of(plan, method), Deadline(), printed=True).model, Deadline(seconds)
            )
            row += ["not solved" if bound is None else 100 * (1 - bound / auto["total_cost"])]
            row += [alone_in_highs(path, method, 0.01, seconds)]
        yield [*row, f"{auto['gap_percent']:.2f}% in {auto['wall']:.0f} s"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("gaps", "formulations"))
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--gap", type=float, default=0.5, help="per cent at which a solve stops")
    parser.add_argument("--time-limit", type=float, default=110)
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.part == "gaps":
            header = ["Plans", "Mean gap %", "Worst gap %", "Median s", "Slowest s", "Most MB", "Plans that relocate"]
            print_table(header, gaps(Path(scratch), arguments))
        else:
            header = ["Plans", "Size", "`flow`: LP gap %", "In HiGHS", "`gmc`: LP gap %", "In HiGHS", "`auto`"]
            print_table(header, formulations(Path(scratch), arguments.time_limit))
