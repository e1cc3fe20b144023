"""The root of a line graph, in the user's labels."""

from __future__ import annotations

from typing import Any

from frustgraph.graphs.adjacency import Adjacency, GraphLike, as_adjacency
from frustgraph.graphs.line_graphs import root_graph


def find_root_graph(G: GraphLike, backend: str = "networkx") -> Any:
    """Return the simple graph whose line graph is G, or None if G is not a line graph.

    Its vertices 0, 1, … are the Majorana fermions, and each edge has the vertex of G that it
    stands for as its ``term``. G may be disconnected. The time is linear in its size.

    Parameters
    ----------
    G
        A graph or a Hamiltonian.
    backend
        ``"networkx"`` or ``"igraph"``.

    Examples
    --------
    >>> root = fg.find_root_graph({"X0": 1, "Z0 Z1": 1, "X1": 1})
    >>> len(root), sorted(term for _, _, term in root.edges(data="term"))
    (4, ['X0', 'X1', 'Z0 Z1'])
    >>> fg.find_root_graph(nx.star_graph(3)) is None
    True
    """
    adjacency = as_adjacency(G)
    if (root := root_graph(adjacency)) is None:
        return None
    graph = Adjacency.from_edges(range(root.n), root.ends).export(backend)
    for (u, v), label in zip(root.ends.tolist(), adjacency.labels, strict=True):
        edge = graph.es[graph.get_eid(u, v)] if backend == "igraph" else graph.edges[u, v]
        edge["term"] = label
    return graph
