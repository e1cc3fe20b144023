"""Our side and the peer's side of each comparison. Each takes a size, and returns a `Job`.

Whatever happens before the job is returned is set-up, and is not timed. Imports stay inside the
functions, so that neither side's process holds the other's libraries.
"""

import hashlib
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
from harness import Job

import frustgraph as fg

# Spectra


def energies(M):
    H = fg.models.claw_chain(M)
    return Job(lambda: fg.solve(H).energies)


def energies_flint(M):
    import flint

    exact = fg.spectral_polynomial(fg.models.claw_chain(M, beta=Fraction(1, 2)))
    polynomial = flint.fmpq_poly([flint.fmpq(c.numerator, c.denominator) for c in exact]).numer()
    return Job(
        polynomial.complex_roots,
        lambda roots: np.sort([float(x.real) ** -0.5 for x, times in roots for _ in range(times)]),
    )


def energies_lapack(M):
    from scipy.linalg import eigvalsh_tridiagonal

    diagonal, beside = np.zeros((M + 2) // 3), np.ones((M + 2) // 3 - 1)
    return Job(lambda: eigvalsh_tridiagonal(diagonal, beside, lapack_driver="sterf"))


def gap(M):
    return Job(lambda: fg.solve(fg.models.claw_chain(M)).gap)


# Frustration graphs


def _digest(rows):
    """Return the number of rows and their hash, whatever their order."""
    rows = np.array(rows, np.int64)
    return len(rows), hashlib.sha256(rows[np.lexsort(rows.T)].tobytes()).hexdigest()


def _edge_digest(edges):
    return _digest(np.sort(np.array(edges), axis=1))


def _chain_terms(terms):
    return [("ZZX", [m, m + 1, m + 2]) for m in range(terms)]


def _dense_terms(terms):
    letters = np.random.default_rng(0).choice(list("IXYZ"), (terms, 50))
    return [("".join(row[row != "I"]), np.flatnonzero(row != "I").tolist()) for row in letters]


def _hamiltonian(terms):
    labels = (" ".join(map("{}{}".format, letters, qubits)) for letters, qubits in terms)
    return fg.Hamiltonian(dict.fromkeys(labels, 1.0))


def _qiskit_job(terms):
    from qiskit.quantum_info import SparsePauliOp

    width = 1 + max(qubits[-1] for _, qubits in terms)
    operator = SparsePauliOp.from_sparse_list([(*term, 1.0) for term in terms], width)
    return Job(
        lambda: operator.noncommutation_graph(qubit_wise=False),
        lambda graph: _edge_digest(graph.edge_list()),
    )


def chain_graph(terms):
    H = _hamiltonian(_chain_terms(terms))
    return Job(
        lambda: fg.frustration_graph(H),
        lambda graph: _edge_digest([H.indices(edge) for edge in graph.edges]),
    )


def chain_graph_qiskit(terms):
    return _qiskit_job(_chain_terms(terms))


def dense_graph(terms):
    return Job(_hamiltonian(_dense_terms(terms)).adjacency, lambda graph: _digest(graph.edges()))


def dense_graph_qiskit(terms):
    return _qiskit_job(_dense_terms(terms))


# Claws and holes. Both sides start from the same networkx graph.


@cache
def _lattice(M):
    return fg.models.extended_graph(M)


def claws(M):
    G = _lattice(M)
    return Job(lambda: list(fg.claws(G)), _sorted_claws)


def claws_networkx(M):
    G = _lattice(M)

    def search():
        around = {v: set(neighbors) for v, neighbors in G.adjacency()}
        return [
            (center, (a, b, c))
            for center in G
            for a, b, c in combinations(around[center], 3)
            if b not in around[a] and c not in around[a] and c not in around[b]
        ]

    return Job(search, _sorted_claws)


def _sorted_claws(found):
    return sorted((center, sorted(leaves)) for center, leaves in found)


def holes(M):
    G = _lattice(M)
    return Job(lambda: list(fg.even_holes(G)), _sorted_holes)


def holes_networkx(M):
    import networkx as nx

    G = _lattice(M)
    return Job(lambda: [c for c in nx.chordless_cycles(G, 4) if len(c) == 4], _sorted_holes)


def _sorted_holes(found):
    return sorted(map(sorted, found))


# Independent sets. Both sides start from the same igraph graph.


def _unnamed_lattice(M):
    G = fg.models.extended_graph(M, backend="igraph")
    del G.vs["name"]
    return G


def _set_digest(sets):
    return _digest([[sum(1 << v for v in members)] for members in sets])


def listing(M):
    G = _unnamed_lattice(M)
    return Job(lambda: list(fg.independent_sets(G)), _set_digest)


def listing_igraph(M):
    G = _unnamed_lattice(M)
    return Job(lambda: G.complementer(loops=False).cliques(), lambda sets: _set_digest([(), *sets]))


def counting(M):
    G = _unnamed_lattice(M)
    return Job(lambda: fg.independence_polynomial(G))


def counting_igraph(M):
    G = _unnamed_lattice(M)
    return Job(
        lambda: Counter(map(len, G.complementer(loops=False).cliques())),
        lambda sizes: [1, *(sizes[k] for k in sorted(sizes))],
    )


# The census. Both sides start from the same graph6 text.


@cache
def connected_graphs(n):
    """Return the connected graphs on n vertices as graph6 lines: by nauty, if it is here."""
    if geng := shutil.which("geng") or shutil.which("nauty-geng"):
        return subprocess.run([geng, "-cq", str(n)], capture_output=True, check=True).stdout
    import igraph
    import networkx as nx

    # Each is a connected graph on n - 1 vertices with one more vertex.
    found = {()}
    for new in range(1, n):
        smaller, found = found, set()
        joins = [[(v, new) for v in range(new) if mask >> v & 1] for mask in range(1, 1 << new)]
        for edges in smaller:
            for join in joins:
                G = igraph.Graph(new + 1, [*edges, *join])
                found.add(
                    tuple(sorted(G.permute_vertices(G.canonical_permutation()).get_edgelist()))
                )
    graphs = (nx.compose(nx.empty_graph(n), nx.Graph(edges)) for edges in sorted(found))
    return b"".join(nx.to_graph6_bytes(G, header=False) for G in graphs)


def census(n):
    text = connected_graphs(n)
    return Job(lambda: fg.census(text), vars)


def census_networkx(n):
    import networkx as nx

    text = connected_graphs(n)

    def is_line_graph(G):
        try:
            return bool(nx.inverse_line_graph(G))
        except nx.NetworkXError:
            return False

    def classes(line):
        G = nx.from_graph6_bytes(line)
        around = {v: set(neighbors) for v, neighbors in G.adjacency()}
        claw_free = not any(
            b not in around[a] and c not in around[a] and c not in around[b]
            for center in G
            for a, b, c in combinations(around[center], 3)
        )
        hole_free = all(len(cycle) % 2 for cycle in nx.chordless_cycles(G))
        simplicial = any(
            all(b in around[a] for v in K for a, b in combinations(around[v].difference(K), 2))
            for K in nx.enumerate_all_cliques(G)
        )
        return {
            "graphs": True,
            "claw_free": claw_free,
            "even_hole_free": hole_free,
            "even_hole_and_claw_free": hole_free and claw_free,
            "simplicial": simplicial,
            "simplicial_claw_free": simplicial and claw_free,
            "line_graphs": claw_free and is_line_graph(G),
        }

    def count():
        counts = Counter()
        for line in text.split():
            counts.update(name for name, holds in classes(line).items() if holds)
        return dict(counts)

    return Job(count)


# Whole processes


def _process(*words):
    return lambda: subprocess.run(words, capture_output=True, check=True, text=True).stdout


def command(M):
    folder = tempfile.TemporaryDirectory()
    path = Path(folder.name, "chain.txt")
    fg.write(fg.models.claw_chain(M), path)
    script = shutil.which("frustgraph", path=Path(sys.executable).parent)
    program = [script] if script else [sys.executable, "-m", "frustgraph"]

    def answer(report):
        with folder:
            return float(report.split("ground energy")[1].split()[0])

    return Job(_process(*program, "solve", path), answer)


def command_imports(_):
    return Job(_process(sys.executable, "-c", "import networkx, numpy"))
