"""Calls a function in another Python process, so that a run goes on meanwhile.

A thread would not do: llvmlite lets only one thread use LLVM at a time, and LLVM cannot be stopped
when the run ends.
"""

import pickle
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

# `multiprocessing` would run the user's own script again.
_WORKER = (
    "import pickle, sys; given, out = sys.stdin.buffer, sys.stdout.buffer;"
    "sys.path[:] = pickle.load(given); pickle.dump(pickle.load(given)(), out)"
)

Result = TypeVar("Result")


class BackgroundCall(Generic[Result]):
    """`function` must be fit to pickle. The process is stopped once nobody wants its result."""

    def __init__(self, function: Callable[[], Result]) -> None:
        self._function = function
        self._output: list[bytes] = []
        self._thread: threading.Thread | None = None
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _WORKER],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            weakref.finalize(self, process.kill)
            arguments = process, function, self._output
            self._thread = threading.Thread(target=_exchange, args=arguments, daemon=True)
            self._thread.start()

    @property
    def is_done(self) -> bool:
        return not (self._thread and self._thread.is_alive())

    def result(self) -> Result:
        """If the other process failed, this one calls the function itself."""
        if self._thread:
            self._thread.join()
        result: Result = pickle.loads(self._output[0]) if self._output else self._function()
        return result


def _exchange(process: subprocess.Popen[bytes], function: object, output: list[bytes]) -> None:
    given, _ = process.communicate(pickle.dumps(sys.path) + pickle.dumps(function))
    if process.returncode == 0 and given:
        output.append(given)
