"""Each empirical test against plain Python, SciPy and its own null law."""

import itertools
import math
from collections import Counter
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import stochcore as sc
from stochcore import rngtests

NAMES = (
    "frequency ks serial permutation runs gap poker serial_correlation collision birthday_spacings"
)
TESTS = [getattr(rngtests, name) for name in NAMES.split()]
U = np.random.default_rng(1).random(140_001)  # more than two blocks


@pytest.mark.parametrize(
    ("counts", "statistic", "p_value"),
    [
        ([99, 94, 95, 108, 108, 88, 111, 92, 111, 94], 6.76, 0.662),
        ([1023, 1104, 994, 993, 1072, 930, 1104, 969, 961, 850], 57.312, 4.4e-9),
    ],
)
def test_published_frequencies(counts, statistic, p_value):
    numbers = np.repeat(np.arange(0.05, 1, 0.1), counts)
    for result in [rngtests.chi_square(counts), rngtests.frequency(numbers, cells=10)]:
        assert result.statistic == pytest.approx(statistic)
        assert result.p_value == pytest.approx(p_value, rel=0.01)


def test_unequal_classes():
    result = rngtests.chi_square([18, 55, 27], [0.25, 0.5, 0.25])
    assert (result.statistic, result.p_value) == pytest.approx(
        stats.chisquare([18, 55, 27], [25, 50, 25])
    )


@pytest.mark.parametrize("n", [1, 30, 5000, 5001, 100_000])
def test_ks_against_scipy(n):
    ours, theirs = rngtests.ks(U, n), stats.kstest(U[:n], "uniform", method="exact")
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.p_value == pytest.approx(theirs.pvalue, rel=1e-4)


def test_serial_counts():
    triples = U[: -(U.size % 3) or None].reshape(-1, 3)
    counts, _ = np.histogramdd(triples, bins=5, range=[(0, 1)] * 3)
    assert_array_equal(rngtests.serial(U, dimensions=3, cells=5).observed, counts.ravel())


def test_permutation_counts():
    seen = Counter(map(tuple, U[:-1].reshape(-1, 4).argsort().argsort().tolist()))
    expected = [seen[order] for order in itertools.permutations(range(4))]
    assert rngtests.permutation(U).observed.tolist() == expected


@pytest.mark.parametrize(("direction", "sign"), [("up", 1), ("down", -1)])
def test_run_counts(direction, sign):
    result = rngtests.runs(U, direction=direction)
    longest, run, lengths = result.observed.size, [], []
    for u in (sign * U).tolist():
        broken = bool(run) and u <= run[-1]
        run += [] if broken else [u]
        if broken or len(run) == longest:
            lengths.append(len(run))
            run = []
    assert_array_equal(result.observed, np.bincount(lengths)[1:])
    assert_allclose(result.expected[:4] / len(lengths), [1 / 2, 1 / 3, 1 / 8, 1 / 30])


def test_gap_counts():
    result = rngtests.gap(U, low=0.3, high=0.5)
    longest = result.observed.size - 1
    gaps = np.diff(np.flatnonzero((U >= 0.3) & (U < 0.5)), prepend=-1) - 1
    assert_array_equal(result.observed, [*np.bincount(gaps % longest), np.sum(gaps // longest)])
    assert_allclose(result.expected[:3] / result.observed.sum(), [0.2, 0.16, 0.128])


def test_poker_counts():
    result = rngtests.poker(U)
    different = Counter(
        len(set(hand)) for hand in (U[:-1] * 10).astype(int).reshape(-1, 5).tolist()
    )
    assert result.observed.tolist() == [*map(different.get, [5, 4, 3]), different[2] + different[1]]
    assert_allclose(result.expected / 28_000, [0.3024, 0.504, 0.18, 0.0136])


@pytest.mark.parametrize("lag", [1, 7])
@pytest.mark.parametrize("n", [50, 2**16 + 3, U.size])
def test_serial_correlation_is_circular(n, lag):
    expected = np.corrcoef(U[:n], np.roll(U[:n], lag))[0, 1]
    assert rngtests.serial_correlation(U, n, lag=lag).statistic == pytest.approx(expected)


def test_collisions_against_the_exact_law():
    points, cells = 2**13, 2**19
    law = np.eye(1, 300)[0]
    for thrown in range(points):
        hit = law * (thrown - np.arange(300)) / cells
        law += np.roll(hit, 1) - hit
    for start in range(0, 8 * points, points):
        u = U[start : start + points]
        result = rngtests.collision(u, dimensions=1, cells=cells)
        count = points - np.unique((u * cells).astype(int)).size
        assert result.statistic == count
        assert result.p_value == pytest.approx(law[count:].sum() - law[count] / 2, abs=3e-4)
    assert result.expected == pytest.approx(law @ np.arange(300))


def test_birthday_spacings_in_marsaglias_setting():
    days = np.sort((U[:512] * 2**24).astype(int))
    repeats = 512 - len({*np.diff(days), days[0] + 2**24 - days[-1]})
    result = rngtests.birthday_spacings(U, 512, dimensions=1, cells=2**24)
    assert result.statistic == repeats
    assert result.expected == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize("test", TESTS)
def test_every_kind_of_source_gives_the_same_result(test):
    numbers = sc.Stream(3).random(70_001)
    sources = [sc.Stream(3), sc.engines.Xoshiro256(3), sc.Stream(3).generator(), numbers.tolist()]
    sources.append(np.repeat(numbers, 2).astype(">f8")[::2])
    assert {test(source, 70_001).p_value for source in sources} == {test(numbers).p_value}
    assert_array_equal(numbers, sc.Stream(3).random(70_001))


@settings(max_examples=60)
@given(
    st.sampled_from(TESTS),
    st.lists(st.sampled_from([0.0, 1.0]) | st.floats(0, 1), min_size=1, max_size=9),
    st.integers(1, 3000),
)
def test_any_numbers_give_a_p_value_or_ask_for_more(test, pattern, n):
    try:
        result = test(np.resize(pattern, n))
    except sc.InsufficientData as refusal:
        result = test(np.resize(pattern, refusal.needed))
    assert 0 <= result.p_value <= 1
    assert math.isfinite(result.statistic)


@pytest.mark.parametrize("test", TESTS)
def test_a_constant_fails(test):
    assert test(np.full(5000, 0.3)).p_value < 1e-9


def test_a_one_percent_tilt_is_found():
    tilted = sc.Stream(1).random(2**22) ** 1.01
    for test in [rngtests.ks, partial(rngtests.frequency, cells=10), rngtests.gap]:
        assert test(tilted).p_value < special.ndtr(-4)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: rngtests.ks(5), TypeError, "source must be an engine, a stream or an array"),
        (lambda: rngtests.ks([0.5, 7]), ValueError, "uniforms between 0 and 1, got 7.0 at index 1"),
        (lambda: rngtests.runs([0.5, np.nan]), ValueError, "missing value"),
        (lambda: rngtests.ks(U, 10**6), ValueError, "n must be at most 140001"),
        (lambda: rngtests.frequency(U, 100, cells=50), sc.InsufficientData, "needs 250 numbers"),
        (lambda: rngtests.serial(U, cells=10**4), ValueError, "must be at most 16,777,216"),
        (lambda: rngtests.gap(U, low=0.5, high=0.2), ValueError, "high - low"),
        (lambda: rngtests.runs(U, direction="left"), ValueError, "direction must be one of"),
        (lambda: rngtests.poker(U, cells=65), ValueError, "cells must be at most 64"),
        (lambda: rngtests.collision(U, cells=10), ValueError, "must be at least 70,000"),
        (lambda: rngtests.birthday_spacings(U, cells=1000), ValueError, "for 70,000 birthdays"),
        (lambda: rngtests.chi_square([3, 4]), sc.InsufficientData, "expects 3.5"),
        (lambda: rngtests.chi_square([30.5, 40]), ValueError, "whole numbers"),
        (lambda: rngtests.chi_square([30, 40], [1]), ValueError, "2 counts but 1"),
    ],
)
def test_bad_arguments(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.slow
def test_chosen_cells_are_no_finer_than_the_uniforms():
    assert 0.001 < rngtests.birthday_spacings(sc.Stream(1), 2**22, dimensions=1).p_value < 0.999
