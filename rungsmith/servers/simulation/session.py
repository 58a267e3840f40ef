"""Carries out what clients ask of a running plant: write, force, pause, step, go back in time."""

from __future__ import annotations

import asyncio
import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from time import perf_counter
from typing import TypeVar

from emulator.engine import Engine, State
from emulator.history.timeline import Action
from emulator.kernel.engine import KernelEngine
from ladder.model.scenario import Force, Set
from ladder.model.signals import Signal, free_inputs, signals
from rungsmith.servers.simulation.checkpointed_kernel import KernelRunner, Moment
from rungsmith.servers.simulation.history import LiveHistory
from rungsmith.servers.simulation.pacing import Lateness
from rungsmith.servers.simulation.scan_process import ScanProcess, ScanRequest

MAX_AGE = 0.005  # seconds for which one reply from the scan process serves every client

_Result = TypeVar("_Result")


class Session:
    """One version of a plant, running.

    After going back in time, `past` is shown while the scan process waits at `latest`. The scans
    after `past` are kept until an action is taken there, which discards them.
    """

    def __init__(self, process: ScanProcess, runner: KernelRunner) -> None:
        self.plant = runner.engine.plant
        self.runner = runner  # for replays, on the worker thread only
        self.history = LiveHistory(runner.power_up)
        self.latest = runner.power_up
        self.past: Moment | None = None
        self.running = False
        self.speed = 1.0
        self.lateness = Lateness()
        self.version = secrets.token_hex(4)
        self.branch = 0  # goes up whenever scans are discarded, so that the page redraws
        self._process = process
        self._reader = KernelEngine(self.plant)
        self._worker = ThreadPoolExecutor(1)
        self._lock = asyncio.Lock()
        self._asked_at = 0.0

    async def close(self) -> None:
        async with self._lock:
            self._process.close()

    async def work(self, job: Callable[[], _Result]) -> _Result:
        """Runs the job on the worker thread, so that it does not block the event loop."""
        return await asyncio.wrap_future(self._worker.submit(job))

    def reading(self, state: State) -> Engine:
        """An engine to read that state from, until the next `await`."""
        self._reader.restore(state)
        return self._reader

    async def look(self) -> Moment:
        """The moment that clients see."""
        async with self._lock:
            if self.running and perf_counter() - self._asked_at > MAX_AGE:
                await self._ask(ScanRequest())
            return self.past or self.latest

    async def take_checkpoint(self) -> None:
        """Call it every second or so."""
        async with self._lock:
            await self._ask(ScanRequest(tick_samples=True))
            if not self.past:
                self.history.checkpoint(self.latest)

    async def do(self, *actions: Action) -> None:
        async with self._lock:
            await self._change(ScanRequest(actions=actions))

    async def do_if_live(self, make: Callable[[Engine], Action]) -> bool:
        """Takes the action unless the past is being shown. `make` may raise.

        This is for Modbus clients, whose constant writes would otherwise end any look at the past.
        """
        async with self._lock:
            if not self.past:
                if self.running:
                    await self._ask(ScanRequest())
                await self._ask(ScanRequest(actions=(make(self.reading(self.latest.now)),)))
            return not self.past

    async def run(self, running: bool) -> None:
        request = ScanRequest(running=running, tick_samples=True)
        async with self._lock:
            await (self._change(request) if running else self._ask(request))

    async def set_speed(self, speed: float) -> None:
        async with self._lock:
            await self._ask(ScanRequest(speed=speed, tick_samples=True))
            self.speed = speed

    async def step(self, scans: int) -> None:
        """Pauses, and moves by one scan. It moves through the history where there is any."""
        async with self._lock:
            await self._ask(ScanRequest(running=False))
            if self.past or scans < 0:
                await self._go_to((self.past or self.latest).scans + scans)
            else:
                await self._ask(ScanRequest(scans=scans))

    async def go_to(self, scans: int) -> None:
        """Pauses, and shows the end of that many scans, or the nearest moment in the history."""
        async with self._lock:
            await self._ask(ScanRequest(running=False))
            await self._go_to(scans)

    async def restart(self) -> None:
        async with self._lock:
            await self._process.ask(ScanRequest(load=self.runner.power_up, running=False))
            self.history, self.past = LiveHistory(self.runner.power_up), None
            self.latest = self.runner.power_up
            self.branch += 1
            await self._ask(ScanRequest(running=self.running))

    async def take_over_from(self, old: Session) -> None:
        """After a reload, copies the speed, the run state, and the values and forces that fit."""
        now, was = (await old.look()).now, signals(old.plant)
        read = old.reading(now).read
        known = signals(self.plant)

        def is_same(signal: Signal) -> bool:
            return signal.is_named and signal.name in was and was[signal.name].type is signal.type

        # A setting that the rungs also write starts again from its initial value, as their tags do.
        was_free = {signal.name for signal in free_inputs(old.plant)}
        free = (s for s in free_inputs(self.plant) if s.name in was_free and is_same(s))
        fitting = (s.name for s in free if s.allows(read(s.name)))
        # A value that nobody changed takes its new initial value.
        moved = Set({name: read(name) for name in fitting if read(name) != was[name].initial})
        forced = (known[name] for name in sorted(now.forced) if name in known)
        held = {s.name: read(s.name) for s in forced if s.is_tag and is_same(s)}
        await self.do(moved, Force(held))
        await self.set_speed(old.speed)
        await self.run(old.running)

    async def _go_to(self, scans: int) -> None:
        scans = max(scans, self.history.first)
        if scans >= self.latest.scans:
            self.past = None
            return
        log = self.history.log_for(scans)
        self.past = await self.work(lambda: self.runner.replay(log, scans))

    async def _change(self, request: ScanRequest) -> None:
        """Sends a request that changes the plant. From a past moment, it discards the rest."""
        if past := self.past:
            self.history.truncate(past.scans)
            self.branch += 1
            self.past, self.latest = None, past
        await self._ask(replace(request, load=past))

    async def _ask(self, request: ScanRequest) -> None:
        reply = await self._process.ask(request)
        self.latest, self._asked_at = reply.moment, perf_counter()
        self.history.add_recent(reply.moment)
        for action in reply.done:
            self.history.add(reply.moment.scans - request.scans, action)
        if request.running is not None:
            self.running = request.running
        if reply.tick_samples:
            self.lateness = Lateness.of(reply.tick_samples)
