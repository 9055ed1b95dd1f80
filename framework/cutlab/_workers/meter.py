"""A task's time and memory, without what compiling and importing cost."""

import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
from numba.core import event


class Meter(event.Listener):
    """Calls ``report(paused, baseline, anew)`` so that the supervisor's limits can follow suit."""

    def __init__(self, report: Callable[[bool, int, bool], None]) -> None:
        self._report, self._lock, self._process = report, threading.Lock(), psutil.Process()
        self._depth, self._paused_for, self._since, self._met = 0, 0.0, 0.0, set[Any]()
        self._baseline, self._held, self._peak = 0, 0, 0
        self._resettable = False
        event.register("numba:compiler_lock", self)  # held for compiling and for loading a cache

    def begin(self) -> None:
        self._held, self._peak = 0, 0
        self._resume(anew=True)

    def peak_bytes(self) -> int:
        """The most that this task has added to the worker's resident memory."""
        try:
            found = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
        except OSError:
            found = None
        highest = 1024 * int(found[1]) if found and self._resettable else self._resident()
        return max(self._peak, highest - self._baseline)

    def timed(self, function: Callable[..., Any], *inputs: Any) -> tuple[Any, float]:
        start = time.perf_counter() - self._paused_for
        answer = function(*inputs)
        return answer, time.perf_counter() - self._paused_for - start

    @contextmanager
    def paused_if_new(self, key: Any) -> Iterator[None]:
        if key in self._met:
            yield
            return
        self._met.add(key)
        self.on_start(None)
        try:
            yield
        finally:
            self.on_end(None)

    def on_start(self, event: Any) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self._since = time.perf_counter()
                self._peak, self._held = self.peak_bytes(), self._resident() - self._baseline
                self._report(True, self._baseline, False)

    def on_end(self, event: Any) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._resume()
                self._paused_for += time.perf_counter() - self._since

    def _resume(self, anew: bool = False) -> None:
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")  # resets the high-water mark
            self._resettable = True
        self._baseline = self._resident() - self._held
        self._report(False, self._baseline, anew)

    def _resident(self) -> int:
        return int(self._process.memory_info().rss)
