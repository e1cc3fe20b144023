import os
import subprocess
import sys

import pytest

from frustgraph import jit

KERNEL = """
from frustgraph.jit import kernel

@kernel
def total(n):
    return n * (n + 1) // 2
"""


@pytest.mark.parametrize("user_cache", [True, False])
def test_kernels_compile_where_the_install_cannot_be_written(user_cache, tmp_path):
    # A file where the folder would go stops even root from writing there.
    (tmp_path / "summing.py").write_text(KERNEL)
    (tmp_path / "__pycache__").write_text("")
    home = tmp_path / ("home" if user_cache else "__pycache__")
    environment = {**os.environ, "HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")}
    environment.pop("NUMBA_CACHE_DIR", None)
    script = "import summing; print(summing.total.compiled()(10))"
    run = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert (run.stdout, run.stderr) == ("55\n", "")
    assert bool(list(tmp_path.rglob("*.nbi"))) == user_cache


def test_the_number_of_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    with jit.threads(1):
        assert jit.thread_count() == 1
    assert jit.thread_count() == 3
    done = []
    jit.in_threads(done.append, range(20))
    assert sorted(done) == list(range(20))
    with pytest.raises(ZeroDivisionError):
        jit.in_threads(lambda piece: 1 / piece, range(5))
