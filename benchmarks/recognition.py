"""Time `classify` on a chain for each route, at one size and at ten times that.

    python benchmarks/recognition.py [--terms 5000] [--shuffle]

The time includes the frustration graph. The exit code is 1 if ten times the terms take more than
fifteen times as long, or if a chain takes another route than it should.
"""

import argparse
import gc
import sys
import time

import networkx as nx
import numpy as np

import frustgraph as fg

LARGEST_RATIO = 15
# The identities are checked on small components only, so their chain is a row of copies.
SMALL = {"X1 Y2": 1, "Z1 X2": 1} | dict.fromkeys(
    ["X1 Z2", "Z0 X2", "Z0 Y1", "Y0 Z1 Y2", "Y0 Z1 Z2"], -1
)


def unnamed(H, shuffle):
    """Drop the terms' names, which give a hint. Shuffling them too costs cache misses."""
    terms = list(H.to_dict().items())
    order = np.random.default_rng(0).permutation(len(terms)) if shuffle else range(len(terms))
    return [terms[t] for t in order]


def band(n, reach):
    return nx.Graph((u, v) for u in range(n) for v in range(u + 1, min(n, u + reach + 1)))


def with_holes(n):
    """Pieces of Fendley's chain with a four-cycle between each two: claw-free, no line graph."""
    G = nx.Graph()
    for k in range(0, n, 10):
        G.add_edges_from((k + u, k + v) for u, v in band(6, 2).edges)
        nx.add_cycle(G, range(k + 6, k + 10))
        G.add_edges_from([(k + 5, k + 6), (k + 5, k + 7)])
        G.add_edges_from([(k, k - 1), (k, k - 2)] if k else [])
    return fg.realize(G)


def with_twins(n):
    return fg.realize(nx.lexicographic_product(band(n // 2, 2), nx.empty_graph(2)))


def copies(n):
    return fg.Hamiltonian(
        (" ".join(f"{factor[0]}{int(factor[1:]) + 3 * k}" for factor in label.split()), b)
        for k in range(n // 70)
        for label, b in SMALL.items()
    )


def detuned(n):
    H = fg.models.claw_chain(2 * n // 3)
    return fg.Hamiltonian(H + 0.001 * fg.Hamiltonian(H["hbar7"]))


CHAINS = [
    ("open Ising chain", "even-hole-claw-free", lambda n: fg.models.ising_chain(n // 2)),
    ("Fendley's chain", "even-hole-claw-free", fg.models.ffd_chain),
    ("Fendley's chain, range 3", "even-hole-claw-free", lambda n: fg.realize(band(n, 3))),
    ("the paper's chain", "claw-cancellation", lambda n: fg.models.claw_chain(2 * n // 3)),
    ("Ising ring", "line-graph", lambda n: fg.models.ising_ring(n // 2)),
    ("XY chain in a field", "line-graph", lambda n: fg.models.xy_chain(n // 3, 1, 0.5, 0.7)),
    ("Fendley's chain with holes", "simplicial-claw-free", with_holes),
    ("Fendley's chain, doubled", "twins", with_twins),
    ("row of small models", "identities", copies),
    ("the paper's chain, detuned", None, detuned),
]


def seconds(terms, route, calls):
    """Return the mean CPU time of some calls, each on an operator with nothing cached."""
    operators = [fg.Hamiltonian(terms) for _ in range(calls)]
    gc.collect()
    start = time.process_time()
    routes = {fg.classify(H).route for H in operators}
    elapsed = time.process_time() - start
    if routes != {route}:
        sys.exit(f"Expected the route {route}, and got {routes}")
    return elapsed / calls


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--terms", type=int, default=5000, help="terms of the shorter chains")
    parser.add_argument("--shuffle", action="store_true", help="give the terms in random order")
    args = parser.parse_args()
    print("| Chain | Route | Terms | Seconds | Terms | Seconds | Ratio |")
    print("|---|---|--:|--:|--:|--:|--:|")
    worst = 0.0
    for name, route, build in CHAINS:
        short, long = (unnamed(build(k * args.terms), args.shuffle) for k in (1, 10))
        # Both sides do the same work in turn, so that a busy machine slows them alike. The long
        # chain goes first, so that both run on compiled kernels.
        rounds = [(seconds(long, route, 1), seconds(short, route, 10)) for _ in range(3)]
        slow, quick = np.min(rounds, axis=0)
        worst = max(worst, slow / quick)
        print(
            f"| {name} | {route or 'no known route'} | {len(short):,} | {quick:.3f} "
            f"| {len(long):,} | {slow:.3f} | {slow / quick:.1f} |",
            flush=True,
        )
    print(f"\nThe largest ratio is {worst:.1f}; the target is at most {LARGEST_RATIO}.")
    return int(worst > LARGEST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
