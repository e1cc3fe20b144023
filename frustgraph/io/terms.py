"""Collect the terms that a reader finds, each with its place, into a Hamiltonian."""

from __future__ import annotations

from array import array
from collections.abc import Callable

from frustgraph.errors import InputError, LimitError
from frustgraph.io.document import Document, quoted
from frustgraph.io.labels import Labels
from frustgraph.io.numerals import Numerals
from frustgraph.pauli.hamiltonian import Hamiltonian
from frustgraph.pauli.numbers import Coefficient, times_i
from frustgraph.pauli.strings import String

NO_LABEL = "the label is missing; write I for a constant"


class Terms:
    """One file's terms so far. A place is a line, unless ``describe`` makes more of it."""

    def __init__(
        self,
        document: Document,
        describe: Callable[[int], int | str] = int,
        *,
        commas_expected: bool = False,
    ) -> None:
        self.document = document
        self.labels = Labels(document.options.reverse)
        self._numerals = Numerals(document, commas_expected=commas_expected)
        self._describe = describe
        self._strings: list[String] = []
        self._values: list[Coefficient] = []
        self._names: dict[int, str] = {}
        self._places = array("q")
        self._first_comma: int | None = None
        self._blank: int | None = None

    def __len__(self) -> int:
        return len(self._strings)

    def fault(self, place: int, problem: object) -> InputError:
        return self.document.fault(self._describe(place), problem)

    def number(self, place: int, text: str) -> Coefficient:
        try:
            value = self._numerals.read(text)
        except InputError as error:
            raise self.fault(place, error) from None
        except LimitError as error:
            where = self.document.where(self._describe(place))
            raise LimitError(where + error.problem, error.keyword) from None
        if self._numerals.comma and self._first_comma is None:
            self._first_comma = place
        return value

    def add(self, place: int, value: Coefficient, label: str, name: str | None = None) -> None:
        """Add a term. Its coefficient is a number, or the text of one."""
        if isinstance(value, str):
            value = self.number(place, value)
        try:
            string, phase = self.labels.read(label)
        except InputError as error:
            raise self.fault(place, error) from None
        if not string and not label.strip():
            self._blank = place
        if phase:
            value = times_i(value, phase)
        if name is not None:
            self._names[len(self._strings)] = name
        self._strings.append(string)
        self._values.append(value)
        self._places.append(place)
        if len(self._strings) > self.document.options.max_terms:
            self.document.check(len(self._strings) - 1, "terms", "max_terms")  # less a constant

    def hamiltonian(self, *, may_be_empty: bool = False) -> Hamiltonian:
        """Add the terms up and check them."""
        if not self._strings and not may_be_empty:
            raise self.document.fault(None, "the file holds no terms")
        if self._blank is not None and self.labels.dense:
            raise self.fault(self._blank, NO_LABEL)
        if self._first_comma is not None:
            self._numerals.finish(self._describe(self._first_comma))
        if self.document.options.reverse and self.labels.sparse:
            raise self.document.fault(
                None,
                f"reverse= is for dense labels, and {quoted(self.labels.sparse)} is not one",
            )
        names = list(map(self._names.get, range(len(self)))) if self._names else None
        H = Hamiltonian.from_strings(
            self._strings,
            self._values,
            names,
            lambda t: self.document.where(self._describe(self._places[t])),
        )
        self.document.check(len(H), "terms", "max_terms")
        return H
