"""Runs the tasks of a fault or mutant sweep: here, in worker processes, or on a Dask cluster."""

import multiprocessing
import pickle
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from typing import Any, TypeVar

from emulator.batch.threads import usable_cores
from ladder.source.diagnostics import error

T = TypeVar("T")

_LOSSES: tuple[type[BaseException], ...] = (futures.BrokenExecutor, futures.CancelledError)
_CONNECT_SECONDS = 10
_MOST_PROCESSES = 61  # Windows can wait for no more


class Workers(ExitStack):
    """Use it as a context. After Ctrl-C or a lost worker, `stopped` says why, and no task runs."""

    def __init__(self, jobs: int | None = 1, scheduler: str | None = None) -> None:
        super().__init__()
        self.jobs = min(jobs or usable_cores(), _MOST_PROCESSES)
        self.stopped = ""
        self.interrupted = False
        self._losses = _LOSSES
        self._executor = self._cluster(scheduler) if scheduler else None

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Ctrl-C ends the block, and what was finished can still be reported."""
        try:
            yield
        except KeyboardInterrupt:
            self.stopped, self.interrupted = "interrupted", True

    def results(self, tasks: Sequence[Callable[[], T]]) -> Iterator[T]:
        """Yields the results as the tasks finish. A task must be picklable, and may run twice."""
        if self.stopped:
            return
        if not self._executor and min(self.jobs, len(tasks)) > 1:
            self._executor = self._processes()
        if not (executor := self._executor):
            yield from (task() for task in tasks)
            return
        pending = set()
        try:
            # Pickled whole, since Dask would copy its parts and plant nodes compare by identity.
            pending = {executor.submit(_perform, pickle.dumps(task)) for task in tasks}
            while pending:
                # The timeout is short, because on Windows Ctrl-C does not interrupt a wait.
                done, pending = futures.wait(pending, 0.25, futures.FIRST_COMPLETED)
                for future in done:
                    try:
                        yield future.result()
                    except self._losses:
                        self.stopped = "a worker was lost"
        except self._losses:
            self.stopped = "a worker was lost"
        finally:
            for future in pending:
                future.cancel()

    def _processes(self) -> futures.Executor:
        others = set(multiprocessing.active_children())
        context = multiprocessing.get_context("spawn")
        ignore_ctrl_c = signal.SIGINT, signal.SIG_IGN
        pool = futures.ProcessPoolExecutor(self.jobs, context, signal.signal, ignore_ctrl_c)

        def close() -> None:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()  # it may be deep in a proof that nobody waits for
            pool.shutdown(cancel_futures=True)

        self.callback(close)
        return pool

    def _cluster(self, address: str) -> futures.Executor:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            hint = "pip install 'rungsmith[dask]'"
            raise error("usage", None, "--scheduler needs Dask", hint) from None
        with ExitStack() as on_failure:
            try:
                client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
                on_failure.enter_context(client)
                client.wait_for_workers(1, _CONNECT_SECONDS)
            except (OSError, ValueError, TypeError) as failure:
                hint = "give an address like tcp://host:8786, and start a worker for it"
                message = f"cannot use the scheduler at {address}: {failure}"
                raise error("usage", None, message, hint) from None
            ours = version("rungsmith")
            for worker, theirs in client.run(version, "rungsmith", on_error="return").items():
                if theirs != ours:
                    message = f"the worker at {worker} does not have rungsmith {ours}"
                    raise error("usage", None, message, "install the same release on each worker")
            self.push(on_failure.pop_all())
        self._losses += (KilledWorker, OSError)
        executor: futures.Executor = client.get_executor(pure=False)
        return executor


def _perform(pickled: bytes) -> Any:
    return pickle.loads(pickled)()


def in_groups(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[at : at + size] for at in range(0, len(items), size)]
