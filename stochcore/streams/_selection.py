"""The arguments and results of a stream's integers, choices and shuffles."""

import math
import reprlib
from collections.abc import Callable, MutableSequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from stochcore import _checks, _simd
from stochcore._background import interruptibly
from stochcore.streams._integers import fill_integers, random_order
from stochcore.streams._recipe import common_shape, result_shape

if TYPE_CHECKING:
    from stochcore.streams._stream import Stream

_MANY = 2**19  # items, from which a sort or a search of NumPy's takes a while


def checked_dtype(dtype: Any) -> np.dtype[Any]:
    try:
        return np.dtype(dtype)  # type: ignore[no-any-return]
    except (TypeError, ValueError):
        raise TypeError(f"dtype must be a NumPy type, got {reprlib.repr(dtype)}") from None


def single_precision(
    draw: Callable[[tuple[int, ...]], Any],
    size: Any,
    dtype: DTypeLike,
    out: Any,
    parameters: tuple[int, ...] | None = None,
) -> Any:
    """Round the result of `draw(shape)` to float32. `parameters` is their shape, if any."""
    if np.dtype(dtype) != np.float32:
        raise TypeError(f"dtype must be float64 or float32, got {np.dtype(dtype)}")
    shape = result_shape(size, out, parameters)
    _check_dtype(out, np.dtype(dtype))
    with np.errstate(over="ignore"):  # a draw too large for its type is infinite
        return _delivered(np.asarray(draw(shape), np.float32), size, out)


def integers(
    stream: "Stream", low: Any, high: Any, size: Any, dtype: DTypeLike, endpoint: bool, out: Any
) -> Any:
    kind, endpoint = checked_dtype(dtype), _checks.flag("endpoint", endpoint)
    if kind.kind not in "biu":
        raise TypeError(f"dtype must be an integer type or bool, got {kind}")
    low, high = _whole_numbers("low", low), _whole_numbers("high", high)
    shape = result_shape(size, out, common_shape(["low", "high"], [low.shape, high.shape]))
    _check_dtype(out, kind)
    if np.any(low > high if endpoint else low >= high):
        relation = "at most" if endpoint else "below"
        raise ValueError(f"low must be {relation} high, got low={low}, high={high}")
    least, most = (0, 1) if kind.kind == "b" else (np.iinfo(kind).min, np.iinfo(kind).max)
    if low.size and high.size and (low.min() < least or int(high.max()) - (not endpoint) > most):
        raise ValueError(f"low and high must be within {kind}, got low={low}, high={high}")

    lows = _wrapped(low)
    counts = _wrapped(high) - lows + np.uint64(endpoint)
    drawn = np.empty(shape, np.uint64)
    if counts.size > 1:
        lows, counts = np.broadcast_to(lows, shape), np.broadcast_to(counts, shape)
    fill_integers(stream, lows.ravel(), counts.ravel(), drawn.reshape(-1))
    result = drawn.view(kind) if kind.isnative and kind.itemsize == 8 else drawn.astype(kind)
    return _delivered(result, size, out)


def choice(stream: "Stream", a: Any, size: Any, replace: bool, p: Any, axis: int, out: Any) -> Any:
    items = np.asarray(_as_array("a", a))
    if items.ndim == 0:
        population, axis = _checks.integer("a", a), 0
    else:
        axis = _checked_axis(axis, items.ndim)
        population = items.shape[axis]
    if size is None and out is None and p is None and population and items.ndim <= 1:
        index = stream.integers(population)  # the common call, without the shapes' overhead
        return items[index] if items.ndim else index
    before, after = items.shape[:axis], items.shape[axis + 1 :]
    if size is None and isinstance(out, np.ndarray):
        size = np.shape(out)[len(before) : np.ndim(out) - len(after)]
    shape = result_shape(size, None, None)
    result_shape(before + shape + after, out, None)
    _check_dtype(out, items.dtype if items.ndim else np.dtype(np.int64))

    chosen = _chosen_indices(stream, population, math.prod(shape), replace, p).reshape(shape)
    if items.ndim == 0:
        return _delivered(chosen, size, out)
    # Indexing with `...` keeps even one item an array, which an item of dtype object needs.
    place: Any = (slice(None),) * axis + (chosen, ...)
    result = interruptibly(lambda: items[place], is_long=chosen.size > _MANY)
    return result[()] if size is None and out is None else _delivered(result, shape, out)


def shuffle(stream: "Stream", x: Any, axis: int) -> None:
    if isinstance(x, np.ndarray) and x.ndim:
        if not x.flags.writeable:
            raise ValueError("x must be writable, got a read-only array")
        axis = _checked_axis(axis, x.ndim)
        x[...] = _permuted(stream, x, axis)
        return
    is_series = hasattr(x, "iloc") and x.ndim == 1
    if not (is_series or isinstance(x, MutableSequence)):
        raise TypeError(f"x must be an array, a list or a Series, got {reprlib.repr(x)}")
    _checked_axis(axis, 1)
    order = random_order(stream, len(x), len(x))
    if is_series:
        x.iloc[:] = x.array.take(order)
        return
    items = list(x)
    for place, origin in enumerate(order.tolist()):
        x[place] = items[origin]


def permutation(stream: "Stream", x: Any, axis: int) -> Any:
    items = _as_array("x", x)
    if items.ndim == 0:
        (length,) = _checks.shape("x", x)
        return random_order(stream, length, length)
    return _permuted(stream, items, _checked_axis(axis, items.ndim))


def _permuted(stream: "Stream", items: NDArray[Any], axis: int) -> NDArray[Any]:
    order = random_order(stream, items.shape[axis], items.shape[axis])
    return interruptibly(lambda: items.take(order, axis), is_long=items.size > _MANY)


def _chosen_indices(
    stream: "Stream", population: int, count: int, replace: bool, p: Any
) -> NDArray[np.int64]:
    if p is not None:
        p = _checks.probabilities("p", p)
        if len(p) != population:
            raise ValueError(f"p must hold {population} probabilities like a, got {len(p)}")
    available = population if p is None else np.count_nonzero(p)
    if count and (available == 0 or (count > available and not replace)):
        raise ValueError(f"size asks for {count} item(s), but a has {available} to choose from")
    if count == 0:
        return np.empty(0, np.int64)
    if p is None and replace:
        return stream.integers(population, size=count)
    if p is None:
        return random_order(stream, population, count)
    if replace:
        cumulative, uniforms = np.cumsum(p), stream.random(count)
        cumulative /= cumulative[-1]
        return interruptibly(
            lambda: np.searchsorted(cumulative, uniforms, side="right"), is_long=count > _MANY
        )
    # Items ring exponential clocks of rate p, and are taken in that order.
    possible = np.flatnonzero(p)
    log_times = _simd.log(stream.exponential(size=len(possible))) - _simd.log(p[possible])
    return interruptibly(
        lambda: possible[np.argsort(log_times, kind="stable")[:count]], is_long=len(p) > _MANY
    )


def _checked_axis(axis: Any, dimensions: int) -> int:
    return _checks.integer("axis", axis, low=-dimensions, high=dimensions - 1) % dimensions


def _as_array(name: str, values: Any) -> NDArray[Any]:
    try:
        array: NDArray[Any] = np.asanyarray(values)
    except ValueError:
        raise ValueError(f"{name} must be rectangular, got {reprlib.repr(values)}") from None
    return array


def _whole_numbers(name: str, values: Any) -> NDArray[Any]:
    array = np.asarray(_as_array(name, values))
    if hasattr(values, "filled") and np.ma.is_masked(values):
        raise ValueError(f"{name} must hold integers, got a missing value")
    if array.dtype.kind in "biu":
        return array
    # Python ints beyond 64 bits, or a list that mixes signs with them, need the dtype object.
    array = np.array(values, dtype=object)
    if not all(isinstance(item, int | np.integer) for item in array.flat):
        raise TypeError(f"{name} must hold integers, got {reprlib.repr(values)}")
    return array


def _wrapped(values: NDArray[Any]) -> NDArray[np.uint64]:
    """Modulo 2**64, in at least one dimension, where NumPy lets arithmetic wrap in silence."""
    values = np.atleast_1d(values)
    return (values % 2**64 if values.dtype == object else values).astype(np.uint64)


def _check_dtype(out: Any, dtype: np.dtype[Any]) -> None:
    if out is not None and out.dtype != dtype:
        raise TypeError(f"out must hold {dtype}, got {out.dtype}")


def _delivered(result: NDArray[Any], size: Any, out: Any) -> Any:
    if out is not None:
        out[...] = result
        return out
    return result.item() if size is None and result.ndim == 0 else result
