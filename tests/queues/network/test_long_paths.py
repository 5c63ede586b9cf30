import numpy as np

import stochcore as sc
from stochcore.queues import Arrivals, FixedPath, Network, ShortestQueue, Station
from stochcore.queues._engine import Engine
from stochcore.queues._routing import branches

STATIONS = {name: Station(service=1) for name in "abc"}


def test_a_long_path_is_followed_to_its_end():
    stops = list("aab" * 200)
    run = Network(STATIONS, Arrivals(FixedPath(stops), times=[0])).run(records=True)
    assert run.records.station.tolist() == stops


def test_steps_are_equal_where_paths_end_alike_and_share_their_stops():
    routes = ({FixedPath(list(stops)): 1.0} for stops in ("abc", "cbc", "aba"))
    first = [branches(route)[0][0] for route in routes]
    second = [step.following() for step in first]
    assert len(set(first)) == 3
    assert len({second[0], second[1]}) == 1
    assert second[0] != second[2]
    assert second[0].rest.steps is first[0].rest.steps


def test_ctrl_c_is_looked_for_sooner_when_an_arrival_searches_many_stations():
    looks = []
    net = Network(STATIONS, Arrivals(ShortestQueue(list("abc") * 500), interarrival=2))
    engine = Engine(net._plan, sc.Stream(1), checkpoint=lambda: looks.append(engine.now))
    engine.run_periods(np.array([4000.0]))
    assert looks
