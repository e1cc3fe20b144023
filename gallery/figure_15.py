"""Figure 15: the possible neighbours of an extended claw with n = 2."""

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
    **dict(zip(plus, [(0, -5.9), (0.7, -5.2), (-0.7, -5.2)], strict=True)),
    **dict(zip(claw.frozen, [(0, -7.9), (0.7, -6.6)], strict=True)),
    claw.special: (-0.7, -6.6),
}
G = fg.models.extended_graph(M).subgraph(places)
diagram = Diagram(G, claw, layout=places, labels={}, inside=True, legend=False)
diagram.mark(minus + plus, "rearrangeable").mark(claw.special, "special").mark(
    claw.frozen, "frozen"
)
far = [v for leaf, v in claw.contacts if leaf == last_leaf]
diagram.bundle(minus, own_leaves).bundle(far, last_leaf)
diagram.bundle(own_leaves[2], claw.frozen[0], bend=85)

diagram.annotate(minus, Tex(r"$\mathcal{R}^-_c$")).annotate(far, Tex(r"$\mathcal{R}^+_{c'}$"), 135)
diagram.annotate(claw.center, Tex("Claw centre $h_c$"))
diagram.annotate(claw.centers[1], Tex(r"$h_c^{\mathrm{spo}} = h_{c'}$"))
diagram.annotate(own_leaves, Tex(r"Claw leaves $\mathcal{L}^t_c$"), 0)
diagram.annotate(own_leaves[2], Tex(r"$h^{\mathcal{L}}_c$"), 0)
diagram.annotate(last_leaf, Tex(r"$h^{\mathcal{L}}_{c'}$"), 90)
diagram.annotate(claw.special, Tex(r"$h^{\mathrm{spo}}_{c'}$"))
diagram.annotate(claw.frozen[0], Tex(r"$h^{\mathrm{frz},1}_{c'}$"))
diagram.annotate(claw.frozen[1], Tex(r"$h^{\mathrm{frz},2}_{c'}$"), 0)
diagram.text((0.3, 4.9), Tex("Vertices in $L$")).text((4.9, 4.9), Tex("Vertices in $R$"))
diagram.line([(2.6, 5.2), (2.6, -8.5)], "divider")

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(diagram, folder / "figure_15.png")
