"""Diagnostics against ArviZ, and intervals against their stated coverage."""

import contextlib
import math
import warnings

import numpy as np
import pytest
from scipy import signal, stats

import stochcore as sc
from stochcore import mcmc


@pytest.fixture(scope="module")
def arviz():
    with warnings.catch_warnings(action="ignore"):  # it announces its next version
        import arviz
    return arviz


def autoregression(phi, shape, seed=1):
    """Stationary chains of standard normals."""
    noise = np.random.default_rng(seed).normal(size=shape)
    noise[..., 1:] *= math.sqrt(1 - phi**2)
    return signal.lfilter([1], [1, -phi], noise)


CASES = {
    "independent": autoregression(0, (4, 1000)),
    "slow": autoregression(0.95, (4, 1501)),
    "alternating": autoregression(-0.6, (3, 800)),
    "short": autoregression(0.5, (2, 15)),
    "apart": autoregression(0.5, (4, 500)) + np.c_[[0, 0, 0, 2]],
    "unequal spread": autoregression(0.5, (4, 500)) * np.c_[[1, 1, 1, 4]],
    "drifting": autoregression(0.5, (4, 500)) + np.linspace(0, 3, 500),
    "heavy tails": 1 / autoregression(0.7, (4, 999)),
    "ties": autoregression(0.7, (4, 1000)).round(),
    "long": autoregression(0.9, (2, 50_000)),
    "long memory": autoregression(0.999, (2, 50_000)),
    "one stuck": autoregression(0.3, (4, 300)) * np.c_[[1, 1, 1, 0]],
}


@pytest.mark.slow  # for the time that ArviZ takes to load
@pytest.mark.parametrize("values", CASES.values(), ids=CASES)
def test_against_arviz(values, arviz):
    assert mcmc.r_hat(values) == pytest.approx(float(arviz.rhat(values)), rel=1e-9)
    for kind, options in [("bulk", {}), ("mean", {}), ("tail", {"prob": (0.05, 0.95)})]:
        theirs = float(arviz.ess(values, method=kind, **options))
        assert mcmc.effective_sample_size(values, kind) == pytest.approx(theirs, rel=1e-9)


@pytest.mark.slow
def test_a_run_loads_into_arviz(arviz):
    chains = mcmc.metropolis(
        lambda s: -(s["a"] ** 2) - s["b"].dot(s["b"]), {"a": 0, "b": [0, 0]}, rng=1
    )
    data = chains.to_arviz()
    assert data.posterior["b"].shape == (4, 10_000, 2)
    assert arviz.rhat(data)["b"].values == pytest.approx(chains.r_hat[1:])
    assert arviz.ess(data)["b"].values == pytest.approx(chains.effective_sample_size[1:])
    assert arviz.ess(data, method="tail", prob=(0.05, 0.95))["a"].values == pytest.approx(
        chains.tail_effective_sample_size[0]
    )
    assert arviz.mcse(data)["a"].values == pytest.approx(chains["a"].stderr)


def test_r_hat_of_chains_that_differ_in_place_or_in_spread():
    assert mcmc.r_hat(CASES["independent"]) == pytest.approx(1, abs=0.003)
    for case in "apart", "unequal spread", "drifting":
        assert mcmc.r_hat(CASES[case]) > 1.1


@pytest.mark.parametrize("offset", [0, -1, 1e13])
def test_ranks_tell_apart_values_that_differ_in_their_last_bits(offset):
    values = offset + CASES["slow"][:, :1500].round(2) * 2.0**-40 * max(abs(offset), 1)
    ranks = stats.rankdata(values).reshape(values.shape)
    scores = stats.norm.ppf((ranks - 3 / 8) / (values.size + 1 / 4))
    assert mcmc.effective_sample_size(values) == pytest.approx(
        mcmc.effective_sample_size(scores, "mean"), rel=1e-12
    )


def test_the_effective_size_of_an_autoregression():
    assert mcmc.effective_sample_size(autoregression(0.8, (4, 100_000)), "mean") == pytest.approx(
        400_000 / 9, rel=0.04
    )


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_scale_does_not_matter(scale):
    values = CASES["independent"]
    assert mcmc.mean(values * scale).stderr == pytest.approx(
        mcmc.mean(values).stderr * scale, abs=0, rel=1e-9
    )


@pytest.mark.parametrize(
    ("phi", "length", "runs"),
    [(0.7, 400, 100), pytest.param(0.9, 1000, 2000, marks=pytest.mark.slow)],
)
def test_intervals_cover_as_stated(phi, length, runs):
    covered = []
    for values in np.exp(autoregression(phi, (runs, 4, length)) / 2):
        try:
            mean, quantile = mcmc.mean(values, level=0.9), mcmc.quantile(values, 0.8, level=0.9)
        except sc.InsufficientData:
            continue
        covered.append([math.exp(1 / 8) in mean, math.exp(stats.norm.ppf(0.8) / 2) in quantile])
    assert len(covered) > 0.9 * runs
    assert np.mean(covered, axis=0) == pytest.approx(0.9, abs=3.5 * math.sqrt(0.09 / runs))


def test_a_chance_has_an_interval_between_0_and_1():
    rare = CASES["independent"] > 3.2
    estimate, independent = mcmc.mean(rare), sc.stats.proportion(rare.ravel())
    assert 0 < rare.sum() < 5
    assert 0 < estimate.low < estimate.value
    assert estimate.high == pytest.approx(independent.high, rel=0.05)
    assert mcmc.mean(~rare).low == pytest.approx(1 - estimate.high)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ask", "truth"),
    [
        (lambda values: mcmc.mean(values > 2.5), stats.norm.sf(2.5)),
        (lambda values: mcmc.quantile(values, 0.99), stats.norm.ppf(0.99)),
        (
            lambda values: mcmc.mean(np.maximum(values - 1.5, 0)),
            stats.norm.pdf(1.5) - 1.5 * stats.norm.sf(1.5),
        ),
    ],
    ids=["chance", "quantile", "overshoot"],
)
def test_intervals_that_rest_on_a_few_excursions_miss_no_more_than_stated(ask, truth):
    runs, covered = 1000, []
    for values in autoregression(0.9, (runs, 4, 1000)):
        with contextlib.suppress(sc.InsufficientData):
            covered.append(truth in ask(values))
    assert len(covered) > 0.8 * runs
    assert np.mean(covered) > 0.95 - 3.5 * math.sqrt(0.0475 / runs)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (CASES["apart"], "the chains disagree"),
        (CASES["independent"][:1, :60], "worth"),
        (np.zeros((4, 1000)), "never change"),
        ([1, 2, 3], "too few"),
    ],
)
def test_an_unsupported_interval_is_refused(values, words):
    with pytest.raises(sc.InsufficientData, match=words):
        mcmc.mean(values)
    with pytest.raises(sc.InsufficientData, match=words):
        mcmc.quantile(values, 0.5)


def test_a_rare_quantile_is_refused():
    with pytest.raises(sc.InsufficientData, match="too seldom"):
        mcmc.quantile(CASES["independent"], 0.9999)


def test_chains_that_stand_still():
    assert math.isnan(mcmc.r_hat(np.full((4, 100), 0.1)))
    assert mcmc.r_hat(np.ones((2, 100)) * [[0.1], [0.7]]) == math.inf
    with pytest.raises(ValueError, match=r"shape \(chain, draw\), got \(4, 9, 1\)"):
        mcmc.effective_sample_size(np.zeros((4, 9, 1)))
