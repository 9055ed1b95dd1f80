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


def watched() -> bool:
    """Whether a person is likely to see standard error."""
    return bool(_console().is_terminal or _console().is_jupyter)


@contextmanager
def progress_bar(
    title: str, total: float | None = None, rate: bool = False
) -> Iterator[Callable[..., None]]:
    """A bar that appears once the work has lasted half a second. Yields the step function.

    With `rate`, that takes the work done and a note, and the time left is shown too.
    """
    if total == 0 or not watched():
        yield lambda *_: None
        return
    from rich import progress

    columns: list[Any] = [
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
    ]
    columns += [progress.TaskProgressColumn(), progress.TimeElapsedColumn()]
    if rate:
        left = [progress.TimeRemainingColumn(), progress.TextColumn("left")] if total else []
        columns[-1:] = [progress.TextColumn("{task.fields[note]}", markup=False), *left]
        columns[1] = progress.BarColumn(bar_width=12)
    bar = progress.Progress(*columns, console=_console(), transient=True, redirect_stdout=False)
    task, delay = (
        bar.add_task(printable(title), total=total, note=""),
        threading.Timer(0.5, bar.start),
    )
    delay.start()
    try:
        yield lambda done=1, note="": bar.update(task, advance=done, note=note)
    finally:
        delay.cancel()
        delay.join()
        if bar.live.is_started:
            bar.stop()
