"""Figure 2: a claw, and the two shortest even holes."""

import sys
from pathlib import Path

import networkx as nx
import numpy as np

import frustgraph as fg
from frustgraph.plot import Diagram, Tex

G = nx.disjoint_union_all([nx.star_graph(3), nx.cycle_graph(4), nx.cycle_graph(6)])
claw = fg.find_claw(G)
square, hexagon = sorted(fg.even_holes(G), key=len)


def polygon(vertices, x, radius, first_angle):
    angles = np.radians(first_angle + np.arange(len(vertices)) * 360 / len(vertices))
    return {
        v: (x + radius * np.cos(a), radius * np.sin(a))
        for v, a in zip(vertices, angles, strict=True)
    }


layout = {claw.center: (0, 0), **polygon(claw.leaves, 0, 1, 90)}
layout |= polygon(square, 4, 0.8, 45) | polygon(hexagon, 6.4, 0.85, 0)

x = np.linspace(-2.7, 2.7, 109)
brace = 1.15 + 0.13 * (np.tanh(9 * (2.7 - abs(x))) + 1 - np.tanh(9 * abs(x)))
diagram = Diagram(G, layout=layout, labels={}).line(zip(5.6 + x, brace, strict=True))
diagram.text((0, 1.75), Tex("(a) The claw $K_{1,3}$")).text(
    (5.6, 1.75), Tex("(b) Even holes $C_{2k}$")
)
diagram.text((4, -1.2), Tex("$C_4$")).text((6.4, -1.2), Tex("$C_6$")).text(
    (7.9, 0), Tex(r"$\cdots$")
)

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(diagram, folder / "figure_02.png")
