"""Figure 1: Fendley's graph on 13 vertices."""

import sys
from pathlib import Path

import frustgraph as fg

diagram = fg.plot.Diagram(fg.models.ffd_graph(13))

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(diagram, folder / "figure_01.png")
