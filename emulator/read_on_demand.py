"""Lets the reference interpreter read another engine's signals, without copying them all."""

from collections.abc import Callable
from typing import Any

from ladder.model.plant import Plant
from ladder.model.signals import signals
from ladder.model.types import Value


class ReadOnDemand(dict[str, Value]):
    """Stands for all of a plant's signals, but holds only those that were read or written."""

    def __init__(self, plant: Plant, read: Callable[[str], Value]) -> None:
        self._signals = signals(plant)
        self._read = read

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in self._signals

    def __missing__(self, name: str) -> Value:
        self[name] = value = self._read(name)
        return value

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401 (this is `get`)
