"""Fitting several families, and putting them in order."""

import dataclasses
import math
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from stochcore import _checks, _table, _times
from stochcore._pickling import kind_of, made
from stochcore.distributions import Erlang, Law
from stochcore.fitting._families import FAMILIES, family_of
from stochcore.fitting._fit import METHODS, Fit, Method, fit_or_explain
from stochcore.fitting._likelihood import exact_ends
from stochcore.fitting._sample import CannotFit, read
from stochcore.streams._rng import RngLike, fork

if TYPE_CHECKING:
    import pandas as pd


class Ranking(_table.Tabular, list[Fit]):
    """A list of fits, lowest AIC first. Printing it simulates their p-values.

    Attributes
    ----------
    left_out : dict of str to str
        The families that could not be fitted, and why.
    """

    def __init__(self, fits: Iterable[Fit], left_out: dict[str, str]) -> None:
        super().__init__(sorted(fits, key=lambda fit: fit.aic))
        self.left_out = left_out

    def to_pandas(self) -> "pd.DataFrame":
        """Return one row for each family."""
        import pandas as pd

        columns = ["law", "log_likelihood", "aic", "bic", "p_value"]
        rows = [[getattr(fit, column) for column in columns] for fit in self]
        return pd.DataFrame(rows, pd.Index([f._family.name for f in self], name="family"), columns)

    def __reduce__(self) -> tuple[Any, ...]:
        return made, (kind_of(self), list(self), self.left_out)

    def _table(self) -> tuple[str, _table.Rows]:
        rows = [(fit._label, f"{fit.aic - self[0].aic:.1f}", f"{fit.p_value:.3f}") for fit in self]
        return "Fits, best first", [("law", "AIC above the best", "p-value"), *rows]


def rank(
    data: Any,
    families: Iterable[type[Law]] | None = None,
    *,
    method: Method = "mle",
    censored: Any = None,
    resolution: Any = None,
    unit: _times.Unit | None = None,
    rng: RngLike = None,
) -> Ranking:
    """Fit several families and list them by AIC, best first.

    The best may still be poor: look at its `p_value`. Plain whole numbers are taken to have a
    resolution of 1, which puts laws of counts and continuous laws on the same scale.

    Parameters
    ----------
    data, method, censored, resolution, unit, rng
        As for `fit`.
    families : list of type, optional
        By default, all that can describe the data but `Erlang`, which `Gamma` includes. For
        durations, and for censored data with nothing negative, that leaves out the laws that can
        be negative.

    Returns
    -------
    Ranking
        A list of `Fit`.

    Examples
    --------
    >>> data = sc.Gamma(shape=3).sample(500, rng=1)
    >>> type(rank(data, [sc.Exponential, sc.Gamma], rng=1)[0].law).__name__
    'Gamma'
    """
    _checks.option("method", method, METHODS)
    sample = read(data, censored, resolution, unit)
    whole = all((x == np.rint(x)).all() for x in (sample.values, sample.censored))
    if whole and unit is None and resolution is None:
        sample = dataclasses.replace(sample, resolution=1.0)
    counts = unit is None and sample.resolution == 1

    if families is not None:
        if not isinstance(families, Iterable):
            raise TypeError(f"families must be a list of classes, got {families!r}")
        rows = [family_of("each of families", family) for family in families]
        if not rows:
            raise ValueError("families must hold at least one class, got none")
        if not counts and len({row.counts for row in rows}) > 1:
            raise ValueError("families mixes counts with continuous laws; that needs whole numbers")
        stream = fork(rng)
        return Ranking([fit_or_explain(row, sample, method, stream) for row in rows], {})

    are_times = (unit is not None or sample.censored.size > 0) and sample.values[0] >= 0
    stream = fork(rng)
    fits, left_out = [], {}
    for row in FAMILIES.values():
        try:
            if row.counts and not counts:
                raise CannotFit("the data are not counts")
            if row.law is Erlang:
                raise CannotFit("it is a Gamma law, and Gamma fits at least as well")
            fit = Fit(row, sample, method, stream)
            if are_times and fit.law.support()[0] < 0:
                raise CannotFit("it can be negative, and the data are times")
            if not math.isfinite(fit.aic):
                raise CannotFit(exact_ends(row, sample) or "it makes some of the data impossible")
            fits.append(fit)
        except CannotFit as reason:
            left_out[row.name] = str(reason)
    if not fits:
        raise ValueError(f"no family fits the data: {left_out}")
    _warn_of_zeros(left_out)
    return Ranking(fits, left_out)


def _warn_of_zeros(left_out: dict[str, str]) -> None:
    """A few zeros must not silently put the usual families out of the race."""
    if names := [name for name, reason in left_out.items() if "are zero" in reason]:
        warnings.warn(f"left out {', '.join(names)}: {left_out[names[0]]}", stacklevel=3)
