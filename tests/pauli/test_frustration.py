from itertools import combinations

import pytest

import frustgraph as fg
from tests.dense import anticommute, label_of, random_label


def local_label(rng):
    start = rng.integers(200)
    return label_of({start + q: p for q, p in enumerate(rng.choice(list("IXYZ"), 4))})


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: [random_label(rng, 9) for _ in range(150)],
        lambda rng: [local_label(rng) for _ in range(200)],
        lambda rng: ["X0", *(f"Z0 Z{q}" for q in rng.permutation(90) + 1)],
        lambda rng: [],
    ],
    ids=["dense", "local", "star", "empty"],
)
def test_edges_are_the_anticommuting_pairs(make, rng):
    H = fg.Hamiltonian([(label, 1) for label in make(rng)])
    expected = {frozenset(pair) for pair in combinations(H.names, 2) if anticommute(*pair)}
    G, other = fg.frustration_graph(H), fg.frustration_graph(H, backend="igraph")
    assert tuple(G) == tuple(other.vs["name"]) == H.names
    assert set(map(frozenset, G.edges)) == expected
    assert {frozenset(other.vs[list(edge)]["name"]) for edge in other.get_edgelist()} == expected
    assert all(row == sorted(row) for row in H.adjacency().neighbors)


def test_a_far_qubit_costs_nothing():
    G = fg.frustration_graph({"Z100000000000000": 1, "X100000000000000 X0": 1, "X0": 1})
    assert G.number_of_edges() == 1


def test_the_edge_limit(rng):
    terms = {random_label(rng, 8): 1 for _ in range(100)}
    edges = fg.frustration_graph(terms).number_of_edges()
    assert fg.frustration_graph(terms, max_edges=edges).number_of_edges() == edges
    for limit in 5, edges - 1:
        with pytest.raises(fg.LimitError, match="max_edges"):
            fg.frustration_graph(terms, max_edges=limit)
