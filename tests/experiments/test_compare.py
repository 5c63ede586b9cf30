import itertools
import pickle

import numpy as np
import pytest
from scipy import stats

import stochcore as sc


def shifted(shift, own):
    return lambda stream: shift + 10 * stream.normal() + stream.child(own).normal()


MODELS = {"now": shifted(0, "a"), "plan": shifted(1, "b"), "other": shifted(0, "c")}


def test_differences_are_paired_and_adjusted():
    result = sc.compare(MODELS, 200, rng=1)
    plan, now = (result[name].samples["value"] for name in ("plan", "now"))
    expected = stats.ttest_rel(plan, now).confidence_interval(1 - 0.05 / 3)
    difference = result.difference("plan", "now")
    assert (difference.low, difference.high) == pytest.approx(expected)
    assert difference.stderr == pytest.approx((2 / 200) ** 0.5, rel=0.2)  # the shared noise is gone
    assert result.difference("now", "plan").value == -difference.value
    assert result["plan"] == sc.replicate(MODELS["plan"], 200, rng=1)
    assert sc.compare(MODELS, 200, rng=1, workers=2) == result


def test_a_baseline_needs_less_adjustment():
    result = sc.compare(MODELS, 20, baseline="plan", rng=1)
    assert result.pairs == [("now", "plan"), ("other", "plan")]
    assert result.difference("now", "plan").level == pytest.approx(0.975)
    with pytest.raises(ValueError, match="model and other must be one of"):
        result.difference("now", "other")


def test_measures_are_those_shared_or_named():
    models = {"a": lambda s: {"x": 1.5, "y": 2, "z": 0}, "b": lambda s: {"y": 5, "x": 1.5}}
    result = sc.compare(models, 5)
    assert result.measures == ["x", "y"]
    assert result.difference("b", "a", "y").level == pytest.approx(0.975)
    assert sc.compare(models, 5, measures="y").difference("b", "a").value == 3
    with pytest.raises(ValueError, match="measure must be one of"):
        result.difference("b", "a")
    with pytest.raises(ValueError, match="measures must be among"):
        sc.compare(models, 10**9, measures="z")


def test_tables_and_pickles():
    result = pickle.loads(pickle.dumps(sc.compare(MODELS, 200, baseline="now", rng=1)))
    row = result.to_pandas().loc["value", "plan", "now"]
    assert row["low"] == result.difference("plan", "now").low
    assert str(result).splitlines()[3].endswith("*")


def test_a_failure_names_the_model():
    with pytest.raises(sc.ReplicationError, match="replication 0 of 'bad'"):
        sc.compare({"good": MODELS["now"], "bad": lambda stream: 1 / 0}, 5)


class Normal:
    """Independent normal replications, made fast enough for many trials."""

    def __init__(self, mean, sd, generator):
        self.mean, self.sd, self.generator = mean, sd, generator

    def run_chunk(self, root, indices, checkpoint):
        return {"value": self.generator.normal(self.mean, self.sd, len(indices))}


def test_all_intervals_hold_together():
    generator = np.random.default_rng(1)
    models = {name: Normal(0, 1, generator) for name in "abcd"}
    results = [sc.compare(models, 20, level=0.9, rng=0) for _ in range(400)]
    held = sum(all(0 in r.difference(*pair) for pair in r.pairs) for r in results)
    assert stats.binomtest(held, 400, 0.9, alternative="less").pvalue > 0.01


@pytest.mark.slow
def test_selection_keeps_its_guarantee_in_the_hardest_case():
    trials, generator = 5000, np.random.default_rng(1)
    models = {name: Normal(0, sd, generator) for name, sd in zip("abc", (1, 2, 1.5), strict=True)}
    models["best"] = Normal(-0.3, 2, generator)
    settings = {"goal": "min", "tolerance": 0.3, "runs": 10, "level": 0.9, "rng": 0}
    right = sum(sc.select_best(models, **settings).best == "best" for _ in range(trials))
    assert stats.binomtest(right, trials, 0.9, alternative="less").pvalue > 0.01


def one_run_at_a_time(x, tolerance, first, alpha):
    """Kim and Nelson's procedure, step by step as they state it."""
    k = len(x)
    h_squared = ((2 * alpha / (k - 1)) ** (-2 / (first - 1)) - 1) * (first - 1)
    alive, runs = set(range(k)), {}
    r = first - 1
    while len(alive) > 1:
        r += 1
        means = x[:, :r].mean(axis=1)
        runs |= dict.fromkeys(alive, r)
        for i, j in list(itertools.permutations(alive, 2)):
            variance = np.var(x[i, :first] - x[j, :first], ddof=1)
            margin = max(0, tolerance / (2 * r) * (h_squared * variance / tolerance**2 - r))
            if means[i] < means[j] - margin:
                alive.discard(i)
    return alive.pop(), runs


@pytest.mark.parametrize("seed", range(4))
def test_selection_in_stages_equals_the_procedure(seed):
    models = {i: shifted(0.1 * i, str(i)) for i in range(4)}
    selection = sc.select_best(models, goal="max", tolerance=0.3, runs=10, rng=seed)
    runs = max(selection.runs.values())
    x = np.array([r.samples["value"] for r in sc.compare(models, runs, rng=seed).values()])
    assert (selection.best, selection.runs) == one_run_at_a_time(x, 0.3, 10, 0.05)
    assert selection.means[selection.best] == pytest.approx(x[selection.best].mean())


def test_selection_ends_on_twins_and_within_its_budget():
    twins = {"a": MODELS["now"], "b": MODELS["now"]}
    assert str(sc.select_best(twins, goal="max", tolerance=0.1)).startswith("a is best")
    with pytest.raises(sc.InsufficientData, match="still too close"):
        sc.select_best(MODELS, goal="min", tolerance=0.001, max_runs=100, rng=1)


def test_outcomes_that_never_disagreed_may_still_differ():
    models = {"safe": lambda stream: False, "risky": lambda stream: stream.random() < 1e-6}
    difference = sc.compare(models, 50, rng=1).difference("risky", "safe")
    bound = 1 - 0.025 ** (1 / 50)
    assert (difference.low, difference.value, difference.high) == pytest.approx((-bound, 0, bound))
    twins = sc.compare({"a": MODELS["now"], "b": MODELS["now"]}, 50, rng=1)
    assert twins.difference("a", "b").half_width == 0


@pytest.mark.parametrize(("up", "down"), [(0.05, 0), (0.02, 0.05), (0.3, 0.1), (0.5, 0.5)])
def test_a_difference_of_outcomes_covers(up, down):
    runs, coverage = 20, 0
    for ups, both in itertools.combinations_with_replacement(range(runs + 1), 2):
        counts = [ups, both - ups, runs - both]
        chance = stats.multinomial.pmf(counts, runs, [up, down, 1 - up - down])
        if chance > 1e-4:
            samples = {"a": np.repeat([1.0, 0, 0], counts), "b": np.repeat([0, 1.0, 0], counts)}
            result = sc.compare({name: Recorded(samples[name]) for name in samples}, runs, rng=0)
            coverage += chance * (up - down in result.difference("a", "b"))
    assert coverage >= 0.95


def test_many_outcomes_get_nearly_students_interval():
    models = {"a": lambda s: s.random() < 0.4, "b": lambda s: s.random() > 0.7}
    result = sc.compare(models, 4000, rng=1)
    student = stats.ttest_rel(*(result[name].samples["value"] for name in models))
    low, high = student.confidence_interval()
    assert result.difference("a", "b").half_width == pytest.approx((high - low) / 2, rel=0.03)


class Recorded:
    def __init__(self, values):
        self.values = values

    def run_chunk(self, root, indices, checkpoint):
        return {"value": self.values[indices]}


def test_selection_waits_for_a_rare_loss():
    losses = np.where(np.arange(10**5) % 250 == 249, 1e4, 0)
    models = {"risky": Recorded(losses), "safe": Recorded(np.ones(10**5))}
    assert sc.select_best(models, goal="min", tolerance=20).best == "safe"
    with pytest.raises(sc.InsufficientData, match="never varied"):
        sc.select_best(models, goal="min", tolerance=20, max_runs=100)


def test_differences_reach_a_precision_whatever_the_workers():
    result = sc.compare(MODELS, abs_error=0.1, rng=1)
    assert all(result.difference(*pair).half_width <= 0.1 for pair in result.pairs)
    assert 0.85 < result.runs / (2 * (stats.norm.isf(0.025 / 3) / 0.1) ** 2) < 1.3
    assert sc.compare(MODELS, abs_error=0.1, rng=1, workers=2) == result
    assert sc.compare(MODELS, result.runs, rng=1) == result


def test_a_difference_of_zero_can_meet_no_relative_error():
    with pytest.raises(sc.InsufficientData, match=r"'other' minus 'now' .* may be zero") as caught:
        sc.compare(MODELS, rel_error=0.001, baseline="now", rng=1)
    assert caught.value.replications["plan"].runs < 2000
    with pytest.raises(TypeError, match="give runs, rel_error or abs_error"):
        sc.compare(MODELS)


@pytest.mark.slow
def test_sequential_intervals_hold_together():
    generator = np.random.default_rng(1)
    models = {name: Normal(0, 1, generator) for name in "abcd"}
    results = [sc.compare(models, abs_error=0.2, level=0.9, rng=0) for _ in range(2000)]
    held = sum(all(0 in r.difference(*pair) for pair in r.pairs) for r in results)
    assert stats.binomtest(held, 2000, 0.9, alternative="less").pvalue > 0.01


def test_a_measure_named_twice_counts_once():
    assert sc.compare(MODELS, 5, measures=["value"] * 2, rng=1) == sc.compare(MODELS, 5, rng=1)
