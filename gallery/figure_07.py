"""Figure 7: the frustration graph of the claw chain, G_13 without hbar1 and hbar3."""

import sys
from pathlib import Path

import frustgraph as fg

diagram = fg.plot.Diagram(fg.models.claw_chain(13))

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(diagram, folder / "figure_07.png")
