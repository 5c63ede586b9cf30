"""Whatever may stand where a law is expected."""

import numbers
import reprlib
from collections.abc import Iterable, Sequence
from typing import Any, Protocol, TypeAlias

from stochcore import _checks
from stochcore.distributions._constant import Constant
from stochcore.distributions._from_scipy import from_scipy, is_scipy_law
from stochcore.distributions._law import Law


class SciPyDistribution(Protocol):
    def support(self) -> Any: ...


LawLike: TypeAlias = Law | float | SciPyDistribution


def is_law(value: object) -> bool:
    """Whether `as_law` is meant to take the value, valid or not."""
    return isinstance(value, Law | numbers.Real) or is_scipy_law(value)


def as_law(name: str, value: object) -> Law:
    if isinstance(value, Law):
        return value
    if isinstance(value, numbers.Real):
        return Constant(_checks.real(name, value))
    if is_scipy_law(value) and not isinstance(value, type):
        return from_scipy(name, value)
    if isinstance(law := getattr(value, "law", None), Law):  # a fit, which prints like its law
        raise TypeError(
            f"{name} must be a law, got a {type(value).__name__}; pass its .law, which is {law!r}"
        )
    raise TypeError(
        f"{name} must be a law such as Exponential(mean=1), a number or a univariate SciPy "
        f"distribution, got {reprlib.repr(value)}"
    )


def as_laws(name: str, values: object) -> tuple[Law, ...]:
    """One law or more."""
    if not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a sequence of laws, got {reprlib.repr(values)}")
    laws = tuple(as_law(f"{name}[{i}]", value) for i, value in enumerate(values))
    if not laws:
        raise ValueError(f"{name} must hold at least one law, got none")
    return laws


def all_whole(laws: Sequence[Law]) -> bool:
    """Whether these are discrete laws, perhaps with some whole constants."""
    others = [law for law in laws if not law.discrete]
    whole = all(isinstance(law, Constant) and law.value.is_integer() for law in others)
    return whole and len(others) < len(laws)


def as_duration(name: str, value: object) -> Law:
    """A law that cannot give a negative time."""
    law = as_law(name, value)
    if not law.support()[0] >= 0:
        raise ValueError(f"{name} must be a time, but {law!r} can be negative")
    return law
