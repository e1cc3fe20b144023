"""Figure 16: the claw-cancellation part with n = 1."""

import sys
from pathlib import Path

import frustgraph as fg
from frustgraph.plot import Diagram, Tex

M = 19
claw = fg.models.extended_claw(M, "h7", "A")
minus, plus = claw.rearrangeable
places = {
    claw.center: (0, 0),
    **dict(zip(claw.leaves, [(4, 1), (4, 0), (4, -1)], strict=True)),
    **dict(zip(minus, [(0, 3.4), (0.5, 2.53), (-0.5, 2.53)], strict=True)),
    **dict(zip(plus, [(0, -3.4), (0.5, -2.53), (-0.5, -2.53)], strict=True)),
}
G = fg.models.extended_graph(M).subgraph(places)
diagram = Diagram(G, claw, layout=places, labels={}, inside=True, legend=False)
diagram.mark(minus + plus, "rearrangeable")
diagram.bundle(minus, claw.leaves, "optional").bundle(plus, claw.leaves[2], "optional")

diagram.annotate(minus, Tex(r"$\mathcal{R}^-_c$")).annotate(plus, Tex(r"$\mathcal{R}^+_c$"))
diagram.annotate(claw.center, Tex("Claw centre $h_c$"))
diagram.annotate(claw.leaves, Tex(r"Claw leaves $\mathcal{L}^t_c$"), 0)
diagram.annotate(claw.leaves[2], Tex(r"$h^{\mathcal{L}}_c$"), 0)
diagram.text((0.3, 4.9), Tex("Vertices in $L$")).text((4.9, 4.9), Tex("Vertices in $R$"))
diagram.line([(2.6, 5.2), (2.6, -4.2)], "divider")

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(diagram, folder / "figure_16.png")
