from fractions import Fraction
from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pytest

import frustgraph as fg
from tests.dense import anticommute, dense_levels, dense_matrix


def test_terms_anticommute_exactly_along_the_edges():
    for G in nx.graph_atlas_g()[:209]:
        H = fg.realize(G)
        label = dict(zip(H.names, H.to_dict(), strict=True))
        assert H.names == tuple(G)
        assert all(
            anticommute(label[u], label[v]) == G.has_edge(u, v) for u, v in combinations(G, 2)
        )


def test_no_product_of_terms_is_a_multiple_of_the_identity():
    H = fg.realize(nx.cycle_graph(4))
    matrices = [dense_matrix({label: 1}, 4) for label in H.to_dict()]
    for size in (2, 3, 4):
        assert all(
            np.trace(np.linalg.multi_dot(some)) == 0 for some in combinations(matrices, size)
        )


def test_someone_who_starts_from_a_graph_can_solve_it(rng):
    H = fg.realize(nx.cycle_graph(5), rng.uniform(0.5, 1.5, 5))
    np.testing.assert_allclose(fg.solve(H).levels(4), dense_levels(H))


def test_couplings_come_as_a_number_a_sequence_or_a_dict():
    G = igraph.Graph(2, [(0, 1)], vertex_attrs={"name": ["b", "a"]})
    assert fg.realize(G, Fraction(1, 3)).couplings == (Fraction(1, 3),) * 2
    for couplings in ([2, 3], np.array([2, 3]), {"a": 3, "b": 2}, iter([2, 3])):
        H = fg.realize(G, couplings)
        assert (H.names, H.couplings) == (("b", "a"), (2, 3))


@pytest.mark.parametrize(
    ("couplings", "message"),
    [
        ([1, 0], "vertex 'b' is zero"),
        ([1], "1 couplings for 2 vertices"),
        ({"a": 1}, "no value for the vertex 'b'"),
        ({"a": 1, "b": 1, "c": 1}, "'c', which is not a vertex"),
        ({1, 2}, "no order"),
        ([1, float("nan")], "vertex 'b'.* not finite"),
        (1j, "vertex 'a'.* not Hermitian"),
        ("12", "not a number"),
    ],
)
def test_bad_couplings_name_their_vertex(couplings, message):
    with pytest.raises(fg.InputError, match=message):
        fg.realize(nx.path_graph("ab"), couplings)
