"""Correia and Melo's design of 324 plans, regenerated, beside their Tables 7, 10 and 11.

Times are those of `latenet.solve` alone. Their plans are not public, and their machine and solver differ.
--customers, --strategic and --seeds run a part of the design. The plot needs matplotlib.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
from common import print_machine, print_table

import latenet
from latenet.generators.lateness import lateness_plan
from latenet.inputs.reading import Source

# By demand shape and delay. Table 7 for P2+: proven of 36, and mean CPU seconds. Table 10: the per cent of opening,
# maintenance at new and at existing sites, processing, distribution and lateness, and of the waiting customers' demand
# delayed. Table 11: mean use of new and of existing sites in per cent, and the sites opened and closed.
# fmt: off
PAPER = {
    (1, 0): (27, 15655, 4.1, 25.6, 8.7, 24.9, 35.7, 0.0, 0.0, 76.7, 77.2, 5.6, 2.1),
    (1, 1): (26, 13907, 3.5, 21.3, 9.3, 26.2, 38.2, 0.6, 21.0, 89.4, 86.2, 4.5, 1.9),
    (1, 2): (29, 9588, 3.2, 19.9, 9.9, 26.4, 38.6, 1.0, 30.8, 91.7, 91.1, 4.1, 1.8),
    (2, 0): (30, 10936, 3.1, 21.0, 8.2, 21.7, 45.2, 0.0, 0.0, 75.1, 64.2, 6.0, 1.8),
    (2, 1): (30, 10557, 3.0, 18.4, 7.7, 22.3, 47.1, 0.5, 15.0, 85.3, 79.5, 5.5, 2.4),
    (2, 2): (29, 10521, 3.0, 18.1, 7.8, 22.3, 47.2, 0.6, 18.4, 86.1, 75.7, 5.4, 2.5),
    (3, 0): (14, 26644, 7.0, 39.2, 5.6, 21.7, 23.0, 0.0, 0.0, 55.4, 52.1, 9.2, 2.2),
    (3, 1): (14, 28808, 7.0, 34.4, 6.4, 23.7, 25.3, 0.4, 19.8, 66.4, 64.1, 8.6, 2.3),
    (3, 2): (29, 16101, 7.1, 31.8, 6.9, 24.3, 26.1, 1.2, 32.4, 71.8, 67.3, 8.4, 2.2),
}
# fmt: on
COSTS = [
    "Opening, new sites",
    "Maintenance, new sites",
    "Maintenance, existing sites",
    "Processing",
    "Transport",
    "Lateness",
]
USE = ["Use of new sites %", "Use of existing sites %", "Opened", "Closed"]


def design(only_customers: int | None, only_strategic: int | None, seeds: int) -> list[dict[str, Any]]:
    """The generator's options for each plan. A plan has the same seed in a part of the design as in the whole."""
    networks = product((1, 2, 3), (100, 150), (3, 6), (0.25, 0.5, 0.75), range(3))
    return [
        {
            "shape": shape,
            "customers": customers,
            "strategic": strategic,
            "on_time_share": on_time,
            "seed": seed,
            "delay": delay,
        }
        for seed, (shape, customers, strategic, on_time, repeat) in enumerate(networks, 1)
        if only_customers in (None, customers) and only_strategic in (None, strategic) and repeat < seeds
        for delay in (0, 1, 2)
    ]


def solve_one(case: dict[str, Any], seconds: float) -> dict[str, float]:
    result = latenet.solve(Source.of(lateness_plan(**case)).plan(), time_limit=seconds)
    shares, use = result.cost_shares.set_index("Cost")["Share"], result.capacity_use
    return {
        "shape": case["shape"],
        "delay": case["delay"],
        "proven": result.status == "optimal",
        "seconds": result.seconds,
        "gap": result.gap_percent,
        **(100 * shares[COSTS]).to_dict(),
        "Delayed": 100 * result.tables["delayed_shares"]["Share late"].fillna(0).iloc[1],
        **dict(zip(USE, [*(100 * use["Average use"][:2]), use["Opened"][2], use["Closed"][2]], strict=True)),
    }


def report(runs: pd.DataFrame) -> None:
    groups = runs.groupby(["shape", "delay"])
    print(f"\nBeside Table 7. Each row has {len(runs) // len(groups)} plans, and 36 in the paper.")
    print_table(
        ["Shape", "Delay", "Proven", "Median s", "Mean s", "Worst gap %", "Paper: proven", "Paper: mean CPU s"],
        (
            [
                *key,
                int(g["proven"].sum()),
                g["seconds"].median(),
                g["seconds"].mean(),
                g["gap"].max(),
                PAPER[key][0],
                f"{PAPER[key][1]:,}",
            ]
            for key, g in groups
        ),
    )
    for number, names, first in ((10, [*COSTS, "Delayed"], 2), (11, USE, 9)):
        print(f"\nWith Table {number} in brackets.")
        rows = (
            [*key, *(f"{g[name].mean():.1f} ({PAPER[key][first + n]})" for n, name in enumerate(names))]
            for key, g in groups
        )
        print_table(["Shape", "Delay", *names], rows)
    print(
        f"\n{runs['proven'].sum()} of {len(runs)} proven; median "
        f"{runs['seconds'].median():.2f} s, mean {runs['seconds'].mean():.2f} s"
    )


def plot(runs: pd.DataFrame, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes, times = figure.subplots(), runs["seconds"][runs["proven"]].sort_values()
    axes.step(times, range(1, len(times) + 1), where="post", color="#2F6DB5", label="latenet")
    axes.plot(
        [36_000],
        [228],
        "o",
        color="#D9822B",
        label="P2+ in CPLEX, at its limit of 10 CPU hours (the paper's own plans)",
    )
    axes.axhline(len(runs), color="grey", linewidth=0.6)
    axes.set(
        xscale="log", xlabel="Seconds for one plan", ylabel=f"Plans proven, of {len(runs)}", ylim=(0, 1.04 * len(runs))
    )
    axes.legend(loc="lower right", fontsize=8)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, choices=(100, 150), help="only the plans of this size")
    parser.add_argument("--strategic", type=int, choices=(3, 6), help="only those with so many strategic periods")
    parser.add_argument("--seeds", type=int, choices=(1, 2, 3), default=3, help="plans of each kind (default 3)")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each plan (default 60)")
    parser.add_argument("--jobs", type=int, default=1, help="plans at a time")
    parser.add_argument("--plot", type=Path, help="a PNG of the plans proven against time")
    arguments = parser.parse_args()
    print_machine()
    cases = design(arguments.customers, arguments.strategic, arguments.seeds)
    warm_up = partial(solve_one, cases[1], arguments.time_limit)  # so that no timed run compiles
    with ProcessPoolExecutor(arguments.jobs, initializer=warm_up) as pool:
        table = pd.DataFrame(pool.map(partial(solve_one, seconds=arguments.time_limit), cases))
    report(table)
    if arguments.plot:
        plot(table, arguments.plot)
