"""Where a command writes, and saying so."""

import glob
import os
import re
import subprocess
import sys
import threading
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from latenet.cli.console import Console
from latenet.excel.saving import check_output, save
from latenet.plan.problems import InputError
from latenet.report.text.outcomes import problems_json

_NO_PLAN = re.compile(r"^~\$|\.(result|evaluated|compare|hedge|formulations)( \(\d+\))?\.(xlsx|html)$")
_SECONDS_TO_OPEN = 2


def expand_patterns(paths: list[Path]) -> list[Path]:
    """The files that each name with * or ? stands for, without latenet's reports and Excel's lock files."""
    found = []
    for path in paths:
        pattern = str(path).replace("[", "[[]")
        matches = map(Path, sorted(glob.glob(pattern))) if {"*", "?"} & set(pattern) else ()  # noqa: PTH207
        found += [one for one in matches if not _NO_PLAN.search(one.name)] or [path]
    return found


def output_path(arguments: Namespace, plans: list[Path], ending: str, suffixes: tuple[str, ...] = (".xlsx",)) -> Path:
    """Where to write: beside the first plan unless -o says otherwise. Refused now if it cannot be done."""
    first = plans[0].resolve() if plans[0].name in ("", "..") else plans[0]
    path: Path = arguments.output or first.parent / ((first.name if first.is_dir() else first.stem) + ending)
    if first.exists():  # else the missing plan is the mistake to report
        check_output(path, plans, suffixes)
        if arguments.output and path.suffix.lower() == ".xlsx" and path.exists():
            _refuse_to_replace_a_plan(path)
    return path


def report_paths(arguments: Namespace, inputs: list[Path], ending: str) -> list[Path]:
    """The workbook and, with --html, the page beside it."""
    paths = [output_path(arguments, inputs, ending)]
    if arguments.html:
        paths.append(paths[0].with_suffix(".html"))
        if inputs[0].exists():
            check_output(paths[1], inputs, (".html",))
    return paths


def _refuse_to_replace_a_plan(path: Path) -> None:
    from latenet.inputs.tables.workbook import holds_a_plan

    if holds_a_plan(path):
        raise InputError(f"'{path}' contains a plan, which would be lost. Choose another name with -o.")


def save_file(data: bytes, path: Path, console: Console) -> str:
    """Returns where it went."""
    if (written := save(data, path)) != path:
        console.warn(
            f"'{path}' could not be written: it may be open in Excel, or the "
            f"disk may be full. It was saved as '{written}'."
        )
    return str(written)


def save_reports(make: Callable[[str], bytes], paths: list[Path], console: Console, shown: bool) -> dict[str, str]:
    """`make` gives the file for a suffix. Returns where each went, by its key in the JSON."""
    keyed = zip(("result", "html"), paths, strict=False)
    written = {key: save_file(make(path.suffix.lower()), path, console) for key, path in keyed}
    for path in map(Path, written.values()) if shown else ():
        try:
            _open_for_the_user(path.absolute())
        except (OSError, subprocess.CalledProcessError):
            console.warn(f"'{path}' was written, but no program was found to open it. Open it yourself.")
    return written


def _open_for_the_user(path: Path) -> None:
    if sys.platform == "win32":
        os.startfile(path)
        return
    quiet = subprocess.DEVNULL
    command = ["open" if sys.platform == "darwin" else "xdg-open", str(path)]
    opener = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)
    waiting = threading.Thread(target=opener.wait, daemon=True)  # xdg-open may last as long as the program it starts
    waiting.start()
    waiting.join(_SECONDS_TO_OPEN)
    if opener.returncode:
        raise subprocess.CalledProcessError(opener.returncode, command)


def new_plan(path: Path, force: bool) -> None:
    check_output(path)
    if path.exists() and not force:
        raise InputError(f"'{path}' already exists. Choose another name, or add --force to replace it.")


def report_written(console: Console, data: bytes, path: Path, advice: str = "") -> int:
    written = save_file(data, path, console)
    text = f"Wrote {written}" + advice.format(f'"{written}"' if " " in written else written)
    console.finish(text, {"status": "ok", "result": written, "problems": problems_json(console.warnings)})
    return 0
