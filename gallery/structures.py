"""What the detectors find in G_15: a claw, an even hole and a simplicial clique."""

import sys
from pathlib import Path

import frustgraph as fg

G = fg.models.extended_graph(15)
claw = next(claw for claw in fg.claws(G) if claw.center == "h3" and "h1" in claw.leaves)
hole = next(hole for hole in fg.even_holes(G) if "hbar13" in hole)
clique = max(fg.simplicial_cliques(G), key=lambda clique: ("h15" in clique, len(clique)))
diagram = fg.plot.Diagram(G, [claw, hole, clique])

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(diagram, folder / "structures.png")
