from collections.abc import Callable
from typing import Any

from stochcore._checks import FloatArray

class Scheme:
    def __init__(
        self,
        drift: Callable[..., Any],
        diffusion: Callable[..., Any],
        slope: Callable[..., Any] | None,
        *,
        milstein: bool,
    ) -> None: ...
    def advance(
        self, x: FloatArray, normals: FloatArray, out: FloatArray, time: float, step: float
    ) -> None: ...
