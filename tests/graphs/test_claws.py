from itertools import islice
from math import comb

import networkx as nx
import numpy as np
import pytest

import frustgraph as fg
from frustgraph.graphs import claws as module
from frustgraph.graphs.claws import count_claws
from tests.graphs import brute


def check(G, given=None):
    given = G if given is None else given
    expected = brute.claws(G)
    found = list(fg.claws(given))
    assert {(center, frozenset(leaves)) for center, leaves in found} == expected
    assert len(found) == len(expected) == count_claws(given)
    assert fg.find_claw(given) == (found[0] if found else None)
    return found


def test_the_atlas_matches_brute_force():
    for G in brute.atlas():
        for given in brute.both_kinds(G):
            assert fg.is_claw_free(given) == (not check(G, given))


def test_graphs_that_span_several_words_match_brute_force():
    for G in brute.random_graphs(4, 60, 140, densities=(0.05, 0.1)):
        found = check(G)
        assert found == sorted(found)


def test_the_search_resumes_wherever_it_stops(monkeypatch):
    monkeypatch.setattr(module, "_STEPS_PER_CALL", 3)
    monkeypatch.setattr(module, "_LARGEST_BATCH", 2)
    check(nx.gnp_random_graph(70, 0.08, seed=1))


def test_renumbering_for_speed_changes_no_claw(monkeypatch):
    G = brute.shuffled(fg.models.extended_graph(101))
    expected = list(fg.claws(G))
    monkeypatch.setattr(module, "_WORTH_RENUMBERING", 0)
    found = list(fg.claws(G))
    assert set(found) == set(expected)
    assert [claw.center for claw in found] == [claw.center for claw in expected]


@pytest.mark.parametrize(("M", "count"), [(7, 0), (13, 12), (1001, 1988)])
def test_the_papers_graph(M, count):
    assert len(list(fg.claws(fg.models.extended_graph(M)))) == count


def test_tuples_stay_whole_as_labels():
    check(nx.grid_2d_graph(3, 4))


def test_one_missing_edge_in_a_large_claw_free_graph_is_found():
    G = brute.shuffled(brute.band(2000, 3))
    assert fg.is_claw_free(G)
    G.remove_edge(1000, 1001)
    assert {1000, 1001} < set(fg.find_claw(G).leaves)
    assert fg.is_claw_free(1 - np.eye(300))


def test_claws_come_lazily_and_are_counted_without_listing():
    star = nx.star_graph(20_000)
    assert list(islice(fg.claws(star), 2)) == [(0, (1, 2, 3)), (0, (1, 2, 4))]
    assert count_claws(nx.star_graph(1000)) == comb(1000, 3)
    with pytest.raises(fg.LimitError, match="max_steps"):
        count_claws(star, max_steps=10_000)
