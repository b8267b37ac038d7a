"""The methods against each other and against enumeration on many random small plans: the same optimum, and never a
bound above it.

The plans are those of the tests, with money from cents to billions. `--against gmc` tries `decompose` and `lagrangian`
on the larger ones. `--against enumeration` tries every method under every rule, `--against targets` under Service
and CO2, `--against building` with Build time and Residual value, and `--against supply` with suppliers and stock.
`--against clustered` compares small companies with `gmc`, half of them single-sourced, and `--against chains` the same
with suppliers and stock. `--against prices` runs the first three kinds again, with `decompose` made to branch on the
Lagrangian prices. `--against hedges` compares `hedge` with enumeration, by one method for each plan in turn; and
`--against futures` the hedges of small companies with their extensive form.
"""

import argparse
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

import pytest
from support.enumeration_of_hedges import hedged_plan
from support.enumeration_under_rules import plan_with_building, plan_with_targets, ruled_plan
from support.enumeration_with_supply import plan_with_supply
from support.hedges import compare_company_hedge, compare_hedge
from support.methods import (
    always_by_prices,
    clustered_with_supply,
    compare_clustered,
    compare_with_enumeration,
    compare_with_gmc,
    one_route_at_first,
    varied_plan,
)

TRUTHS = ("gmc", "enumeration", "targets", "building", "supply", "clustered", "chains", "prices", "hedges", "futures")
SECONDS = 8
"""For the few plans that a search cannot prove soon. Their bounds and costs are still compared."""
ENUMERATED = {
    "enumeration": ruled_plan,
    "targets": plan_with_targets,
    "building": plan_with_building,
    "supply": plan_with_supply,
}


def outcome(against: str, seed: int) -> str:
    try:
        if against == "clustered":
            return compare_clustered(seed, seconds=SECONDS)
        if against == "chains":
            with one_route_at_first():
                return compare_clustered(seed, seconds=SECONDS, make=clustered_with_supply)
        if against == "futures":
            return compare_company_hedge(seed, SECONDS)
        if against == "hedges":
            case, method = hedged_plan(seed), ("auto", "decompose", "lagrangian", "gmc")[seed % 4]
            return compare_hedge(case, case.until if seed % 3 else None, method, 10 * SECONDS)[0]
        if against == "prices":
            with always_by_prices():
                if seed % 3:
                    case = (plan_with_targets if seed % 3 == 1 else ruled_plan)(seed)
                    return compare_with_enumeration(case, ("decompose", "lagrangian"), SECONDS)
                return compare_with_gmc(varied_plan(seed))
        if against != "gmc":
            return compare_with_enumeration(ENUMERATED[against](seed))
        unproven = compare_with_gmc(varied_plan(seed), "lagrangian") == "unproven"
        return compare_with_gmc(varied_plan(seed)) + ", but lagrangian unproven" * unproven
    except (Exception, pytest.fail.Exception) as error:
        frames = traceback.walk_tb(error.__traceback__)
        method = next((frame.f_locals["method"] for frame, _ in frames if "method" in frame.f_locals), "the test")
        print(f"against {against}, seed {seed}, {method}: {error!r}", flush=True)
        return "DISAGREE"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", choices=TRUTHS, help="default: all")
    parser.add_argument("--plans", type=int, default=3000)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    seeds, agreed = range(arguments.first_seed, arguments.first_seed + arguments.plans), True
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for against in [arguments.against] if arguments.against else TRUTHS:
            counts = Counter(pool.map(partial(outcome, against), seeds, chunksize=5))
            print(f"against {against}: {dict(counts)}")
            agreed &= "DISAGREE" not in counts
    sys.exit(not agreed)
