"""Cutting replications into chunks, spreading them, and putting the results back in order.

Chunk sizes follow the clock. The results cannot: a replication's stream depends on its index alone.
"""

import contextlib
import itertools
import math
from collections.abc import Generator, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

import numpy as np

from stochcore import _checks
from stochcore.experiments._chunk import Job, Outcome, Samples
from stochcore.experiments._failure import Failure
from stochcore.experiments._function import other_measures
from stochcore.experiments._model import Replicator
from stochcore.experiments._progress import Progress
from stochcore.experiments._results import Replications
from stochcore.streams._rng import RngLike, fork

if TYPE_CHECKING:
    from concurrent.futures import Future

    from stochcore.experiments._pools import Pool

Name = TypeVar("Name", str, None)  # the only model of an experiment has no name

# Long enough to hide the cost of sending a chunk, short enough for a lively progress bar.
_CHUNK_SECONDS = 0.2
_LAST_CHUNK_SECONDS = 0.005
_MAX_GROWTH = 16
_MOST_WORKERS = 4096  # more is a slip, such as runs given as workers, and would swamp the machine


class Runner(Generic[Name]):
    """Runs models on common random numbers. Its workers live as long as its `with` block."""

    def __init__(
        self,
        replicators: Mapping[Name, Replicator],
        rng: RngLike,
        workers: int | None,
        executor: Any,
        progress: bool | None,
    ) -> None:
        self.workers = _checks.workers(workers)
        if self.workers > _MOST_WORKERS:
            raise ValueError(f"workers must be at most {_MOST_WORKERS:,}, got {workers}")
        self._progress = Progress(progress)
        self._pool: Pool | None = None
        if executor is not None or self.workers != 1:
            from stochcore.experiments import _pools

            self.workers = _pools.cores() if workers == -1 else self.workers
            if executor is not None:
                self._pool = _pools.borrow(executor, workers and self.workers)
                self.workers = self._pool.workers
        self._rng = rng
        root = fork(rng)
        self._jobs: dict[Name, Job] = {name: Job(r, root) for name, r in replicators.items()}
        self._pace = {job: _Pace() for job in self._jobs.values()}
        self._first: dict[Name, Samples] = {}
        self._cleanup = contextlib.ExitStack()

    def __enter__(self) -> Self:
        if self._pool is None and self.workers > 1:
            from stochcore.experiments import _pools

            pool = _pools.start(list(self._jobs.values()), self.workers)
            self._pool = self._cleanup.enter_context(pool)
        return self

    def __exit__(self, *exception: Any) -> None:
        for job in self._jobs.values():
            job.abandoned = True
        self._cleanup.__exit__(*exception)
        self._progress.close()

    def run(self, indices: range, names: list[Name] | None = None) -> dict[Name, Samples]:
        """Run the replications `indices` of the models named, or of all."""
        names = list(self._jobs) if names is None else names
        self._progress.expect(len(indices) * len(names))
        chunks = self._chunks(indices, names)
        outcomes = self._here(chunks) if self._pool is None else self._spread(chunks, self._pool)
        samples: dict[Name, Samples] = {}
        with contextlib.closing(outcomes):
            for name, chunk, (result, _) in outcomes:
                part = self._accept(name, chunk, result)
                if name not in samples:
                    samples[name] = _room_for(self._first[name], len(indices))
                place = slice(chunk.start - indices.start, chunk.stop - indices.start)
                for measure, values in part.items():
                    samples[name][measure][place] = values
        return samples

    def first_stage(self, runs: int, level: float) -> dict[Name, Replications]:
        """Run the first replications of every model."""
        return {
            name: Replications(samples, level, getattr(self._jobs[name].replicator, "certain", ()))
            for name, samples in self.run(range(runs)).items()
        }

    def _accept(self, name: Name, chunk: range, result: Samples | Failure) -> Samples:
        if not isinstance(result, Failure):
            first = self._first.setdefault(name, result)
            if result.keys() == first.keys():
                return result
            result = Failure.of(chunk.start, other_measures(result, first))
        raise result.explain(name, self._jobs[name].root, self._rng)

    def _chunks(self, indices: range, names: list[Name]) -> Iterator[tuple[Name, range]]:
        for name in names:
            left = indices
            while left:
                size = self._pace[self._jobs[name]].size(len(left), self.workers)
                yield name, left[:size]
                left = left[size:]

    def _record(self, name: Name, chunk: range, outcome: Outcome) -> None:
        self._pace[self._jobs[name]].record(len(chunk), outcome.seconds)
        self._progress.advance(len(chunk))

    def _here(self, chunks: Iterator[tuple[Name, range]]) -> "_Outcomes[Name]":
        for name, chunk in chunks:
            outcome = self._jobs[name].run(chunk)
            self._record(name, chunk, outcome)
            yield name, chunk, outcome

    def _spread(self, chunks: Iterator[tuple[Name, range]], pool: "Pool") -> "_Outcomes[Name]":
        """Yield outcomes in the order of the chunks, so that the first failure is the one told."""
        from stochcore.experiments._pools import Finishing

        sent: dict[Future[Outcome], tuple[Name, range]] = {}
        running: set[Future[Outcome]] = set()
        finishing = Finishing()
        try:
            while True:
                # One chunk waits behind each that runs, so that no worker idles.
                while len(running) < 2 * pool.workers and (work := next(chunks, None)):
                    future = pool.submit(self._jobs[work[0]], work[1])
                    sent[future] = work
                    running.add(future)
                    finishing.watch(future)
                if not sent:
                    return
                running.remove(future := finishing.wait())
                self._record(*sent[future], future.result())
                for future in list(itertools.takewhile(lambda f: f not in running, sent)):
                    name, chunk = sent.pop(future)
                    yield name, chunk, future.result()
        finally:
            for future in running:
                future.cancel()


_Outcomes = Generator[tuple[Name, range, Outcome], None, None]


class _Pace:
    """Sizes the chunks of one model by the speed of its latest."""

    def __init__(self) -> None:
        self._runs_per_second = 0.0
        self._largest = 0

    def record(self, runs: int, seconds: float) -> None:
        self._runs_per_second = runs / max(seconds, 1e-6)
        self._largest = max(self._largest, runs)

    def size(self, left: int, workers: int) -> int:
        # Chunks shrink towards the end, so that the workers finish together.
        share = left if workers == 1 else left / (2 * workers)
        share = max(share, self._runs_per_second * _LAST_CHUNK_SECONDS)
        size = min(share, self._runs_per_second * _CHUNK_SECONDS, self._largest * _MAX_GROWTH)
        return max(1, math.floor(size))


def _room_for(measures: Samples, runs: int) -> Samples:
    """One block, taken once the first chunk has shown the measures: too many runs fail at once."""
    dtype = np.result_type(np.float64, next(iter(measures.values())))
    try:
        return dict(zip(measures, np.empty((len(measures), runs), dtype), strict=True))
    except (MemoryError, ValueError):
        raise MemoryError(
            f"runs={runs:,} of {len(measures):,} measure(s) need more memory than is to be had"
        ) from None
