"""Figure 13: the extended claws with n = 2 at h(2j-1). The label i stands for h(2j+i)."""

import sys
from pathlib import Path

import frustgraph as fg
from frustgraph.plot import Diagram, Tex, relative_labels

M, j = 19, 4
G = fg.models.extended_graph(M)
panels = []
for kind in "AB":
    claw = fg.models.extended_claw(M, f"h{2 * j - 1}", kind, n=2)
    near = G.subgraph(u for v in claw.vertices for u in G[v])
    caption = Tex(rf"Type {kind} extended claw $\mathcal{{C}}^{{2,{kind}}}_{{2j-1}}$")
    labels = relative_labels(near, 2 * j)
    panel = Diagram(near, claw, labels=labels, inside=True, caption=caption, legend=kind == "B")
    panel.mark(claw.special, "special").mark(claw.frozen, "frozen")
    panels.append(panel.mark(sum(claw.rearrangeable, ()), "rearrangeable"))

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(panels, folder / "figure_13.png")
