"""A quick slice of the benchmarks."""

import frustgraph as fg
from benchmarks import recognition
from benchmarks.random_hamiltonians import ROUTES, faults, survey


def test_random_hamiltonians_agree_with_their_matrices():
    routes, wrong = survey(200, seed=5)
    assert wrong == {}
    assert set(routes) == {*ROUTES, None}


def test_the_comparison_notices_a_solution_of_another_operator():
    class Swapped:
        hamiltonian = fg.Hamiltonian({"Z0": 1, "Z1": 1, "Z0 Z1": 1})
        other = fg.solve({"Z0": 1, "Z1": 1, "Z0 Z1": -1})

        def __getattr__(self, name):
            return getattr(self.other, name)

    assert {"levels", "ground energy", "sectors"} <= set(faults(Swapped()))


def test_each_timed_chain_takes_its_route():
    for _, route, build in recognition.CHAINS:
        assert fg.classify(recognition.unnamed(build(150), shuffle=True)).route == route
