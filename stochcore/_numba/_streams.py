"""Streams, laws and samplers in Numba."""

import math
from typing import Any

from numba import float64, int64, types
from numba.core.typing import signature
from numba.extending import lower_builtin, register_jitable

from stochcore._numba import _shortcuts
from stochcore._numba._calls import (
    c_function,
    call_method,
    hot_function,
    hot_method,
    overload_method,
    python_function,
    raise_if_nan,
    unless_failed,
)
from stochcore._numba._objects import ObjectType, allow_as_constant, register
from stochcore.distributions import Law
from stochcore.distributions._sampler import Sampler
from stochcore.streams import Stream


class StreamType(ObjectType):
    pass


class LawType(ObjectType):
    pass


class SamplerType(ObjectType, types.Callable):
    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return None if arguments or keywords else signature(float64, recvr=self)

    def get_call_signatures(self) -> Any:
        return [signature(float64)], False

    def get_impl_key(self, _: Any) -> Any:
        return type(self)


STREAM, LAW, SAMPLER = StreamType(), LawType(), SamplerType()
register(Stream, STREAM)
register(Law, LAW)
register(Sampler, SAMPLER)
allow_as_constant(LAW)

_below = c_function("sc_integer_below", int64, int64, fails_with=-1)
_between = c_function("sc_integer_between", int64, int64, int64, fails_with=-(2**63))
_stream_from = python_function(call_method, STREAM)


@lower_builtin(SamplerType, SamplerType)
def _call_sampler(context: Any, builder: Any, call: Any, values: Any) -> Any:
    draw = _shortcuts.from_sampler
    value = context.compile_internal(builder, lambda sampler: draw(sampler, ())[0], call, values)
    raise_if_nan(context, builder, value)
    return value


def _sampler(law: Law, stream: Stream) -> Sampler:
    return law.sampler(rng=stream)


_make_sampler = python_function(_sampler, SAMPLER)
overload_method(LawType, "sampler")(lambda law, rng: lambda law, rng: _make_sampler((law, rng)))
overload_method(StreamType, "child")(
    lambda stream, name: lambda stream, name: _stream_from((stream, "child", name))
)


def _is_none(argument: Any) -> bool:
    return argument is None or isinstance(argument, types.NoneType | types.Omitted)


def _array_from_python(item: Any, size: Any) -> Any:
    dimensions = len(size) if isinstance(size, types.BaseTuple) else 1
    return python_function(call_method, types.Array(item, dimensions, "C"))


def _drawing(name: str, size: Any, result: Any, *parameters: Any) -> Any:
    """Return `draw(stream, parameters, size)`: one value from C, or an array from Python."""
    if _is_none(size) and name in _shortcuts.FROM_STREAM:
        common = _shortcuts.FROM_STREAM[name]
        return hot_function(lambda stream, given, size: unless_failed(common(stream, given)))
    if _is_none(size):
        fails_with = math.nan if result == float64 else -1
        one = c_function(f"sc_{name}", result, *parameters, fails_with=fails_with)
        return hot_function(lambda stream, given, size: one(stream, given))
    many = _array_from_python(result, size)
    return register_jitable(lambda stream, given, size: many((stream, name, *given, size)))


@hot_method(StreamType, "random")
def _random(stream: Any, size: Any = None) -> Any:
    draw = _drawing("random", size, float64)
    return lambda stream, size=None: draw(stream, (), size)


@hot_method(StreamType, "uniform")
def _uniform(stream: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    draw = _drawing("uniform", size, float64, float64, float64)
    return lambda stream, low=0.0, high=1.0, size=None: draw(stream, (low, high), size)


@hot_method(StreamType, "normal")
def _normal(stream: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
    draw = _drawing("normal", size, float64, float64, float64)
    return lambda stream, loc=0.0, scale=1.0, size=None: draw(stream, (loc, scale), size)


@hot_method(StreamType, "standard_normal")
def _standard_normal(stream: Any, size: Any = None) -> Any:
    return lambda stream, size=None: stream.normal(0.0, 1.0, size)


@hot_method(StreamType, "exponential")
def _exponential(stream: Any, scale: Any = 1.0, size: Any = None) -> Any:
    draw = _drawing("exponential", size, float64, float64)
    return lambda stream, scale=1.0, size=None: draw(stream, (scale,), size)


@hot_method(StreamType, "standard_exponential")
def _standard_exponential(stream: Any, size: Any = None) -> Any:
    return lambda stream, size=None: stream.exponential(1.0, size)


@hot_method(StreamType, "standard_gamma")
def _standard_gamma(stream: Any, shape: Any, size: Any = None) -> Any:
    return lambda stream, shape, size=None: stream.gamma(shape, 1.0, size)


@hot_method(StreamType, "lognormal")
def _lognormal(stream: Any, mean: Any = 0.0, sigma: Any = 1.0, size: Any = None) -> Any:
    draw = _drawing("lognormal", size, float64, float64, float64)
    return lambda stream, mean=0.0, sigma=1.0, size=None: draw(stream, (mean, sigma), size)


@hot_method(StreamType, "gamma")
def _gamma(stream: Any, shape: Any, scale: Any = 1.0, size: Any = None) -> Any:
    draw = _drawing("gamma", size, float64, float64, float64)
    return lambda stream, shape, scale=1.0, size=None: draw(stream, (shape, scale), size)


@hot_method(StreamType, "beta")
def _beta(stream: Any, a: Any, b: Any, size: Any = None) -> Any:
    draw = _drawing("beta", size, float64, float64, float64)
    return lambda stream, a, b, size=None: draw(stream, (a, b), size)


@hot_method(StreamType, "weibull")
def _weibull(stream: Any, a: Any, size: Any = None) -> Any:
    draw = _drawing("weibull", size, float64, float64)
    return lambda stream, a, size=None: draw(stream, (a,), size)


@hot_method(StreamType, "poisson")
def _poisson(stream: Any, lam: Any = 1.0, size: Any = None) -> Any:
    draw = _drawing("poisson", size, int64, float64)
    return lambda stream, lam=1.0, size=None: draw(stream, (lam,), size)


@hot_method(StreamType, "binomial")
def _binomial(stream: Any, n: Any, p: Any, size: Any = None) -> Any:
    draw = _drawing("binomial", size, int64, int64, float64)
    return lambda stream, n, p, size=None: draw(stream, (n, p), size)


@hot_method(StreamType, "integers")
def _integers(stream: Any, low: Any, high: Any = None, size: Any = None) -> Any:
    if not _is_none(size):
        many = _array_from_python(int64, size)
        return lambda stream, low, high=None, size=None: many((stream, "integers", low, high, size))
    if _is_none(high):
        return lambda stream, low, high=None, size=None: _below(stream, (low,))
    return lambda stream, low, high=None, size=None: _between(stream, (low, high))


@overload_method(StreamType, "permutation")
def _permutation(stream: Any, x: Any) -> Any:
    many = _array_from_python(int64, x)
    if isinstance(x, types.Integer):
        return lambda stream, x: many((stream, "permutation", x))
    return lambda stream, x: x[stream.permutation(len(x))]


@overload_method(StreamType, "shuffle")
def _shuffle(stream: Any, x: Any) -> Any:
    def shuffle(stream: Any, x: Any) -> Any:
        x[:] = stream.permutation(x)

    return shuffle
