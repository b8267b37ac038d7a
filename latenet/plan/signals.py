"""Requests to stop other than Ctrl-C: SIGTERM, a terminal or console that is closed, and Ctrl-Break."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

_CTRL_C, _CTRL_BREAK = 0, 1


@contextmanager
def on_request_to_stop(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` in the main thread, in place of ending the process. One that is ignored, as by nohup, stays so."""
    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)):
                if signal.getsignal(number) == signal.SIG_DFL:
                    undo.callback(signal.signal, number, signal.signal(number, lambda *_: action()))
            if sys.platform == "win32":
                undo.enter_context(_console_events_as_sigterm())
        yield


@contextmanager
def _console_events_as_sigterm() -> Iterator[None]:
    """Windows ends the process when the handler of a closed console returns, or after five seconds. So it waits."""
    windows: Any = import_module("ctypes")
    done = threading.Event()

    @windows.WINFUNCTYPE(windows.c_int, windows.c_uint)
    def handler(event: int) -> bool:
        if event == _CTRL_C:
            return False
        signal.raise_signal(signal.SIGTERM)
        if event != _CTRL_BREAK:
            done.wait()
        return True

    windows.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        done.set()
        windows.windll.kernel32.SetConsoleCtrlHandler(handler, False)
