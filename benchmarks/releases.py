"""This checkout beside another, such as the last release: the whole command, taking turns on the same plans."""

import argparse
import compileall
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median

from common import generate, print_machine, print_table, run
from decompose import fresh_plans
from large import TARGETS, varied

HERE = Path(__file__).resolve().parent.parent


def compared(name: str, paths: list[Path], options: list[object], other: Path, scratch: Path) -> list[object]:
    runs = {other: [], HERE: []}
    for number, path in enumerate(paths):
        for checkout in list(runs)[:: 1 if number % 2 else -1]:
            output = scratch / "plan.result.xlsx"
            output.unlink(missing_ok=True)
            runs[checkout].append(run("solve", path.resolve(), *options, "-o", output, checkout=checkout))
    theirs, ours = runs.values()
    for one, another in zip(theirs + ours, ours + theirs, strict=True):
        assert one["lower_bound"] <= another["total_cost"] * (1 + 1e-9), f"a false bound in {name}"
    return [
        f"{name} ({len(paths)})",
        *(sum(one["status"] == "optimal" for one in own) for own in (theirs, ours)),
        *(median(one["wall"] for one in own) for own in (theirs, ours)),
        geometric_mean(new["wall"] / old["wall"] for old, new in zip(theirs, ours, strict=True)),
    ]


def rows(arguments: argparse.Namespace, scratch: Path) -> Iterator[list[object]]:
    other, fresh = arguments.other.resolve(), fresh_plans(scratch, 501)
    for checkout in (other, HERE):  # as pip does
        compileall.compile_dir(checkout / "latenet", quiet=1)
    for method in ("decompose", "lagrangian"):  # fills the caches
        for path in (fresh[1], generate(scratch, TARGETS[0][3][0])):
            compared("", [path], ["--method", method, "--gap", 0.1], other, scratch)
    if arguments.folder:
        reference = sorted(arguments.folder.glob("lateness-*.xlsx"))
        yield compared("Paper size, reference", reference, ["--time-limit", 60], other, scratch)
    yield compared("Paper size, fresh", fresh, ["--time-limit", 60], other, scratch)
    for name, gap, seconds, plans in TARGETS:
        paths = [generate(scratch, varied(plan, seed)) for seed in range(1, arguments.seeds + 1) for plan in plans]
        yield compared(name, paths, ["--method", "lagrangian", "--gap", gap, "--time-limit", seconds], other, scratch)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a folder with another version of latenet/ in it")
    parser.add_argument("folder", type=Path, nargs="?", help="with plans lateness-*.xlsx")
    parser.add_argument("--seeds", type=int, default=1, help="of each kind of large plan")
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        header = ["Plans", "Other, aim met", "This, aim met", "Other, median s", "This, median s", "This ÷ other"]
        print_table(header, rows(parser.parse_args(), Path(name)))
