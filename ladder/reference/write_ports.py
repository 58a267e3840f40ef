"""Applies the write ports before a scan. A gap that could write a large table has thousands."""

from collections.abc import Callable, Mapping
from itertools import compress

from ladder.model.signals import WritePort, merged
from ladder.model.types import Value


class WritePorts:
    """`values` holds the signals of the ports themselves."""

    def __init__(self, ports: list[WritePort], values: Mapping[str, Value]) -> None:
        self._get = values.__getitem__
        self._of_bits = [port for port in ports if port.part.bit is not None]
        whole = [port for port in ports if port.part.bit is None]
        self._settings = [port.part.name for port in whole]
        self._enables = [port.enable.name for port in whole]
        self._data = [port.data.name for port in whole]

    def __bool__(self) -> bool:
        return bool(self._settings or self._of_bits)

    def writes(self, read: Callable[[str], Value]) -> dict[str, Value]:
        """The new values of the settings. `read` gives a word in which one bit is written."""
        get = self._get
        enabled = list(map(get, self._enables))
        data = map(get, compress(self._data, enabled))
        bits = ((port.part, get(port.data.name)) for port in self._of_bits if get(port.enable.name))
        return merged(bits, read, dict(zip(compress(self._settings, enabled), data, strict=True)))
