"""The usual case of the commonest draws, in line: a call would cost more than the draw.

Each is first an LLVM function of its own, inlined later. Numba then sees no branch while the stream
is referenced, and drops its counting early enough for a loop to keep the cursor in a register.
The formulas mirror `sc_uniform_of` and `sc_quick_variate` in _ext/simd/words.h.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from stochcore._numba._calls import converts
from stochcore._numba._objects import fields
from stochcore._numba._symbols import declare, table

# From a builder, 64 ready bits and the law's parameters: whether the bits suffice, and the value.
Shortcut = Callable[..., tuple[Any, Any]]

_WORD, _DOUBLE = ir.IntType(64), ir.DoubleType()
_ONE_BITS = 0x3FF << 52
_EXACTLY = ["arcp"]  # Numba's fast-math spares what has a flag, and this one concerns division


def _with_shortcut(name: str, shortcut: Shortcut) -> Any:
    """Return `draw(source, parameters)`, which gives (value, failed) as the C function would.

    Checking constant parameters costs nothing.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, given = signature.args
        source = fields(context, builder, kind, values[0])
        parameters = [
            context.cast(builder, value, actual, types.float64)
            for value, actual in zip(cgutils.unpack_tuple(builder, values[1]), given, strict=True)
        ]
        arguments = [source.ready, source.address, *parameters]
        own = ir.FunctionType(_DOUBLE, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(builder.module, own, f"stochcore.{name}")
        if function.is_declaration:
            _define(function, name, shortcut)
        outcome = builder.call(function, arguments), builder.not_(_valid(builder, name, parameters))
        return context.make_tuple(builder, signature.return_type, outcome)

    def draw(typing: Any, source: Any, parameters: Any) -> Any:
        if all(converts(parameter, types.float64) for parameter in parameters):
            return types.Tuple([types.float64, types.boolean])(source, parameters), generate
        return None

    return extending.intrinsic(draw)


def _define(function: Any, name: str, shortcut: Shortcut) -> None:
    """Take the next ready bits if there are any and they suffice; otherwise call C."""
    function.linkage = "internal"
    function.attributes.add("alwaysinline")
    ready, source, *parameters = function.args
    entry, attempt, calling, done = (function.append_basic_block() for _ in range(4))
    builder = ir.IRBuilder(entry)
    cursor = builder.bitcast(ready, _WORD.as_pointer().as_pointer())
    first, end = builder.load(cursor), builder.load(builder.gep(cursor, [_WORD(1)]))
    usual = builder.and_(builder.icmp_unsigned("<", first, end), _valid(builder, name, parameters))
    builder.cbranch(usual, attempt, calling).set_weights([99, 1])

    builder.position_at_end(attempt)
    suffices, quick = shortcut(builder, builder.load(first), *parameters)
    second = builder.gep(first, [_WORD(1)])
    builder.cbranch(suffices, done, calling).set_weights([99, 1])

    builder.position_at_end(calling)
    in_c = declare(builder, name, _DOUBLE, [argument.type for argument in function.args[1:]])
    called, moved = builder.call(in_c, [source, *parameters]), builder.load(cursor)
    builder.branch(done)

    builder.position_at_end(done)
    value, following = builder.phi(_DOUBLE), builder.phi(first.type)
    value.add_incoming(quick, attempt)
    value.add_incoming(called, calling)
    following.add_incoming(second, attempt)
    following.add_incoming(moved, calling)
    builder.store(following, cursor)  # on both ways, so that a loop need not load it again
    builder.ret(value)


def _valid(builder: Any, name: str, parameters: list[Any]) -> Any:
    """All must be finite and the last, a scale, non-negative. Of a uniform, only its width counts.

    Sizes are compared as bits, since a caller's fast-math may assume that all is finite.
    """
    if name == "sc_uniform":
        parameters = [builder.fsub(parameters[1], parameters[0], flags=_EXACTLY)]
    valid = cgutils.true_bit
    for parameter in parameters:
        size = builder.shl(builder.bitcast(parameter, _WORD), _WORD(1))
        valid = builder.and_(valid, builder.icmp_unsigned("<", size, _WORD(0x7FF << 53)))
    if parameters:
        valid = builder.and_(
            valid, builder.fcmp_ordered(">=", parameters[-1], _DOUBLE(0), flags=_EXACTLY)
        )
    return valid


def _variate(builder: Any, bits: Any) -> tuple[Any, Any]:
    return cgutils.true_bit, builder.bitcast(bits, _DOUBLE)


def _random(builder: Any, word: Any) -> tuple[Any, Any]:
    return cgutils.true_bit, _fraction(builder, builder.lshr(word, _WORD(12)), 1 - 2**-53)


def _uniform(builder: Any, word: Any, low: Any, high: Any) -> tuple[Any, Any]:
    suffices, u = _random(builder, word)
    return suffices, _shifted(builder, low, builder.fsub(high, low, flags=_EXACTLY), u)


def _normal(builder: Any, word: Any, mean: Any, sd: Any) -> tuple[Any, Any]:
    suffices, x = _ziggurat(builder, word, "normal_layers", 1.5)
    return suffices, _shifted(builder, mean, sd, x)


def _exponential(builder: Any, word: Any, mean: Any) -> tuple[Any, Any]:
    suffices, x = _ziggurat(builder, word, "exponential_layers", 1 - 2**-53)
    return suffices, builder.fmul(mean, x, flags=_EXACTLY)


def _ziggurat(builder: Any, word: Any, layers: str, centre: float) -> tuple[Any, Any]:
    place = builder.gep(table(builder, layers), [builder.lshr(word, _WORD(54))])
    width = builder.load(builder.bitcast(place, _DOUBLE.as_pointer()))
    point = _fraction(builder, builder.and_(word, _WORD(2**52 - 1)), centre)
    size = builder.call(builder.module.declare_intrinsic("llvm.fabs", [_DOUBLE]), [point])
    # A shift by 32, written as a shuffle to spare the trips to an integer register and back.
    halves = ir.VectorType(ir.IntType(32), 2)
    share = builder.shuffle_vector(halves([0, 0]), builder.bitcast(width, halves), halves([0, 2]))
    suffices = builder.fcmp_ordered("<", size, builder.bitcast(share, _DOUBLE))
    return suffices, builder.fmul(point, width, flags=_EXACTLY)


def _shifted(builder: Any, shift: Any, scale: Any, x: Any) -> Any:
    return builder.fadd(shift, builder.fmul(scale, x, flags=_EXACTLY), flags=_EXACTLY)


def _fraction(builder: Any, mantissa: Any, less: float) -> Any:
    one_to_two = builder.bitcast(builder.or_(mantissa, _WORD(_ONE_BITS)), _DOUBLE)
    return builder.fsub(one_to_two, _DOUBLE(less), flags=_EXACTLY)


from_sampler = _with_shortcut("sc_draw", _variate)
FROM_STREAM = {
    "random": _with_shortcut("sc_random", _random),
    "uniform": _with_shortcut("sc_uniform", _uniform),
    "normal": _with_shortcut("sc_normal", _normal),
    "exponential": _with_shortcut("sc_exponential", _exponential),
}
