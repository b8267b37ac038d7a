"""`decompose` against `gmc` on many random small plans: the same optimum, and never a bound above it.

The plans are those of the tests, larger and with money from cents to billions.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from test_decompose import compare_with_gmc, varied_plan


def outcome(seed: int) -> str:
    try:
        return compare_with_gmc(varied_plan(seed))
    except Exception as error:
        print(f"seed {seed}: {error!r}", flush=True)
        return "DISAGREE"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plans", type=int, default=3000)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        counts = Counter(
            pool.map(outcome, range(arguments.first_seed, arguments.first_seed + arguments.plans), chunksize=10)
        )
    print(dict(counts))
    sys.exit("DISAGREE" in counts)
