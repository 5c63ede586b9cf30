"""Selection of the best model by the fully sequential procedure of Kim and Nelson."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from stochcore import _checks, _table
from stochcore._checks import FloatArray
from stochcore._pickling import ByPublicName
from stochcore.experiments._chunk import Samples
from stochcore.experiments._compare import shared_measures
from stochcore.experiments._function import Model, as_replicators
from stochcore.experiments._results import defined, only
from stochcore.experiments._runner import Runner
from stochcore.experiments._sequential import RUNS_TO_TRUST_A_CONSTANT
from stochcore.stats import InsufficientData
from stochcore.stats._estimate import checked_level
from stochcore.streams._rng import RngLike

if TYPE_CHECKING:
    from concurrent.futures import Executor

_STAGE_GROWTH = 0.2  # the most work that is done past an elimination


@dataclass(frozen=True, repr=False)
class Selection(_table.Tabular, ByPublicName):
    """The model chosen by `select_best`.

    Attributes
    ----------
    best : str
        With probability `level`, this is the best model if that leads by `tolerance` or more.
    runs : dict of str to int
        The replications that each model had when it was eliminated or chosen.
    means : dict of str to float
        Each model's average at that point. Stopping on the data biases these a little.
    measure, tolerance, level
        As asked.
    """

    best: str
    runs: dict[str, int]
    means: dict[str, float]
    measure: str
    tolerance: float
    level: float

    def _table(self) -> tuple[str, _table.Rows]:
        caption = (
            f"{self.best} is best on {self.measure} "
            f"(tolerance {self.tolerance:g}, {100 * self.level:g}% confidence)"
        )
        rows = [(str(name), f"{self.means[name]:.4g}", f"{n:,}") for name, n in self.runs.items()]
        return caption, [("model", "mean", "runs"), *rows]


def select_best(
    models: Mapping[str, Model],
    runs: int = 50,
    *,
    goal: Literal["min", "max"],
    tolerance: float,
    measure: str | None = None,
    max_runs: int = 1_000_000,
    level: float = 0.95,
    rng: RngLike = None,
    workers: int | None = None,
    executor: "Executor | None" = None,
    progress: bool | None = None,
    **settings: Any,
) -> Selection:
    """Find the model with the best mean, dropping each as soon as it is clearly behind.

    If the best model leads by `tolerance` or more, it is chosen with probability at least `level`.
    The guarantee assumes a measure that is roughly normal, as averages and totals are. The models
    run on common random numbers.

    Parameters
    ----------
    models : mapping of str to callable or Network
        Two or more models, as `replicate` takes them.
    runs : int
        The least number of replications, which estimate the variances. A skewed measure needs more.
    goal : {"min", "max"}
        Whether the lowest or the highest mean is best.
    tolerance : float
        The smallest difference worth telling apart, in the units of the measure.
    measure : str, optional
        Needed if the models have several.
    max_runs : int
        The budget for each model. `InsufficientData` is raised if it is not enough.
    level, rng, workers, executor, progress, **settings
        As for `replicate`.

    Returns
    -------
    Selection
        Its `best` is the winner's name.

    Examples
    --------
    >>> models = {"slow": lambda s: s.exponential(3), "fast": lambda s: s.exponential(2)}
    >>> select_best(models, goal="min", tolerance=0.5, rng=1).best
    'fast'
    """
    sign = 1.0 if _checks.option("goal", goal, ["min", "max"]) == "max" else -1.0
    tolerance = _checks.real("tolerance", tolerance, _checks.POSITIVE)
    runs = _checks.integer("runs", runs, low=2)
    max_runs = _checks.integer("max_runs", max_runs, low=runs)
    level = checked_level(level)

    def scores(samples: dict[str, Samples], measure: str, first: int) -> FloatArray:
        return sign * np.array([defined(measure, one[measure], first) for one in samples.values()])

    with Runner(as_replicators(models, settings), rng, workers, executor, progress) as runner:
        results = runner.first_stage(runs, level)
        measure = only(measure, shared_measures(results))
        first = scores({name: result.samples for name, result in results.items()}, measure, 0)
        certain = np.array([result._is_certain(measure) for result in results.values()])
        while runs < RUNS_TO_TRUST_A_CONSTANT and _has_untested_lead(first, certain):
            if runs == max_runs:
                raise InsufficientData(
                    f"in max_runs={max_runs:,} the leader's margin over another model has never "
                    "varied, which a rare event would also explain",
                    RUNS_TO_TRUST_A_CONSTANT,
                )
            stage = range(runs, min(4 * runs, RUNS_TO_TRUST_A_CONSTANT, max_runs))
            first, runs = np.hstack([first, scores(runner.run(stage), measure, runs)]), stage.stop
        contest = _Contest(list(models), first, tolerance, level)
        while len(contest.alive) > 1:
            done = contest.done
            if done >= max_runs:
                raise InsufficientData(
                    f"{contest.alive} are still too close after max_runs={max_runs:,}; telling "
                    f"them apart at this tolerance takes at most {contest.longest():,}",
                    contest.longest(),
                )
            stop = min(done + math.ceil(done * _STAGE_GROWTH), contest.longest(), max_runs)
            contest.extend(scores(runner.run(range(done, stop), contest.alive), measure, done))
    means = {name: sign * contest.means[name] + 0.0 for name in models}
    return Selection(contest.alive[0], contest.runs, means, measure, tolerance, level)


def _has_untested_lead(scores: FloatArray, certain: np.ndarray) -> bool:
    """Whether the leader's gap to some rival has never varied, which would decide at once."""
    leader = scores.sum(axis=1).argmax()
    untested = (np.ptp(scores - scores[leader], axis=1) == 0) & ~(certain & certain[leader])
    return bool(np.delete(untested, leader).any())


class _Contest:
    """Model i leaves after r runs if some other's total leads its own by more than
    max(0, reach[i, j] - r tolerance / 2), with reach = h^2 Var(X_i - X_j) / (2 tolerance).

    A margin that overflows is never met, so the budget ends the contest.
    """

    @np.errstate(all="ignore")
    def __init__(self, names: list[str], first: FloatArray, tolerance: float, level: float) -> None:
        count, runs = first.shape
        risk = min(2 * (1 - level) / (count - 1), 1)
        h_squared = (runs - 1) * math.expm1(-2 * math.log(risk) / (runs - 1))
        variances = np.array([(first - row).var(axis=1, ddof=1) for row in first])
        self._reach = h_squared * variances / (2 * tolerance)
        self._slope = tolerance / 2
        self._totals = first[:, :-1].sum(axis=1)
        self.alive = names
        self.done = runs - 1
        self.runs = dict.fromkeys(names, 0)
        self.means: dict[str, float] = {}
        self.extend(first[:, -1:])

    @np.errstate(all="ignore")
    def longest(self) -> int:
        """Return the number of runs by which every margin is zero, and the contest is over."""
        return math.floor(min(2**62, self._reach.max() / self._slope)) + 1

    @np.errstate(all="ignore")
    def extend(self, scores: FloatArray) -> None:
        """Screen after each further replication; `scores` has a row for each model alive."""
        while scores.shape[1] and len(self.alive) > 1:
            totals = self._totals[:, None] + scores.cumsum(axis=1)
            beaten = self._beaten(totals)
            (decisive,) = np.nonzero(beaten.any(axis=0))
            last = int(decisive[0]) if decisive.size else scores.shape[1] - 1
            self.done += last + 1
            for name, total in zip(self.alive, totals[:, last].tolist(), strict=True):
                self.runs[name], self.means[name] = self.done, total / self.done
            stay = ~beaten[:, last]
            self.alive = [name for name, stays in zip(self.alive, stay, strict=True) if stays]
            self._reach = self._reach[stay][:, stay]
            self._totals, scores = totals[stay, last], scores[stay, last + 1 :]

    def _beaten(self, totals: FloatArray) -> np.ndarray:
        runs = self.done + np.arange(1, totals.shape[1] + 1)
        beaten = np.zeros(totals.shape, dtype=bool)
        for rival, reach in enumerate(self._reach):
            margin = np.maximum(reach[:, None] - self._slope * runs, 0)
            lead = totals[rival] - totals
            beaten |= lead > margin
            # A dead heat with no margin left goes to the model named first.
            beaten[rival + 1 :] |= ((lead == 0) & (margin == 0))[rival + 1 :]
        return beaten
