"""Figure 4: the claws of types A and B at h(2j-1)."""

import sys
from pathlib import Path

import frustgraph as fg
from frustgraph.plot import Diagram, Tex, relative_labels

M, j = 25, 6
G = fg.models.extended_graph(M)
panels = []
for letter, kind in zip("ab", "AB", strict=True):
    claw = fg.models.extended_claw(M, f"h{2 * j - 1}", kind)
    labels = relative_labels(claw.vertices, 2 * j, "2j")
    caption = Tex(f"({letter}) Type {kind} claw at {labels[claw.center]}")
    window = {u for v in claw.vertices for u in G[v]}
    panels.append(Diagram(G, claw, window=window, labels=labels, caption=caption, legend=False))

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(panels, folder / "figure_04.png")
