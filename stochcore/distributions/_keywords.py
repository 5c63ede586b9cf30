"""A helpful refusal of parameters that are given by position."""

import functools
import reprlib
from collections.abc import Callable
from typing import Any, ClassVar


class ByKeyword:
    """Makes the constructors of our subclasses show the call that was probably meant."""

    # The sets of keywords to suggest, where the constructor takes one set or another.
    _forms: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "__init__" in vars(cls) and cls.__module__.startswith("stochcore."):
            cls.__init__ = _showing_keywords(vars(cls)["__init__"])  # type: ignore[method-assign]


def _showing_keywords(init: Callable[..., None]) -> Callable[..., None]:
    code = init.__code__
    positional = code.co_argcount - 1
    keywords = code.co_varnames[code.co_argcount :][: code.co_kwonlyargcount]

    @functools.wraps(init)
    def checked(self: ByKeyword, /, *arguments: Any, **named: Any) -> None:
        if len(arguments) > positional and keywords:
            name, values = type(self).__name__, [reprlib.repr(value) for value in arguments]
            forms = [form.split() for form in self._forms] or [list(keywords)]
            calls = (
                [*code.co_varnames[1 : code.co_argcount], *_assigned(form, values[positional:])]
                for form in forms
            )
            meant = " or ".join(f"{name}({', '.join(call)})" for call in calls)
            raise TypeError(f"{name} takes keywords, not positional parameters: write {meant}")
        init(self, *arguments, **named)

    return checked


def _assigned(keywords: list[str], values: list[str]) -> list[str]:
    pairs = [f"{keyword}={value}" for keyword, value in zip(keywords, values, strict=False)]
    return pairs + ["..."] * (len(values) < len(keywords))
