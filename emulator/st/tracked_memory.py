"""A memory for compiled ST that notes the address of every change, whatever code makes it."""

from itertools import compress
from operator import is_not
from typing import Any

_store = list.__setitem__


class TrackedMemory(list[Any]):
    __slots__ = ("changed",)

    def __init__(self, values: list[Any]) -> None:
        super().__init__(values)
        self.changed: set[int] = set()

    def __setitem__(self, at: Any, value: Any) -> None:
        if at.__class__ is slice:
            addresses = range(*at.indices(len(self)))
            self.changed.update(compress(addresses, map(is_not, self[at], value)))
            _store(self, at, value)
        elif self[at] is not value:
            self.changed.add(at)
            _store(self, at, value)
