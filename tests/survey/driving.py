"""Drivers in processes of their own, which a test can stop at a known place."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import frustgraph as fg

# A user's script, with no guard. At size 50, a worker signs in and waits for the gate to open.
SCRIPT = """
import os, pathlib, signal, sys, time
import frustgraph as fg

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
folder = pathlib.Path(sys.argv[1])

def model(size, draw):
    if size == 50:
        (folder / f"{os.getpid()}.pid").touch()
        while not (folder / "open").exists():
            time.sleep(0.02)
    return fg.models.ffd_chain(3, draw(3))

place = {"scheduler": sys.argv[2]} if sys.argv[2:] else {"workers": 2}
fg.sweep(model, range(1, 81), samples=1, output=folder / "rows.csv", **place)
"""


def expected_rows(folder):
    """Return what `SCRIPT` writes when nothing disturbs it."""

    def model(size, draw):
        return fg.models.ffd_chain(3, draw(3))

    with ThreadPoolExecutor(1) as pool:
        fg.sweep(model, range(1, 81), samples=1, output=folder / "calm.csv", scheduler=pool)
    return (folder / "calm.csv").read_bytes()


@contextmanager
def python(*words, **options):
    """Run Python, and kill it at the end if it is still there."""
    with subprocess.Popen([sys.executable, *map(str, words)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def until(condition):
    """Wait for a true value, for longer than any loaded machine needs."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def signed_in(folder):
    """Return the workers that have reached the gate."""
    return {int(path.stem) for path in folder.glob("*.pid")}


def line_count(path):
    return path.read_bytes().count(b"\n") if os.path.exists(path) else 0
