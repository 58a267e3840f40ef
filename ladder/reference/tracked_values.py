"""Notes which values change, so that a scan of a large plant need not visit the others."""

from typing import Any

from ladder.model.types import Value


class Snapshot:
    """The values of some signals. They are up to date, except for those in `changed`."""

    __slots__ = ("changed", "values")

    def __init__(self, values: list[Any]) -> None:
        self.values = values
        self.changed: set[str] = set()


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
                snapshot.changed.add(name)

    def update(self, values: Any) -> None:  # type: ignore[override]
        get, pairs = self.get, values.items() if isinstance(values, dict) else values
        new = {name: value for name, value in pairs if get(name) is not value}
        dict.update(self, new)
        self._changed.update(new)
        holders = self._snapshots.get
        for name in new:
            for snapshot in holders(name, ()):
                snapshot.changed.add(name)

    def take_changes(self) -> set[str]:
        changed, self._changed = self._changed, set()
        return changed

    def new_snapshot(self, names: list[str]) -> Snapshot:
        """It is told whenever one of those signals changes."""
        alone = (snapshot := Snapshot([self[name] for name in names]),)
        for name in names:
            others = self._snapshots.get(name)
            self._snapshots[name] = others + alone if others else alone
        return snapshot
