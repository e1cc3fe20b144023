"""Pauli strings, kept sparse: one at a time, and many in a table.

A string is a rising tuple of codes, 4·qubit + letter. The letters are X = 1, Z = 2 and Y = 3,
so that the letter of a product is the exclusive or of the letters.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from frustgraph.errors import InputError
from frustgraph.graphs.adjacency import gather_rows
from frustgraph.jit import kernel
from frustgraph.notebook import shorten

String: TypeAlias = tuple[int, ...]

LETTERS = "IXZY"
#: Codes must fit in 64 bits.
QUBIT_DIGITS = 18

# The product of the letters a and b is i^_PHASE[4a + b] times the letter a ^ b.
_PHASE = (0, 0, 0, 0, 0, 0, 3, 1, 0, 1, 0, 3, 0, 3, 1, 0)
_LETTER = {letter: code for code, name in enumerate(LETTERS) for letter in (name, name.lower())}
_FACTOR = re.compile(r"([IXYZ])([0-9]+)", re.IGNORECASE | re.ASCII)
_SPARSE = re.compile(r"(?:\s*[IXYZ][0-9]+)*+\s*", re.IGNORECASE | re.ASCII)
_DENSE = re.compile(r"\s*[IXYZ]+\s*", re.IGNORECASE | re.ASCII)


def reduce_factors(codes: Iterable[int]) -> tuple[String, int]:
    """Multiply factors in order. Return the string and its phase, as a power of i."""
    letters: dict[int, int] = {}
    phase = 0
    for code in codes:
        before = letters.get(code >> 2, 0)
        phase += _PHASE[4 * before + (code & 3)]
        letters[code >> 2] = before ^ (code & 3)
    return tuple(sorted(4 * q + letter for q, letter in letters.items() if letter)), phase & 3


def multiply(*strings: String) -> tuple[String, int]:
    """Multiply strings in order. Return the string and its phase, as a power of i."""
    return reduce_factors(chain.from_iterable(strings))


def is_dense_label(label: str) -> bool:
    """Tell whether a label has a letter for every qubit, as "XIZ" has."""
    return _DENSE.fullmatch(label) is not None


def parse_label(label: str) -> tuple[String, int]:
    """Read "Z0 X2" or "ZIX". Return the string and its phase, as a power of i."""
    if is_dense_label(label):
        letters = map(_LETTER.__getitem__, label.strip())
        return tuple(4 * q + letter for q, letter in enumerate(letters) if letter), 0
    if not _SPARSE.fullmatch(label):
        raise InputError(f'"{shorten(label, 60)}" {_label_fault(label)}')
    factors = _FACTOR.findall(label)
    if any(len(digits) > QUBIT_DIGITS for _, digits in factors):
        raise InputError(f'"{shorten(label, 60)}" has a qubit of more than {QUBIT_DIGITS} digits')
    return reduce_factors(4 * int(digits) + _LETTER[letter] for letter, digits in factors)


def _label_fault(label: str) -> str:
    for character in label:
        if character.isalpha() and character not in _LETTER:
            return f"has the letter {character}; a Pauli factor is I, X, Y or Z"
    return 'is not a Pauli label; write letters with their qubits, as in "Z0 Z1 X2"'


def format_label(string: String) -> str:
    """Write a string as "Z0 Z1 X2". The identity is ""."""
    return " ".join([f"{LETTERS[code & 3]}{code >> 2}" for code in string])


@dataclass(frozen=True, eq=False, repr=False)
class StringTable:
    """Many strings in two arrays: string t is ``codes[indptr[t]:indptr[t + 1]]``."""

    indptr: NDArray[np.int64]
    codes: NDArray[np.int64]

    @classmethod
    def of(cls, strings: Sequence[String]) -> StringTable:
        indptr = np.zeros(len(strings) + 1, np.int64)
        np.cumsum(np.fromiter(map(len, strings), np.int64, len(strings)), out=indptr[1:])
        return cls(indptr, np.fromiter(chain.from_iterable(strings), np.int64, indptr[-1]))

    def __len__(self) -> int:
        return len(self.indptr) - 1

    def __getitem__(self, t: int) -> String:
        return tuple(self.codes[self.indptr[t] : self.indptr[t + 1]].tolist())

    def __iter__(self) -> Iterator[String]:
        block = 4096
        for first in range(0, len(self), block):
            bounds = self.indptr[first : first + block + 1]
            flat = self.codes[bounds[0] : bounds[-1]].tolist()
            for start, stop in pairwise((bounds - bounds[0]).tolist()):
                yield tuple(flat[start:stop])

    @cached_property
    def n_qubits(self) -> int:
        return (int(self.codes.max()) >> 2) + 1 if len(self.codes) else 0

    @cached_property
    def compact(self) -> StringTable:
        """The same strings on few enough qubits that an array can have an entry for each."""
        if self.n_qubits <= len(self.codes):
            return self
        ranks = np.unique(self.codes >> 2, return_inverse=True)[1]
        return StringTable(self.indptr, 4 * ranks + (self.codes & 3))

    def take(self, terms: ArrayLike) -> StringTable:
        """Return these strings, in the order given."""
        chosen = np.asarray(terms, np.int64)
        sizes = self.indptr[chosen + 1] - self.indptr[chosen]
        places = gather_rows(self.indptr, chosen)[1]
        return StringTable(np.concatenate([[0], np.cumsum(sizes)]), self.codes[places])

    def products(self, rows: ArrayLike) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
        """Multiply the strings that each row of a matrix lists, in order; −1 lists none.

        Returns whether each product is a multiple of the identity, and its power of i.
        """
        table, terms = self.compact, np.ascontiguousarray(rows, np.int64)
        work = 2 * terms.size * len(self.codes) / max(len(self), 1)
        return _products.sized(work)(table.indptr, table.codes, table.n_qubits, terms)


@kernel
def _products(
    indptr: NDArray[np.int64], codes: NDArray[np.int64], n_qubits: int, rows: NDArray[np.int64]
) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
    scalar = np.ones(len(rows), np.bool_)
    phase = np.zeros(len(rows), np.int64)
    letters = np.zeros(n_qubits, np.int64)
    for r in range(len(rows)):
        for t in rows[r]:
            if t >= 0:
                for code in codes[indptr[t] : indptr[t + 1]]:
                    phase[r] += _PHASE[4 * letters[code >> 2] + (code & 3)]
                    letters[code >> 2] ^= code & 3
        for t in rows[r]:
            if t >= 0:
                for code in codes[indptr[t] : indptr[t + 1]]:
                    if letters[code >> 2]:
                        scalar[r] = False
                        letters[code >> 2] = 0
    return scalar, phase & 3
