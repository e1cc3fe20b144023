"""Dependence among Pauli strings: the products that are multiples of the identity.

This is elimination over GF(2). A vector is a window of bits, and the qubits are first put in an
order that keeps neighbours close, so a chain costs linear time however it is numbered.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from frustgraph.pauli.hamiltonian import as_hamiltonian
from frustgraph.pauli.strings import String, StringTable

#: The vector ``bits << low`` as (low, bits), with bits odd or zero.
Window: TypeAlias = tuple[int, int]


class TooDenseError(Exception):
    """An elimination passed the budget that its caller set."""


def relations(H: Any) -> list[tuple[int, ...]]:
    """Return a basis of the products of terms that are multiples of the identity.

    Each is a rising tuple of places in ``H.names``. Local terms give short relations.

    Examples
    --------
    >>> relations({"Z0": 1, "X2": 1, "Z1": 1, "Z0 Z1": 1})
    [(0, 2, 3)]
    """
    return string_relations(list(as_hamiltonian(H).strings))


def string_relations(strings: Sequence[String], budget: float = math.inf) -> list[tuple[int, ...]]:
    """Return a basis of the relations among any strings, which may repeat or be the identity."""
    place = qubit_places(strings)
    rows = [
        sorted(2 * place[code >> 2] + bit for code in string for bit in (0, 1) if code >> bit & 1)
        for string in strings
    ]
    order = sorted(range(len(rows)), key=lambda t: rows[t][-1:])
    _, kernel = eliminate([rows[t] for t in order], [(k, 1) for k in range(len(order))], budget)
    return sorted(tuple(sorted(order[k] for k in set_bits(tag))) for tag in kernel)


def has_local_partner(strings: StringTable, chosen: Sequence[int]) -> bool:
    """Tell whether a string on the chosen strings' qubits anticommutes with just those.

    If so, every relation has an even number of them. Only their surroundings are eliminated.
    """
    places = np.flatnonzero(np.isin(strings.codes >> 2, strings.take(chosen).codes >> 2))
    owners = np.searchsorted(strings.indptr, places, side="right") - 1
    clipped: dict[int, list[int]] = defaultdict(list)
    for t, code in zip(owners.tolist(), strings.codes[places].tolist(), strict=True):
        clipped[t].append(code)
    inside = [t in chosen for t in clipped]
    found = string_relations([tuple(codes) for codes in clipped.values()])
    return all(sum(inside[k] for k in relation) % 2 == 0 for relation in found)


def qubit_places(strings: Sequence[String]) -> dict[int, int]:
    """Number the qubits breadth first from a far end, so that those of one string lie close."""
    # One string along the whole chain would make every qubit a neighbour of every other.
    longest = 8 + 4 * sum(map(len, strings)) // max(len(strings), 1)
    users: dict[int, list[int]] = defaultdict(list)
    for t, string in enumerate(strings):
        for code in string:
            users[code >> 2] += [t] if len(string) <= longest else []

    def spread(start: int) -> list[int]:
        order, seen, used = [start], {start}, set()
        for qubit in order:
            for t in users[qubit]:
                if t not in used:
                    used.add(t)
                    fresh = [code >> 2 for code in strings[t] if code >> 2 not in seen]
                    seen.update(fresh)
                    order += fresh
        return order

    place: dict[int, int] = {}
    for start in sorted(users):
        if start not in place:
            for qubit in spread(spread(start)[-1]):
                place[qubit] = len(place)
    return place


def eliminate(
    rows: Sequence[Sequence[int]], tags: Sequence[Window], budget: float = math.inf
) -> tuple[list[tuple[Window, Window]], list[Window]]:
    """Bring rows, each a rising list of its set bits, to distinct highest bits.

    A row's tag is added wherever the row is. Returns the rows left with their tags, highest
    first, and the tags of the sums that vanish. ``budget`` bounds the number of additions.
    """
    waiting: dict[int, list[int]] = defaultdict(list)
    for k, row in enumerate(rows):
        waiting[row[-1] if row else -1].append(k)
    kernel = [tags[k] for k in waiting.pop(-1, ())]
    pivots: list[tuple[Window, Window]] = []
    reduced: dict[int, list[tuple[Window, Window]]] = defaultdict(list)
    for top in range(max(waiting, default=-1), -1, -1):
        bucket = [(window(rows[k]), tags[k]) for k in waiting.pop(top, ())] + reduced.pop(top, [])
        if not bucket:
            continue
        if (budget := budget - len(bucket)) < 0:
            raise TooDenseError
        # The shortest row as the pivot keeps the sums short, and closes them early.
        pivot = max(bucket, key=lambda entry: (entry[0][0], -entry[1][1].bit_length()))
        pivots.append(pivot)
        for entry in bucket:
            if entry is not pivot:
                (low, bits), tag = _add(entry[0], pivot[0]), _add(entry[1], pivot[1])
                if bits:
                    reduced[low + bits.bit_length() - 1].append(((low, bits), tag))
                else:
                    kernel.append(tag)
    return pivots, kernel


def window(places: Sequence[int]) -> Window:
    """Pack a rising, non-empty list of set bits."""
    low = places[0]
    packed = bytearray((places[-1] - low) // 8 + 1)
    for place in places:
        packed[(place - low) >> 3] |= 1 << ((place - low) & 7)
    return low, int.from_bytes(packed, "little")


def set_bits(vector: Window) -> Iterable[int]:
    """Yield the set bits of a window, rising."""
    low, bits = vector
    digits = bin(bits)[:1:-1]
    place = digits.find("1")
    while place >= 0:
        yield low + place
        place = digits.find("1", place + 1)


def _add(a: Window, b: Window) -> Window:
    (low, bits), (high, others) = (a, b) if a[0] <= b[0] else (b, a)
    bits ^= others << (high - low)
    if bits & 1 or not bits:
        return low, bits
    zeros = (bits & -bits).bit_length() - 1
    return low + zeros, bits >> zeros
