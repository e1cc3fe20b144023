"""Frustration graphs of spin Hamiltonians, and free fermions in disguise."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "errors": "FrustgraphError InputError LimitError NoRouteError",
    "graphs.claws": "Claw claws find_claw is_claw_free",
    "graphs.holes": "compatible_hole_sets even_holes find_even_hole is_even_hole_free",
    "graphs.cliques": "find_simplicial_clique is_simplicial_clique simplicial_cliques",
    "graphs.independent": "independence_number independence_polynomial independent_sets",
    "pauli.sums": "PauliSum",
    "pauli.hamiltonian": "Hamiltonian",
    "pauli.frustration": "frustration_graph",
    "pauli.realize": "realize",
    "fermions.charges": "charge transfer_matrix",
    "fermions.polynomial": "spectral_polynomial",
    "fermions.verdict": "Verdict classify",
    "fermions.solution": "Solution solve",
    "fermions.verify": "verify",
    "fermions.claw_relations": "claw_relations",
    "io.files": "read read_graph write",
    "plot.graph": "draw",
    "survey.census": "Census census",
    "survey.sweep": "Sweep sweep",
}
_MODULES = {name: home for home, names in _HOMES.items() for name in names.split()}


def __getattr__(name: str) -> Any:
    if name in ("models", "plot"):
        return import_module(f"frustgraph.{name}")
    if name not in _MODULES:
        raise AttributeError(f"module 'frustgraph' has no attribute {name!r}")
    return getattr(import_module(f"frustgraph.{_MODULES[name]}"), name)
