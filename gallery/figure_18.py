"""Figure 18: the right end of G''_(2m-4)."""

import sys
from pathlib import Path

import frustgraph as fg
from frustgraph.plot import Diagram, relative_labels

m = 12
G = fg.models.double_primed_graph(2 * m - 4)
window = set(G) - set(fg.models.extended_graph(2 * m - 14))
named = [f"h{2 * m - back}" for back in (7, 6, 4, 2)] + [f"hbar{2 * m - 3}"]
diagram = Diagram(G, window=window, labels=relative_labels(named, 2 * m, "2m"))

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(diagram, folder / "figure_18.png")
