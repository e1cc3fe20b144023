"""Streams of graphs for the census's tests, and a slow, plain classification of them."""

from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np


def line_of(G):
    return nx.to_graph6_bytes(G, header=False).decode().strip()


def random_lines(count, n=9, seed=0):
    """Return graph6 text of random graphs, for an n whose pairs fill whole bytes."""
    assert n * (n - 1) // 2 % 6 == 0
    codes = np.random.default_rng(seed).integers(63, 127, (count, 2 + n * (n - 1) // 12), np.uint8)
    codes[:, 0], codes[:, -1] = 63 + n, ord("\n")
    return codes.tobytes()


@cache
def atlas_lines():
    return tuple(map(line_of, nx.graph_atlas_g()))


def plain_classes(G):
    """Return the names of the classes of G, from the definitions and from networkx."""
    around = {v: set(G[v]) for v in G}
    claw_free = all(
        any(b in around[a] for a, b in combinations(leaves, 2))
        for v in G
        for leaves in combinations(around[v], 3)
    )
    hole_free = all(len(cycle) % 2 for cycle in nx.chordless_cycles(G))
    simplicial = any(
        all(b in around[a] for v in K for a, b in combinations(around[v] - set(K), 2))
        for K in nx.enumerate_all_cliques(G)
    )
    holds = {
        "graphs": True,
        "claw_free": claw_free,
        "even_hole_free": hole_free,
        "even_hole_and_claw_free": hole_free and claw_free,
        "simplicial": simplicial,
        "simplicial_claw_free": simplicial and claw_free,
        "line_graphs": claw_free and _is_line_graph(G),
    }
    return {name for name, true in holds.items() if true}


def _is_line_graph(G):
    try:
        for part in nx.connected_components(G):
            nx.inverse_line_graph(G.subgraph(part).copy())
    except nx.NetworkXError:
        return False
    return True
