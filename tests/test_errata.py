"""Each test shows that a form printed in arXiv:2508.05789 fails, and that its correction holds."""

import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import frustgraph as fg
from frustgraph.models import cancellation, chain_algebra, extended_claw, extended_graph
from tests.samples import exact_chain, norm, random_chain

SIZES = pytest.mark.parametrize("M", [8, 9])


def test_independence_number():
    for M in range(1, 20):
        printed = (M + 2) // 3
        whole = extended_graph(M)
        assert fg.independence_number(whole) == M // 3 + 1
        assert (fg.independence_number(whole) == printed) == (M % 3 != 0)
        assert fg.independence_number(whole.subgraph(set(whole) - {"hbar1"})) == printed


def times_x(power, factor, P):
    return np.polynomial.Polynomial(np.array([0] * power + [factor * c for c in P], object))


@SIZES
def test_start_of_the_recursion(M, rng):
    H = exact_chain(M, rng, bbar=(Fraction(1, 2), 1))
    algebra = chain_algebra(H)
    P0, P1 = (fg.spectral_polynomial(algebra.truncated(n).hamiltonian) for n in (0, 1))
    assert algebra.truncated(0).transfer_matrix(2) == 1 - 2 * H["hbar1"]
    assert P0 == [1, -Fraction(1, 4)]
    assert P1 == [1, P0[1] - H.couplings[0] ** 2]
    assert P1 != [1, -(H.couplings[0] ** 2)]


@pytest.mark.parametrize("M", [11, 12])
def test_square_of_c(M, rng):
    H = exact_chain(M, rng)
    algebra, b = chain_algebra(H), dict(zip(H.names, H.couplings, strict=True))
    P = {n: fg.spectral_polynomial(algebra.truncated(n).hamiltonian) for n in range(0, 9, 2)}
    S, A, C = algebra.S(8), algebra.A(7), algebra.C(6)

    def step(square):
        total = times_x(0, 1, P[6]) - times_x(1, (S @ S).constant, P[4])
        return list((total + times_x(2, (A @ A).constant, P[2]) - times_x(2, square, P[0])).coef)

    printed, corrected = (b["h5"] * b["hbar11"]) ** 2, (b["h3"] * b["hbar9"]) ** 2
    assert step(corrected) == P[8]
    assert step(printed) != P[8]
    assert (C @ C).constant == -corrected
    assert step((C @ C).constant) != P[8]


def phi(H, chi, u):
    return fg.transfer_matrix(H, -u) @ chi @ fg.transfer_matrix(H, u)


@SIZES
def test_psi_raises_the_energy(M, rng):
    H = random_chain(M, rng)
    edge = fg.solve(H).edge()
    energy = edge.energies[0]
    psi = phi(H, edge.operator, 1 / energy)
    psi /= norm(psi)
    assert norm(H @ psi - psi @ (H + 2 * energy)) < 1e-10
    assert norm(H @ psi - psi @ (H - 2 * energy)) > energy


@SIZES
def test_sign_of_c(M, rng):
    H = random_chain(M, rng)
    edge = fg.solve(H).edge()
    chi = edge.operator

    def rest(modes):
        parts = (c * (m + m.adjoint()) for c, m in zip(np.sqrt(edge.weights), modes, strict=True))
        return norm(chi - np.sqrt(edge.zero_weight) * (edge.zero_mode() or 0) - sum(parts))

    printed = [phi(H, chi, 1 / energy) for energy in edge.energies]
    printed = [mode / (np.sqrt(2) * norm(mode)) for mode in printed]
    assert rest(printed) > 0.1
    assert rest([sign * mode for sign, mode in zip([1, -1, 1], printed, strict=True)]) < 1e-10
    assert rest(edge.modes()) < 1e-10


@SIZES
def test_direction_of_the_floquet_step(M, rng):
    H, delta = random_chain(M, rng), 0.4
    edge = fg.solve(H).edge()
    psi, phase = edge.modes()[1], np.exp(2j * np.arctan(edge.energies[1] * delta))
    printed, corrected = (fg.transfer_matrix(H, u) for u in (-1j * delta, 1j * delta))
    assert norm(psi @ corrected - phase * corrected @ psi) < 1e-12
    assert norm(psi @ printed - phase * printed @ psi) > 0.1


@pytest.mark.parametrize("center", ["h7", "hbar11"])
def test_which_rearrangeable_clique_touches(center):
    G = extended_graph(15)
    left, right = ("h3", "h4", "hbar5"), ("h13", "h14", "hbar15")
    minus, plus = (left, right) if center == "h7" else (right, left)
    claw = extended_claw(15, center)
    assert claw.rearrangeable == (minus, plus)
    assert not any(G.has_edge(u, v) for u in minus for v in (claw.special, *claw.frozen))
    assert all(any(G.has_edge(u, v) for u in plus) for v in (claw.special, claw.frozen[1]))


def test_leaves_of_type_b():
    G, j = extended_graph(15), 4
    claws = {frozenset(claw.leaves) for claw in fg.claws(G) if claw.center == f"h{2 * j - 1}"}
    assert {f"h{2 * j - 2}", f"h{2 * j + 2}", f"hbar{2 * j + 5}"} not in claws
    assert not G.has_edge(f"h{2 * j - 1}", f"h{2 * j + 2}")
    assert {f"h{2 * j - 3}", f"h{2 * j}", f"hbar{2 * j + 5}"} in claws


@SIZES
def test_sides_of_the_barred_claw(M, rng):
    H = exact_chain(M, rng)
    claw = extended_claw(M, "h3")
    plain, barred = claw.group()[:2], claw.group()[2:]

    def total(pairs):
        products = (
            fg.charge(H.subset(L), len(L)) @ fg.charge(H.subset(R), len(R)) for L, R in pairs
        )
        return sum(products)

    printed = [(c.centers, c.leaves) for c in plain] + [(c.leaves, c.centers) for c in barred]
    assert {(len(L), len(R)) for L, R in printed} == {(1, 3), (3, 1)}
    assert total(printed)
    corrected = [printed[0], *cancellation(M, *printed[0]).partners]
    assert {(len(L), len(R)) for L, R in corrected} == {(1, 3)}
    assert not total(corrected)


def test_the_errata_page_names_these_tests():
    page = (Path(__file__).parents[1] / "docs" / "errata.md").read_text(encoding="utf-8")
    tests = {name for name in globals() if name.startswith("test_") and "page" not in name}
    assert set(re.findall(r"`(test_\w+)`", page)) == tests
