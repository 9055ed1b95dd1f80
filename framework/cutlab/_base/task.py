"""What passes between the runner and its workers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

OK, SKIPPED, FAILED = "ok", "skipped", "failed"
TIMEOUT, MEMORY, INVALID = "timeout", "memory", "invalid"
BAD_INPUT, NO_ROOM = "bad-input", "no-room"  # these stop the run, and are no row's status
FINAL = (OK, SKIPPED)  # any other outcome is tried again by the next run
ARTIFACT_STAGES = ("graph", "estimate", "sample", "terminals")
TIMED_STAGES = ("estimate", "sample", "solve")


class Call(NamedTuple):
    kind: str
    name: str
    params: dict[str, Any]
    fingerprint: str


@dataclass(slots=True)
class Task:
    key: str
    stage: str
    title: str
    call: Call | None = None
    seed: int = 0
    needs: dict[str, str] = field(default_factory=dict)  # role: the key of another task
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(slots=True)
class Job:
    """A task that is ready, with where its inputs are and where its artifact should go."""

    task: Task
    paths: dict[str, str]
    values: dict[str, dict[str, Any]]
    output: str


@dataclass(slots=True)
class Outcome:
    """How a task ended. `status` is one of the constants above."""

    status: str
    message: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    traceback: str = ""


class Timing(NamedTuple):
    repeats: int = 7  # the most calls that are timed
    seconds: float = 1.0  # a step that takes this long is run once


class Setup(NamedTuple):
    plugin_files: list[str]
    seconds: float | None
    memory: int | None
    timing: Timing = Timing()
    items: Sequence[tuple[bytes, str]] = ()  # plugins in memory: each pickled, with its digest
