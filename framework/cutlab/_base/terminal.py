"""Progress and messages, on standard error."""

import functools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .text import printable


@functools.cache
def _console() -> Any:
    from rich.console import Console

    return Console(stderr=True, markup=False, highlight=False, emoji=False)


def say(message: str, style: str | None = None) -> None:
    _console().print(printable(message), style=style, soft_wrap=True)


@contextmanager
def progress_bar(title: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """A bar that appears once the work has lasted half a second. Yields the step function."""
    if total == 0 or not (_console().is_terminal or _console().is_jupyter):
        yield lambda: None
        return
    from rich import progress

    columns: list[Any] = [
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
    ]
    columns += [progress.TaskProgressColumn(), progress.TimeElapsedColumn()]
    bar = progress.Progress(*columns, console=_console(), transient=True, redirect_stdout=False)
    task, delay = bar.add_task(printable(title), total=total), threading.Timer(0.5, bar.start)
    delay.start()
    try:
        yield lambda: bar.advance(task)
    finally:
        delay.cancel()
        delay.join()
        if bar.live.is_started:
            bar.stop()
