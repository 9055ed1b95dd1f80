"""Errors, notices and the wording they share."""

import difflib
import os
import warnings
from collections.abc import Iterable


class CutlabError(ValueError):
    """Bad input. The message names the place and the fix."""


class Skip(CutlabError):
    """Raised by a plugin that cannot take this input; the message gives the reason."""


class InvalidAnswer(CutlabError):
    """A plugin's answer failed the framework's check."""


class Notice(UserWarning):
    """Something was assumed, merged or dropped."""


def notice(message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    import inspect

    level, frame, home = 1, inspect.currentframe(), os.path.dirname(__file__) + os.sep
    while frame is not None and frame.f_code.co_filename.startswith(home):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, Notice, stacklevel=level)


def suggest(name: object, valid: Iterable[str]) -> str:
    """The sentence that follows an unknown name."""
    names = sorted(valid)
    close = difflib.get_close_matches(str(name).lower(), names, n=1)
    choices = f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
    return f"Did you mean {close[0]!r}? {choices}" if close else choices


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
