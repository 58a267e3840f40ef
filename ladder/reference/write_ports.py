"""Applies the write ports before a scan. A gap that could write a large table has thousands."""

from collections.abc import Callable, Iterable
from itertools import chain, compress

from ladder.model.signals import WritePort, merged
from ladder.model.types import Value
from ladder.reference.memory import Memory, ValueGroup


class WritePorts:
    """`memory` holds the signals of the ports themselves."""

    def __init__(self, ports: list[WritePort], memory: Memory) -> None:
        self._values = memory.values
        self._of_bits = [port for port in ports if port.part.bit is not None]
        whole = [port for port in ports if port.part.bit is None]
        self._settings = [port.part.name for port in whole]
        self._signals = ValueGroup(memory, [s.name for p in whole for s in (p.enable, p.data)])
        self._seen: list[Value] = []  # the values that `_writes` was worked out from
        self._writes: list[tuple[str, Value]] = []

    def __bool__(self) -> bool:
        return bool(self._settings or self._of_bits)

    def writes(self, read: Callable[[str], Value]) -> Iterable[tuple[str, Value]]:
        """The new values of the settings. `read` gives a word in which one bit is written."""
        if (now := self._signals.read()) is not self._seen:
            enables, data = now[::2], now[1::2]
            self._seen = now
            self._writes = list(compress(zip(self._settings, data, strict=True), enables))
        values = self._values
        bits = ((p.part, values[p.data.name]) for p in self._of_bits if values[p.enable.name])
        return chain(self._writes, merged(bits, read, {}).items())
