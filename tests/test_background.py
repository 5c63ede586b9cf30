import hashlib
import threading

import numpy as np
import pytest

from stochcore._background import interruptibly


def test_long_work_gives_its_result_or_its_error():
    assert interruptibly(threading.get_ident, is_long=False) == threading.get_ident()
    assert interruptibly(threading.get_ident, is_long=True) != threading.get_ident()
    with pytest.raises(ZeroDivisionError):
        interruptibly(lambda: 1 / 0, is_long=True)


def test_long_work_keeps_numpys_error_settings():
    with np.errstate(over="raise"):
        assert interruptibly(np.geterr, is_long=True)["over"] == "raise"


def test_ctrl_c_does_not_wait_for_the_work(ctrl_c):
    over, threads = threading.Event(), []

    def work():
        threads.append(threading.current_thread())
        while not over.is_set():
            hashlib.sha256(bytes(10**6))

    try:
        with ctrl_c():
            interruptibly(work, is_long=True)
    finally:
        over.set()
        threads[0].join()
