"""Set-up shared by the tests, the docstrings' examples and the manual's."""

import os

import networkx as nx
import numpy as np
import pytest

import frustgraph as fg

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture
def rng():
    return np.random.default_rng(20250807)


@pytest.fixture(autouse=True)
def _example_environment(request, doctest_namespace):
    """Give each example the usual imports and an empty folder to write in."""
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(fg=fg, nx=nx, np=np)
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
