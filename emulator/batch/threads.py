"""Shares the instances of a batch between threads, and keeps them in step through a Ctrl-C."""

import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from threading import current_thread, main_thread


def usable_cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def in_threads(run: Callable[[range], None], count: int, threads: int) -> None:
    """Gives each thread an equal share of `range(count)`."""
    if threads == 1:
        run(range(count))
        return
    shares = [range(*ends) for ends in pairwise(count * n // threads for n in range(threads + 1))]
    with ThreadPoolExecutor(threads - 1) as pool:
        others = pool.map(run, shares[1:])
        run(shares[0])
        list(others)  # raises what another thread raised


@contextmanager
def ctrl_c_delayed() -> Iterator[None]:
    """Lets a slice finish, so that all instances stay in step. It costs some microseconds."""
    handler = signal.getsignal(signal.SIGINT)
    if current_thread() is not main_thread() or not callable(handler):
        yield
        return
    presses = []
    signal.signal(signal.SIGINT, lambda *press: presses.append(press))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if presses:
        handler(*presses[0])
