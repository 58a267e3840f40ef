"""Notes which values change, so that a scan of a large plant need not visit the others."""

from collections.abc import Iterable
from itertools import chain, repeat
from typing import Any

from ladder.model.types import Value


class Snapshot:
    """The values of some signals, or None if one has changed since they were read."""

    __slots__ = ("values",)

    def __init__(self) -> None:
        self.values: list[Any] | None = None


class TrackedValues(dict[str, Any]):
    """Notes the name of every value that changes, whatever code changes it."""

    __slots__ = ("_changed", "_snapshots")

    def __init__(self, values: dict[str, Value]) -> None:
        super().__init__(values)
        self._changed: set[str] = set()
        self._snapshots: dict[str, tuple[Snapshot, ...]] = {}  # those that hold each signal

    def __setitem__(self, name: str, value: Any) -> None:
        if self.get(name) is not value:
            dict.__setitem__(self, name, value)
            self._changed.add(name)
            for snapshot in self._snapshots.get(name, ()):
                snapshot.values = None

    def update(self, values: Any) -> None:  # type: ignore[override]
        get, pairs = self.get, values.items() if isinstance(values, dict) else values
        new = {name: value for name, value in pairs if get(name) is not value}
        dict.update(self, new)
        self._changed.update(new)
        for snapshot in set(chain.from_iterable(map(self._snapshots.get, new, repeat(())))):
            snapshot.values = None

    def take_changes(self) -> set[str]:
        changed, self._changed = self._changed, set()
        return changed

    def new_snapshot(self, names: Iterable[str]) -> Snapshot:
        """It is emptied whenever one of those signals changes."""
        alone = (snapshot := Snapshot(),)
        for name in names:
            others = self._snapshots.get(name)
            self._snapshots[name] = others + alone if others else alone
        return snapshot
