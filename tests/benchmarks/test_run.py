"""The benchmark harness: it must notice wrong answers, failures and time-outs."""

import importlib
import time
from dataclasses import replace
from pathlib import Path

import pytest


@pytest.fixture
def run(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module("run")


def job(call):
    return importlib.import_module("harness").Job(call)


def right(size):
    return job(lambda: size + 1)


def wrong(size):
    return job(lambda: size)


def stuck(size):
    return job(lambda: time.sleep(600))


def broken(size):
    return job(lambda: size / 0)


def test_the_table_tells_right_from_wrong_failed_and_timed_out(run, monkeypatch, tmp_path):
    case = run.Case("Adding to {size}", right, "a peer", right, 3, 3, faster=10**12, ladder=(1, 2))
    cases = {"right": case, "wrong": replace(case, peer=wrong, ladder=())}
    monkeypatch.setattr(run, "CASES", cases)
    assert run.main(["--quick", "--output", str(tmp_path)]) == 1
    good, bad = (tmp_path / "table.md").read_text(encoding="utf-8").splitlines()[2:4]
    assert good.startswith("| Adding to 3 |") and good.endswith("| **no** | equal |")
    assert bad.endswith("| WRONG |") and (tmp_path / "scaling.png").exists()

    ours = run.Measurement(3, best={3: 0.001}, first=1.0, answer=4)
    late = run.Row("late", case, ours, run.measure(stuck, 3, timeout=0.2, patience=0))
    assert late.cells(late.answers())[4:] == [
        "timed out at 0.2 s",
        "over 200× faster",
        "1,000,000,000,000× faster",
        "unknown",
        "not compared",
    ]
    failed = run.Row("failed", case, ours, run.measure(broken, 3, timeout=60, patience=0))
    assert failed.answers() == (False, "FAILED, the peer: ZeroDivisionError: division by zero")


@pytest.mark.parametrize(
    ("name", "size"),
    [("claws", 11), ("holes", 11), ("sets-list", 9), ("sets-count", 9), ("census", 5)],
)
def test_both_sides_agree_at_one_size_and_not_across_two(name, size, run, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda _: None)  # the census then makes its own graphs
    case = run.CASES[name]
    jobs = case.ours(size), case.peer(size), case.peer(size - 2)
    ours, theirs, smaller = (job.answer(job.call()) for job in jobs)
    assert case.check(size, ours, theirs) and not case.check(size, ours, smaller)
