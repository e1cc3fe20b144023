"""The flags that say where a census or a sweep runs."""

from __future__ import annotations

import argparse

from frustgraph.cli.arguments import positive_integer


def add_placement(parser: argparse.ArgumentParser) -> None:
    """Add ``--workers`` and ``--scheduler``."""
    group = parser.add_argument_group("where to run").add_mutually_exclusive_group()
    group.add_argument(
        "--workers", type=positive_integer, metavar="N", help="the cores to use (default: all)"
    )
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address"
    )
