"""Twins: vertices with the same neighbours, and the graph that is left without them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frustgraph.graphs.adjacency import Adjacency


class Twins(NamedTuple):
    """Two vertices with the same other neighbours, among the vertices left at that point."""

    kept: int
    dropped: int
    adjacent: bool


def collapse_twins(adjacency: Adjacency) -> tuple[NDArray[np.int64], list[Twins]]:
    """Drop one of two twins until there are none. Return the vertices left, and the steps.

    Each round takes time linear in what is left of the graph.

    Examples
    --------
    >>> from frustgraph.graphs.adjacency import as_adjacency
    >>> left, steps = collapse_twins(as_adjacency(nx.path_graph(3)))
    >>> steps
    [Twins(kept=0, dropped=2, adjacent=False), Twins(kept=0, dropped=1, adjacent=True)]
    """
    graph, left = adjacency.unlabelled(), np.arange(adjacency.n)
    steps: list[Twins] = []
    while found := find_twins(graph):
        steps += [Twins(int(left[a]), int(left[b]), adjacent) for a, b, adjacent in found]
        kept = np.delete(np.arange(graph.n), [twins.dropped for twins in found])
        graph, left = graph.induced(kept), left[kept]
    return left, steps


def find_twins(graph: Adjacency) -> list[Twins]:
    """Pair each vertex with its first twin. No vertex has twins of both kinds."""
    marks = _marks(graph.n)
    totals = np.append(np.uint64(0), np.cumsum(marks[graph.indices]))
    sums = np.diff(totals[graph.indptr])

    def others(v: int, twin: int) -> NDArray[np.int32]:
        row = graph.indices[graph.indptr[v] : graph.indptr[v + 1]]
        return row[row != twin]

    found = []
    for adjacent, keys in ((False, sums), (True, sums + marks)):
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        for v in np.flatnonzero(first[group] != np.arange(graph.n)).tolist():
            u = int(first[group[v]])
            rest = others(u, v)
            if (len(rest) < graph.degrees[u]) == adjacent and np.array_equal(rest, others(v, u)):
                found.append(Twins(u, v, adjacent))
    return found


def _marks(n: int) -> NDArray[np.uint64]:
    """Return a fixed, well-mixed word for each vertex; their sums tell sets of vertices apart."""
    return np.random.PCG64(0).random_raw(n)
