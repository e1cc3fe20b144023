"""Peel a claw-free graph down to nothing, one simplicial clique after another."""

from __future__ import annotations

from collections import deque
from itertools import islice

import numpy as np

from frustgraph.errors import InputError
from frustgraph.graphs.adjacency import Adjacency
from frustgraph.graphs.cliques import cliques_by_vertex
from frustgraph.graphs.ordering import small_branches_first


def simplicial_peeling(adjacency: Adjacency) -> list[list[int]]:
    """Return cliques K₁, K₂, … that partition the graph, each simplicial in what is left.

    The graph must be claw-free, which is not checked. Then whatever a vertex of a simplicial
    clique K sees outside K is simplicial in G − K, and stays so as more is peeled. So each
    component needs a search for its first clique only.

    Raises
    ------
    InputError
        If a component has no simplicial clique.

    Examples
    --------
    >>> from frustgraph.graphs.adjacency import as_adjacency
    >>> simplicial_peeling(as_adjacency(nx.path_graph(3)))
    [[0], [1], [2]]
    """
    neighbors = adjacency.neighbors
    left = [True] * adjacency.n
    by_degree = np.argsort(adjacency.degrees, kind="stable").tolist()
    cliques = []
    for group in cliques_by_vertex(adjacency, (v for v in by_degree if left[v])):
        queue = deque(islice(group, 1))
        while queue:
            clique = [v for v in queue.popleft() if left[v]]
            for v in clique:
                left[v] = False
            if clique:
                cliques.append(clique)
                queue.extend([u for u in neighbors[v] if left[u]] for v in clique)
    if any(left):
        label = adjacency.labels[left.index(True)]
        raise InputError(f"The component of {label!r} has no simplicial clique")
    return small_branches_first(neighbors, cliques)
