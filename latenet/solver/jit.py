"""Compiles the kernels with Numba, and keeps the machine code for later runs."""

import logging
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numba
from numba.core import event, serialize
from numba.core.runtime import rtsys

from latenet.plan.deadline import CLOCK

_log = logging.getLogger(__name__)


class _CheckedFiles:
    """Stands before the files of a kernel's cache. What is damaged counts as missing, and is compiled again.

    Numba would fail on a file that is cut short, and run machine code that has been altered.
    """

    def __init__(self, files: Any, folder: str) -> None:
        self._files, self._folder = files, folder
        self.flush = files.flush

    def load(self, key: object) -> object:
        with suppress(Exception):  # a damaged pickle can raise anything
            if (stored := self._files.load(key)) is None:
                return None
            checksum, data = stored
            if zlib.crc32(data) == checksum:
                return pickle.loads(data)
        _log.info("The cache of compiled code in %s is damaged, so that code is compiled again", self._folder)
        with suppress(OSError):
            self.flush()
        return None

    def save(self, key: object, compiled: object) -> None:
        data = serialize.dumps(compiled)
        try:
            self._files.save(key, (zlib.crc32(data), data))
        except Exception as error:  # a full disk, or a damaged index that cannot be replaced
            _log.info("The compiled code could not be kept in %s: %s", self._folder, error)


def part_of_a_kernel(function: Callable[..., Any]) -> Any:
    """It is written into each kernel that calls it, which spares the call in an inner loop."""
    return numba.njit(inline="always")(function)


def kernel(function: Callable[..., Any]) -> Any:
    """The cache lies beside the source or, where that is read-only, in the user's cache folder."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither can be written, so every run compiles
        return numba.njit(**options)(function)
    cache = getattr(compiled, "_cache", None)
    if cache is not None and hasattr(cache, "_cache_file"):  # these names are not Numba's public ones
        cache._cache_file = _CheckedFiles(cache._cache_file, cache.cache_path)
        if hasattr(cache, "_load_overload"):
            cache.load_overload = partial(_load, cache)
    return compiled


def _load(cache: Any, signature: object, context: object) -> object:
    """Numba would first load its whole compiler, which takes a third of a second. The kernels need only its runtime."""
    rtsys.initialize(context)
    return cache._load_overload(signature, context)


class _OffTheClock(event.Listener):
    """Hears when a kernel is compiled rather than loaded."""

    def on_start(self, _: object) -> None:
        CLOCK.stop()

    def on_end(self, _: object) -> None:
        CLOCK.go_on()


event.register("numba:compile", _OffTheClock())
