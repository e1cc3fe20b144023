"""How each detector's cost grows on seven families of graphs, and how it compares with a peer.

    python benchmarks/graph_properties.py [--quick] [family ...]

Times are warm CPU times, on graphs with shuffled vertices. The first table shows the conversion
from networkx apart; the comparison with peers includes it.
The exit code is 1 if an answer differs from its peer's.
"""

import argparse
import gc
import math
import random
import sys
import time
from itertools import combinations

import igraph
import networkx as nx
import numpy as np

import frustgraph as fg
from frustgraph.graphs.adjacency import as_adjacency
from frustgraph.graphs.claws import count_claws
from frustgraph.graphs.holes import count_even_holes
from frustgraph.graphs.line_graphs import root_graph


def molecular(n):
    """Products of two or four Majorana operators, as the terms of a molecule are.

    Two of them anticommute if they share an odd number of factors.
    """
    source = random.Random(0)
    majoranas = 2 * math.ceil(2 * n**0.25)
    products = [*combinations(range(majoranas), 2), *combinations(range(majoranas), 4)]
    factors = np.zeros((n, majoranas), int)
    for row, product in zip(factors, source.sample(products, n), strict=True):
        row[list(product)] = 1
    return nx.from_numpy_array(factors @ factors.T % 2, edge_attr=None)


def grid(n):
    return nx.grid_2d_graph(math.isqrt(n), math.isqrt(n))


#: name: (a graph of about n vertices, the sizes, the size at which the peers still finish)
FAMILIES = {
    "chain": (lambda n: fg.models.extended_graph(2 * n // 3), (1000, 10_000, 100_000), 36),
    "claw-free": (lambda n: nx.circulant_graph(n + 1, [1, 2, 3]), (100, 1000, 10_000), 34),
    "line": (
        lambda n: nx.line_graph(nx.random_labeled_tree(n + 1, seed=0)),
        (1000, 10_000, 100_000),
        30,
    ),
    "grid": (grid, (36, 225, 2500), 25),
    "sparse": (lambda n: nx.gnm_random_graph(n, 2 * n, seed=0), (40, 400, 4000), 26),
    "dense": (lambda n: nx.gnp_random_graph(n, 0.5, seed=0), (30, 100, 1000), 50),
    "molecular": (molecular, (30, 100, 1000), 50),
}

DETECTORS = {
    "find claw": fg.find_claw,
    "count claws": count_claws,
    "find even hole": fg.find_even_hole,
    "count even holes": count_even_holes,
    "find simplicial clique": fg.find_simplicial_clique,
    "root graph": root_graph,
    "independence number": fg.independence_number,
}


def peer_claws(G):
    around = {v: set(G[v]) for v in G}
    return sum(
        b not in around[a] and c not in around[a] and c not in around[b]
        for v in G
        for a, b, c in combinations(around[v], 3)
    )


def peer_simplicial(G):
    def simplicial(K):
        return all(G.has_edge(a, b) for v in K for a, b in combinations(G[v].keys() - K, 2))

    return sum(map(simplicial, nx.enumerate_all_cliques(G)))


def peer_line_graph(G):
    try:
        for part in nx.connected_components(G):
            nx.inverse_line_graph(G.subgraph(part).copy())
    except nx.NetworkXError:
        return False
    return True


#: name: (ours, the peer's), with equal results
COMPARISONS = {
    "claws (triples of neighbours)": (count_claws, peer_claws),
    "even holes (nx.chordless_cycles)": (
        count_even_holes,
        lambda G: sum(len(cycle) % 2 == 0 for cycle in nx.chordless_cycles(G)),
    ),
    "simplicial cliques (nx.enumerate_all_cliques)": (
        lambda G: sum(1 for _ in fg.simplicial_cliques(G)),
        peer_simplicial,
    ),
    "line graph (nx.inverse_line_graph)": (
        lambda G: root_graph(as_adjacency(G)) is not None,
        peer_line_graph,
    ),
    "independence number (igraph)": (
        fg.independence_number,
        lambda G: igraph.Graph(len(G), list(G.edges)).independence_number(),
    ),
}


def build(family, n):
    G = FAMILIES[family][0](n)
    numbers = random.Random(0).sample(range(len(G)), len(G))
    shuffled = nx.empty_graph(len(G))
    shuffled.add_edges_from(nx.relabel_nodes(G, dict(zip(G, numbers, strict=True))).edges)
    return shuffled


def timed(function, G):
    """Return the result, or the LimitError, and the least time of a few calls."""
    times = []
    while len(times) < 5 and sum(times) < 0.2:
        start = time.process_time()
        try:
            result = function(G)
        except fg.LimitError as error:
            result = error
        times.append(time.process_time() - start)
    return result, max(min(times), 1e-6)


def measure(G):
    """Time the conversion, and each detector on a compact graph that has nothing cached."""
    adjacency, seconds = timed(as_adjacency, G)
    calls = [
        lambda A, detector=detector: detector(A.unlabelled()) for detector in DETECTORS.values()
    ]
    return [(None, seconds), *(timed(call, adjacency) for call in calls)]


def print_row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def print_head(title, *cells):
    print(f"\n{title}\n")
    print_row(*cells)
    print_row(*["---"] * len(cells))


def print_growth(families, quick):
    print_head(
        "Milliseconds. The growth is the power of vertices + edges between the last two sizes.",
        *["Family", "Vertices", "Edges", "convert", *DETECTORS],
    )
    for family in families:
        sizes, rows = [], []
        for n in FAMILIES[family][1][: 2 if quick else None]:
            G = build(family, n)
            sizes.append(len(G) + G.number_of_edges())
            gc.freeze()  # Else our allocations make the collector walk networkx's dicts.
            rows.append(measure(G))
            gc.unfreeze()
            cells = [
                f"{'refused in ' * isinstance(result, fg.LimitError)}{1e3 * seconds:,.1f}"
                for result, seconds in rows[-1]
            ]
            print_row(family, f"{len(G):,}", f"{G.number_of_edges():,}", *cells)
        powers = [
            "past the limit"
            if isinstance(result, fg.LimitError)
            else f"{math.log(after / before) / math.log(sizes[-1] / sizes[-2]):.1f}"
            for (_, before), (result, after) in zip(*rows[-2:], strict=True)
        ]
        print_row(family, "growth", "", *powers)


def print_comparisons(families):
    """Print the peer's time over ours, and return whether all answers were equal."""
    print_head(
        "The peer's time over ours, on graphs small enough for every peer.",
        *["Family", "Vertices", *COMPARISONS],
    )
    agreed = True
    for family in families:
        G = build(family, FAMILIES[family][2])
        cells = []
        for ours, peer in COMPARISONS.values():
            (answer, our_time), (expected, peer_time) = timed(ours, G), timed(peer, G)
            agreed &= answer == expected
            ratio = f"{peer_time / our_time:,.1f}×"
            cells.append(ratio if answer == expected else f"WRONG: {answer}, not {expected}")
        print_row(family, str(len(G)), *cells)
    return agreed


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("families", nargs="*", metavar="family", help=", ".join(FAMILIES))
    parser.add_argument("--quick", action="store_true", help="leave out the largest size")
    args = parser.parse_args()
    for family in set(args.families) - set(FAMILIES):
        parser.error(f"there is no family {family!r}")
    large = as_adjacency(fg.models.extended_graph(100_000))
    for detector in DETECTORS.values():  # Large enough to load every compiled kernel.
        detector(large)
    del large
    print_growth(args.families or FAMILIES, args.quick)
    return 0 if print_comparisons(args.families or FAMILIES) else 1


if __name__ == "__main__":
    sys.exit(main())
