"""One-off draws from a new log density, as a Gibbs sampler makes them."""

import math

import numpy as np
import pytest
from scipy import stats

import stochcore as sc
from stochcore.distributions._hull import Hull
from tests.distributions.fit import assert_follows
from tests.distributions.oracles import FromDensity

# A log density, its derivative, its bounds, and the law.
CONCAVE = {
    "normal": (lambda x: -x * x / 2, lambda x: -x, {}, stats.norm()),
    "far and narrow": (
        lambda x: -(((x - 1e4) * 100) ** 2) / 2,
        lambda x: (1e4 - x) * 1e4,
        {},
        stats.norm(1e4, 0.01),
    ),
    "gamma": (lambda x: 2 * math.log(x) - x, lambda x: 2 / x - 1, {"low": 0}, stats.gamma(3)),
    "straight": (lambda x: -x, lambda x: -1, {"low": 0}, stats.expon()),
    "flat": (lambda x: 0.0, lambda x: 0, {"low": 0, "high": 3}, stats.uniform(0, 3)),
    "hidden bound": (lambda x: -x if x > 0 else -math.inf, lambda x: -1, {}, stats.expon()),
    "steep": (
        lambda x: x - math.exp(min(x, 700)) if x < 700 else -math.inf,
        lambda x: 1 - math.exp(x),
        {},
        stats.gumbel_l(),
    ),
}


@pytest.mark.parametrize("tangents", [pytest.param(True, marks=pytest.mark.slow), False])
@pytest.mark.parametrize("name", CONCAVE)
def test_first_draws_are_exact(name, tangents):
    log_density, derivative, bounds, truth = CONCAVE[name]
    stream, derivative = sc.Stream(1), derivative if tangents else None
    size = 1000 if name == "far and narrow" else 10_000
    hulls = (Hull(log_density, [0.01], derivative=derivative, **bounds) for _ in range(size))
    assert_follows([hull.draw(stream) for hull in hulls], truth, cells=20)


@pytest.mark.slow
def test_a_metropolis_step_keeps_a_law_that_is_not_log_concave():
    def density(x):
        return math.exp(-((x + 2) ** 2)) + 2 * math.exp(-4 * (x - 2) ** 2) + 0.1 / (1 + x**4)

    truth, stream = FromDensity(density), sc.Stream(1)
    before = truth.ppf(stream.random(40_000))
    hulls = (Hull(lambda x: math.log(density(x)), [-3, 0, 1, 4], concave=False) for _ in before)
    after = np.array(
        [hull.metropolis_step(stream, x) for hull, x in zip(hulls, before, strict=True)]
    )
    assert_follows(after, truth, cells=20)
    assert np.mean(after != before) > 0.4


@pytest.mark.parametrize(
    ("log_density", "points", "options", "words"),
    [
        (lambda x: -math.log1p(x * x), [0], {}, "not log-concave"),
        (lambda x: -x * x, [-1, 1], {"derivative": lambda x: -x / 2}, "derivative is wrong"),
        (lambda x: x, [0], {}, "must fall away"),
        (lambda x: math.nan, [0], {}, "number or -inf, got nan"),
        (lambda x: -math.inf, [0], {}, "must be positive at one"),
        (lambda x: -x, [0], {"low": 0}, "strictly between"),
        (lambda x: -x, [], {}, "points must be 1 to"),
    ],
)
def test_errors(log_density, points, options, words):
    def draw_many():
        hull, stream = Hull(log_density, points, **options), sc.Stream(1)
        return [hull.draw(stream) for _ in range(1000)]

    with pytest.raises(ValueError, match=words):
        draw_many()


@pytest.mark.parametrize("concave", [True, False])
@pytest.mark.parametrize("bound", [1e3, 1e300])
def test_a_distant_bound_is_as_good_as_none(bound, concave):
    def draws(**bounds):
        hull = Hull(lambda x: -x * x / 2, [-1, 0, 1], concave=concave, **bounds)
        stream = sc.Stream(1)
        return [hull.draw(stream) for _ in range(200)]

    np.testing.assert_allclose(draws(low=-bound, high=bound), draws())
