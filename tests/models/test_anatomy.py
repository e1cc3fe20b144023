import networkx as nx
import pytest

import frustgraph as fg
from frustgraph.models import extended_claw, extended_claws, extended_graph
from frustgraph.models.anatomy import neighbors


@pytest.mark.parametrize("M", [1, 7, 8, 9, 12, 13, 16])
def test_the_typed_claws_are_all_the_claws(M):
    typed = [(c.center, frozenset(c.leaves)) for c in extended_claws(M, n=1)]
    found = {(c.center, frozenset(c.leaves)) for c in fg.claws(extended_graph(M))}
    assert len(typed) == len(found)
    assert set(typed) == found


@pytest.mark.parametrize("M", [1, 2, 12, 13])
def test_local_neighbours_are_those_of_the_graph(M):
    G = extended_graph(M)
    assert {v: neighbors(M, v) for v in G} == {v: set(G[v]) for v in G}


@pytest.mark.parametrize("M", [16, 17])
def test_an_extended_claw_induces_a_claw_with_a_tail(M):
    G = extended_graph(M)
    claws = list(extended_claws(M))
    assert {claw.n for claw in claws} == {1, 2, 3}
    for claw in claws:
        tree = G.subgraph(claw.vertices)
        assert nx.is_tree(tree)
        assert set(map(frozenset, tree.edges)) == set(map(frozenset, claw.edges))
        assert [v for v, degree in tree.degree if degree > 2] == [claw.center]
        assert claw in claw.group()


@pytest.mark.parametrize("M", [16, 17])
def test_the_kinds_of_neighbour_follow_from_the_graph(M):
    G = extended_graph(M)
    for claw in extended_claws(M):
        by_center = nx.node_boundary(G, claw.centers) - set(claw.leaves)
        by_leaf = nx.node_boundary(G, claw.leaves) - set(claw.centers)
        named = {*claw.rearrangeable[0], *claw.rearrangeable[1], *claw.frozen}
        named |= {claw.special} - {None}
        assert by_center <= by_leaf
        assert set(claw.forbidden) == by_center
        assert named == by_leaf - by_center == {v for _, v in claw.contacts}
        for clique in claw.rearrangeable:
            assert nx.is_empty(nx.complement(G.subgraph(clique)))


def test_a_group_shares_its_rearrangeable_cliques():
    for claw in extended_claws(17):
        assert all(set(c.rearrangeable) == set(claw.rearrangeable) for c in claw.group())


def test_the_surroundings_of_a_barred_extended_claw():
    claw = extended_claw(19, "hbar15", "B", n=2)
    assert claw.centers == ("hbar15", "hbar11")
    assert claw.leaves == ("hbar17", "h14", "h9", "h5")
    assert claw.frozen == ("h8", "h6")
    assert claw.special == "hbar7"
    assert claw.rearrangeable == (("h17", "h18", "hbar19"), ("h3", "h4", "hbar5"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((13, "h9"), "from h3 to h7"),
        ((13, "h4"), "no claw at h4"),
        ((13, "hbar5"), "from hbar7 to hbar11"),
        ((7, "h3"), "nor anywhere else"),
        ((13, "hbar4"), "not a vertex of G_13"),
        ((13, 3), "not a vertex"),
        ((13, "h3", "C"), "type"),
        ((13.0, "h3"), "M must be"),
    ],
)
def test_a_claw_that_does_not_exist_is_refused(arguments, message):
    with pytest.raises(fg.InputError, match=message):
        extended_claw(*arguments)
