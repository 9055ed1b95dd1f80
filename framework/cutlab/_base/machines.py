"""This machine's cores, and the connection to a Dask cluster."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .errors import CutlabError, notice


def job_count(jobs: int | None) -> int:
    """One for each core, unless given."""
    if jobs is None:
        jobs = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if not isinstance(jobs, int) or jobs < 1:
        raise CutlabError(f"jobs cannot be {jobs!r}. Give a whole number, 1 or more.")
    return jobs


class Parcel:
    """One opaque call, because Dask would search plain arguments for tasks and keys."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.function, self.arguments = function, arguments

    def __call__(self, *more: Any) -> Any:
        return self.function(*self.arguments, *more)


@contextmanager
def dask_client(address: str, jobs: int) -> Iterator[Any]:
    """A client of the scheduler at `address`; for "local", of a new one with `jobs` workers."""
    try:
        import distributed
    except ImportError:
        raise CutlabError("A scheduler needs Dask. Install cutlab's 'cluster' extra.") from None
    with ExitStack() as stack:
        if address == "local":
            address = stack.enter_context(_local_cluster(jobs)).scheduler_address
        try:
            client = distributed.Client(address, timeout=15, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise CutlabError(
                f"No Dask scheduler answers at {address} ({error}). Check it, or use 'local'."
            ) from None
        stack.enter_context(client)
        if not client.nthreads():
            notice(f"the scheduler at {address} has no workers yet; waiting for one.")
        yield client


def _local_cluster(jobs: int) -> Any:
    """Dask's workers are threads here, since the work is in other processes or frees the GIL."""
    import distributed

    return distributed.LocalCluster(
        n_workers=jobs,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    )
