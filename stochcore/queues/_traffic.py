"""Customers' moves as a graph: where they can go, and how many go there."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

import numpy as np

from stochcore._background import interruptibly

Node = TypeVar("Node", bound=Hashable)

_MOST_DENSE = 200  # nodes whose equations are solved sooner than SciPy's sparse solver loads


def closure(start: Iterable[Node], neighbours: Callable[[Node], Iterable[Node]]) -> set[Node]:
    """The nodes of `start`, and all that can be reached from them."""
    found, unseen = set(), list(start)
    while unseen:
        if (node := unseen.pop()) not in found:
            found.add(node)
            unseen += neighbours(node)
    return found


def solve_traffic(
    inflows: Iterable[tuple[Node, float]], moves: Mapping[Node, Iterable[tuple[Node, float]]]
) -> dict[Node, float]:
    """The flow through each node, given the rates from outside and the chance of each move.

    Raises `numpy.linalg.LinAlgError` if the chance of leaving some loop is zero, once rounded.
    """
    index, size = {node: i for i, node in enumerate(moves)}, len(moves)
    outside = np.zeros(size)
    for node, rate in inflows:
        outside[index[node]] += rate
    terms = [(i, i, 1.0) for i in range(size)]
    terms += [(index[to], i, -chance) for node, i in index.items() for to, chance in moves[node]]
    if size <= _MOST_DENSE:
        balance = np.zeros((size, size))
        for row, column, term in terms:
            balance[row, column] += term
        return dict(zip(index, np.linalg.solve(balance, outside).tolist(), strict=True))

    from scipy.sparse import csc_matrix, linalg

    rows, columns, values = zip(*terms, strict=True)
    sparse = csc_matrix((values, (rows, columns)), shape=(size, size))
    try:
        flows = interruptibly(lambda: linalg.splu(sparse).solve(outside), is_long=True)
    except RuntimeError as error:
        raise np.linalg.LinAlgError(*error.args) from None
    return dict(zip(index, flows.tolist(), strict=True))
