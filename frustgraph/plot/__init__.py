"""Pictures of frustration graphs, spectra and circuits. matplotlib loads on first use."""

from frustgraph.plot.circuits import circuit_diagram
from frustgraph.plot.diagram import Diagram
from frustgraph.plot.lattice import relative_labels
from frustgraph.plot.output import save
from frustgraph.plot.physics import autocorrelation, level_diagram, mode_energies
from frustgraph.plot.scaling import GapFit, fit_gap, gap_scaling
from frustgraph.plot.text import Tex

__all__ = [
    "Diagram",
    "GapFit",
    "Tex",
    "autocorrelation",
    "circuit_diagram",
    "fit_gap",
    "gap_scaling",
    "level_diagram",
    "mode_energies",
    "relative_labels",
    "save",
]
