"""What `auto` chooses, beside each method it could have chosen: the whole command, on plans of growing size."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import print_machine, print_table, run

PLANS = (
    "modular --sites 3 --customers 10 --modules 3",
    "lateness --sites 3 --customers 8 --periods 6",
    "modular --sites 10 --customers 20 --modules 3",
    "lateness --sites 5 --customers 20 --periods 12",
    "modular --sites 10 --customers 50 --modules 5 --rules pause-reopen --demand-factor 3",
    "modular --sites 50 --customers 200 --modules 10 --rules cost-matrix",
)


def rows(folder: Path) -> Iterator[list[object]]:
    for plan in PLANS:
        run("generate", *plan.split(), "-o", folder / "plan.xlsx", "--force")
        runs = [
            run("solve", folder / "plan.xlsx", "--method", m, "--time-limit", 15) for m in ("auto", "gmc", "decompose")
        ]
        times = [one["wall"] if one["status"] == "optimal" else f"over {one['wall']:.0f}" for one in runs]
        yield [f"`{plan}`", runs[0]["method"], *times]


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        os.environ["NUMBA_CACHE_DIR"] = str(Path(name, "cache"))
        run("template", Path(name, "first.xlsx"))
        first, second = (run("solve", Path(name, "first.xlsx"), "--method", "decompose")["wall"] for _ in range(2))
        large = [run("solve", Path(name, "first.xlsx"), "--method", "lagrangian")["wall"] for _ in range(2)]
        print(
            f"Compiling takes {first - second:.1f} s, and {large[0] - large[1]:.1f} s more for `lagrangian`. "
            "The starter takes "
            f"{run('solve', Path(name, 'first.xlsx'))['wall']:.1f} s."
        )
        print_table(["Plan", "`auto` chooses", "`auto`, s", "`gmc`, s", "`decompose`, s"], rows(Path(name)))
