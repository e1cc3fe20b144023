"""Redraw every picture, into the folder given as the first argument or else into this one."""

import runpy
from pathlib import Path

here = Path(__file__).resolve()
# Each script reads the folder from the command line itself.
for script in sorted(here.parent.glob("*.py")):
    if script != here:
        runpy.run_path(str(script), run_name="__main__")
        print(script.with_suffix(".png").name)
