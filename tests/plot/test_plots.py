import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import stochcore as sc
from stochcore import fitting, plot
from stochcore.queues import Arrivals, Network, Station

NETWORK = Network({"desk": Station(service=sc.Exponential(mean=1))}, [Arrivals("desk", rate=0.9)])


@pytest.fixture
def ax():
    return Figure().subplots()


def band(ax):
    """Return the heights of the corners of the one filled band, by abscissa."""
    corners = ax.collections[0].get_paths()[0].vertices
    return lambda x: corners[corners[:, 0] == x, 1]


def test_the_area_under_a_queue_is_its_mean(ax):
    run = NETWORK.run(until=200, paths=True, rng=1)
    assert plot.queue_length(run, ax=ax) is ax
    times, waiting = ax.lines[0].get_data()
    assert np.diff(times) @ waiting[:-1] / 200 == pytest.approx(run["desk"].mean_queue)
    assert ax.lines[0].get_drawstyle() == "steps-post"


def test_measures_by_interval(ax):
    report = NETWORK.replicate(20, until=30, interval=10, rng=1)
    run = NETWORK.run(until=30, interval=10, rng=1)
    for result in report, run:
        plot.by_interval(result, "desk", "mean_queue", ax=ax)
    estimates = report.intervals["desk"].mean_queue
    assert list(ax.lines[0].get_xdata()) == [0, 10, 10, 20, 20, 30]
    assert list(ax.lines[0].get_ydata()[::2]) == [estimate.value for estimate in estimates]
    assert set(band(ax)(30)) == {estimates[2].low, estimates[2].high}
    assert list(ax.lines[1].get_ydata()[::2]) == list(run.intervals["desk"].mean_queue)


def test_welch_marks_the_cut_if_there_is_one(ax):
    runs = 50 * (np.arange(1000) < 100) + sc.Stream(1).normal(size=(5, 1000))
    curve, cut = plot.welch(runs, ax=ax).lines
    assert curve.get_ydata() == pytest.approx(runs.mean(axis=0))
    assert 100 <= cut.get_xdata()[0] < 300
    assert len(plot.welch(np.arange(1000), ax=Figure().subplots()).lines) == 1


def test_autocorrelation_goes_twice_as_far_as_it_lasts(ax):
    series = np.convolve(sc.Stream(1).normal(size=200_000), np.ones(100), "valid")
    drawn = plot.autocorrelation(series, ax=ax).lines[0].get_ydata()
    assert drawn == pytest.approx(np.maximum(1 - np.arange(drawn.size) / 100, 0), abs=0.06)
    assert 170 < drawn.size < 210


def test_a_correlation_that_alternates_has_not_faded(ax):
    series = sc.processes.ar1(10**5, coefficient=-0.9, rng=1)[0]
    assert 50 < plot.autocorrelation(series, ax=ax).lines[0].get_ydata().size < 70


@pytest.mark.parametrize("model", [sc.Stream.normal, lambda stream: stream.random() < 0.02])
def test_convergence_ends_at_the_estimate(ax, model):
    result = sc.replicate(model, 500, rng=1)
    sizes, means = plot.convergence(result, ax=ax).lines[0].get_data()
    assert means == pytest.approx(result.samples["value"].cumsum()[sizes - 1] / sizes)
    assert (min(band(ax)(500)), max(band(ax)(500))) == pytest.approx(
        (result["value"].low, result["value"].high)
    )


@pytest.mark.parametrize("differences", [False, True])
def test_compared_models_show_their_intervals(ax, differences):
    result = sc.compare({"a": lambda s: s.normal(), "b": lambda s: s.random()}, 30, rng=1)
    plot.comparison(result, differences=differences, ax=ax)
    last = result.difference("b", "a") if differences else result["b"]["value"]
    assert ax.collections[0].get_segments()[-1][:, 0] == pytest.approx([last.low, last.high])
    assert ax.get_yticklabels()[-1].get_text() == ("b minus a" if differences else "b")


def test_censored_data_are_drawn_by_kaplan_and_meier(ax):
    x, limits = sc.Stream(1).exponential(size=(2, 300))
    seen, censored = np.minimum(x, limits), x > limits
    found = fitting.fit(seen, sc.Exponential, censored=censored)
    cdf = stats.ecdf(stats.CensoredData.right_censored(seen, censored)).cdf.evaluate

    heights, edges, _ = plot.fit(found, ax=ax).patches[0].get_data()
    assert np.cumsum(heights * np.diff(edges)) == pytest.approx(cdf(edges[1:]))
    grid, density = ax.lines[0].get_data()
    assert density == pytest.approx(stats.expon.pdf(grid, scale=found.law.mean()))

    fitted, observed = plot.qq(found, ax=Figure().subplots()).lines[0].get_data()
    assert found.law.cdf(fitted) == pytest.approx((cdf(observed) + cdf(observed - 1e-12)) / 2)


def test_counts_get_a_bar_each(ax):
    ranking = fitting.rank([0, 1, 1, 2, 2, 2, 3, 5], [sc.Poisson, sc.Normal])
    heights, edges, _ = plot.fit(ranking, bins=10, ax=ax).patches[0].get_data()
    assert (8 * heights, edges[0]) == (pytest.approx([1, 2, 3, 1, 0, 1]), -0.5)
    assert len(ax.lines) == 2


def test_rounded_data_leave_no_empty_bars_between_their_values(ax):
    found = fitting.fit(np.repeat([1.5, 2, 2.5, 3], 100), sc.Normal)
    heights, edges, _ = plot.fit(found, ax=ax).patches[0].get_data()
    assert (heights, edges[0]) == (pytest.approx(4 * [0.5]), 1.25)


@pytest.mark.parametrize("function", [plot.fit, plot.qq, plot.comparison, plot.queue_length])
def test_the_wrong_result_is_named(function):
    with pytest.raises(TypeError, match="must be the result of"):
        function([1.0, 2.0])


def test_axes_with_a_log_scale_are_taken_as_they_are(ax):
    ax.set(xscale="log", yscale="log")
    plot.queue_length(NETWORK.run(until=20, paths=True, rng=1), ax=ax)
    plot.qq(fitting.fit([1.5, 2.25, 3, 4.75, 9], sc.Exponential), ax=ax)
    assert (len(ax.lines), ax.get_yscale()) == (3, "log")


def test_a_run_that_kept_too_little_is_told_what_to_keep(ax):
    run = NETWORK.run(until=5, rng=1)
    with pytest.raises(ValueError, match="paths=True"):
        plot.queue_length(run, ax=ax)
    with pytest.raises(ValueError, match="interval="):
        plot.by_interval(run, "desk", "mean_wait", ax=ax)
