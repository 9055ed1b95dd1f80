"""What runs inside a Dask worker: a supervised pool, and a scratch folder for what travels."""

import dataclasses
import os
import tempfile
import threading
import uuid
from pathlib import Path
from typing import NamedTuple

from .._base.task import Job, Outcome, Setup
from .supervisor import Pool

_IDLE_SECONDS = 120.0  # a runner that was killed never says goodbye
Content = bytes | dict[str, bytes]  # of a file, or of a folder


class Visit(NamedTuple):
    run: str
    setup: Setup  # its plugin files are names in `code`
    code: dict[str, bytes]


class _Site:
    def __init__(self, visit: Visit) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="cutlab-")
        self.folder, self.running = Path(self.scratch.name), 0
        self.timer: threading.Timer | None = None
        for name, content in visit.code.items():
            self.keep(name, content)
        files = [str(self.folder / name) for name in visit.setup.plugin_files]
        self.pool = Pool(visit.setup._replace(plugin_files=files))

    def keep(self, name: str, content: Content) -> None:
        path, temporary = self.folder / name, self.folder / uuid.uuid4().hex
        path.parent.mkdir(parents=True, exist_ok=True)
        for inner, data in content.items() if isinstance(content, dict) else [("", content)]:
            (temporary / inner).parent.mkdir(parents=True, exist_ok=True)
            (temporary / inner).write_bytes(data)
        try:
            os.replace(temporary, path)
        except OSError:
            if not path.is_dir():  # else another thread has put it there
                raise


_sites: dict[str, _Site] = {}
_lock = threading.Lock()


def execute(
    visit: Visit, job: Job, blobs: dict[str, Content], forget: list[str]
) -> tuple[Outcome, bytes | None] | None:
    """The outcome and its artifact, or None if an input is neither here nor among `blobs`."""
    with _lock:
        site = _sites[visit.run] = _sites.get(visit.run) or _Site(visit)
        site.running += 1
        if site.timer:
            site.timer.cancel()
    try:
        for name in forget:
            (site.folder / name).unlink(missing_ok=True)
        for name, content in blobs.items():
            if not (site.folder / name).exists():
                site.keep(name, content)
        paths = {role: str(site.folder / name) for role, name in job.paths.items()}
        if not all(map(os.path.exists, paths.values())):
            return None
        output = site.folder / job.output
        outcome = site.pool.execute(dataclasses.replace(job, paths=paths, output=str(output)))
        return outcome, output.read_bytes() if output.exists() else None
    finally:
        with _lock:
            site.running -= 1
            if not site.running and visit.run in _sites:
                site.timer = threading.Timer(_IDLE_SECONDS, leave, [visit.run, True])
                site.timer.daemon = True
                site.timer.start()


def leave(run: str, only_if_idle: bool = False) -> None:
    with _lock:
        site = _sites.get(run)
        if site is None or (only_if_idle and site.running):
            return
        del _sites[run]
    if site.timer:
        site.timer.cancel()
    site.pool.close()
    site.scratch.cleanup()
