import math
import pickle

import numpy as np
import pytest
from scipy import integrate, special, stats

import stochcore as sc
from stochcore import variance

SURE = {"runs": 200_000, "level": 0.9999, "rng": 1}


def test_a_proposal():
    estimate = variance.importance(np.square, proposal=sc.Beta(a=2, b=1), **SURE)
    assert 1 / 3 in estimate
    assert 1.96 * estimate.stderr * 200**0.5 == pytest.approx(0.00730, rel=0.01)
    assert estimate.variance_reduction == pytest.approx(6.4, rel=0.02)


def test_a_proposal_for_the_tail_alone():
    proposal = sc.Affine(sc.Exponential(rate=(1 + 6**0.5) / 5), shift=5)
    estimate = variance.importance(
        lambda x: x * x * (x > 5), sc.Exponential(mean=1), proposal=proposal, **SURE
    )
    assert 37 * math.exp(-5) in estimate
    assert estimate.stderr**2 * estimate.n == pytest.approx(0.00028119, rel=0.03)
    assert estimate.variance_reduction == pytest.approx(37376, rel=0.03)
    with pytest.raises(ValueError, match="proposal must reach wherever f is not 0"):
        variance.importance(np.square, sc.Exponential(mean=1), proposal=proposal, **SURE)


def test_a_sum_of_betas():
    def exceeds(x):
        return x.sum(axis=1) > 6.2

    beta, common = sc.Beta(a=1.5, b=2.5), SURE | {"runs": 100_000}
    given = variance.importance(exceeds, 12 * [beta], tilt=2.8386, **common)
    found = variance.sum_tail(beta, terms=12, threshold=6.2, **common)
    for estimate in given, found:
        assert 0.013652 in estimate
        assert estimate.variance_reduction == pytest.approx(28.7, rel=0.03)
    power = sc.Beta(a=1 / math.log(12 / 6.2), b=1)
    estimate = variance.importance(exceeds, 12 * [beta], proposal=power, **common)
    assert 0.013652 in estimate
    assert estimate.variance_reduction == pytest.approx(3.05, rel=0.25)


def test_a_sum_of_normals():
    estimate = variance.sum_tail(sc.Normal(), terms=10, threshold=10, **SURE)
    assert 7.82701e-4 in estimate
    assert estimate.stderr**2 * estimate.n == pytest.approx(2.18433e-6, rel=0.02)
    assert special.ndtr(-30) in variance.sum_tail(sc.Normal(), terms=4, threshold=60, **SURE)
    assert special.ndtr(1) in variance.sum_tail(sc.Normal(), terms=4, threshold=-2, **SURE)
    assert variance.sum_tail(sc.Uniform(), terms=4, threshold=4, **SURE).high == 0


def test_siegmund():
    step = sc.Normal(mean=-1, sd=2**0.5)
    assert 6.130e-88 in variance.siegmund(step, threshold=200, **SURE | {"runs": 50_000})
    simple = sc.Finite([-1, 1], probabilities=[0.7, 0.3])
    assert variance.siegmund(simple, threshold=9, runs=99, rng=1).value == pytest.approx(
        (3 / 7) ** 10
    )
    assert (3 / 7) ** 10 in variance.siegmund(simple, threshold=9, tilt=0.8, **SURE)


def test_wait_tails():
    estimate = variance.wait_tail(
        interarrival=sc.Exponential(rate=0.7),
        service=sc.Exponential(rate=0.9),
        threshold=50,
        **SURE,
    )
    assert 7 / 9 * math.exp(-10) in estimate
    assert estimate.rel_error < 0.003


@pytest.mark.slow
def test_the_wait_tail_of_a_scipy_law():
    root = -special.lambertw(-2 * math.exp(-2)).real / 2  # of D/M/1 at load 0.5
    estimate = variance.wait_tail(interarrival=2, service=stats.expon(), threshold=20, **SURE)
    assert root * math.exp(-20 * (1 - root)) in estimate


@pytest.mark.parametrize(
    ("law", "t"),
    [
        (sc.Normal(mean=1, sd=2), 0.7),
        (sc.Exponential(mean=2), 0.3),
        (sc.Gamma(shape=2.5, scale=2), -1),
        (sc.Uniform(low=-1, high=2), 3),
        (sc.Weibull(shape=2), 4),
        (sc.LogNormal(mu=0, sigma=1), -0.5),
        (sc.Laplace(), -0.5),
        (sc.HyperExponential(means=[1, 3], weights=[0.6, 0.4]), 0.2),
        (sc.Affine(sc.Exponential(mean=1), shift=2, scale=-3), -0.2),
        (sc.Poisson(mean=3), 0.5),
        (sc.Binomial(n=9, p=0.2), 1),
        (sc.Geometric(p=0.5), 0.5),
    ],
)
def test_tilted_laws(law, t):
    def moment(power):
        if law.discrete:
            k = np.arange(400.0)
            return (k**power * np.exp(t * k) * law.pmf(k)).sum()
        low, high = np.clip(law.support(), -170, 170)
        edges = np.unique(np.clip([low, -8, 0, 8, high], low, high))[:, None]
        x = edges[:-1] + np.diff(edges, axis=0) * np.linspace(0, 1, 8001)
        return integrate.simpson(x**power * np.exp(t * x) * law.pdf(x), x=x).sum()

    new = pickle.loads(pickle.dumps(variance.tilted(law, t)))
    assert variance.cumulant(law, t) == pytest.approx(math.log(moment(0)), abs=1e-6)
    assert new.mean() == pytest.approx(moment(1) / moment(0), rel=1e-6)
    assert new.mean() in sc.stats.mean(new.sample(10**5, rng=1), level=0.9999)


@pytest.mark.parametrize(
    ("law", "t"),
    [
        (sc.Exponential(rate=2), 2),
        (sc.LogNormal(mu=0, sigma=0.1), 0.01),
        (sc.Weibull(shape=0.9), 1e-3),
        (sc.Pareto(shape=30), 0.1),
        (sc.Geometric(p=0.5), 0.7),
        (stats.lomax(3), 0.1),
        (stats.expon(), 1.001),
        (sc.StudentT(df=5), -0.1),
    ],
)
def test_tilts_that_do_not_exist(law, t):
    with pytest.raises(ValueError, match=r"the tilt t=.* does not exist"):
        variance.tilted(law, t)


def test_walks_that_cannot_be_tilted():
    with pytest.raises(ValueError, match=r"tilt .* does not exist: its tail is too heavy"):
        variance.wait_tail(interarrival=9, service=sc.Pareto(shape=3), threshold=5, runs=99)
    with pytest.raises(ValueError, match="negative mean"):
        variance.siegmund(sc.Normal(), threshold=5, runs=99)
    with pytest.raises(ValueError, match="tilt must make the walk drift up"):
        variance.siegmund(sc.Normal(mean=-1), threshold=5, tilt=0.5, runs=99)


@pytest.mark.parametrize(("inputs", "proposal"), [(50, sc.Normal(mean=1)), (1, sc.Normal(sd=0.4))])
def test_degenerate_weights(inputs, proposal):
    with pytest.warns(variance.DegenerateWeightsWarning) as caught:
        variance.importance(
            lambda x: 1 + x[:, 0] ** 2,
            inputs * [sc.Normal()],
            proposal=proposal,
            runs=20_000,
            rng=1,
        )
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("f", "law", "proposal", "truth"),
    [
        (np.abs, sc.Beta(a=1, b=0.05), sc.Beta(a=2, b=0.03), 1 / 1.05),
        (lambda x: np.exp(-x), sc.Gamma(shape=0.003), sc.Gamma(shape=0.002, scale=2), 2**-0.003),
    ],
)
def test_draws_that_round_to_a_pole_keep_their_weight(f, law, proposal, truth):
    found = variance.importance(f, law, proposal=proposal, runs=10**5, level=0.999, rng=1)
    assert truth in found
    assert found.rel_error < 0.01


@pytest.mark.parametrize(("up", "threshold"), [(0.4, 100), (0.48, 50), (0.1, 200)])
def test_a_simple_walk_is_exact_but_for_rounding(up, threshold):
    step = sc.Finite([-1, 1], probabilities=[1 - up, up])
    found = variance.siegmund(step, threshold=threshold, runs=100, rng=1)
    assert (up / (1 - up)) ** (threshold + 1) in found
    assert found.rel_error < 1e-10


def test_a_sum_that_always_exceeded_its_threshold():
    assert stats.norm.sf(-4) in variance.sum_tail(
        sc.Normal(), terms=4, threshold=-8, runs=999, rng=1
    )
