from fractions import Fraction

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import frustgraph as fg
from frustgraph.pauli.numbers import ExactComplex
from tests.dense import dense_matrix, random_label


def random_sum(rng, size, exact=False, n_qubits=4):
    def value():
        if exact:
            return Fraction(int(rng.integers(-9, 10)), int(rng.integers(1, 5)))
        return complex(*rng.normal(size=2))

    return fg.PauliSum([(random_label(rng, n_qubits), value()) for _ in range(size)])


@pytest.mark.parametrize(("size", "exact"), [(5, False), (40, False), (20, True)])
def test_arithmetic_matches_matrices(size, exact, rng):
    A, B = random_sum(rng, size, exact), random_sum(rng, size, exact)
    a, b = dense_matrix(A, 4), dense_matrix(B, 4)
    assert_allclose(dense_matrix(A @ B, 4), a @ b, atol=1e-12)
    assert not np.allclose(dense_matrix(A @ B, 4), b @ a)
    assert_allclose(dense_matrix(A @ B @ A, 4), a @ b @ a, atol=1e-10)
    assert_allclose(
        dense_matrix(2 - A / 4 + 1j * B, 4), 2 * np.eye(16) - a / 4 + 1j * b, atol=1e-12
    )
    assert_allclose(dense_matrix((A @ B).adjoint(), 4), (a @ b).conj().T, atol=1e-12)
    assert_allclose(A.to_matrix(5).toarray(), dense_matrix(A, 5), atol=1e-12)


def test_products_on_many_qubits_agree_with_those_on_few(rng):
    A, B = random_sum(rng, 8, exact=True), random_sum(rng, 8, exact=True)
    tail = fg.PauliSum({" ".join(f"Y{q}" for q in range(10, 700)): 1})
    assert (A @ tail) @ (tail @ B) == A @ B


def test_exact_coefficients_stay_exact_through_a_phase():
    X, Y = fg.PauliSum({"X0": Fraction(1, 3)}), fg.PauliSum({"Y0": 10**30 + 1})
    assert (X @ Y).to_dict() == {"Z0": ExactComplex(0, Fraction(10**30 + 1, 3))}
    assert (X @ Y @ X @ Y).to_dict() == {"": -(Fraction(10**30 + 1, 3) ** 2)}
    assert not X @ Y + Y @ X


def test_symbolic_terms_cancel():
    a, b = sympy.symbols("a b")
    A = fg.PauliSum({"X0": a + b, "Z0": a / (1 + b)})
    assert len(A @ A) == 0
    assert sympy.simplify((A @ A).constant - (a + b) ** 2 - (a / (1 + b)) ** 2) == 0
    assert (a * (fg.PauliSum({"X0": 1}) @ fg.PauliSum({"Y0": 1}))).to_dict() == {"Z0": sympy.I * a}
    with pytest.raises(fg.InputError, match="needs numbers"):
        A.to_matrix()


def test_labels():
    assert fg.PauliSum({"X0 Y0": 1}).to_dict() == {"Z0": 1j}
    assert fg.PauliSum({"z3x1": 1, "IXIZ": 2, "I": 5}).to_dict() == {"X1 Z3": 3, "": 5}


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"Z3 W4": 1}, "the letter W"),
        ({"Z-1": 1}, "not a Pauli label"),
        ({"Z" + "9" * 30: 1}, "18 digits"),
        ({"XZ": 1, "XZZ": 1}, "3 letters"),
        ({"X0": "1"}, "not a number"),
        ({"X0": float("nan")}, '"X0".*not finite'),
        ([("X0", 1e308), ("X0", 1e308)], "not finite"),
        ([1, 2], "not a pair"),
        ("chain.txt", "fg.read"),
    ],
)
def test_bad_terms_are_named(terms, message):
    with pytest.raises(fg.InputError, match=message):
        fg.PauliSum(terms)


def test_limits(rng):
    with pytest.raises(fg.LimitError, match="max_entries"):
        fg.PauliSum({"Z1000000000": 1}).to_matrix()
    with pytest.raises(fg.LimitError, match="max_products"):
        random_sum(rng, 9).dot(random_sum(rng, 9), max_products=10)
    with pytest.raises(fg.InputError, match="3 qubits"):
        fg.PauliSum({"Z2": 1}).to_matrix(2)
    assert fg.PauliSum().to_matrix(1).toarray().tolist() == [[0, 0], [0, 0]]
