"""Plans as a distributor would write them: the whole command with `auto`, beside GMC alone in HiGHS.

Each run has its row's aim as `--gap` and `--time-limit`, so it stops once it meets the aim. FOLDER holds further plans
such as 14x60-single.xlsx, and best.csv with the columns plan, best_cost and lower_bound.
"""

import argparse
import math
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import alone_in_highs, generate, known_costs, print_machine, print_table, run

# Sites, customers, kind, gap in per cent and seconds.
TARGETS = (
    (14, 60, "monthly", 0.25, 30),
    (30, 200, "", 0.1, 30),
    (30, 200, "monthly", 0.25, 60),
    (60, 500, "", 0.2, 60),
    (14, 60, "single", 1, 60),
    (30, 200, "single", 1.5, 60),
    (60, 500, "single", 2, 60),
    *((14, 60, kind, 0.5, 30) for kind in ("suppliers", "stock", "service", "all")),
    *((30, 200, kind, 1, 60) for kind in ("suppliers", "stock", "service", "all")),
    (250, 1000, "suppliers", 2, 120),
)
OPTIONS = {
    "": "",
    "monthly": "--strategic-every 1",
    "single": "--single-source",
    "suppliers": "--suppliers {suppliers}",
    "stock": "--stock",
    "service": "--service",
    "all": "--suppliers {suppliers} --stock --service",
}
SUPPLIERS = {14: 3, 30: 5, 250: 10}


def rows(scratch: Path, arguments: argparse.Namespace) -> Iterator[list[object]]:
    known = known_costs(arguments.folder, "best.csv") if arguments.folder else {}
    for sites, customers, kind, gap, seconds in TARGETS:
        name = f"{sites}x{customers}-{kind}".rstrip("-")
        if not re.search(arguments.only, name):
            continue
        options = f"company --sites {sites} --customers {customers} {OPTIONS[kind]}{' --periods 12' * (sites > 100)}"
        options = options.format(suppliers=SUPPLIERS.get(sites))
        given = arguments.folder and arguments.folder / f"{name}.xlsx"
        paths = [given] if given and given.exists() else []
        best, bound = known[name] if paths and name in known else (math.inf, 0.0)
        paths += [generate(scratch, f"{options} --seed {seed}") for seed in arguments.seeds]
        runs = [
            run("solve", path, "--gap", gap, "--time-limit", seconds, "-o", scratch / "result.xlsx") for path in paths
        ]
        assert runs[0]["lower_bound"] <= best + 1, f"false bound on {name}"
        assert runs[0]["total_cost"] >= bound - 1, f"impossible cost on {name}"
        yield [
            name,
            f"{gap}% in {seconds} s",
            f"{sum(one['status'] == 'optimal' and one['wall'] <= seconds for one in runs)} of {len(runs)}",
            ", ".join(f"{one['gap_percent']:.2f}" for one in runs),
            ", ".join(f"{one['wall']:.0f}" for one in runs),
            round(max(one["megabytes"] for one in runs)),
            f"{100 * (runs[0]['total_cost'] / best - 1):+.2f}" if best < math.inf else "",
            alone_in_highs(paths[0], "gmc", gap, min(seconds, arguments.baseline_limit)),
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seeds", type=int, nargs="*", default=[11, 12, 13])
    parser.add_argument("--only", default="", help="the rows whose name matches this pattern")
    parser.add_argument("--baseline-limit", type=float, default=60, help="in seconds; 0 leaves the baseline out")
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        for options in ("", "--single-source", "--suppliers 3 --stock"):  # fills the cache
            run("solve", generate(Path(name), f"company {options}"), "--time-limit", 2)
        header = ["Plans", "Aim", "Met", "Gaps %", "Seconds", "Most MB", "Against the best known, %", "GMC in HiGHS"]
        print_table(header, rows(Path(name), arguments))
