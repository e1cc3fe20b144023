"""Slow, plain versions of the detectors, and the graphs to try them on."""

import random
from functools import cache
from itertools import combinations

import igraph
import networkx as nx


@cache
def atlas():
    """Every graph of up to seven vertices."""
    return nx.graph_atlas_g()


def both_kinds(G):
    """The graph on 0 … n − 1 for networkx and for igraph."""
    return G, igraph.Graph(len(G), list(G.edges))


def shuffled(G, seed=0):
    """The same graph, with its vertices in another order."""
    nodes = list(G)
    random.Random(seed).shuffle(nodes)
    result = nx.Graph()
    result.add_nodes_from(nodes)
    result.add_edges_from(G.edges)
    return result


def random_graphs(count, least, most, densities=(0.15, 0.25, 0.4, 0.6, 0.8)):
    source = random.Random(count)
    for seed in range(count):
        yield nx.gnp_random_graph(source.randint(least, most), source.choice(densities), seed)


def band(n, reach, ring=False):
    """Fendley's chain or ring of any range."""
    G = nx.empty_graph(n)
    pairs = ((v, v + step) for v in range(n) for step in range(1, reach + 1))
    G.add_edges_from((u, v % n) for u, v in pairs if ring or v < n)
    return G


def cactus(cycles, lengths, seed=0):
    """Cycles, each attached at one random vertex of those before."""
    source = random.Random(seed)
    G = nx.empty_graph(1)
    for _ in range(cycles):
        n = len(G)
        nx.add_cycle(G, [source.randrange(n), *range(n, n + source.choice(lengths) - 1)])
    return G


def subsets(items):
    items = list(items)
    return (chosen for size in range(len(items) + 1) for chosen in combinations(items, size))


def is_clique(G, vertices):
    return all(G.has_edge(u, v) for u, v in combinations(vertices, 2))


def is_independent(G, vertices):
    return not any(G.has_edge(u, v) for u, v in combinations(vertices, 2))


def is_simplicial(G, K):
    return bool(K) and is_clique(G, K) and all(is_clique(G, set(G[v]) - set(K)) for v in K)


def is_hole(G, cycle):
    """Whether these vertices, in this order, are a cycle without a chord."""
    inside = set(cycle)
    return len(inside) == len(cycle) > 3 and all(
        inside.intersection(G[v]) == {cycle[i - 1], cycle[(i + 1) % len(cycle)]}
        for i, v in enumerate(cycle)
    )


def claws(G):
    return {
        (v, frozenset(leaves))
        for v in G
        for leaves in combinations(G[v], 3)
        if is_independent(G, leaves)
    }


def even_holes(G):
    return {
        frozenset(chosen)
        for size in range(4, len(G) + 1, 2)
        for chosen in combinations(G, size)
        if all(len(G[v].keys() & chosen) == 2 for v in chosen)
        and nx.is_connected(G.subgraph(chosen))
    }


def independent_sets(G):
    sets = [()]
    for v in G:
        sets += [(*chosen, v) for chosen in sets if set(G[v]).isdisjoint(chosen)]
    return sets
