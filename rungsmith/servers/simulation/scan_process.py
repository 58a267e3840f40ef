"""Scans in a process of its own, which never waits for the servers or their interpreter lock."""

import asyncio
import gc
import multiprocessing
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from emulator.history.timeline import Action
from ladder.model.plant import Plant
from ladder.reader.plant import parse_plant
from rungsmith.servers.simulation.checkpointed_kernel import KernelRunner, Moment
from rungsmith.servers.simulation.pacing import Pacer, TickSamples, wake_promptly

# No request is taken in these seconds before a scan. On Windows a wait on a pipe is only this
# exact. Elsewhere it is the time to answer a request and send the reply, which holds the GIL.
NO_REQUESTS = 0.017 if sys.platform == "win32" else 0.004


class ScanProcessStoppedError(Exception):
    pass


@dataclass(frozen=True)
class ScanRequest:
    """The parts are carried out in this order, between two scans. An empty request only reads."""

    load: Moment | None = None
    actions: tuple[Action, ...] = ()
    scans: int = 0
    speed: float | None = None
    running: bool | None = None
    tick_samples: bool = False


@dataclass(frozen=True)
class ScanReply:
    moment: Moment
    done: list[Action]  # the part of each action that had an effect
    tick_samples: TickSamples | None


class ScanProcess:
    """The servers' handle on the process. The plant starts paused, at power-up."""

    def __init__(self, plant: Plant, open_loop: bool) -> None:
        source, context = plant.span.source, multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_main, args=(far_end,), name="scan", daemon=True)
        self._process.start()
        far_end.close()
        self._thread = ThreadPoolExecutor(1)
        self._started = self._thread.submit(self._exchange, (source.text, source.name, open_loop))

    async def ready(self) -> None:
        """Wait for it to compile the plant."""
        await asyncio.wrap_future(self._started)

    async def ask(self, request: ScanRequest) -> ScanReply:
        reply: ScanReply = await asyncio.wrap_future(self._thread.submit(self._exchange, request))
        return reply

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._thread.shutdown()
        self._pipe.close()

    def _exchange(self, message: object) -> Any:
        try:
            self._pipe.send(message)
            return self._pipe.recv()
        except (EOFError, OSError):
            raise ScanProcessStoppedError from None


def _main(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the servers, which end this
    with suppress(EOFError, ConnectionError):
        text, name, open_loop = pipe.recv()
        plant = parse_plant(text, name)
        loop = _Loop(plant.open_loop() if open_loop else plant, pipe)
        gc.freeze()
        wake_promptly()
        pipe.send(None)
        loop.run()


class _Loop:
    def __init__(self, plant: Plant, pipe: Any) -> None:
        self.scan_ms = plant.scan
        self.pipe = pipe
        self.runner = KernelRunner(plant)
        self.runner.warm_up()
        self.pace = Pacer(plant.scan, 1, time.perf_counter())
        self.running = False
        self.sender = ThreadPoolExecutor(1)  # a reply may be too large for the pipe to hold

    def run(self) -> None:
        while True:
            # However late the scan is, one request gets in, so that it can still be paused.
            while self.pipe.poll(self.spare()):
                self.sender.submit(self.pipe.send, self.answer(self.pipe.recv()))
                if self.spare() == 0:
                    break
            time.sleep(max(self.pace.due - time.perf_counter(), 0))
            self.pace.tick(time.perf_counter())
            self.runner.advance(self.pace.batch)

    def spare(self) -> float | None:
        """The seconds that are free for requests."""
        return max(self.pace.due - NO_REQUESTS - time.perf_counter(), 0) if self.running else None

    def answer(self, request: ScanRequest) -> ScanReply:
        runner = self.runner
        if request.load:
            runner.load(request.load)
        done = [*filter(None, map(runner.apply, request.actions))]
        runner.advance(request.scans)
        if request.speed is not None:
            self.pace = Pacer(self.scan_ms, request.speed, time.perf_counter())
        if request.running and not self.running:
            self.pace.resume(time.perf_counter())
        if request.running is not None:
            self.running = request.running
        samples = self.pace.tick_samples() if request.tick_samples else None
        return ScanReply(runner.moment(), done, samples)
