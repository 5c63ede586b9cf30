"""The two ways out of compiled code: to the C interface when hot, to Python for the rest."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from stochcore._numba._objects import ObjectType, fields
from stochcore._numba._symbols import declare

# A strict overload must repeat its annotations in the implementation, which a lambda cannot.
overload = partial(extending.overload, strict=False)
overload_attribute = partial(extending.overload_attribute, strict=False)
overload_method = partial(extending.overload_method, strict=False)

# Numba keeps its atomic reference counting around any call that can raise, at several times the
# cost of the call, unless the raising stands in the caller's own code.
hot_method = partial(overload_method, inline="always")


def hot_function(function: Callable[..., Any]) -> Any:
    return extending.register_jitable(inline="always")(function)  # its options serve only once


def c_function(name: str, result: Any, *parameters: Any, fails_with: float | None = None) -> Any:
    """Return `call(obj, arguments)`, where `arguments` is a tuple cast to `parameters`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, given = signature.args
        arguments = [fields(context, builder, kind, values[0]).address]
        for value, actual, wanted in zip(
            cgutils.unpack_tuple(builder, values[1], len(given)), given, parameters, strict=True
        ):
            arguments.append(context.cast(builder, value, actual, wanted))
        function = declare(
            builder, name, context.get_value_type(result), [a.type for a in arguments]
        )
        value = builder.call(function, arguments)
        if fails_with is not None and math.isnan(fails_with):
            raise_if_nan(context, builder, value)
        elif fails_with is not None:
            _raise_if(context, builder, builder.icmp_signed("==", value, value.type(fails_with)))
        return value

    def call(typing: Any, obj: Any, arguments: Any) -> Any:
        if all(map(converts, arguments, parameters)):
            return result(obj, arguments), generate
        return None

    return extending.intrinsic(call)


def python_function(function: Callable[..., Any], result: Any) -> Any:
    """Return `call(arguments)`, which takes the GIL and calls `function`. It must pickle."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        python, (given,) = context.get_python_api(builder), signature.args
        gil = python.gil_ensure()
        context.nrt.incref(builder, given, values[0])  # boxing uses a reference up
        arguments = python.from_native_value(given, values[0])
        callee = python.unserialize(python.serialize_object(function))
        returned = python.call(callee, arguments)
        python.decref(callee)
        python.decref(arguments)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, returned)):
            python.gil_release(gil)
            context.call_conv.return_exc(builder)
        native = python.to_native_value(result, returned)
        with builder.if_then(builder.not_(native.is_error)):
            if native.cleanup is not None:
                native.cleanup()
        python.decref(returned)
        python.gil_release(gil)
        _raise_if(context, builder, native.is_error)
        return native.value

    def call(typing: Any, arguments: Any) -> Any:
        return result(arguments), generate

    return extending.intrinsic(call)


@extending.intrinsic
def unless_failed(typing: Any, outcome: Any) -> Any:
    """Of (value, failed), return the value, or raise the exception that a C function has set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, failed = cgutils.unpack_tuple(builder, values[0], 2)
        _raise_if(context, builder, failed)
        return value

    return outcome[0](outcome), generate


def call_method(obj: object, name: str, *arguments: object) -> Any:
    return getattr(obj, name)(*arguments)


def read_through_python(kind: ObjectType, *names: str) -> None:
    """Make these float attributes readable."""
    read = python_function(getattr, types.float64)

    def expose(name: str) -> None:
        overload_attribute(type(kind), name)(lambda obj: lambda obj: read((obj, name)))

    for name in names:
        expose(name)


def converts(actual: Any, wanted: Any) -> bool:
    """Numba would cast a float to an integer in silence."""
    allowed = types.Integer | types.Boolean
    return isinstance(actual, allowed | types.Float if wanted == types.float64 else allowed)


def raise_if_nan(context: Any, builder: Any, value: Any) -> None:
    """By its bits, since a caller's fast-math may assume that there is no NaN."""
    word = ir.IntType(64)
    unsigned = builder.shl(builder.bitcast(value, word), word(1))
    _raise_if(context, builder, builder.icmp_unsigned(">", unsigned, word(0x7FF << 53)))


def _raise_if(context: Any, builder: Any, failed: Any) -> None:
    """The callee has set the Python exception."""
    with cgutils.if_unlikely(builder, failed):
        # Numba drops reference counting around a call only if it sees such a store on the way out.
        exception = context.call_conv._get_excinfo_argument(builder.function)
        store = builder.store(exception.type.pointee(None), exception)
        store.set_metadata(
            "numba_exception_output", builder.module.add_metadata([ir.IntType(1)(1)])
        )
        context.call_conv.return_exc(builder)
