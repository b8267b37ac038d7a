"""What the benchmarks share: timing a whole command, and printing a table."""

import csv
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any


def run(*arguments: object) -> dict[str, Any]:
    """The JSON of a `latenet` command, with its `wall` seconds, `exit` code and peak `megabytes`.

    The peak is that of the largest process, where the system tells it.
    """
    command = [sys.executable, "-m", "latenet", *map(str, arguments), "--json"]
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL) as child:
            megabytes = float("nan")
            if hasattr(os, "wait4"):
                _, status, usage = os.wait4(child.pid, 0)
                child.returncode = os.waitstatus_to_exitcode(status)
                megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        wall = time.perf_counter() - started
        output.seek(0)
        return json.load(output) | {"wall": wall, "exit": child.returncode, "megabytes": megabytes}


def known_costs(folder: Path) -> dict[str, tuple[float, float]]:
    """The best cost and the lower bound of each plan in a folder's optima.csv."""
    rows = csv.DictReader((folder / "optima.csv").read_text().splitlines())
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
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    )
