import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochcore.fitting import arrival_rates


def test_a_daily_profile_is_recovered_from_timestamps():
    generator = np.random.default_rng(1)
    per_minute = np.array([0, 2, 6, 1])
    counts = generator.poisson(np.tile(per_minute * 360, 200))
    minutes = 360 * (np.repeat(np.arange(counts.size), counts) + generator.random(counts.sum()))
    times = pd.Series(pd.Timestamp("2024-03-04") + pd.to_timedelta(minutes, "min"))
    table = arrival_rates(times, width=360, period=pd.Timedelta(days=1), unit="min")
    assert (table.edges, table.cyclic) == ((0, 360, 720, 1080, 1440), True)
    assert table.rates == pytest.approx(counts.reshape(-1, 4).mean(axis=0) / 360)
    assert table.rates == pytest.approx(per_minute, rel=0.012)


@pytest.mark.parametrize("container", [pd.Series, pd.DatetimeIndex, list])
def test_the_wall_clock_counts_across_a_change_to_summer_time(container):
    times = pd.to_datetime(["2024-03-30 09:30", "2024-03-31 09:30"]).tz_localize("Europe/Paris")
    table = arrival_rates(container(times), width=1, period=24, unit="h")
    assert table.rates == tuple(np.arange(24) == 9)


def test_a_part_of_a_cycle_counts_only_where_it_was_observed():
    assert arrival_rates([1, 7, 11, 12], width=5, period=10, until=12).rates == (3 / 7, 1 / 5)
    times = pd.to_datetime(["2024-01-01 08:10", "2024-01-01 09:20"])
    table = arrival_rates(times, width=1, start="2024-01-01T08:00", until=times[1], unit="h")
    assert table.rates == pytest.approx([1, 3])


@pytest.mark.parametrize("unit", ["h", "day", "week"])
def test_a_time_on_an_edge_belongs_to_the_piece_that_starts_there(unit):
    times = pd.date_range("2024-01-01", periods=3 * 1440, freq="min")
    for period in None, pd.Timedelta(days=1):
        table = arrival_rates(times, width=pd.Timedelta("5min"), period=period, unit=unit)
        assert np.multiply(table.rates, np.diff(table.edges)) == pytest.approx(5)


def test_decimal_times_on_edges():
    assert arrival_rates(np.arange(8) / 10, width=0.1).rates == pytest.approx(8 * [10])
    assert arrival_rates([0.3, 0.4, 0.5, 0.6], width=0.1, period=0.1).rates == pytest.approx([10])


@given(st.lists(st.floats(0, 100), min_size=1), st.floats(0.1, 30), st.sampled_from([None, 7, 24]))
def test_the_table_expects_as_many_arrivals_as_came(times, width, period):
    table = arrival_rates(times, width=width, period=period, start=0, until=100)
    assert table.cumulative(100) == pytest.approx(len(times))


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (pd.to_datetime(["2024-01-01", None]), {"unit": "h"}, "missing value .* index 1"),
        (pd.to_datetime(["2024-01-01"]), {}, "unit is needed"),
        (pd.to_datetime(["2024-01-01"]), {"unit": "h", "start": 0}, "start must be a timestamp"),
        (pd.to_datetime(["2024-01-01"]), {"unit": "m"}, "unit must be one of"),
        ([1, 9], {"until": 5}, "the first at index 1"),
        ([1, 2], {"period": 10, "until": 5}, "does not cover the period"),
        ([1.7e9], {}, "later start"),
        ([], {}, "at least 1"),
    ],
)
def test_bad_input_is_named(times, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        arrival_rates(times, width=1, **options)
