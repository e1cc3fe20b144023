"""One step of the unitary circuit on 8 sites."""

import sys
from pathlib import Path

import frustgraph as fg

ax = fg.plot.circuit_diagram(fg.models.claw_circuit(8, 0.5, unitary=True))

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(ax, folder / "circuit.png")
