"""Figure 6: an even hole in the bulk of the extended graph."""

import sys
from pathlib import Path

import frustgraph as fg
from frustgraph.plot import Diagram, relative_labels

M, j = 25, 6
G = fg.models.extended_graph(M)
(hole,) = (hole for hole in fg.even_holes(G) if f"hbar{2 * j + 1}" in hole)
window = {u for v in hole for u in G[v]}
diagram = Diagram(G, hole, window=window, labels=relative_labels(hole, 2 * j, "2j"), legend=False)

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(diagram, folder / "figure_06.png")
