from itertools import combinations

import networkx as nx
import pytest

from frustgraph.graphs.adjacency import as_adjacency
from frustgraph.graphs.twins import collapse_twins


def are_twins(G, u, v):
    return set(G[u]) - {v} == set(G[v]) - {u}


def test_each_step_drops_a_twin_and_none_is_left():
    for G in nx.graph_atlas_g()[1::3]:
        left, steps = collapse_twins(as_adjacency(G))
        for kept, dropped, adjacent in steps:
            assert are_twins(G, kept, dropped)
            assert G.has_edge(kept, dropped) == adjacent
            G.remove_node(dropped)
        assert list(G) == left.tolist()
        assert not any(are_twins(G, u, v) for u, v in combinations(G, 2))


@pytest.mark.parametrize(
    ("G", "size"),
    [
        (nx.complete_bipartite_graph(4, 4), 1),
        (nx.random_cograph(6, seed=1), 1),
        (nx.path_graph(4), 4),
    ],
)
def test_only_a_cograph_collapses_to_one_vertex(G, size):
    assert len(collapse_twins(as_adjacency(G))[0]) == size
