"""Several models on common random numbers, and the differences between them."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from stochcore import _checks, _table, stats
from stochcore._checks import FloatArray
from stochcore._pickling import ByPublicName
from stochcore.experiments._chunk import Samples
from stochcore.experiments._function import Model, as_replicators
from stochcore.experiments._results import (
    Measures,
    Replications,
    are_outcomes,
    chosen,
    defined,
    is_among,
    only,
)
from stochcore.experiments._runner import Runner
from stochcore.experiments._sequential import Evidence, checked_length, run_until_precise
from stochcore.stats import Estimate, InsufficientData
from stochcore.stats._estimate import checked_level
from stochcore.streams._rng import RngLike

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import pandas as pd


class Comparison(_table.Tabular, ByPublicName, Mapping[str, Replications]):
    """A mapping from each model's name to its `Replications`, and the paired differences.

    Attributes
    ----------
    measures : list of str
        The measures compared.
    pairs : list of (str, str)
        The models compared; a difference is the first less the second.
    runs : int
        The number of replications of each model.
    level : float
        The confidence that the intervals of all these differences hold together.
    """

    def __init__(
        self,
        results: dict[str, Replications],
        measures: list[str],
        pairs: list[tuple[str, str]],
        level: float,
    ) -> None:
        self._results = results
        self.measures = measures
        self.pairs = pairs
        self.runs = next(iter(results.values())).runs
        self.level = level

    def __getstate__(self) -> dict[str, Any]:
        kept = {"measures": self.measures, "pairs": self.pairs, "level": self.level}
        return {"results": self._results, **kept}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Comparison.__init__(self, **state)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Comparison) and self.__getstate__() == other.__getstate__()

    def __getitem__(self, model: str) -> Replications:
        if model not in self._results:
            raise KeyError(f"no model {model!r}; there are {list(self)}")
        return self._results[model]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def difference(self, model: str, other: str, measure: str | None = None) -> Estimate:
        """Estimate the mean of `model` less that of `other`. If it excludes 0, they differ.

        `measure` may be left out if only one was compared. The estimate's own level is above the
        comparison's, by Bonferroni's rule.
        """
        measure = only(measure, self.measures)
        named = is_among(model, self) and is_among(other, self)
        if not named or ((model, other) not in self.pairs and (other, model) not in self.pairs):
            raise ValueError(f"model and other must be one of {self.pairs}, got {(model, other)}")
        gaps = self._gaps(model, other, measure)
        level = 1 - (1 - self.level) / (len(self.pairs) * len(self.measures))
        if self._are_outcomes(model, other, measure):
            return _difference_of_shares(gaps, level)
        return stats.mean(gaps, level=level)

    def to_pandas(self) -> "pd.DataFrame":
        """Return the differences, one row for each measure and pair."""
        keys = [(measure, *pair) for measure in self.measures for pair in self.pairs]
        rows = {(measure, a, b): self._if_defined(a, b, measure) for measure, a, b in keys}
        return _table.frame(rows, ["measure", "model", "other"])

    def _gaps(self, model: str, other: str, measure: str) -> FloatArray:
        first, second = (defined(measure, self[name].samples[measure]) for name in (model, other))
        return first - second

    def _is_certain(self, model: str, other: str, measure: str) -> bool:
        return self[model]._is_certain(measure) and self[other]._is_certain(measure)

    def _are_outcomes(self, model: str, other: str, measure: str) -> bool:
        both = all(are_outcomes(self[name].samples[measure]) for name in (model, other))
        return both and not self._is_certain(model, other, measure)

    def _evidence(self) -> dict[str, Evidence]:
        keys = [(*pair, measure) for measure in self.measures for pair in self.pairs]
        return {
            "{!r} minus {!r} in {!r}".format(*key): Evidence(
                self.difference(*key), self._gaps(*key), self._are_outcomes(*key)
            )
            for key in keys
            if not self._is_certain(*key)
        }

    def _joined(self, later: dict[str, Samples]) -> "Comparison":
        results = {name: result._joined(later[name]) for name, result in self.items()}
        return Comparison(results, self.measures, self.pairs, self.level)

    def _if_defined(self, model: str, other: str, measure: str) -> Estimate | None:
        try:
            return self.difference(model, other, measure)
        except InsufficientData:
            return None

    def _table(self) -> tuple[str, _table.Rows]:
        others = list(dict.fromkeys(other for _, other in self.pairs))
        rows = [["measure", "model", "mean", *(f"minus {other}" for other in others)]]
        for measure in self.measures:
            for place, (name, result) in enumerate(self.items()):
                label = "" if place else str(measure)
                row = [label, str(name), _table.cell(result._if_defined(measure))]
                rows.append(row + [self._cell(name, other, measure) for other in others])
        together = f"the differences hold together with {100 * self.level:g}% confidence"
        return f"{self.runs:,} paired replications; {together} (* excludes 0)", rows

    def _cell(self, model: str, other: str, measure: str) -> str:
        if (model, other) not in self.pairs:
            return ""
        difference = self._if_defined(model, other, measure)
        return _table.cell(difference) + (" *" if difference and 0 not in difference else "")


def _difference_of_shares(gaps: FloatArray, level: float) -> Estimate:
    """The chance of a gap of 1 less that of -1, either of which may be rare.

    Their exact intervals are combined as errors are, allowing for their negative correlation.
    """
    up, down = (stats.proportion(gaps == gap, level=level) for gap in (1, -1))
    both = up.value * down.value
    opposition = math.sqrt(both / ((1 - up.value) * (1 - down.value))) if both else 0

    def reach(a: float, b: float) -> float:
        return math.sqrt(a * a + b * b + 2 * opposition * a * b)

    mean = stats.mean(gaps, level=level)
    return replace(
        mean,
        low=mean.value - reach(up.value - up.low, down.high - down.value),
        high=mean.value + reach(up.high - up.value, down.value - down.low),
        method="paired binomial",
    )


def compare(
    models: Mapping[str, Model],
    runs: int | None = None,
    *,
    rel_error: float | None = None,
    abs_error: float | None = None,
    measures: Measures = None,
    baseline: str | None = None,
    max_runs: int = 1_000_000,
    level: float = 0.95,
    rng: RngLike = None,
    workers: int | None = None,
    executor: "Executor | None" = None,
    progress: bool | None = None,
    **settings: Any,
) -> Comparison:
    """Replicate several models on common random numbers, and estimate their differences.

    Replication i of every model gets the same stream, so the noise that they share cancels. The
    intervals are widened so that all of them hold together; comparing fewer keeps them narrower.

    Parameters
    ----------
    models : mapping of str to callable or Network
        Two or more models, as `replicate` takes them.
    runs : int, optional
        The number of replications of each. With a precision it is the least number, by default 100.
    rel_error, abs_error : float, optional
        Go on until each difference's half-width is within this share of it, or this amount.
        If both are given, either is enough. A difference near zero needs `abs_error`.
    measures : str or list of str, optional
        What to compare; by default every measure that all the models have.
    baseline : str, optional
        Compare each model with this one only, instead of with every other.
    max_runs, level, rng, workers, executor, progress, **settings
        As for `replicate`.

    Returns
    -------
    Comparison
        ``result.difference("plan", "now")`` is an `Estimate`; ``result["plan"]`` is what
        `replicate` gives for that model.

    Examples
    --------
    >>> models = {"one": lambda s: s.normal(), "best of two": lambda s: s.normal(size=2).max()}
    >>> gain = compare(models, abs_error=0.1, rng=1).difference("best of two", "one")
    >>> gain.low > 0 and gain.half_width <= 0.1
    True
    """
    runs, precision = checked_length(runs, rel_error, abs_error, max_runs)
    level = checked_level(level)
    replicators = as_replicators(models, settings)
    if baseline is None:
        pairs = [(later, earlier) for earlier, later in itertools.combinations(models, 2)]
    else:
        _checks.option("baseline", baseline, list(models))
        pairs = [(name, baseline) for name in models if name != baseline]

    with Runner(replicators, rng, workers, executor, progress) as runner:
        # A short first stage shows the measures, so that a misspelt one wastes little.
        start = runner.first_stage(min(runs - 1, runner.workers), level)
        result = Comparison(start, chosen(measures, shared_measures(start)), pairs, level)
        result = result._joined(runner.run(range(result.runs, runs)))
        if precision is None:
            return result
        return run_until_precise(
            result,
            runs,
            precision,
            extended=lambda result, stage: result._joined(runner.run(stage)),
            evidence=Comparison._evidence,
            named=measures is not None,
        )


def shared_measures(samples: Mapping[str, Mapping[str, object]]) -> list[str]:
    """Return the measures that every model has."""
    first, *others = samples.values()
    shared = [name for name in first if all(name in other for other in others)]
    if not shared:
        found = {model: list(measures) for model, measures in samples.items()}
        raise ValueError(f"the models must have a measure in common, got {found}")
    return shared
