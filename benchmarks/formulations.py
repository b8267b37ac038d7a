"""Size, LP gap and solving time of every formulation, on generated plans small enough to prove.

The papers' figures stand beside ours. Theirs are from CPLEX on other plans and machines.
"""

import argparse
from collections.abc import Iterator
from statistics import mean

from common import print_machine, print_table

from latenet.generators.lateness import lateness_plan
from latenet.generators.modular import modular_plan
from latenet.inputs.reading import Source
from latenet.studies.formulations import Trial, try_formulations

# Correia and Melo (2016): the mean LP gap (Table 9), plans proven of 324 and mean CPU hours (Table 7).
CORREIA_MELO = {
    "P1": (2.65, 198, 5.3),
    "P1+": (2.32, 212, 4.8),
    "P2": (2.73, 218, 5.0),
    "P2+": (2.48, 228, 4.4),
}
# Jena, Cordeau and Gendron (2013), 10 sites and 20 customers: the integrality gap in per cent (Table 1) and
# the seconds to solve (Table 2), for 3 and for 5 modules.
JENA = {
    ("pause-reopen", "GMC"): {3: (0.90, 0.3), 5: (1.85, 4.6)},
    ("pause-reopen", "CR-1I"): {3: (0.90, 0.5), 5: (1.85, 7.9)},
    ("pause-reopen", "CR-2I+"): {3: (0.90, 1.3), 5: (1.85, 62.3)},
    ("expand-reduce", "GMC"): {3: (0.83, 0.3), 5: (1.45, 1.4)},
    ("expand-reduce", "ER-1I"): {3: (2.29, 0.1), 5: (4.67, 2.3)},
    ("expand-reduce", "ER-2I"): {3: (2.29, 0.5), 5: (4.67, 17.1)},
}
OURS = ["Binaries", "Constraints", "LP gap %", "With our cuts %", "Proven", "Seconds"]


def summary(trials: tuple[Trial, ...]) -> list[object]:
    def average(name: str) -> float:
        return float(mean(getattr(trial, name) for trial in trials))

    proven = f"{sum(trial.status == 'optimal' for trial in trials)}/{len(trials)}"
    gaps = average("lp_gap_percent"), average("lp_gap_with_cuts_percent")
    return [round(average("binaries")), round(average("constraints")), *gaps, proven, average("seconds")]


def correia_melo(seeds: int, seconds: float) -> Iterator[list[object]]:
    plans = [
        lateness_plan(customers=20, sites=5, periods=12, strategic=3, shape=shape, delay=delay, seed=seed)
        for seed in range(1, seeds + 1)
        for shape in (1, 2, 3)
        for delay in (0, 1, 2)
    ]
    for trials in zip(*(try_formulations(Source.of(plan).plan(), time_limit=seconds) for plan in plans), strict=True):
        yield [trials[0].formulation, *summary(trials), *CORREIA_MELO.get(trials[0].formulation, ("",) * 3)]


def jena(seeds: int, seconds: float) -> Iterator[list[object]]:
    for rules in ("pause-reopen", "expand-reduce", "pause-reopen-expand-reduce"):
        for modules in (3, 5):
            plans = [
                modular_plan(
                    sites=10,
                    customers=20,
                    modules=modules,
                    rules=rules,
                    family="original",
                    demand=demand,
                    transport_factor=factor,
                    seed=seed,
                )
                for seed in range(1, seeds + 1)
                for demand, factor in (("regular", 1), ("irregular", 5))
            ]
            for trials in zip(
                *(try_formulations(Source.of(plan).plan(), time_limit=seconds) for plan in plans), strict=True
            ):
                paper = JENA.get((rules, trials[0].formulation), {}).get(modules, ("", ""))
                yield [rules, modules, trials[0].formulation, *summary(trials), *paper]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="plans of each kind (default 1)")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each solve (default 60)")
    parser.add_argument(
        "--only", choices=("lateness", "modular"), help="the plans of Correia and Melo, or those of Jena"
    )
    arguments = parser.parse_args()
    print_machine()
    if arguments.only != "modular":
        paper = ["Paper: LP gap %", "Paper: proven of 324", "Paper: CPU hours"]
        print_table(["Formulation", *OURS, *paper], correia_melo(arguments.seeds, arguments.time_limit))
    if arguments.only != "lateness":
        header = ["Rules", "Modules", "Formulation", *OURS, "Paper: LP gap %", "Paper: seconds"]
        print_table(header, jena(arguments.seeds, arguments.time_limit))
