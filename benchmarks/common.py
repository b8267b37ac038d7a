"""What the benchmarks share: timing a whole command, and printing a table."""

import csv
import json
import os
import platform
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

# A process starts with its parent's peak memory, so the command is started by a small go-between.
_GO_BETWEEN = """
import os, subprocess, sys, time
started = time.perf_counter()
code = subprocess.call(sys.argv[1:], stderr=subprocess.DEVNULL)
wall, megabytes = time.perf_counter() - started, float("nan")
if os.name == "posix":
    import resource
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
print(code, wall, megabytes, file=sys.stderr)
"""


def run(*arguments: object, checkout: Path | None = None) -> dict[str, Any]:
    """The JSON of a command, with its `wall` seconds, `exit` code and the `megabytes` of its largest process.

    It runs in the folder `checkout`, and so with the latenet that is there.
    """
    command = [sys.executable, "-m", "latenet", *map(str, arguments), "--json"]
    done = subprocess.run(
        [sys.executable, "-c", _GO_BETWEEN, *command], capture_output=True, text=True, check=True, cwd=checkout
    )
    code, wall, megabytes = map(float, done.stderr.split())
    return json.loads(done.stdout) | {"wall": wall, "exit": int(code), "megabytes": megabytes}


def known_costs(folder: Path, name: str = "optima.csv") -> dict[str, tuple[float, float]]:
    """The best cost and the lower bound of each plan in a folder."""
    rows = csv.DictReader((folder / name).read_text().splitlines())
    return {row["plan"]: (float(row["best_cost"]), float(row["lower_bound"])) for row in rows}


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, each row as soon as it is ready."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(
            f"| {' | '.join(f'{cell:.2f}' if isinstance(cell, float) else str(cell) for cell in row)} |",
            flush=True,
        )


def print_machine() -> None:
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")


def generate(folder: Path, options: str) -> Path:
    """The workbook of `latenet generate OPTIONS`."""
    path = folder / f"plan-{len(list(folder.iterdir()))}.xlsx"
    assert run("generate", *options.split(), "-o", path)["exit"] == 0, options
    return path


def alone_in_highs(source: Any, method: str, gap: float, seconds: float) -> str:
    """How a formulation fares without the plan and the bound that latenet would start it from.

    `source` is a Plan or the path of a workbook; or the Futures of a hedge, for its extensive form.
    """
    import latenet
    from latenet.methods.catalogue import formulation_of
    from latenet.methods.formulations.assembly import assemble
    from latenet.methods.formulations.catalogue import check_fits
    from latenet.methods.formulations.compiling import compile_model
    from latenet.methods.formulations.extensive import assemble_extensive
    from latenet.plan.deadline import Deadline, Options, TimeToStop
    from latenet.plan.futures import Futures
    from latenet.plan.solution import gap_percent
    from latenet.solver.search import search

    if not seconds:
        return "not run"
    source = source if isinstance(source, latenet.Plan | Futures) else latenet.read(source)
    plans, build = (source.plans, assemble_extensive) if isinstance(source, Futures) else ([source], assemble)
    deadline, formulation = Deadline(seconds), formulation_of(plans[0], method)
    try:
        check_fits(plans[0], formulation, scenarios=len(plans))
        program = compile_model(build(source, formulation, deadline).model).program
    except latenet.InputError:
        return "does not fit"
    except TimeToStop:
        return f"not built in {seconds:g} s"
    outcome = search(program, Options(gap_percent=gap), deadline)
    if outcome.point is None:
        return f"no plan in {seconds:g} s"
    reached = gap_percent(float(program.cost @ outcome.point) + program.offset, outcome.bound)
    return f"{reached:.2f}% in {deadline.seconds:.0f} s" if reached < 1e3 else f"no bound in {seconds:g} s"
