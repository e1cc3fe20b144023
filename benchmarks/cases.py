"""The rows of the benchmark table: the work, its peer, the target and the check of the answers."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sides

import frustgraph as fg

# Reference values of the least energy of claw_chain(M).
_LEAST_ENERGY = {
    1_000: 0.00077300462684,
    10_000: 2.46298642982536e-05,
    100_000: 7.79454471e-07,
    1_000_000: 2.46503808e-08,
}


@dataclass(frozen=True)
class Case:
    """One row. Its target holds at `size`; a quick run may take a smaller one.

    ``check(size, ours, theirs)`` tells whether the answers are right. With `shrink`, the peer is
    ourselves at a size so many times smaller. The ladder's sizes go into the scaling plot.
    """

    work: str
    ours: Callable
    peer_name: str | None
    peer: Callable | None
    size: int
    quick_size: int
    faster: float | None = None
    within: float | None = None
    gigabytes: float | None = None
    check: Callable = lambda size, ours, theirs: ours == theirs
    checked: str = "equal"
    shrink: int = 1
    ladder: tuple[int, ...] = ()
    axis: str = "M"


def _same_energies(_, ours, theirs):
    return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=1e-12, atol=0)


def _both_spectra(M, ours, theirs):
    """The two matrices differ, so each side is held to what is known of its own."""
    hopping = -2 * np.cos(np.pi * np.arange(1, len(ours) + 1) / (len(ours) + 1))
    squares = np.sum(fg.models.claw_chain(M).floats() ** 2)
    return (
        len(ours) == len(theirs)
        and np.allclose(theirs, hopping, rtol=0, atol=1e-12)
        and math.isclose(np.sum(ours**2), squares, rel_tol=1e-12)
        and math.isclose(ours[0], _LEAST_ENERGY[M], rel_tol=1e-10)
    )


def _known_gap(M, gap, smaller_gap=None):
    known = math.isclose(gap, 2 * _LEAST_ENERGY[M], rel_tol=1e-8)
    return known and (smaller_gap is None or _known_gap(M // 10, smaller_gap))


def _known_holes(M, ours, theirs):
    """G_M has (M - 3) / 2 even holes for odd M, and those of a shorter chain are among them."""
    counts = len(ours) == (M - 3) // 2 and len(theirs) == (M // 10 + 1 - 3) // 2
    return counts and set(map(tuple, theirs)) <= set(map(tuple, ours))


def _lanczos_agrees(M, ours, _):
    from scipy.sparse.linalg import eigsh

    (lowest,) = eigsh(fg.models.claw_chain(M).to_matrix(), 1, which="SA")[0]
    return math.isclose(ours, lowest, rel_tol=1e-9)


CASES = {
    "energies": Case(
        "All energies, claw chain, M = {size:,}",
        sides.energies,
        "python-flint, certified roots",
        sides.energies_flint,
        size=1_000,
        quick_size=300,
        faster=1000,
        check=_same_energies,
        checked="equal to 1e-12",
        ladder=(30, 100, 300),
    ),
    "energies-large": Case(
        "All energies, M = {size:,}, from the Hamiltonian",
        sides.energies,
        "LAPACK, tridiagonal, as many modes",
        sides.energies_lapack,
        size=10_000,
        quick_size=10_000,
        within=10,
        check=_both_spectra,
        checked="known values",
        ladder=(300, 1_000, 3_000),
    ),
    "gap": Case(
        "The gap, M = {size:,}, building included",
        sides.gap,
        "ourselves at {peer_size:,}",
        sides.gap,
        size=1_000_000,
        quick_size=100_000,
        within=12,
        gigabytes=4,
        check=_known_gap,
        checked="known values",
        shrink=10,
        ladder=(1_000, 10_000),
    ),
    "gap-memory": Case(
        "The gap, M = {size:,}, building included",
        sides.gap,
        None,
        None,
        size=100_000,
        quick_size=100_000,
        gigabytes=1,
        check=_known_gap,
        checked="known value",
    ),
    "graph-chain": Case(
        "Frustration graph, a chain of {size:,} terms, as a networkx graph",
        sides.chain_graph,
        "Qiskit's noncommutation_graph",
        sides.chain_graph_qiskit,
        size=1_000,
        quick_size=500,
        faster=500,
        ladder=(30, 100, 300),
        axis="terms",
    ),
    "graph-dense": Case(
        "Frustration graph, {size:,} dense terms on 50 qubits, in compact form",
        sides.dense_graph,
        "Qiskit's noncommutation_graph",
        sides.dense_graph_qiskit,
        size=5_000,
        quick_size=1_500,
        faster=5,
        ladder=(150, 500, 1_500),
        axis="terms",
    ),
    "claws": Case(
        "All claws of G_{size}",
        sides.claws,
        "a plain networkx search",
        sides.claws_networkx,
        size=10_001,
        quick_size=10_001,
        faster=10,
        ladder=(301, 1_001, 3_001),
    ),
    "holes": Case(
        "All even holes of G_{size}, of any length",
        sides.holes,
        "networkx's chordless_cycles, up to length 4",
        sides.holes_networkx,
        size=1_001,
        quick_size=301,
        faster=100,
        ladder=(31, 101, 301),
    ),
    "holes-large": Case(
        "All even holes of G_{size}",
        sides.holes,
        "ourselves at G_{peer_size}",
        sides.holes,
        size=100_001,
        quick_size=10_001,
        within=12,
        check=_known_holes,
        checked="known counts",
        shrink=10,
        ladder=(101, 1_001),
    ),
    "sets-list": Case(
        "Listing G_{size}'s independent sets",
        sides.listing,
        "igraph's cliques of the complement",
        sides.listing_igraph,
        size=31,
        quick_size=25,
        faster=2,
        ladder=(13, 19, 25),
    ),
    "sets-count": Case(
        "Counting G_{size}'s independent sets",
        sides.counting,
        "igraph's cliques of the complement",
        sides.counting_igraph,
        size=31,
        quick_size=25,
        faster=500,
        ladder=(13, 19, 25),
    ),
    "census": Case(
        "Census of the connected graphs on {size} vertices",
        sides.census,
        "networkx",
        sides.census_networkx,
        size=8,
        quick_size=7,
        faster=50,
        ladder=(5, 6, 7),
        axis="vertices",
    ),
    "command": Case(
        "frustgraph solve on a small file (M = {size}), whole process",
        sides.command,
        'python -c "import networkx, numpy"',
        sides.command_imports,
        size=13,
        quick_size=13,
        within=2,
        check=_lanczos_agrees,
        checked="equal to Lanczos",
    ),
}
