"""Holding Ctrl-C back where it would leave a pool in disorder."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any


@contextlib.contextmanager
def ctrl_c_put_off() -> Iterator[None]:
    """Answer Ctrl-C only at the end of the block.

    Python ignores it in the hooks that run around a fork, a pool forgets a thread whose start it
    interrupts, and a future can stay locked.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed: list[Any] = []
    signal.signal(signal.SIGINT, lambda *arguments: pressed.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if pressed:
        handler(*pressed[0])
