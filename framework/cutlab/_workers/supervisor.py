"""Workers on this machine, each watched for time, memory and death."""

import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil

from .._base.memory import format_bytes
from .._base.task import (
    FAILED,
    MEMORY,
    TIMEOUT,
    Job,
    Outcome,
    Setup,
)

_TICK = 0.02
_LONGEST_PAUSE = 600.0  # for starting, importing or compiling
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Worker:
    def __init__(self, setup: Setup) -> None:
        self.setup, self.pid = setup, 0
        self.log = tempfile.TemporaryFile()  # noqa: SIM115
        ours, theirs = socket.socketpair()
        shared = theirs.fileno(), self.log.fileno()
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        with theirs:
            self.guard = subprocess.Popen(
                [sys.executable, "-P", "-m", "cutlab._workers.guard", *map(str, shared)],
                stdin=subprocess.PIPE,
                stdout=2,  # whatever a plugin prints must stay out of the results
                pass_fds=shared,
                start_new_session=True,
                env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path},
            )
        self.connection = Connection(ours.detach())
        self.connection.send(setup)
        self.usable = True

    def run(self, job: Job) -> Outcome:
        seconds, memory = (None, None) if "file" in job.paths else self.setup[1:3]
        paused, baseline, spent, since = True, 0, 0.0, time.monotonic()
        try:
            self.connection.send(job)
            while True:
                message = self.connection.recv() if self.connection.poll(_TICK) else None
                elapsed = time.monotonic() - since
                if isinstance(message, Outcome):
                    if memory and message.values.get("peak_memory_bytes", 0) > memory:
                        return self._out_of_memory(memory)
                    self.usable = message.status != MEMORY and self.pid > 0
                    return message
                if message is not None:
                    spent, since = spent + (0 if paused else elapsed), since + elapsed
                    self.pid, paused, baseline, anew = message
                    spent *= not anew
                elif paused:
                    if elapsed > _LONGEST_PAUSE:
                        return self._stop(TIMEOUT, "It never finished importing or compiling.")
                    continue
                if seconds and spent + (0 if paused else time.monotonic() - since) > seconds:
                    return self._stop(TIMEOUT, f"It passed the limit of {seconds:g} seconds.")
                if memory and message is None and self._resident() - baseline > memory:
                    return self._out_of_memory(memory)
        except (EOFError, OSError):
            return self._crashed()

    def dismiss(self) -> None:
        """Safe from any thread: the guard sees its pipe close and ends everything."""
        self.usable = False
        if self.guard.stdin:
            self.guard.stdin.close()

    def close(self) -> None:
        self.dismiss()
        self.guard.wait()
        self.connection.close()
        self.log.close()

    def _resident(self) -> int:
        total = 0
        with suppress(psutil.Error):
            worker = psutil.Process(self.pid)
            total = worker.memory_info().rss
            for child in worker.children(recursive=True):
                total += child.memory_full_info().uss  # a fork shares most of its pages
        return int(total)

    def _out_of_memory(self, limit: int) -> Outcome:
        return self._stop(MEMORY, f"It passed the memory limit of {format_bytes(limit)}.")

    def _stop(self, status: str, message: str) -> Outcome:
        if self.pid:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGUSR1)  # the worker writes where it stands to the log
                time.sleep(0.03)
        self.dismiss()
        return Outcome(status, message, traceback=self._last_words())

    def _crashed(self) -> Outcome:
        with suppress(subprocess.TimeoutExpired):
            self.guard.wait(2)
        self.dismiss()
        words, cause = self._last_words(), f"exited with status {self.guard.returncode}"
        if found := re.search(r"ended by signal (\d+)\n$", words):
            number = int(found[1])
            name = signal.Signals(number).name if number in list(signal.Signals) else number
            cause = f"was ended by {name} ({signal.strsignal(number)})"
            cause += ", perhaps for lack of memory" if number == signal.SIGKILL else ""
        return Outcome(FAILED, f"The worker crashed: it {cause}.", traceback=words)

    def _last_words(self) -> str:
        self.guard.wait()
        self.log.seek(0)
        return self.log.read().decode(errors="replace")


class Pool:
    """Runs a job on an idle worker, or a new one. Call `execute` from up to `slots` threads."""

    def __init__(self, setup: Setup, slots: int = 1) -> None:
        self.setup, self.slots = setup, slots
        self._lock, self._closed = threading.Lock(), False
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()

    def execute(self, job: Job) -> Outcome:
        with self._lock:
            if self._closed:
                return Outcome(FAILED, "The run was stopped.")
            while self._idle and self._idle[-1].guard.poll() is not None:
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else Worker(self.setup)
            self._busy.add(worker)
        outcome = worker.run(job)
        with self._lock:
            self._busy.remove(worker)
            if worker.usable and not self._closed:
                self._idle.append(worker)
                return outcome
        worker.close()
        return outcome

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in (*self._idle, *self._busy):
                worker.dismiss()
            while self._idle:
                self._idle.pop().close()
