from itertools import combinations

import networkx as nx
import pytest

import frustgraph as fg


@pytest.mark.parametrize("backend", ["networkx", "igraph"])
def test_terms_anticommute_where_their_edges_meet(backend):
    H = fg.models.xy_ring(6) + fg.Hamiltonian({"Z9": 1})
    G, root = fg.frustration_graph(H), fg.find_root_graph(H, backend)
    root = root if backend == "networkx" else root.to_networkx()
    ends = {term: {u, v} for u, v, term in root.edges(data="term")}
    assert set(ends) == set(H.names)
    assert all(G.has_edge(s, t) == bool(ends[s] & ends[t]) for s, t in combinations(H.names, 2))
    assert nx.number_connected_components(root) == 3


def test_fendleys_chain_has_no_root():
    assert fg.find_root_graph(fg.models.ffd_chain(6)) is None
