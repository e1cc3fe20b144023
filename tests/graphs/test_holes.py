import random
from itertools import combinations, islice, product

import networkx as nx
import pytest

import frustgraph as fg
from frustgraph.graphs import hole_search
from frustgraph.graphs.adjacency import as_adjacency
from frustgraph.graphs.holes import count_even_holes
from frustgraph.graphs.separators import split_at_cliques
from tests.graphs import brute


def check(G, expected, given=None, max_length=None):
    found = list(fg.even_holes(G if given is None else given, max_length))
    assert set(map(frozenset, found)) == expected
    assert len(found) == len(expected)
    assert all(brute.is_hole(G, hole) for hole in found)
    return found


def by_networkx(G):
    return {frozenset(cycle) for cycle in nx.chordless_cycles(G) if len(cycle) % 2 == 0}


def ring_of_cliques(length, size):
    return nx.lexicographic_product(nx.cycle_graph(length), nx.complete_graph(size))


def nested_ring(length):
    """Cliques of three round a ring. It has no twins, and every hole goes round once."""
    G = nx.Graph()
    for i, (j, k) in product(range(length), product(range(3), repeat=2)):
        if j < k:
            G.add_edge((i, j), (i, k))
        if j + k <= 3 - i % 2:
            G.add_edge((i, j), ((i + 1) % length, k))
    return G


def awkward_graphs():
    """Rings, bands and cacti with a few edges changed, where the search's shortcuts all apply."""
    source = random.Random(0)
    for seed in range(40):
        for G in (
            ring_of_cliques(source.randint(5, 8), 2),
            brute.band(source.randint(12, 20), source.randint(2, 3), ring=seed % 3),
            nx.line_graph(brute.cactus(4, [3, 4, 5, 7], seed)),
            nx.gnm_random_graph(22, 30, seed),
        ):
            G.remove_edges_from(source.sample(list(G.edges), source.randint(0, 4)))
            G.add_edges_from(source.sample(list(G), 2) for _ in range(source.randint(0, 2)))
            yield brute.shuffled(G, seed)


def test_the_atlas_matches_brute_force():
    for G in brute.atlas():
        expected = brute.even_holes(G)
        for given in brute.both_kinds(G):
            for hole in check(G, expected, given):
                assert hole[0] == min(hole)
                assert hole[1] < hole[-1]
            assert fg.is_even_hole_free(given) == (not expected)


def test_larger_graphs_match_networkx_at_any_length():
    for G in [*awkward_graphs(), *brute.random_graphs(40, 8, 14)]:
        expected = by_networkx(G)
        check(G, expected)
        assert count_even_holes(G) == len(expected)
        witness = fg.find_even_hole(G)
        assert frozenset(witness) in expected if expected else witness is None
        for longest in 3, 4, 7, 8:
            check(G, {hole for hole in expected if len(hole) <= longest}, max_length=longest)


def test_the_search_resumes_wherever_it_stops(monkeypatch):
    monkeypatch.setattr(hole_search, "_STEPS_PER_CALL", 1)
    monkeypatch.setattr("frustgraph.graphs.holes._LARGEST_BATCH", 1)
    for G in islice(awkward_graphs(), 8):
        check(G, by_networkx(G))


def test_the_pieces_hold_every_hole_once():
    for G in islice(awkward_graphs(), 40):
        pieces = split_at_cliques(as_adjacency(G))
        cycles = nx.chordless_cycles(pieces.unlabelled().export())
        found = [sorted(pieces.labels[v] for v in cycle) for cycle in cycles if len(cycle) > 3]
        whole = nx.chordless_cycles(nx.convert_node_labels_to_integers(G))
        assert sorted(found) == sorted(sorted(cycle) for cycle in whole if len(cycle) > 3)
    cactus = as_adjacency(brute.cactus(30, [5]))
    assert max(map(len, split_at_cliques(cactus).components())) == 5


@pytest.mark.parametrize(("M", "count"), [(13, 5), (31, 14), (1001, 499)])
def test_the_papers_graph_takes_linear_work_in_any_order(M, count):
    G = fg.models.extended_graph(M)
    assert [len(hole) for hole in fg.even_holes(G)] == [4] * count
    assert count_even_holes(brute.shuffled(G), max_steps=200 * len(G)) == count


@pytest.mark.parametrize(
    "build",
    [
        lambda: brute.band(1000, 5),
        lambda: nx.cycle_graph(2001),
        lambda: nx.complete_graph(100),
        lambda: nx.line_graph(nx.random_labeled_tree(1000, seed=1)),
        lambda: nx.line_graph(brute.cactus(200, [3, 5, 11, 21])),
        lambda: ring_of_cliques(7, 15),
        lambda: nested_ring(301),
    ],
)
def test_proving_that_there_is_none_takes_linear_work(build):
    G = brute.shuffled(build())
    assert fg.is_even_hole_free(G, max_steps=1000 * len(G))


@pytest.mark.parametrize(
    "build",
    [
        lambda: nx.cycle_graph(2000),
        lambda: brute.band(2001, 2, ring=True),
        lambda: brute.band(2002, 2, ring=True),
        lambda: brute.band(1001, 7, ring=True),
        lambda: ring_of_cliques(8, 15),
        lambda: nested_ring(300),
    ],
)
def test_finding_one_round_a_ring_takes_linear_work(build):
    G = brute.shuffled(build())
    hole = fg.find_even_hole(G, max_steps=100 * len(G))
    assert len(hole) % 2 == 0
    assert brute.is_hole(G, hole)


def test_the_limit_on_holes_is_exact():
    G = nx.complete_bipartite_graph(4, 4)
    assert len(list(fg.even_holes(G, max_holes=36))) == count_even_holes(G, max_holes=36) == 36
    holes = fg.even_holes(G, max_holes=35)
    assert len(list(islice(holes, 35))) == 35
    with pytest.raises(fg.LimitError, match=r"more than 35 even holes.*max_holes="):
        next(holes)
    with pytest.raises(fg.LimitError, match="max_holes"):
        count_even_holes(G, max_holes=35)


def test_a_dense_graph_is_refused_but_lists_lazily():
    G = nx.gnp_random_graph(200, 0.5, seed=1)
    with pytest.raises(fg.LimitError, match="1,000,000 even holes"):
        count_even_holes(G)
    assert all(brute.is_hole(G, hole) for hole in islice(fg.even_holes(G), 50))


@pytest.mark.parametrize("call", [fg.is_even_hole_free, count_even_holes])
def test_a_fruitless_search_stops_at_its_limit(call):
    with pytest.raises(fg.LimitError, match="max_steps"):
        call(nested_ring(51), max_steps=100)


@pytest.mark.parametrize(
    "options", [{"max_length": -1}, {"max_length": 4.5}, {"max_holes": None}, {"max_steps": "9"}]
)
def test_bad_arguments_are_named(options):
    with pytest.raises(fg.InputError, match=next(iter(options))):
        fg.even_holes(nx.cycle_graph(4), **options)


@pytest.mark.parametrize(
    "G",
    [
        nx.path_graph(5),
        nx.ladder_graph(10),
        nx.grid_2d_graph(3, 5),
        fg.models.extended_graph(23),
        nx.disjoint_union(nx.cycle_graph(6), nx.complete_bipartite_graph(2, 3)),
    ],
)
def test_compatible_sets_match_brute_force(G):
    holes = list(fg.even_holes(G))
    clashes = nx.empty_graph(holes)
    for one, other in combinations(holes, 2):
        if any(u == v or G.has_edge(u, v) for u in one for v in other):
            clashes.add_edge(one, other)
    found = list(fg.compatible_hole_sets(G))
    assert found[0] == ()
    assert sorted(found) == sorted(brute.independent_sets(clashes))


def test_no_two_holes_of_the_atlas_are_compatible():
    for G in brute.atlas()[::7]:
        expected = [(), *((hole,) for hole in fg.even_holes(G))]
        assert all(list(fg.compatible_hole_sets(g)) == expected for g in brute.both_kinds(G))


def test_compatible_sets_come_lazily():
    sets = islice(fg.compatible_hole_sets(fg.models.extended_graph(1001)), 500)
    assert len(set(sets)) == 500
