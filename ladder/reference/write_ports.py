"""Applies the write ports before a scan. A gap that could write a large table has thousands."""

from collections.abc import Callable, Iterable
from itertools import chain, compress

from ladder.model.signals import WritePort, merged
from ladder.model.types import Value
from ladder.reference.memory import Memory, ValueGroup

_GROUP = 256  # ports that are looked at again if one of them changes


class WritePorts:
    """`memory` holds the signals of the ports themselves."""

    def __init__(self, ports: list[WritePort], memory: Memory) -> None:
        self._values = memory.values
        self._of_bits = [port for port in ports if port.part.bit is not None]
        whole = [port for port in ports if port.part.bit is None]
        starts = range(0, len(whole), _GROUP)
        self._groups = [_PortGroup(whole[start : start + _GROUP], memory) for start in starts]

    def __bool__(self) -> bool:
        return bool(self._groups or self._of_bits)

    def writes(self, read: Callable[[str], Value]) -> Iterable[tuple[str, Value]]:
        """The new values of the settings. `read` gives a word in which one bit is written."""
        values = self._values
        bits = ((p.part, values[p.data.name]) for p in self._of_bits if values[p.enable.name])
        return chain(*(group.writes() for group in self._groups), merged(bits, read, {}).items())


class _PortGroup:
    def __init__(self, ports: list[WritePort], memory: Memory) -> None:
        self._settings = [port.part.name for port in ports]
        self._signals = ValueGroup(memory, [s.name for p in ports for s in (p.enable, p.data)])
        self._seen: list[Value] = []  # the values that `_writes` was worked out from
        self._writes: list[tuple[str, Value]] = []

    def writes(self) -> list[tuple[str, Value]]:
        if (now := self._signals.read()) is not self._seen:
            self._seen, enables, data = now, now[::2], now[1::2]
            self._writes = list(compress(zip(self._settings, data, strict=True), enables))
        return self._writes
