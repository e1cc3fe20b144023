import networkx as nx
import pytest

import frustgraph as fg
from frustgraph.graphs.lattice import h, hbar, parse_name
from frustgraph.models import double_primed_graph, extended_graph, ffd_graph, primed_graph


def same(G, H):
    return set(G) == set(H) and set(map(frozenset, G.edges)) == set(map(frozenset, H.edges))


@pytest.mark.parametrize("M", range(1, 16))
def test_the_rules_agree_with_the_pauli_strings(M):
    assert same(ffd_graph(M), fg.frustration_graph(fg.models.ffd_chain(M)))
    bare = fg.frustration_graph(fg.models.claw_chain(M))
    assert same(extended_graph(M, boundary=False), bare)
    assert not same(extended_graph(M), bare)
    if M > 1:
        assert same(extended_graph(M), fg.frustration_graph(fg.models.claw_chain(M, bbar=(1, 1))))


@pytest.mark.parametrize("boundary", [True, False])
@pytest.mark.parametrize("n", [0, 2, 4, 10])
def test_the_primed_graphs_are_what_their_definitions_leave(n, boundary):
    G = extended_graph(n, boundary)
    assert same(primed_graph(n, boundary), G.subgraph(set(G) - {h(n - 1)}))
    G = extended_graph(n + 4, boundary)
    G.remove_nodes_from([hbar(n + 5), *G[hbar(n + 5)]])
    assert same(double_primed_graph(n, boundary), G)


@pytest.mark.parametrize("build", [ffd_graph, extended_graph, primed_graph, double_primed_graph])
def test_igraph_gets_the_same_graph(build):
    assert same(build(10, backend="igraph").to_networkx(vertex_attr_hashable="name"), build(10))


def test_only_the_extended_graph_has_holes_of_length_five():
    assert nx.is_chordal(ffd_graph(13))
    for boundary, count in (True, 16), (False, 14):
        lengths = [len(cycle) for cycle in nx.chordless_cycles(extended_graph(13, boundary))]
        assert (lengths.count(4), lengths.count(5), max(lengths)) == (5, count, 5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ffd_graph(-1), "M must be a whole number"),
        (lambda: extended_graph(2.5), "not 2.5"),
        (lambda: extended_graph(5, "igraph"), "boundary is True or False"),
        (lambda: primed_graph(5), "even n"),
        (lambda: double_primed_graph("4"), "n must be a whole number"),
        (lambda: ffd_graph(3, backend="rustworkx"), "not 'rustworkx'"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(fg.InputError, match=message):
        call()


def test_only_the_lattices_names_parse():
    assert (parse_name(h(12)), parse_name(hbar(7))) == ((False, 12), (True, 7))
    assert not any(map(parse_name, ["h0", "h01", "hbar2", "h1\n", "h٣", "H1", "h", 5, None]))
