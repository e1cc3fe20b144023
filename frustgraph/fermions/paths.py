"""The resolvent of an edge operator, as a sum over the paths that start in its clique K.

With x = u², and A and B for the two colour classes of a connected bipartite subgraph O,

    (T(−u) χ T(u) / P_G + χ) / 2 = Σ_O u^|A| (−u)^|B| h_A h_B χ · P_R(x) / P_G(x).

O is empty or has one vertex in K, which is in A, and R is the graph without K, O and its
neighbours. Without claws O is an induced path, and we call it a path in any case. This sum has
far fewer products than the left side, and it equals (1 − u [H, ·] / 2)⁻¹ χ. The polynomials come
from the recursion of Appendix C. Sets of vertices are bit masks, and numbers are ``Decimal``.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from frustgraph.errors import LimitError
from frustgraph.graphs.holes import even_holes
from frustgraph.pauli.hamiltonian import Hamiltonian
from frustgraph.pauli.strings import String, multiply

# What the limit allows for each term of the result: steps of graph search, and Pauli factors.
_STEPS_PER_TERM = 10
_FACTORS_PER_TERM = 20

# A constant, the power of −x beside it, and the states whose polynomials multiply them.
_Term = tuple[Decimal, int, tuple[int, ...]]


class Resolvent:
    """The paths of a connected Hamiltonian whose even holes are scalars.

    ``copies`` operators are to be made from it, with ``max_terms`` terms in all. It must be built
    and used at one decimal precision.
    """

    def __init__(
        self, H: Hamiltonian, clique: Sequence[int], chi: String, copies: int, max_terms: int
    ) -> None:
        self._too_many = LimitError(
            f"The modes of this edge need more than {max_terms:,} terms; "
            "its weights and correlators need none.",
            "max_terms",
        )
        self._steps_left = _STEPS_PER_TERM * max_terms
        if len(H) ** 2 > 2 * self._steps_left:
            raise self._too_many
        # Removing the vertices nearest to the clique first leaves few different subgraphs.
        H = H.take(_outwards(H, clique))
        self._strings = list(H.strings)
        self._couplings = list(map(_decimal, H.couplings))
        self._around = [sum(1 << u for u in row) for row in H.adjacency().neighbors]

        everything = (1 << len(H)) - 1
        walk = self._walk((1 << len(clique)) - 1, everything)
        paths = list(islice(walk, max_terms // copies + 1))
        if len(paths) * copies > max_terms:
            raise self._too_many
        self._holes = self._holes_by_first_vertex(H)
        self._states: dict[int, int] = {0: 0}
        self._plan: list[list[_Term]] = [[(Decimal(1), 0, ())]]
        self._whole = self._state(everything)

        is_exact = all(isinstance(b, int | Fraction) for b in H.couplings)
        kept = [
            (key, total)
            for key, values in self._products(paths, chi, _FACTORS_PER_TERM * max_terms).items()
            if (total := _total(values, is_exact))
        ]
        places: dict[String, int] = {}
        # A path adds to the real or the imaginary part of one string.
        self._paths = [
            (2 * places.setdefault(string, len(places)) + imaginary, size, total, self._state(rest))
            for (string, imaginary, size, rest), total in kept
        ]
        #: The distinct strings, χ first.
        self.strings = list(places)

    def polynomial(self, x: Decimal) -> Decimal:
        """Return P_G(x)."""
        return self._polynomials(x)[self._whole]

    def at(self, u: Decimal) -> list[Decimal]:
        """Return the real and imaginary part of each string's coefficient, in turn."""
        P = self._polynomials(u * u)
        powers = [1 / P[self._whole]]
        for _ in range(len(self._strings)):
            powers.append(powers[-1] * u)
        parts = [Decimal(0)] * (2 * len(self.strings))
        for slot, length, value, state in self._paths:
            parts[slot] += value * powers[length] * P[state]
        return parts

    def _polynomials(self, x: Decimal) -> list[Decimal]:
        powers = {0: Decimal(1), 1: -x}
        P: list[Decimal] = []
        for terms in self._plan:
            total = Decimal(0)
            for value, power, children in terms:
                value *= powers.get(power) or (-x) ** power
                for child in children:
                    value *= P[child]
                total += value
            P.append(total)
        return P

    def _walk(self, clique: int, everything: int) -> Iterator[tuple[int, list[int], int]]:
        """Yield each path's parent, last layer and R, from the empty path on.

        A layer is the vertices at one distance from the clique: any independent set of those
        that touch the layer before it and no earlier one.
        """
        queue = [(clique, everything & ~clique)]
        yield -1, [], queue[0][1]
        for parent, (onward, rest) in enumerate(queue):
            layers: list[tuple[list[int], int]] = [([], 0)]
            for v in _members(onward):
                for layer, touched in layers[:]:
                    if not touched >> v & 1:
                        touched |= self._around[v]
                        layers.append(([*layer, v], touched))
                        queue.append((rest & touched, rest & ~touched))
                        yield parent, layers[-1][0], queue[-1][1]

    def _products(
        self, paths: list[tuple[int, list[int], int]], chi: String, factors_left: int
    ) -> dict[tuple[String, int, int, int], list[Decimal]]:
        """Group the paths' coefficients by string, by being imaginary, by size and by R."""
        groups = {(chi, 0, 0, paths[0][2]): [Decimal(1)]}
        products = [(chi, 0, Decimal(1), 0, True)]
        for parent, layer, rest in paths[1:]:
            string, phase, value, size, in_A = products[parent]
            string, more = multiply(*(self._strings[v] for v in layer), string)
            value = math.prod((self._couplings[v] for v in layer), start=value)
            if not in_A:
                # Each vertex has a sign from −u, and one for each neighbour that it passes in h_A.
                before = sum(1 << v for v in paths[parent][1])
                more += sum(2 + 2 * (self._around[v] & before).bit_count() for v in layer)
            phase, size = (phase + more) % 4, size + len(layer)
            products.append((string, phase, value, size, not in_A))
            groups.setdefault((string, phase % 2, size, rest), []).append(
                -value if phase & 2 else value
            )
            if (factors_left := factors_left - len(string)) < 0:
                raise self._too_many
        return groups

    def _holes_by_first_vertex(self, H: Hamiltonian) -> dict[int, list[tuple[int, int, Decimal]]]:
        """Return each hole's vertices, its closed neighbourhood, and twice its value."""
        holes: dict[int, list[tuple[int, int, Decimal]]] = {}
        for hole in even_holes(H.adjacency().unlabelled()):
            cycle: list[int] = [*hole[::2], *hole[1::2]]  # type: ignore[list-item]
            self._spend(len(cycle))
            sign = 1 - multiply(*(self._strings[v] for v in cycle))[1]
            value = math.prod((self._couplings[v] for v in cycle), start=Decimal(2 * sign))
            closed = 0
            for v in cycle:
                closed |= self._around[v]
            holes.setdefault(min(cycle), []).append((sum(1 << v for v in cycle), closed, value))
        return holes

    def _state(self, vertices: int) -> int:
        """Return the place of a subgraph's polynomial in the plan, which is extended as needed."""
        states = self._states
        stack: list[tuple[int, list[_Term] | None]] = [(vertices, None)]
        while stack:
            subgraph, terms = stack.pop()
            if subgraph in states:
                continue
            if terms is None:
                terms = self._expansion(subgraph)
                stack.append((subgraph, terms))
                stack += [(child, None) for _, _, children in terms for child in children]
            else:
                states[subgraph] = len(self._plan)
                self._plan.append([(c, p, tuple(states[s] for s in to)) for c, p, to in terms])
        return states[vertices]

    def _expansion(self, vertices: int) -> list[_Term]:
        v = next(_members(vertices))
        component = frontier = 1 << v
        while frontier:
            reached = 0
            for u in _members(frontier):
                reached |= self._around[u]
            frontier = reached & vertices & ~component
            component |= frontier
        self._spend(component.bit_count() + len(self._holes.get(v, ())))
        if component != vertices:
            return [(Decimal(1), 0, (component, vertices & ~component))]
        rest = vertices & ~(1 << v)
        terms = [(Decimal(1), 0, (rest,)), (self._couplings[v] ** 2, 1, (rest & ~self._around[v],))]
        return terms + [
            (value, hole.bit_count() // 2, (vertices & ~closed,))
            for hole, closed, value in self._holes.get(v, ())
            if not hole & ~vertices
        ]

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise self._too_many


def _total(values: list[Decimal], is_exact: bool) -> Decimal:
    """Add up. The two halves of an A, or a group of claws, can cancel to rounding: that is 0."""
    dust = 1e-250 if is_exact else 2.0**-51 if len(values) == 2 else 2.0**-46
    total = sum(values, Decimal(0))
    return total if abs(total) > Decimal(dust) * sum(map(abs, values)) else Decimal(0)


def _members(mask: int) -> Iterator[int]:
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def _outwards(H: Hamiltonian, clique: Sequence[int]) -> list[int]:
    neighbors = H.adjacency().neighbors
    order, seen = list(clique), set(clique)
    for v in order:
        order += [u for u in neighbors[v] if u not in seen]
        seen.update(neighbors[v])
    return order


def _decimal(coupling: object) -> Decimal:
    if isinstance(coupling, int | Fraction):
        return Decimal(coupling.numerator) / coupling.denominator
    return Decimal(float(coupling))  # type: ignore[arg-type]
