from fractions import Fraction

import networkx as nx
import pytest

import frustgraph as fg
from frustgraph.models import chain_algebra, claw_chain, extended_graph, ffd_chain
from tests.dense import disguised, scaled
from tests.samples import exact_chain, norm, random_chain

U = Fraction(2, 3)
ENDS = pytest.mark.parametrize("bbar", [(0, 0), (Fraction(3, 4), Fraction(-1, 2))])


@ENDS
@pytest.mark.parametrize("M", [2, 3, 9, 10])
def test_the_charges_are_those_of_the_clique_recursion(M, bbar, rng):
    H = exact_chain(M, rng, bbar=bbar)
    for k in range(M // 3 + 3):
        assert chain_algebra(H).charge(k) == fg.charge(H, k)


def test_low_charges_of_a_long_chain(rng):
    H = exact_chain(20, rng)
    assert chain_algebra(H).charge(2) == fg.charge(H, 2)


@ENDS
@pytest.mark.parametrize("form", ["alternating", "even", "short"])
@pytest.mark.parametrize("M", [2, 9, 10])
def test_each_recursion_gives_the_transfer_matrix(M, form, bbar, rng):
    H = exact_chain(M, rng, bbar=bbar)
    assert chain_algebra(H).transfer_matrix(U, form=form) == fg.transfer_matrix(H, U)


@pytest.mark.parametrize("M", [7, 8])
def test_fendleys_recursion_fails_once_there_are_triple_terms(M, rng):
    for H, holds in [(ffd_chain(M), True), (exact_chain(M, rng), False)]:
        algebra = chain_algebra(H)
        T = [algebra.truncated(n).transfer_matrix(U) for n in range(M + 1)]
        assert all(T[n] == T[n - 1] - U * algebra.h(n) @ T[n - 3] for n in range(3, M + 1)) == holds


@ENDS
@pytest.mark.parametrize("M", [2, 5, 15, 16])
def test_every_form_of_p_agrees(M, bbar, rng):
    H = exact_chain(M, rng, bbar=bbar)
    algebra, P = chain_algebra(H), fg.spectral_polynomial(H)
    assert algebra.polynomial() == algebra.polynomial_by_holes() == P
    for clique in ([f"h{M}"], ["h1", "h2"], {"h4", "h5", "hbar5"} & set(H.names)):
        assert algebra.polynomial_by_clique(clique) == P


@pytest.mark.parametrize("M", [7, 8])
def test_p_is_the_inversion_and_needs_its_holes(M, rng):
    H = exact_chain(M, rng)
    P = chain_algebra(H).polynomial()
    inversion = fg.transfer_matrix(H, U) @ fg.transfer_matrix(H, -U)
    assert inversion.to_dict() == {"": sum(c * U ** (2 * k) for k, c in enumerate(P))}
    assert fg.independence_polynomial(H, [-b * b for b in H.couplings]) != P


@pytest.mark.parametrize("M", [10, 11])
def test_the_building_blocks_square_to_scalars(M, rng):
    H = exact_chain(M, rng)
    algebra = chain_algebra(H)
    b = dict(zip(H.names, H.couplings, strict=True))
    S, A, mu = algebra.S(6), algebra.A(5), algebra.mu(5)
    assert (S @ S).to_dict() == {"": b["h5"] ** 2 + b["h6"] ** 2 + b["hbar7"] ** 2}
    assert (A @ A).to_dict() == {"": (b["h3"] * b["h6"] + b["h4"] * b["hbar7"]) ** 2}
    assert mu.to_dict() == {"": Fraction(2, 7) * (b["h3"] * b["h4"] * b["h6"]) ** 2}
    assert algebra.S(5) == H["h5"]


@pytest.mark.parametrize("M", [10, 11])
def test_the_operator_relation_holds_on_the_chain_only(M, rng):
    H = exact_chain(M, rng)
    assert not any(chain_algebra(H).relation(m) for m in range(M))
    broken = chain_algebra(scaled(H, "hbar11", 2))
    assert [m for m in range(M) if broken.relation(m)] == [3]


def test_with_independent_strings_a_hole_is_central_but_no_scalar():
    H = fg.realize(extended_graph(8))
    algebra = chain_algebra(H)
    mu = algebra.mu(5)
    assert len(mu) == 1
    assert all(mu @ H[name] == H[name] @ mu for name in H.names)
    assert algebra.transfer_matrix(U, form="short") == fg.transfer_matrix(H, U)
    for polynomial in (algebra.polynomial, algebra.polynomial_by_holes):
        with pytest.raises(fg.InputError, match="not a scalar"):
            polynomial()


def test_terms_without_the_papers_names_get_them(rng):
    H = disguised(random_chain(9, rng), rng) + 3
    algebra = chain_algebra(H)
    assert algebra.M == 9
    assert norm(algebra.transfer_matrix(0.7) - fg.transfer_matrix(H, 0.7)) < 1e-13


def test_symbolic_couplings():
    sympy = pytest.importorskip("sympy")
    beta, u = sympy.symbols("beta u")
    H = claw_chain(6, beta=beta)
    algebra = chain_algebra(H)
    assert algebra.polynomial() == algebra.polynomial_by_holes() == fg.spectral_polynomial(H)
    assert algebra.transfer_matrix(u, form="short") == fg.transfer_matrix(H, u)


def test_refusals():
    algebra = chain_algebra(claw_chain(40))
    for call, message in [
        (lambda: chain_algebra(fg.realize(nx.star_graph(9))), "not a connected part"),
        (lambda: algebra.A(4), "odd indices"),
        (lambda: algebra.C(5), "even indices"),
        (lambda: algebra.h("3"), "whole"),
        (lambda: algebra.transfer_matrix(1, form="odd"), "form is"),
        (lambda: algebra.polynomial_by_clique(["h1", "h4"]), "h1 and h4 commute"),
        (lambda: chain_algebra(1e100 * claw_chain(8)).polynomial(), "range of floats"),
        (lambda: chain_algebra(1e-100 * claw_chain(8)).polynomial(), "range of floats"),
    ]:
        with pytest.raises(fg.InputError, match=message):
            call()
    for call in (
        lambda: algebra.transfer_matrix(1, max_terms=100),
        lambda: algebra.charge(5, max_terms=100),
        lambda: algebra.polynomial_by_holes(max_hole_sets=100),
    ):
        with pytest.raises(fg.LimitError):
            call()
