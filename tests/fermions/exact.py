"""Certified mode energies, and members of the paper's family, for the tests."""

from fractions import Fraction

import flint
import numpy as np

import frustgraph as fg


def certified_energies(coefficients):
    """ε = x^(−1/2) at the roots of an exact polynomial, by python-flint, with multiplicity."""
    fractions = map(Fraction, coefficients)
    P = flint.fmpq_poly([flint.fmpq(c.numerator, c.denominator) for c in fractions])
    with flint.ctx.workprec(100):
        roots = P.complex_roots()
        return np.sort([float(x.real.rsqrt()) for x, times in roots for _ in range(times)])


def as_exact(H):
    """The same operator, with each float as the fraction that it is."""
    return fg.Hamiltonian({k: Fraction(v) for k, v in H.to_dict().items()}, names=H.names)


LEFT_ENDS = [(), ("hbar1",), ("hbar3",), ("hbar1", "hbar3"), ("hbar1", "hbar3", "hbar5", "h1")]
RIGHT_ENDS = ["whole", "primed", "double primed"]


def member(M, left, right, rng):
    """A random member of the family with these two ends."""
    b = rng.uniform(0.5, 1.5, M) * rng.choice([-1, 1], M)
    H = fg.models.claw_chain(M, b, rng.uniform(-0.3, 0.3, 2), rng.uniform(0.5, 1.5, 2))
    n = M - M % 2
    gone = {
        "whole": [],
        "primed": [f"h{n - 1}"],
        "double primed": [f"h{n + 1}", f"h{n - 1}", f"h{n - 3}", f"hbar{n + 1}"],
    }[right]
    return H.subset(set(H.names) - {*left, *gone})
