"""What all the plots share."""

import reprlib
from typing import TYPE_CHECKING, Any

from stochcore._checks import Range

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

GUIDE: dict[str, Any] = {"color": "0.4", "linestyle": "--", "linewidth": 1}
BAND: dict[str, Any] = {"alpha": 0.25, "linewidth": 0}
DRAWABLE = Range(-1e150, 1e150, "finite, and at most 1e150 in size")


def prepared(ax: "Axes | None", *, x: str, y: str, projection: str | None = None) -> "Axes":
    """Return the Axes given, or that of a new figure, with its axes labelled."""
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plots need matplotlib: pip install 'stochcore[plot]'") from error
        ax = pyplot.figure(layout="constrained").add_subplot(projection=projection)
    require_axes(ax)
    ax.set(xlabel=x, ylabel=y)
    return ax


def require_axes(ax: object) -> None:
    """Refuse anything but one Axes, such as a Figure or the array that `subplots` returns."""
    if not hasattr(ax, "set_xlabel"):
        raise TypeError(f"ax must be one matplotlib Axes or None, got {reprlib.repr(ax)}")


def whole_ticks(*axes: "Axis") -> None:
    """Put ticks on whole numbers, unless the user has chosen a scale or ticks of their own."""
    from matplotlib.ticker import MaxNLocator

    for axis in axes:
        if isinstance(locator := axis.get_major_locator(), MaxNLocator):
            locator.set_params(integer=True)


def checked_label(label: object) -> str:
    """Return the text of a label."""
    if not isinstance(label, str):
        raise TypeError(f"label must be a string, got {reprlib.repr(label)}")
    return label


def require(name: str, value: object, kind: type, source: str) -> None:
    """Refuse a result of the wrong kind, before any figure is opened."""
    if not isinstance(value, kind):
        shown = type(value).__name__ if hasattr(value, "_table") else reprlib.repr(value)
        raise TypeError(f"{name} must be the result of {source}, got {shown}")
