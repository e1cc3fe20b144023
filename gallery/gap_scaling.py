"""The gap of the claw chain against its length, with a fit for each residue of M mod 3."""

import sys
from pathlib import Path

import frustgraph as fg

sizes = [M + residue for M in (300, 600, 1200, 2400, 4800) for residue in range(3)]
gaps = [fg.solve(fg.models.claw_chain(M)).gap for M in sizes]
ax = fg.plot.gap_scaling(sizes, gaps)

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(ax, folder / "gap_scaling.png")
