"""Compiles code in the background, while a run goes on with slower code."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from emulator.kernel import cache as disk
from emulator.kernel.background import BackgroundCall

Loaded = TypeVar("Loaded")


class DeferredCode(Generic[Loaded]):
    """Another process calls `compile`, once `patience` seconds have been spent without the code."""

    def __init__(
        self,
        key: Callable[[], str],
        compile: Callable[[], bytes],
        load: Callable[[bytes], Loaded],
        patience: float,
    ) -> None:
        self._key, self._compile, self._load, self._patience = key, compile, load, patience
        self._loaded: Loaded | None = None
        self._is_on_disk = True  # until that has been tried
        self._call: BackgroundCall[bytes] | None = None
        self._lock = threading.RLock()  # code must be loaded only once, since callers point into it

    def now(self) -> Loaded:
        with self._lock:
            if self._loaded is None:
                compile = self._call.result if self._call else self._compile
                self._loaded = self._load(disk.fetch(self._key(), compile))
            return self._loaded

    def if_ready(self, seconds_without: float = 0.0) -> Loaded | None:
        with self._lock:
            self._patience -= seconds_without
            if self._loaded is None and self._is_on_disk:
                self._is_on_disk = False
                if saved := disk.load(self._key()):
                    self._loaded = self._load(saved)
            if self._loaded is None and self._call is None and self._patience < 0:
                self._call = BackgroundCall(self._compile)
            return self.now() if self._call and self._call.is_done else self._loaded
