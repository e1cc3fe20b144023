"""Figure 3: the extended graph G_13, with the long edges of hbar9 marked."""

import sys
from pathlib import Path

import frustgraph as fg

G = fg.models.extended_graph(13)
odd_row = {f"h{k}" for k in range(1, 14, 2)}
diagram = fg.plot.Diagram(G).mark_edges(("hbar9", v) for v in G["hbar9"] if v in odd_row)

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(diagram, folder / "figure_03.png")
