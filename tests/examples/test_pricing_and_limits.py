import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import linalg, signal, stats

import stochcore as sc
from tests.risk.test_ruin import by_horizon


def example(name):
    return runpy.run_path(Path(__file__).parents[2] / "examples" / f"{name}.py")


def printed(name, capsys, **settings):
    example(name)["main"](**settings)
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("paths", "within"), [(2048, 0.25), pytest.param(2**21, 0.008, marks=pytest.mark.slow)]
)
def test_the_methods_agree_on_an_asian_option(paths, within, capsys):
    interval = r"([\d.]+) (?:± ([\d.]+)|in \[([\d.]+), ([\d.]+)\])"
    found = re.findall(interval, printed("asian_option", capsys, paths=paths))
    for (value, reach, low, high), exact in zip(found, 6 * [7.15239] + 6 * [2.21173], strict=True):
        width = 2 * float(reach) if reach else float(high) - float(low)
        assert abs(float(value) - exact) < width < within * exact


def test_tilting_finds_what_counting_misses(capsys):
    last = printed("rare_event", capsys, runs=2000).splitlines()[-1].split()
    ever, counted, tilted = last[1], last[2], last[last.index("±") - 1]
    assert float(counted) == 0
    assert 0 < float(tilted) < float(ever)


def test_each_system_nears_its_limit(capsys):
    lines = printed("diffusion_limits", capsys, paths=1000).splitlines()
    for first in 3, 8, 13:
        nearest, limit = (
            float(re.search(r" (0\.\d+)( ±| in|$)", line)[1]) for line in lines[first : first + 2]
        )
        assert nearest == pytest.approx(limit, abs=0.07)  # three standard errors


@pytest.mark.slow
def test_each_tilted_chance_is_right_to_one_percent(capsys):
    for line in printed("rare_event", capsys, runs=10**6).splitlines()[1:]:
        value, reach = map(float, re.findall(r"(\S+) ± (\S+)", line)[-1])
        exact = by_horizon(int(line.split()[0]), 150, 1 / 1.5)  # in time that earns a premium of 1
        assert abs(value - exact) < 2 * reach < 0.01 * exact


@pytest.mark.slow
def test_each_system_is_right_to_one_percent():
    systems, rng = example("diffusion_limits"), sc.Stream(1)

    # The walk's rise ends an M/D/1 busy period, whose length has the Borel-Tanner law.
    served = np.arange(100)
    rises = (11 / (11 + served) * stats.poisson.pmf(served, 11 + served)).sum()

    # Lindley's recursion on a grid, for the 6 steps to the last customer at load 0.7.
    step, wait = np.convolve(np.ones(1400), np.ones(2000)) / (1400 * 2000), np.ones(1)
    for _ in range(6):
        moved = signal.fftconvolve(wait, step)
        wait = np.append(moved[:2000].sum(), moved[2000:])
    scaled_wait = wait @ np.arange(len(wait)) / 1000 * 0.3 / ((2**2 + 1.4**2) / 12)

    rates = np.diag(np.full(40, 3.6), 1) + np.diag(np.minimum(np.arange(1, 41), 4), -1)
    all_busy = linalg.expm(rates - np.diag(rates.sum(axis=1)))[4, 4:].sum()

    for estimate, exact in [
        (systems["donsker"](100, 10**6, rng), rises),
        (systems["heavy_traffic"](0.7, 400_000, rng), scaled_wait),
        (systems["halfin_whitt"](4, 0.2, 10**6, rng), all_busy),
    ]:
        assert abs(estimate.value - exact) < 4 * estimate.stderr < 0.01 * exact
