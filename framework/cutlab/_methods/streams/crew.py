"""Who does a stream's work: this thread, a pool of threads, or Dask's workers."""

import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from operator import attrgetter
from typing import Any

from ..._base.errors import CutlabError
from ..._base.machines import Parcel, dask_client


class Threads:
    """A handle is a future of a `Result`. Tasks start in order, so waiting on one is safe."""

    remote = False

    def __init__(self, pool: ThreadPoolExecutor | None, jobs: int) -> None:
        self._pool, self.threads, self.machines = pool, jobs, 1

    def submit(self, work: Parcel, *handles: Any) -> Any:
        def call() -> Any:
            return work(*(x.result() if isinstance(x, Future) else x for x in handles))

        if self._pool is not None:
            return self._pool.submit(call)
        (done := Future[Any]()).set_result(call())
        return done

    def load(self, partition: Any) -> Any:
        """A handle of a Dask DataFrame's partition."""
        return self.submit(Parcel(lambda: partition.compute(scheduler="synchronous")))

    def note(self, handle: Any) -> Callable[[], Any]:
        """A function that waits for a result, and returns its note."""
        noted = Future[Any]()  # it must not keep the part alive

        def done(future: Future[Any]) -> None:
            if error := CancelledError() if future.cancelled() else future.exception():
                noted.set_exception(error)
            else:
                noted.set_result(future.result().note)

        handle.add_done_callback(done)
        return noted.result

    def settled(self, handle: Any) -> Any:
        return handle


class Workers:
    """Parts stay on the workers. Dask works a lost one out again from its pieces."""

    remote = True

    def __init__(self, client: Any) -> None:
        self._client, counts = client, list(client.nthreads().values()) or [1]
        self.threads, self.machines = min(counts), len(counts)

    def submit(self, work: Callable[..., Any], *handles: Any) -> Any:
        from distributed import Future as Remote

        inputs = [x if isinstance(x, Remote) else self._send(x) for x in handles]
        return self._client.submit(work, *inputs, key=f"cutlab-{uuid.uuid4().hex}")

    def _send(self, value: Any) -> Any:
        return self.submit(Parcel(_same, value))

    def load(self, partition: Any) -> Any:
        return self._client.compute(partition)

    def note(self, handle: Any) -> Callable[[], Any]:
        return _waiter(self.submit(attrgetter("note"), handle))

    def settled(self, handle: Any) -> Any:
        """A finished result itself, so that the scheduler can forget the pieces sent for it."""
        return _waiter(handle)() if hasattr(handle, "done") and handle.done() else handle


def _same(value: Any) -> Any:
    return value


def _waiter(future: Any) -> Callable[[], Any]:
    def wait() -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except (KilledWorker, CancelledError, OSError) as error:
            raise CutlabError(
                f"The cluster failed ({type(error).__name__}: {error}). Check that the scheduler "
                "is up, and that its workers have this cutlab and the memory allowed."
            ) from error

    return wait


Crew = Threads | Workers


@contextmanager
def hire(scheduler: Any, jobs: int) -> Iterator[Crew]:
    if scheduler is not None:
        address = getattr(getattr(scheduler, "scheduler", scheduler), "address", scheduler)
        with dask_client(address, jobs) as client:
            yield Workers(client)
        return
    pool = ThreadPoolExecutor(jobs, "cutlab") if jobs > 1 else None
    try:
        yield Threads(pool, jobs)
    finally:
        if pool is not None:
            pool.shutdown(cancel_futures=True)
