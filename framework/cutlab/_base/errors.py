"""Errors, notices and the wording they share."""

import difflib
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


class CutlabError(ValueError):
    """Bad input. The message names the place and the fix.

    Examples
    --------
    >>> try:
    ...     cutlab.Graph.from_edges([0], [1], [-2])
    ... except cutlab.CutlabError as error:
    ...     print(str(error)[:34])
    edge 0: the weight is negative (-2
    """


class Skip(CutlabError):
    """Raised by a plugin that cannot take this input; the message gives the reason.

    In a run, the row gets the status ``skipped``.

    Examples
    --------
    >>> def whole_weights_only(graph):
    ...     if (graph.w % 1).any():
    ...         raise cutlab.Skip("It needs integer weights.")
    ...     return graph.w
    """


class InvalidAnswer(CutlabError):
    """A plugin's answer failed the framework's check."""


class Notice(UserWarning):
    """The warning that something was assumed, merged or dropped.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     g = cutlab.Graph.from_edges([0, 1], [1, 1])
    >>> caught[0].category is cutlab.Notice, str(caught[0].message)
    (True, 'dropped 1 self-loop; the vertices stay.')
    """


def notice(message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    import inspect

    if (held := _held.get()) is not None:
        return held.append(message)
    level, frame, home = 1, inspect.currentframe(), str(PACKAGE) + os.sep
    while frame is not None and frame.f_code.co_filename.startswith(home):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, Notice, stacklevel=level)


@contextmanager
def holding_notices() -> Iterator[list[str]]:
    """Collect this thread's notices in place of giving them."""
    token = _held.set(held := list[str]())
    try:
        yield held
    finally:
        _held.reset(token)


def once_each() -> Callable[[str], None]:
    """What gives a notice, unless one like it came before, about another file or line."""
    kinds: set[str] = set()

    def tell(message: str) -> None:
        if (kind := re.sub(r"\d+|'.*?'", "", message.partition(": ")[2])) not in kinds:
            kinds.add(kind)
            notice(message)

    return tell


def suggest(name: object, valid: Iterable[str]) -> str:
    """The sentence that follows an unknown name."""
    names = sorted(valid)
    close = difflib.get_close_matches(str(name).lower(), names, n=1)
    choices = f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
    return f"Did you mean {close[0]!r}? {choices}" if close else choices


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def cause_of(error: BaseException) -> str:
    return str(error) if isinstance(error, CutlabError) else f"{type(error).__name__}: {error}"
