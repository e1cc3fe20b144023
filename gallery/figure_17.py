"""Figure 17: the claw-cancellation part with n = 2."""

import sys
from pathlib import Path

import frustgraph as fg
from frustgraph.plot import Diagram, Tex

M = 19
claw = fg.models.extended_claw(M, "h7", "A", n=2)
minus, plus = claw.rearrangeable
*own_leaves, last_leaf = claw.leaves
places = {
    **dict(zip(claw.centers, [(0, 0), (0, -2.7)], strict=True)),
    **dict(zip(claw.leaves, [(4, 1), (4, 0), (4, -1), (4, -4)], strict=True)),
    **dict(zip(minus, [(0, 3.4), (0.5, 2.53), (-0.5, 2.53)], strict=True)),
    **dict(zip(plus, [(0, -5.7), (0.5, -4.83), (-0.5, -4.83)], strict=True)),
}
G = fg.models.extended_graph(M).subgraph(places)
diagram = Diagram(G, claw, layout=places, labels={}, inside=True, legend=False)
diagram.mark(minus + plus, "rearrangeable")
diagram.mark(claw.centers[1], "special", replace=True).mark(last_leaf, "special leaf", replace=True)
diagram.bundle(minus, own_leaves, "optional").bundle(plus, last_leaf, "optional")

diagram.annotate(minus, Tex(r"$\mathcal{R}^-_c$")).annotate(plus, Tex(r"$\mathcal{R}^+_{c'}$"))
diagram.annotate(claw.center, Tex("Claw centre $h_c$"))
diagram.annotate(claw.centers[1], Tex(r"Special odd $h_c^{\mathrm{spo}} = h_{c'}$"))
diagram.annotate(own_leaves, Tex(r"Claw leaves $\mathcal{L}^t_c$"), 0)
diagram.annotate(own_leaves[2], Tex(r"$h^{\mathcal{L}}_c$"), 0)
diagram.annotate(last_leaf, Tex(r"$h^{\mathcal{L}}_{c'}$"), 0)
diagram.line([(2.6, 4.2), (2.6, -6.4)], "divider")

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(diagram, folder / "figure_17.png")
