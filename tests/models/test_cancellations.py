from collections import Counter
from fractions import Fraction
from functools import reduce
from itertools import combinations
from operator import matmul

import networkx as nx
import pytest

import frustgraph as fg
from frustgraph.models import (
    boe_components,
    cancellation,
    cc_parts,
    claw_chain,
    extended_claws,
    extended_graph,
)
from tests.dense import scaled
from tests.samples import exact_chain


def anticommuting_pairs(M):
    G = extended_graph(M)
    sets = [frozenset(), *map(frozenset, nx.enumerate_all_cliques(nx.complement(G)))]
    odd = {S: reduce(set.symmetric_difference, (G[v] for v in S), set()) for S in sets}
    return [(L, R) for L, R in combinations(sets, 2) if len(odd[L] & R) % 2]


def total(H, pairs):
    one = fg.PauliSum({"": 1})
    products = (reduce(matmul, (H[v] for v in [*L, *R]), one) for L, R in pairs)
    return sum(products, 0 * one).to_dict()


@pytest.mark.parametrize(
    ("M", "counts"),
    [
        (9, {"boe": 2960, 1: 4}),
        (11, {"boe": 18414, 1: 56}),
        (13, {"boe": 109368, 1: 356, 2: 4}),
    ],
)
def test_every_anticommuting_pair_is_cancelled(M, counts):
    found = (cancellation(M, L, R) for L, R in anticommuting_pairs(M))
    assert Counter(c.claw.n if c.claw else c.kind for c in found) == counts


@pytest.mark.parametrize("M", [10, 11])
def test_partners_divide_the_pairs_into_groups_that_sum_to_zero(M, rng):
    H = exact_chain(M, rng, bbar=(Fraction(1, 3), 2))
    pairs = anticommuting_pairs(M)
    sample = [pairs[i] for i in rng.choice(len(pairs), 150)]
    sample += [pair for pair in pairs if len(pair[1]) >= 3 and cc_parts(M, *pair)]
    for pair in sample:
        for L, R in (pair, pair[::-1]):
            group = {(L, R), *cancellation(M, L, R).partners}
            assert total(H, group) == {}
            for left, right in group:
                assert (len(left), len(right)) == (len(L), len(R))
                assert {(left, right), *cancellation(M, left, right).partners} == group


def test_a_cc_part_cancels_on_the_relation_only(rng):
    H = exact_chain(16, rng)
    for claw in extended_claws(16):
        found = cancellation(16, claw.centers, claw.leaves)
        assert (found.kind, found.claw) == ("cc", claw)
        assert set(found.vertices) == set(claw.vertices)
        group = [(claw.centers, claw.leaves), *found.partners]
        assert total(H, group) == {}
        assert total(scaled(H, claw.group()[2].center, 2), group) != {}


def test_a_boe_component_cancels_off_the_relation_too():
    L, R = ["h3", "hbar11"], ["hbar7", "h12"]
    assert cancellation(13, L, R) is None
    L, R = ["h3", "h10"], ["hbar7"]
    assert boe_components(13, L, R) == [("h3", "hbar7")]
    H = scaled(claw_chain(13, beta=Fraction(1, 2)), "hbar7", 2)
    assert total(H, [(L, R), *cancellation(13, L, R).partners]) == {}


@pytest.mark.parametrize("blocker", ["h6", "h8", "h7"])
def test_a_frozen_or_special_neighbour_spoils_a_cc_part(blocker):
    leaves = ["h1", "h4", "hbar9"]
    assert len(cc_parts(13, ["h3", "h9"], leaves)) == 1
    assert cc_parts(13, ["h3", blocker], leaves) == []


def test_the_length_of_the_chain_costs_nothing():
    M = 10**12
    assert cancellation(M, [f"h{M}"], [f"h{M - 1}"]).kind == "boe"


@pytest.mark.parametrize(
    ("L", "message"),
    [
        (["h1", "h3"], "L is not an independent set: h1 and h3"),
        (["h10"], "'h10' is not a vertex of G_9"),
        ("h1", "collection of names"),
        (3, "collection of names"),
    ],
)
def test_bad_sets_are_refused(L, message):
    with pytest.raises(fg.InputError, match=message):
        cancellation(9, L, ["h2"])
