"""Lets the reference interpreter read another engine's signals, without copying them all."""

from collections.abc import Callable, Container
from typing import Any

from ladder.model.types import Value


class ReadOnDemand(dict[str, Value]):
    """Stands for the values of all those names, but holds only those read or written so far."""

    def __init__(self, read: Callable[[str], Value], *names: Container[str]) -> None:
        self._names = names
        self._read = read

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or any(name in names for names in self._names)

    def __missing__(self, name: str) -> Value:
        self[name] = value = self._read(name)
        return value

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401 (this is `get`)
