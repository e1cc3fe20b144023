"""Set-up shared by the tests, the docstrings' examples and the manual's."""

import os
import sys

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")
# Set before numpy loads: test workers that each spin their own BLAS threads run many times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def rng():
    import numpy as np

    return np.random.default_rng(20250807)


@pytest.fixture(autouse=True)
def _example_environment(request, doctest_namespace):
    """Give each example the usual imports and an empty folder to write in."""
    if isinstance(request.node, pytest.DoctestItem):
        import networkx as nx
        import numpy as np

        import frustgraph as fg

        doctest_namespace.update(fg=fg, nx=nx, np=np)
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))


@pytest.fixture(autouse=True)
def _close_figures():
    """Leave no figure for the next test, which may be any other."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
