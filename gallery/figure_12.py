"""Figure 12: what the leaves of a claw at hbar(2j+3) can touch. The label i stands for h(2j+i)."""

import sys
from pathlib import Path

import numpy as np

import frustgraph as fg
from frustgraph.plot import Diagram, Tex, relative_labels

M, j = 15, 4
G = fg.models.extended_graph(M)
panels = []
for kind in "AB":
    claw = fg.models.extended_claw(M, f"hbar{2 * j + 3}", kind)
    minus, plus = claw.rearrangeable
    places = {
        claw.center: (0, 0),
        claw.special: (0.7, 3.7),
        **dict(zip(claw.frozen, [(0, 4.9), (-0.7, 3.7)], strict=True)),
        **dict(zip(minus, [(-0.7, -2.1), (0.7, -2.1), (0, -3.4)], strict=True)),
        **dict(zip(plus, [(0.7, 2.1), (-0.7, 2.1), (0, 2.9)], strict=True)),
    }
    # The leaf that touches a frozen vertex goes in the middle, and the common leaf next to it.
    leaves = sorted(claw.leaves[:2], key=lambda leaf: G.has_edge(leaf, claw.frozen[0]))
    places |= zip([*leaves, claw.leaves[2]], [(2.8, -1.6), (4.4, 0), (2.8, 1.6)], strict=True)
    caption = Tex(rf"Type {kind} claw at $h_{{\overline{{2j+3}}}}$")
    labels = relative_labels(places, 2 * j)
    panel = Diagram(
        G.subgraph(places),
        claw,
        layout=places,
        labels=labels,
        inside=True,
        caption=caption,
        legend=False,
    )
    panel.mark(claw.special, "special").mark(claw.frozen, "frozen").mark(
        minus + plus, "rearrangeable"
    )
    for leaf in claw.leaves:
        for side in (minus, (*plus, claw.special, *claw.frozen)):
            touched = [v for v in side if (leaf, v) in claw.contacts]
            if len(touched) == 1:
                panel.bundle(touched, leaf, bend=np.copysign(58, places[touched[0]][1]))
            elif touched:
                panel.bundle(touched, leaf)
    panel.text((0.3, 5.9), Tex("Vertices in $L$")).text((3.5, 5.9), Tex("Vertices in $R$"))
    panels.append(panel.line([(1.9, 6.2), (1.9, -4.2)], "divider"))

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(panels, folder / "figure_12.png", columns=2)
