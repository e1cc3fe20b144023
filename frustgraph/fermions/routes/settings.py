"""The routes' names, and the tolerance and limits under which they work."""

from __future__ import annotations

from dataclasses import dataclass, fields
from numbers import Real

from frustgraph.errors import InputError, LimitError
from frustgraph.graphs.arguments import limit
from frustgraph.graphs.holes import MAX_STEPS
from frustgraph.graphs.recursion import MAX_STATES

HOLE_FREE = "even-hole-claw-free"
FAMILY = "claw-cancellation"
LINE_GRAPH = "line-graph"
SIMPLICIAL = "simplicial-claw-free"
TWINS = "twins"
IDENTITIES = "identities"

#: What each route found, as a verdict says it. A verdict is named after the last one in use.
FINDINGS = {
    HOLE_FREE: "the graph has no claw and no even hole (arXiv:2012.07857)",
    FAMILY: "the claws cancel (arXiv:2508.05789)",
    LINE_GRAPH: "the graph is a line graph (arXiv:2003.05465)",
    SIMPLICIAL: "the graph is claw-free and has a simplicial clique (arXiv:2305.15625)",
    TWINS: "twin terms merge (arXiv:2509.09092)",
    IDENTITIES: "a direct check of the operator identities shows that the charges commute, "
    "that T(u)T(−u) is a scalar and that every level is a sum of ±ε",
}

#: Sectors, or patterns of occupation, that must be compared with each other.
MAX_SECTORS = 65_536
#: Qubits that a component acts on within a sector, where a route needs its matrix.
MAX_QUBITS = 10
#: Modes of a line graph with an even hole, which come from one matrix.
MAX_MODES = 10_000

#: The spacing of floats at 1.
EPSILON = 2.0**-52


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of ``solve``, checked."""

    tolerance: float = 0.0
    max_states: int = MAX_STATES
    max_sectors: int = MAX_SECTORS
    max_qubits: int = MAX_QUBITS
    max_modes: int = MAX_MODES
    max_steps: int = MAX_STEPS

    def __post_init__(self) -> None:
        if not isinstance(self.tolerance, Real) or not 0 <= float(self.tolerance) < 1:
            raise InputError(f"tolerance must be at least 0 and below 1, not {self.tolerance!r}")
        for field in fields(self)[1:]:
            object.__setattr__(self, field.name, limit(getattr(self, field.name), field.name))

    def allows(self, bits: int) -> bool:
        """Tell whether 2^bits sectors are within the limit."""
        return bits < max(self.max_sectors, 1).bit_length()

    def too_many_sectors(self, bits: int) -> LimitError:
        """Return the refusal to compare 2^bits sectors."""
        number = f"2^{bits}" if bits > 20 else f"{1 << bits:,}"
        return LimitError(
            f"The lowest levels need a comparison of {number} symmetry sectors, more than "
            f'{self.max_sectors:,}. One sector can be solved by its name, as in sector("+") or '
            "--sector +, where every symmetry is +1.",
            "max_sectors",
        )
