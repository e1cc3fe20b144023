"""All 32 many-body levels of the claw chain on 13 sites, for three values of β."""

import sys
from pathlib import Path

import frustgraph as fg

ax = None
for beta in (0, 0.5, 1):
    H = fg.models.claw_chain(13, beta=beta)
    ax = fg.plot.level_diagram(fg.solve(H), ax, count=32, label=rf"$\beta = {beta}$")

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(ax, folder / "levels.png")
