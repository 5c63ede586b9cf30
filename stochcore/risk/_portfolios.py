"""Portfolios whose obligors default independently, given one factor that they share."""

import abc
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochcore import _checks
from stochcore._background import interruptibly
from stochcore._checks import PROBABILITY, FloatArray
from stochcore._pickling import ByPublicName
from stochcore.distributions import Law
from stochcore.distributions._coerce import LawLike, as_duration, as_law, is_law
from stochcore.processes._arguments import NORMAL
from stochcore.streams import Stream
from stochcore.streams._rng import RngLike, fork
from stochcore.variance._quantiles import invert, normal_cdf

_AMOUNT = _checks.Range(0.0, 1e50, "non-negative, and at most 1e50")
_BLOCK = 1 << 15
_RUNS_AT_ONCE = 2048
_POOL = 16  # from this many identical obligors on, one binomial draw is quicker than theirs


class Portfolio(ByPublicName, abc.ABC):
    """A table with a column for each obligor: its amount, and then the traits of its risk."""

    def __init__(
        self,
        obligors: int | None,
        exposure: ArrayLike,
        loss_given_default: ArrayLike | LawLike,
        traits: dict[str, FloatArray],
    ) -> None:
        self._severity: Law | None = None
        if is_law(loss_given_default) and not np.isscalar(loss_given_default):
            self._severity = as_duration("loss_given_default", loss_given_default)
            _checks.real("the mean of loss_given_default", self._severity.mean(), _AMOUNT)
            loss_given_default = 1.0
        given = {
            "exposure": _checks.array("exposure", exposure, _AMOUNT),
            "loss_given_default": _checks.array("loss_given_default", loss_given_default, _AMOUNT),
        } | traits
        shapes = {name: values.shape for name, values in given.items() if values.ndim}
        if obligors is not None:
            shapes["obligors"] = (_checks.integer("obligors", obligors, low=1),)
            _checks.room("obligors", obligors, 128 * shapes["obligors"][0])
        if not shapes:
            raise TypeError("give the number of obligors, or a list such as an exposure for each")
        shape = next(iter(shapes.values()))
        if len(set(shapes.values())) > 1 or len(shape) > 1 or not shape[0]:
            raise ValueError(f"there must be one value for each obligor, got the shapes {shapes}")
        amount, share, *rest = (np.broadcast_to(values, shape) for values in given.values())
        self._table = np.array([amount * share, *rest])
        self._arguments: dict[str, Any] = {
            name: values.copy() if values.ndim else float(values) for name, values in given.items()
        }
        if self._severity is not None:
            self._arguments["loss_given_default"] = self._severity

    @property
    def obligors(self) -> int:
        """The number of obligors."""
        return int(self._table.shape[1])

    def expected_loss(self) -> float:
        """The exact mean of the loss."""
        total = math.fsum(self._table[0] * self._mean_chance())
        return total * (1 if self._severity is None else self._severity.mean())

    def sample(self, runs: int, *, rng: RngLike = None) -> FloatArray:
        """Simulate the total loss in each of `runs` periods.

        Parameters
        ----------
        runs : int
            The number of independent periods.
        rng : int, Stream or None
            The source of randomness.
        """
        runs = _checks.integer("runs", runs)
        _checks.room("runs", runs, 8 * runs)
        losses, run = np.zeros(runs), fork(rng)
        kinds, counts = interruptibly(self._kinds, is_long=self.obligors > 10**5)
        pooled = (counts >= _POOL) & (self._severity is None)
        singles = np.repeat(kinds[:, ~pooled], counts[~pooled], axis=1)
        for first in range(0, runs, _RUNS_AT_ONCE):
            loss = losses[first : first + _RUNS_AT_ONCE]
            factor = self._factor(run.child("factor"), len(loss))
            for kind, count in zip(kinds.T[pooled], counts[pooled].tolist(), strict=True):
                loss += kind[0] * run.child("pools").binomial(count, self._chance(kind, factor))
            for low in range(0, singles.shape[1], _BLOCK // len(loss)):
                some = singles[:, low : low + _BLOCK // len(loss), None]
                defaults = self._defaults(some, factor, run.child("defaults"))
                amounts = some[0] * defaults
                if self._severity is not None:
                    severities = run.child("severities")
                    amounts[defaults] *= self._severity.sample(int(defaults.sum()), rng=severities)
                loss += amounts.sum(axis=0)
        return losses

    def _kinds(self) -> tuple[FloatArray, NDArray[np.intp]]:
        """The distinct columns in order, and how many obligors have each."""
        table = self._table[:, np.lexsort(self._table[::-1])]
        firsts = np.flatnonzero(np.append(True, (table[:, 1:] != table[:, :-1]).any(axis=0)))
        return table[:, firsts], np.diff(firsts, append=self.obligors)

    def __getstate__(self) -> dict[str, Any]:
        """The constructor's arguments, so that the table stays free to change."""
        return self._arguments | {"obligors": self.obligors}

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} of {self.obligors:,} obligors, expected loss "
            f"{self.expected_loss():g}>"
        )

    @abc.abstractmethod
    def _mean_chance(self) -> Any: ...

    @abc.abstractmethod
    def _factor(self, stream: Stream, runs: int) -> FloatArray: ...

    @abc.abstractmethod
    def _chance(self, kind: FloatArray, factor: FloatArray) -> FloatArray:
        """That an obligor with this column defaults, in each run."""

    @abc.abstractmethod
    def _defaults(self, some: FloatArray, factor: FloatArray, stream: Stream) -> NDArray[np.bool_]:
        """Whether each of some obligors defaults, in each run."""


class OneFactor(Portfolio):
    """Obligor i defaults if sqrt(rho) Z + sqrt(1 - rho) Y[i] is below the quantile of its chance.

    Z and the Y[i] are independent standard normals. Each argument is one value for all obligors,
    or one for each.

    Parameters
    ----------
    default_probability : float or array_like
        The chance of default in a period.
    correlation : float or array_like
        rho, the correlation of two obligors' assets, between 0 and 1.
    exposure : float or array_like
        What is owed at default.
    loss_given_default : float, array_like or law
        The share of it that is lost. A law is drawn afresh for each default.
    obligors : int, optional
        Their number, if no argument is a list.

    Examples
    --------
    >>> sc.risk.OneFactor(obligors=100, default_probability=0.25, correlation=0.2).expected_loss()
    25.0
    """

    def __init__(
        self,
        *,
        default_probability: ArrayLike,
        correlation: ArrayLike,
        exposure: ArrayLike = 1.0,
        loss_given_default: ArrayLike | LawLike = 1.0,
        obligors: int | None = None,
    ) -> None:
        named = {"default_probability": default_probability, "correlation": correlation}
        traits = {name: _checks.array(name, values, PROBABILITY) for name, values in named.items()}
        super().__init__(obligors, exposure, loss_given_default, traits)
        amount, chance, rho = self._table
        threshold = np.empty(len(chance))
        invert(NORMAL, chance, threshold)
        threshold[chance == 0], threshold[chance == 1] = -math.inf, math.inf
        own = np.maximum(np.sqrt(1 - rho), 1e-150)
        self._table = np.array([amount, chance, threshold / own, np.sqrt(rho) / own])

    def __setstate__(self, state: dict[str, Any]) -> None:
        OneFactor.__init__(self, **state)

    def _mean_chance(self) -> Any:
        return self._table[1]

    def _factor(self, stream: Stream, runs: int) -> FloatArray:
        return stream.normal(size=runs)

    def _chance(self, kind: FloatArray, factor: FloatArray) -> FloatArray:
        return normal_cdf(kind[2] - kind[3] * factor)

    def _defaults(self, some: FloatArray, factor: FloatArray, stream: Stream) -> NDArray[np.bool_]:
        assets = stream.normal(size=(some.shape[1], len(factor)))
        assets += some[3] * factor
        return np.asarray(assets < some[2])


class BernoulliMixture(Portfolio):
    """One chance of default is drawn for the period, and each obligor then defaults with it.

    Parameters
    ----------
    default_probability : law
        A law between 0 and 1, such as a `Beta`. For the law Phi(normal), use `OneFactor`.
    exposure, loss_given_default, obligors
        As in `OneFactor`.
    """

    def __init__(
        self,
        *,
        default_probability: LawLike,
        exposure: ArrayLike = 1.0,
        loss_given_default: ArrayLike | LawLike = 1.0,
        obligors: int | None = None,
    ) -> None:
        self._law = as_law("default_probability", default_probability)
        if self._law.support()[0] < 0 or self._law.support()[1] > 1:
            raise ValueError(f"default_probability must lie between 0 and 1, got {self._law!r}")
        super().__init__(obligors, exposure, loss_given_default, {})
        self._arguments["default_probability"] = self._law

    def __setstate__(self, state: dict[str, Any]) -> None:
        BernoulliMixture.__init__(self, **state)

    def default_correlation(self) -> float:
        """The correlation of two obligors' defaults."""
        spread = self._law.mean() * (1 - self._law.mean())
        return self._law.var() / spread if spread else 0.0

    def _mean_chance(self) -> Any:
        return self._law.mean()

    def _factor(self, stream: Stream, runs: int) -> FloatArray:
        return self._law.sample(runs, rng=stream).astype(np.float64)

    def _chance(self, kind: FloatArray, factor: FloatArray) -> FloatArray:
        return factor

    def _defaults(self, some: FloatArray, factor: FloatArray, stream: Stream) -> NDArray[np.bool_]:
        return np.less(stream.random((some.shape[1], len(factor))), factor)
