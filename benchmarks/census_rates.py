"""Measure what a census of all connected graphs on 10 and on 11 vertices costs.

    python benchmarks/census_rates.py

It needs nauty's ``geng``. That splits its output into parts (``geng -c 11 RES/MOD``), and a few
parts chosen at random are the sample. Times are processor seconds on one core.
"""

import random
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import frustgraph as fg

CONNECTED = {10: 11_716_571, 11: 1_006_700_565}  # OEIS A001349
PARTS = {10: 60, 11: 1000}
SAMPLED_PARTS = 6


def processor_seconds():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(function, *args, **keywords):
    start = processor_seconds()
    result = function(*args, **keywords)
    return result, processor_seconds() - start


def measure(geng, n, folder):
    """Return, for each sampled part, its graphs and the seconds of geng, census and resume."""
    rows = []
    for part in random.Random(0).sample(range(PARTS[n]), SAMPLED_PARTS):
        graphs, counts = folder / f"{n}-{part}.g6", folder / f"{n}-{part}.csv"
        command = [geng, "-cq", str(n), f"{part}/{PARTS[n]}", graphs]
        _, making = timed(subprocess.run, command, check=True)
        result, counting = timed(fg.census, graphs, output=counts, workers=1)
        again, resuming = timed(fg.census, graphs, output=counts, workers=1)
        if result != again or result.graphs != graphs.read_bytes().count(b"\n"):
            sys.exit(f"The counts of {graphs.name} are wrong.")
        rows.append((result.graphs, making, counting, resuming))
    return rows


def main():
    geng = shutil.which("geng") or shutil.which("nauty-geng")
    if not geng:
        sys.exit("This needs geng, which comes with nauty.")
    fg.census(["C~"] * 100_000)  # loads the compiled kernel
    print(
        "| Vertices | Sampled graphs | Step | Million graphs a second | Range | All, core seconds |"
    )
    print("|---|---|---|---|---|---|")
    for n, total in CONNECTED.items():
        with tempfile.TemporaryDirectory() as folder:
            graphs, *seconds = zip(*measure(geng, n, Path(folder)), strict=True)
        for step, spent in zip(["geng", "census", "resume"], seconds, strict=True):
            rates = [count / each / 1e6 for count, each in zip(graphs, spent, strict=True)]
            rate = sum(graphs) / sum(spent)
            print(
                f"| {n} | {sum(graphs):,} of {total:,} | {step} | {rate / 1e6:.2f} "
                f"| {min(rates):.2f} to {max(rates):.2f} | {total / rate:,.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
