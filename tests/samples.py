"""Random members of the paper's family, and sizes of operators to compare them by."""

from fractions import Fraction

import numpy as np

from frustgraph.models import claw_chain


def random_chain(M, rng, **options):
    b = rng.uniform(0.6, 1.4, M) * rng.choice([-1, 1], M)
    return claw_chain(M, b, beta=rng.uniform(0.2, 0.5, 2), **options)


def exact_chain(M, rng, **options):
    b = [Fraction(int(n), 5) for n in rng.integers(3, 8, M) * rng.choice([-1, 1], M)]
    return claw_chain(M, b, beta=(Fraction(1, 3), Fraction(2, 7)), **options)


def norm(operator):
    """The root mean square of the singular values."""
    return float(np.linalg.norm([complex(value) for value in operator.to_dict().values()]))
