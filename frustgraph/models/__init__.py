"""The named models, and the constructions that are particular to the paper's chain."""

from importlib import import_module
from typing import Any

_HOMES = {
    "graphs.lattice": "double_primed_graph extended_graph ffd_graph primed_graph",
    "models.chains": "claw_chain ffd_chain",
    "models.zoo": "ising_chain ising_ring kitaev_honeycomb kitaev_ladder xy_chain xy_ring",
    "models.circuit": "claw_circuit",
    "models.recursions": "chain_algebra",
    "models.anatomy": "extended_claw extended_claws",
    "models.cancellations": "boe_components cancellation cc_parts",
}
_MODULES = {name: home for home, names in _HOMES.items() for name in names.split()}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'frustgraph.models' has no attribute {name!r}")
    return getattr(import_module(f"frustgraph.{_MODULES[name]}"), name)
