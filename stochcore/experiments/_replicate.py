"""Independent replications of one model."""

from typing import TYPE_CHECKING, Any

from stochcore.experiments._function import Model, as_replicator
from stochcore.experiments._results import Measures, Replications, are_outcomes, chosen
from stochcore.experiments._runner import Runner
from stochcore.experiments._sequential import Evidence, checked_length, run_until_precise
from stochcore.stats._estimate import checked_level
from stochcore.streams._rng import RngLike

if TYPE_CHECKING:
    from concurrent.futures import Executor


def replicate(
    model: Model,
    runs: int | None = None,
    *,
    rel_error: float | None = None,
    abs_error: float | None = None,
    measures: Measures = None,
    max_runs: int = 1_000_000,
    level: float = 0.95,
    rng: RngLike = None,
    workers: int | None = None,
    executor: "Executor | None" = None,
    progress: bool | None = None,
    **settings: Any,
) -> Replications:
    """Run a model many times, each on its own stream, and estimate the mean of its measures.

    A seed gives the same result to the last bit, whatever `workers` and `executor` are.

    Parameters
    ----------
    model : callable or Network
        ``model(stream)`` returns a number, which is named "value", or a mapping, named tuple or
        pandas Series of names to numbers. A mapping within it gives names like "pump.mean_wait".
    runs : int, optional
        The number of replications. With a precision it is the least number, by default 100.
    rel_error, abs_error : float, optional
        Go on until each interval's half-width is within this share of the mean, or this amount.
        If both are given, either is enough.
    measures : str or list of str, optional
        The measures that must reach the precision; by default all.
    max_runs : int
        The budget for reaching the precision.
    level : float
        The confidence level.
    rng : int, Stream or None
        The seed.
    workers : int, optional
        How many replications run at once, or -1 for every core. A compiled model gets threads
        and a Python function gets processes. By default all run in the calling thread.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Run there instead. `workers` then only says how many workers to keep busy.
    progress : bool, optional
        Show a progress bar. By default a long run does, in a terminal or notebook with tqdm.
    **settings
        Passed on to the model, such as a network's `until`.

    Returns
    -------
    Replications
        ``result[name]`` is an `Estimate`, and ``result.samples[name]`` an array.

    Raises
    ------
    ReplicationError
        If the model raises. It tells which replication failed, and how to rerun it alone.
    OutOfBudget
        An `InsufficientData`, if the precision needs more than `max_runs`. Its `replications`
        hold the work done.

    Examples
    --------
    >>> result = replicate(lambda stream: stream.normal(size=5).max(), rel_error=0.01, rng=1)
    >>> result["value"].rel_error <= 0.01
    True
    """
    level = checked_level(level)
    runs, precision = checked_length(runs, rel_error, abs_error, max_runs)
    if precision is None and measures is not None:
        raise TypeError("measures says which must reach rel_error or abs_error; give one of those")
    replicators = {None: as_replicator("model", model, settings)}
    with Runner(replicators, rng, workers, executor, progress) as runner:
        first = runner.first_stage(runs, level)[None]
        if precision is None:
            return first
        watched = chosen(measures, first)
        return run_until_precise(
            first,
            runs,
            precision,
            extended=lambda result, stage: result._joined(runner.run(stage)[None]),
            evidence=lambda result: _evidence(result, watched),
            named=measures is not None,
        )


def _evidence(result: Replications, measures: list[str]) -> dict[str, Evidence]:
    return {
        repr(name): Evidence(result[name], result.samples[name], are_outcomes(result.samples[name]))
        for name in measures
        if not result._is_certain(name)
    }
