"""Saving without loss: a file is replaced whole or not at all, and never when it is an input."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from latenet.excel.grid import refusal
from latenet.plan.problems import LatenetError


def check_output(
    path: Path,
    inputs: Iterable[str | Path] = (),
    suffixes: tuple[str, ...] = (".xlsx",),
    may_be_locked: bool = False,
) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    try:
        for source in map(Path, filter(None, inputs)):
            if path.exists() and source.exists() and path.samefile(source):
                raise refusal(f"'{path}' is the input, which is never written to. Choose another name for the output.")
        if path.is_dir():
            raise refusal(f"'{path}' is a folder. Name a file, such as '{path / ('plan' + suffixes[0])}'.")
        if path.suffix.lower() not in suffixes:
            raise refusal(f"The name of the output, '{path}', must end in {' or '.join(suffixes)}.")
        if not path.parent.is_dir():
            raise refusal(f"There is no folder '{path.parent}' to write to. Create it, or choose another with -o.")
        if may_be_locked:  # the work is done, and `save` will find it a place
            return
        trial = _beside(path)
        trial.touch()
        trial.unlink()
        if path.exists():
            path.open("r+b").close()
    except OSError as error:
        raise refusal(
            f"'{path}' cannot be written ({error.strerror}). If it is open in Excel, close it; or choose "
            "another name with -o."
        ) from error


def _beside(path: Path) -> Path:
    return path.with_name(f".latenet-{secrets.token_hex(4)}.tmp")


def _replace(path: Path, data: bytes) -> None:
    path = path.resolve()
    draft = _beside(path)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def save(data: bytes, path: Path) -> Path:
    """Write the file, and return where it went.

    If `path` is locked or its disk is full, the data goes under a free name beside it, or else to the
    folder for temporary files.
    """
    try:
        _replace(path, data)
    except OSError as error:
        for folder in (path.parent, Path(tempfile.gettempdir())):
            names = (folder / f"{path.stem} ({number}){path.suffix}" for number in range(2, 10_000))
            try:
                other = next(name for name in names if not name.exists())
                _replace(other, data)
            except OSError:
                continue
            return other
        raise LatenetError(
            f"'{path}' could not be written ({error.strerror}), nor could a copy elsewhere. Free some disk "
            "space, or choose another place with -o."
        ) from error
    return path
