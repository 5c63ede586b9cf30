"""Ctrl-C during one long call of NumPy or SciPy, which never looks for it."""

import contextlib
import contextvars
import queue
import threading
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

_SECONDS_BETWEEN_LOOKS = 0.05


def interruptibly(work: Callable[[], T], *, is_long: bool) -> T:
    """Return `work()`, which must release the GIL and change nothing that the caller can see.

    Long work runs on a thread while this one waits. After Ctrl-C it is left to finish unheeded.
    """
    if not is_long:
        return work()
    outcome: queue.SimpleQueue[tuple[Any, BaseException | None]] = queue.SimpleQueue()

    def run() -> None:
        try:
            outcome.put((work(), None))
        except BaseException as error:
            outcome.put((None, error))

    context = contextvars.copy_context()  # which holds NumPy's error settings
    thread = threading.Thread(target=context.run, args=[run], name="stochcore", daemon=True)
    thread.start()
    result: T
    result, error = next_from(outcome)
    thread.join()
    if error is not None:
        raise error
    return result


def next_from(items: queue.SimpleQueue[T]) -> T:
    """Wait in short spells: a signal that is delivered to another thread does not end a wait."""
    while True:
        with contextlib.suppress(queue.Empty):
            return items.get(timeout=_SECONDS_BETWEEN_LOOKS)
