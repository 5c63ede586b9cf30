from stochcore._checks import FloatArray
from stochcore.distributions._sampler import Sampler

def recur(
    noise: Sampler | None,
    start: FloatArray,
    slope: FloatArray | None,
    shift: FloatArray,
    scale: FloatArray,
    out: FloatArray,
    *,
    from_start: bool = False,
    exponentiate: bool = False,
) -> None: ...
def mix(factor: FloatArray, rows: FloatArray) -> None: ...
def reflect(
    normals: Sampler,
    exponentials: Sampler,
    start: FloatArray,
    shift: FloatArray,
    scale: FloatArray,
    out: FloatArray,
) -> None: ...
def first_passage(
    rises: Sampler,
    gaps: Sampler,
    paths: int,
    *,
    start: float,
    fall_rate: float,
    low: float,
    high: float,
    horizon: float,
) -> tuple[FloatArray, FloatArray]: ...
def fluid(
    ups: Sampler,
    downs: Sampler,
    times: FloatArray,
    levels: FloatArray,
    starved: FloatArray,
    *,
    start: float,
    fill_rate: float,
    drain_rate: float,
    capacity: float,
) -> None: ...
