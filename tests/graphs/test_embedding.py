import networkx as nx
import pytest
from networkx.algorithms.isomorphism import GraphMatcher

from frustgraph.graphs.embedding import lattice_names
from frustgraph.models import extended_graph

LATTICE = extended_graph(120)


def shuffled(G, rng):
    number = dict(zip(sorted(G), rng.permutation(len(G)).tolist(), strict=True))
    result = nx.empty_graph(len(G))
    result.add_edges_from((number[u], number[v]) for u, v in G.edges)
    return result


def assert_embeds(G):
    names = lattice_names(G)
    assert nx.utils.graphs_equal(
        nx.Graph(nx.relabel_nodes(G, names).edges), nx.Graph(LATTICE.subgraph(names.values()).edges)
    )
    assert len(set(names.values())) == len(G)


@pytest.mark.parametrize("share", [0.4, 0.55, 0.7, 0.85, 1.0])
def test_every_connected_part_of_the_lattice_is_found(share, rng):
    whole = extended_graph(40)
    for _ in range(30):
        G = whole.subgraph(v for v in whole if rng.random() < share)
        for part in sorted(map(sorted, nx.connected_components(G))):
            assert_embeds(shuffled(G.subgraph(part), rng))


def test_small_graphs_fit_exactly_when_networkx_finds_them():
    lattice = extended_graph(20)
    for G in filter(nx.is_connected, nx.graph_atlas_g()[1:53]):
        assert (lattice_names(G) is not None) == GraphMatcher(lattice, G).subgraph_is_isomorphic()


def test_names_are_only_a_guess():
    G = extended_graph(13)
    assert lattice_names(G) == {v: v for v in G}
    assert_embeds(nx.relabel_nodes(G, {"h5": "h9", "h9": "h5"}))
    G.add_edge("h1", "h13")
    assert lattice_names(G) is None
    assert lattice_names(nx.empty_graph(2)) is None


@pytest.mark.parametrize(("M", "boundary"), [(12, True), (12, False), (13, False)])
def test_an_unnamed_chain_gets_the_papers_orientation(M, boundary, rng):
    G = extended_graph(M, boundary=boundary)
    assert set(lattice_names(shuffled(G, rng)).values()) == set(G)


def test_a_branch_that_points_back_from_the_end(rng):
    plain, barred = [3, 4, 5, 7, 10, 12, 14, 15, 16], [5, 13, 15, 17]
    G = LATTICE.subgraph([*(f"h{k}" for k in plain), *(f"hbar{k}" for k in barred)])
    for _ in range(60):
        assert_embeds(shuffled(G, rng))
