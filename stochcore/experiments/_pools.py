"""Where chunks run: on threads, on processes or on the user's executor."""

import contextlib
import os
import queue
import reprlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

from stochcore._background import next_from
from stochcore.experiments._chunk import Job, Outcome
from stochcore.experiments._ctrl_c import ctrl_c_put_off
from stochcore.experiments._function import FunctionReplicator, holds_gil


class Pool(NamedTuple):
    """A way to start a chunk, and the number of chunks that can run at once."""

    submit: Callable[[Job, range], Future[Outcome]]
    workers: int


class Finishing:
    """Futures in the order that they finish.

    Ctrl-C within `concurrent.futures.wait` can leave a future locked, and its worker stuck.
    """

    def __init__(self) -> None:
        self._finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()

    def watch(self, future: Future[Outcome]) -> None:
        with ctrl_c_put_off():
            future.add_done_callback(self._finished.put)

    def wait(self) -> Future[Outcome]:
        return next_from(self._finished)


def borrow(executor: Any, workers: int | None) -> Pool:
    """Use an executor, or a Dask client, that the caller owns and shuts down."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, got {reprlib.repr(executor)}"
        )
    return Pool(
        lambda job, indices: executor.submit(job.run, indices), workers or _size(executor) or 1
    )


@contextlib.contextmanager
def start(jobs: Sequence[Job], workers: int) -> Iterator[Pool]:
    """Start workers of the kind that the models need, and leave none behind."""
    threads = ThreadPoolExecutor(workers, thread_name_prefix="stochcore")

    def submit(*call: Any) -> Future[Outcome]:
        with ctrl_c_put_off():
            return threads.submit(*call)

    if not any(holds_gil(job.replicator) for job in jobs):
        # A compiled model stops at its next checkpoint, a Numba function not within a replication.
        wait = not any(isinstance(job.replicator, FunctionReplicator) for job in jobs)
        try:
            yield Pool(lambda job, indices: submit(job.run, indices), workers)
            wait = True
        finally:
            threads.shutdown(wait=wait, cancel_futures=True)
        return

    from stochcore.experiments._processes import Processes

    processes = Processes(jobs)
    finished = False
    try:
        processes.start(workers)  # before the first thread: a fork copies locks as they are held
        yield Pool(lambda job, indices: submit(processes.run, job, indices), workers)
        finished = True
    finally:
        processes.stop(at_once=not finished)
        threads.shutdown(cancel_futures=True)
        processes.close()


def cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _size(executor: Any) -> int:
    """Guess an executor's workers, for want of a standard way to ask. Only speed is at stake."""
    if hasattr(client := getattr(executor, "_client", None), "nthreads"):
        return sum(client.nthreads().values())  # type: ignore[union-attr]
    return getattr(executor, "_max_workers", None) or cores()
