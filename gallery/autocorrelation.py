"""The edge operator's autocorrelation B(t) on 301 sites, for two values of β."""

import sys
from pathlib import Path

import numpy as np

import frustgraph as fg

times = np.linspace(0, 15, 600)
ax = None
for beta in (0, 0.5):
    H = fg.models.claw_chain(301, beta=beta)
    ax = fg.plot.autocorrelation(fg.solve(H), times, ax, label=rf"$\beta = {beta}$")

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
folder.mkdir(parents=True, exist_ok=True)
fg.plot.save(ax, folder / "autocorrelation.png")
