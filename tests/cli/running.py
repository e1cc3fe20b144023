"""Ways to run the command in a test."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from frustgraph.cli.main import main

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "gallery" / "hamiltonians"


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)


def run(*words, stdin=""):
    """Run the command in this process. Text is split at spaces, and a path is one word."""
    argv = [w for word in words for w in (word.split() if isinstance(word, str) else [str(word)])]
    out, err = io.StringIO(), io.StringIO()
    source = io.TextIOWrapper(io.BytesIO(stdin.encode()), encoding="utf-8")
    with redirect_stdout(out), redirect_stderr(err), mock.patch("sys.stdin", source):
        code = main(argv)
    return Result(code, out.getvalue(), err.getvalue())


def start(*words, env=(), **streams):
    """Start the command as a process of its own."""
    return subprocess.Popen(
        [sys.executable, "-m", "frustgraph", *map(str, words)],
        cwd=ROOT,
        env=os.environ | dict(env),
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    )
