import signal
import threading
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

import stochcore as sc
from stochcore.queues import Arrivals, Network, Station


class InterruptedCondition(threading.Condition):
    """Ctrl-C comes at the worst moment: the lock is taken, and no `with` yet stands to free it."""

    was_interrupted = False

    def __enter__(self):
        super().__enter__()
        if threading.current_thread() is threading.main_thread() and not self.was_interrupted:
            self.was_interrupted = True
            signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("borrowed", [False, True])
def test_ctrl_c_leaves_no_future_locked(monkeypatch, borrowed):
    conditions, begin = [], Future.__init__

    def init(future):
        begin(future)
        future._condition = InterruptedCondition()
        conditions.append(future._condition)

    monkeypatch.setattr(Future, "__init__", init)
    net = Network({"a": Station(service=sc.Exponential(mean=1))}, Arrivals("a", rate=0.5))
    with ThreadPoolExecutor(2) as executor:
        where = {"executor": executor} if borrowed else {"workers": 2}
        with pytest.raises(KeyboardInterrupt):
            net.replicate(4, until=1e15, rng=1, **where)
        held = [condition for condition in conditions if condition._is_owned()]
        for condition in held:
            condition.release()  # so that a failure is no hang
    assert conditions
    assert not held
