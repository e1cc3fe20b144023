"""The resolvent of an edge operator, as a sum over the paths that start in its clique K.

With x = u², and A and B for the two colour classes of a connected bipartite subgraph O,

    (T(−u) χ T(u) / P_G + χ) / 2 = Σ_O u^|A| (−u)^|B| h_A h_B χ · P_R(x) / P_G(x).

O is empty or has one vertex in K, which is in A, and R is the graph without K, O and its
neighbours. Without claws O is an induced path, and we call it a path in any case. This sum has
far fewer products than the left side, and it equals (1 − u [H, ·] / 2)⁻¹ χ.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from frustgraph.errors import LimitError
from frustgraph.fermions.subgraphs import Subgraphs, members
from frustgraph.pauli.hamiltonian import Hamiltonian
from frustgraph.pauli.strings import String, multiply

# What the limit allows for each term of the result: steps of planning, and Pauli factors.
_STEPS_PER_TERM = 10
_FACTORS_PER_TERM = 20
# A path, which may yet cancel, takes as much time and room as this many terms.
_TERMS_PER_PATH = 4


class _Path(NamedTuple):
    """An earlier path with one more layer: the vertices at one distance from the clique."""

    parent: int
    layer: list[int]
    rest: int


class Resolvent:
    """The paths of a connected Hamiltonian whose even holes are scalars.

    ``copies`` operators are to be made from it, with ``max_terms`` terms in all.
    """

    def __init__(
        self, H: Hamiltonian, clique: Sequence[int], chi: String, copies: int, max_terms: int
    ) -> None:
        too_many = LimitError(
            f"The modes of this edge take more than {max_terms:,} terms; its weights and "
            "correlators take none.",
            "max_terms",
        )
        if len(H) * copies > max_terms:  # Every term ends a path.
            raise too_many
        self.graph = graph = Subgraphs(H, clique, _STEPS_PER_TERM * max_terms, too_many)
        most = max_terms // _TERMS_PER_PATH
        paths = list(islice(_walk(graph), most + 1))
        if len(paths) > most:
            raise too_many
        groups = _products(graph, paths, chi, _FACTORS_PER_TERM * max_terms)
        places: dict[String, int] = {}
        # A path adds to the real or the imaginary part of one string.
        self._terms = [
            (2 * places.setdefault(string, len(places)) + imaginary, size, total, graph.state(rest))
            for (string, imaginary, size, rest), values in groups.items()
            if (total := _total(values, graph.is_exact))
        ]
        if len(self._terms) * copies > max_terms:
            raise too_many
        #: The distinct strings, χ first.
        self.strings = list(places)

    def at(self, u: Decimal) -> list[Decimal]:
        """Return the real and imaginary part of each string's coefficient, in turn."""
        P = self.graph.polynomials(u * u)
        powers = [1 / P[self.graph.whole]]
        for _ in self.graph.strings:
            powers.append(powers[-1] * u)
        parts = [Decimal(0)] * (2 * len(self.strings))
        for slot, size, value, state in self._terms:
            parts[slot] += value * powers[size] * P[state]
        return parts


def _walk(graph: Subgraphs) -> Iterator[_Path]:
    """Yield the paths, from the empty one on.

    A layer is any independent set of the vertices that touch the last layer and no earlier one.
    """
    queue = [(graph.clique, graph.everything & ~graph.clique)]
    yield _Path(-1, [], queue[0][1])
    for parent, (onward, rest) in enumerate(queue):
        graph.spend(len(graph.strings) // 64)
        layers: list[tuple[list[int], int]] = [([], 0)]
        for v in members(onward):
            for layer, touched in layers[:]:
                if not touched >> v & 1:
                    touched |= graph.around[v]
                    layers.append(([*layer, v], touched))
                    queue.append((rest & touched, rest & ~touched))
                    yield _Path(parent, layers[-1][0], queue[-1][1])


def _products(
    graph: Subgraphs, paths: list[_Path], chi: String, factors_left: int
) -> dict[tuple[String, int, int, int], list[Decimal]]:
    """Group the paths' coefficients by string, by being imaginary, by size and by R."""
    groups = {(chi, 0, 0, paths[0].rest): [Decimal(1)]}
    products = [(chi, 0, Decimal(1), 0, True)]
    for parent, layer, rest in paths[1:]:
        string, phase, value, size, in_A = products[parent]
        string, more = multiply(*(graph.strings[v] for v in layer), string)
        value = math.prod((graph.couplings[v] for v in layer), start=value)
        if not in_A:
            # Each vertex has a sign from −u, and one for each neighbour that it passes in h_A.
            before = sum(1 << v for v in paths[parent].layer)
            more += sum(2 + 2 * (graph.around[v] & before).bit_count() for v in layer)
        phase, size = (phase + more) % 4, size + len(layer)
        products.append((string, phase, value, size, not in_A))
        groups.setdefault((string, phase % 2, size, rest), []).append(
            -value if phase & 2 else value
        )
        if (factors_left := factors_left - len(string)) < 0:
            raise graph.refusal
    return groups


def _total(values: list[Decimal], is_exact: bool) -> Decimal:
    """Add up. The two halves of an A, or a group of claws, can cancel to rounding: that is 0."""
    if len(values) == 1:
        return values[0]
    dust = 1e-250 if is_exact else 2.0**-51 if len(values) == 2 else 2.0**-46
    total = sum(values, Decimal(0))
    return total if abs(total) > Decimal(dust) * sum(map(abs, values)) else Decimal(0)
