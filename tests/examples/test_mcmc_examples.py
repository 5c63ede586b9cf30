"""The Bayesian examples against posteriors found by quadrature."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import special, stats

import stochcore as sc

EXAMPLES = Path(__file__).parents[2] / "examples"
# The runs are shorter than the examples' own.
pytestmark = pytest.mark.filterwarnings("ignore::stochcore.mcmc.ConvergenceWarning")


def longer(factor):
    """The slow case has `factor` times the draws, so that a bias of 1% would show."""
    return pytest.mark.parametrize("times", [1, pytest.param(factor, marks=pytest.mark.slow)])


def load(name):
    return SimpleNamespace(**runpy.run_path(EXAMPLES / f"{name}.py"))


def assert_near(estimate, exact, *, within):
    """The estimate is within four standard errors, and those are at most the share `within`."""
    assert abs(estimate.value - exact) < 4 * estimate.stderr < 4 * within * abs(exact)


def midpoints(low, high, n):
    return low + (high - low) * (np.arange(n) + 0.5) / n


@longer(16)
def test_pump_failures(times):
    exact = [0.05810, 0.09199, 0.08669, 0.11468, 0.56689, 0.60186, 0.76903, 0.76903]
    exact += [1.47623, 1.96059, 1.03148]
    example = load("pump_failures")
    for estimates in [example.by_gibbs(4000 * times), example.by_slicing(1000 * times)]:
        for estimate, value in zip(estimates, exact, strict=True):
            assert_near(estimate, value, within=0.009 / times**0.5)


@longer(4)
def test_weibull_reliability(times):
    example = load("weibull_reliability")
    assert example.log_likelihood(1, 2201.488) == pytest.approx(-373.9662, abs=1e-4)
    assert sc.fitting.fit(example.HOURS, sc.Weibull).law.shape == pytest.approx(0.97253, abs=1e-5)

    shape, life = midpoints(1, 2, 400)[:, None], midpoints(2000, 3000, 100)
    law = stats.weibull_min(shape, scale=life / special.gamma(1 + 1 / shape))
    likelihood = np.exp(law.logpdf(example.HOURS[:, None, None]).sum(axis=0) + 373.9662)
    weights = likelihood * stats.triang(0.5, 1).pdf(shape)
    assert weights.mean() == pytest.approx(0.0259, abs=1e-4)  # the acceptance of prior rejection

    chains = example.posterior(10_000 * times)
    assert chains.acceptance_rate == pytest.approx(0.0882, abs=0.007)
    weights /= weights.sum()
    assert_near(chains["shape"], (weights * shape).sum(), within=0.003 / times**0.5)
    assert_near(chains["mean life"], (weights * life).sum(), within=0.003 / times**0.5)
    assert_near(
        example.survival(chains, 2000), (weights * law.sf(2000)).sum(), within=0.004 / times**0.5
    )


def test_capture_recapture():
    chains = load("capture_recapture").posterior(20_000)
    assert_near(chains["uncaught"], 111.3043, within=0.001)
    assert_near(chains["p"], 0.333391, within=0.001)


@pytest.mark.parametrize(
    ("draws", "within"), [(250, 0.03), pytest.param(24_000, 0.0025, marks=pytest.mark.slow)]
)
def test_minimal_repair(draws, within):
    example = load("minimal_repair")
    b = midpoints(2, 42, 80)[:, None, None]
    rate, shape = midpoints(0, 2.5, 125)[:, None], midpoints(1, 4, 40)
    prior = stats.gamma(b, scale=special.gamma(1 + 1 / shape) / (1.5 * (b - 1))).pdf(rate)
    joints = [
        prior
        * np.exp(-((5 * rate) ** shape))
        * np.prod([shape * rate**shape * t ** (shape - 1) for t in times], axis=0)
        for times in example.FAILURES
    ]
    evidence = [joint.sum(axis=(1, 2), keepdims=True) for joint in joints]
    of_b = stats.gamma(3, loc=2, scale=2).pdf(b) * np.prod(evidence, axis=0)
    of_b /= of_b.sum()

    chains = example.posterior(draws)
    assert_near(chains["b"], (of_b * b).sum(), within=within)
    for i, joint in enumerate(joints):
        weights = of_b * joint / evidence[i]
        assert_near(chains[f"rates[{i}]"], (weights * rate).sum(), within=within)
        assert_near(chains[f"shapes[{i}]"], (weights * shape).sum(), within=within)


@longer(5)
def test_completion_sampler(times):
    example, centre = load("completion_sampler"), midpoints(-20, 20, 2000)
    weights = stats.norm(0, 5).pdf(centre) * stats.cauchy(centre).pdf(example.DATA[:, None]).prod(0)
    assert_near(
        example.posterior(5000 * times)["centre"],
        np.average(centre, weights=weights),
        within=0.005 / times**0.5,
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("capture_recapture", "P(population > 260) = 0."),
        pytest.param("pump_failures", "pump 10", marks=pytest.mark.slow),
        pytest.param("weibull_reliability", "P(life > 5000 h) = 0.", marks=pytest.mark.slow),
        pytest.param("minimal_repair", "next year", marks=pytest.mark.slow),
        pytest.param("completion_sampler", "median", marks=pytest.mark.slow),
    ],
)
def test_they_print_their_findings(name, words, capsys):
    load(name).main()
    assert words in capsys.readouterr().out
