"""Ending what a process has started."""

import os
from contextlib import suppress

import psutil


def end_descendants(spare: frozenset[int] = frozenset()) -> int:
    """Kill and reap them. Returns how many were alive."""
    ended: set[int] = set()
    while True:
        try:
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        except ChildProcessError:
            return len(ended)
        found = [p for p in psutil.Process().children(recursive=True) if p.pid not in spare]
        if not found:
            return len(ended)
        for process in found:
            with suppress(psutil.Error):
                process.kill()
                ended.add(process.pid)
