"""A good call of a public function, and the verdict on what it does with other arguments."""

import contextlib
import copy
import dataclasses
import gc
import math
import numbers
import signal
import warnings
from collections.abc import Mapping

import numpy as np

import stochcore as sc

PATIENCE = 0.3  # seconds of CPU time, after which a call gets Ctrl-C


@dataclasses.dataclass(frozen=True)
class Call:
    """`function(**arguments)` takes about a millisecond, and uses each of `names`."""

    names: list
    function: object
    arguments: dict
    long_work: dict | None = None
    errors: tuple = ()
    nan_reason: str = ""
    fixed: tuple = ()
    is_costly: bool = False

    def __str__(self):
        return self.names[0]

    def long(self, **changes):
        """These changes make it run for far longer than anyone waits, in bounded memory."""
        return dataclasses.replace(self, long_work=changes)

    def raises(self, *errors):
        """Its documented refusals, beyond ValueError, TypeError and MemoryError."""
        return dataclasses.replace(self, errors=errors)

    def may_give_nan(self, reason):
        return dataclasses.replace(self, nan_reason=reason)

    def keeping(self, *arguments):
        """These arguments are never replaced: any object would do for them."""
        return dataclasses.replace(self, fixed=arguments)

    def costly(self):
        """It cannot be made quick, so only the slow tests vary its arguments."""
        return dataclasses.replace(self, is_costly=True)

    @property
    def varied(self):
        return {name: good for name, good in self.arguments.items() if name not in self.fixed}

    def __call__(self, **changes):
        unchanged = {name: good for name, good in self.arguments.items() if name not in changes}
        return self.function(**copy.deepcopy(unchanged), **changes)


def call(names, function=None, /, **arguments):
    """`names` are public names below `stochcore`, between spaces; the first is called by default.

    Give a method as a function that makes a fresh object. Give an argument that takes any real
    number as a float, and one that takes an array as an ndarray: its type chooses what is tried.
    """
    names = names.split()
    if function is None:
        function = sc
        for part in names[0].split("."):
            function = getattr(function, part)
    return Call(names, function, arguments)


def numbers_in(result):
    """Every number that a result shows, as flat arrays."""
    if isinstance(result, numbers.Real | np.ndarray) or hasattr(result, "to_numpy"):
        array = np.ravel(result)
        if array.dtype.kind in "biuf":
            yield array
    elif isinstance(result, Mapping):
        yield from numbers_in(list(result.values()))
    elif isinstance(result, list | tuple):
        for item in result:
            yield from numbers_in(item)
    elif dataclasses.is_dataclass(result):
        shown = [field.name for field in dataclasses.fields(result) if field.name[0] != "_"]
        yield from numbers_in([getattr(result, name) for name in shown])


@contextlib.contextmanager
def ctrl_c_after(seconds):
    """Send Ctrl-C once the process has used this much CPU time."""
    previous = signal.signal(signal.SIGPROF, lambda *_: signal.raise_signal(signal.SIGINT))
    # Python drops an interrupt that lands in a callback of the collector, as Hypothesis's is.
    gc.disable()
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
        gc.enable()


def is_senseless(value):
    """Whether no amount of work could be the right response to `value`."""
    if isinstance(value, numbers.Real):
        return value != value or value == -math.inf
    return isinstance(value, str | complex) or type(value) is object


def fault(case, **changes):
    """What is wrong with the response to the changed arguments; None if nothing is."""
    try:
        with warnings.catch_warnings(), ctrl_c_after(PATIENCE):
            warnings.simplefilter("ignore", UserWarning)  # ours, which state their reason
            warnings.simplefilter("error", RuntimeWarning)  # NumPy's, which do not
            result = case(**changes)
    except KeyboardInterrupt:
        return "hangs" if any(map(is_senseless, changes.values())) else None
    except (MemoryError, *case.errors):
        return None
    except (ValueError, TypeError) as error:
        named = isinstance(error, sc.InsufficientData) or any(
            name in words_of(error) for name in case.arguments
        )
        return None if named else f"names no argument: {error!r}"
    except Exception as error:
        return f"unclear error: {error!r}"
    if not case.nan_reason and any(np.isnan(array).any() for array in numbers_in(result)):
        return "silent NaN"
    return None


def words_of(error):
    """The words of one of our messages. Python's and NumPy's hold an argument's name by chance."""
    traceback = error.__traceback__
    while traceback.tb_next:
        traceback = traceback.tb_next
    package = traceback.tb_frame.f_globals.get("__name__", "").partition(".")[0]
    if package in ("numpy", "scipy", "pandas", "matplotlib"):
        return []
    return "".join(c if c.isalnum() or c == "_" else " " for c in str(error)).split()
