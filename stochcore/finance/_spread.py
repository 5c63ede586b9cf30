"""The paths that an honest interval needs when prices spread over orders of magnitude.

With s = sigma sqrt(time), a lognormal price passes its mean beyond s / 2 standard deviations, and
its variance comes from around 2 s. A sample that stops short of these shows no sign of it.
"""

import math

import numpy as np

from stochcore import _simd
from stochcore.finance._models import BlackScholes, StochasticVolatility, memory
from stochcore.finance._options import Asian, Binary, CallOrPut, Lookback, Option
from stochcore.stats import InsufficientData

# Standard deviations, as multiples of s, beyond which one path must be expected.
_REACH, _REACH_OF_VARIANCE = 0.8, 2.0
_STRESS = 4  # standard deviations of the log volatility


def require_paths(
    option: Option, model: BlackScholes, paths: int, *, drifts: bool, holds_asset: bool
) -> None:
    """Refuse too few paths. `holds_asset` says that the asset itself serves as a control."""
    times = option._times()
    is_geometric = isinstance(option, Asian) and option.average == "geometric" and option.strike
    spread = float(np.max(model.sigma)) * math.sqrt(times.mean() if is_geometric else times[-1])
    drift_helps = not isinstance(option, Lookback)  # whose extreme may come on any date
    is_wild = (holds_asset or _is_unbounded(option)) and not (drifts and drift_helps)
    reach = spread * (_REACH_OF_VARIANCE if is_wild else _REACH)
    needed = math.ceil(2 / math.erfc(reach / math.sqrt(2)))
    if paths < needed:
        remedy = ", or method='importance_stratified'" if is_wild and drift_helps else ""
        raise InsufficientData(
            f"sigma * sqrt(time) is {spread:.3g}, so the price rests on paths too rare to be among "
            f"{paths:,}; use more paths{remedy}",
            needed,
        )


def can_run_away(model: StochasticVolatility, maturity: float) -> bool:
    """Whether rare paths, on which price and volatility drive each other up, hold much of the mean.

    Weighted by the price, the log volatility gains the drift correlation vol_of_vol volatility.
    """
    time = memory(model, maturity)
    high = _simd.exp(_STRESS * model.vol_of_vol * math.sqrt(time / 2))
    volatility = max(model.sigma, model.long_run_sigma) * high
    return model.correlation * model.vol_of_vol * volatility * time > 1


def _is_unbounded(option: Option) -> bool:
    if isinstance(option, Binary) or not isinstance(option, CallOrPut):
        return False
    is_floating = getattr(option, "strike", 0) is None
    return option.kind == "call" or is_floating or min(getattr(option, "quantities", [0])) < 0
