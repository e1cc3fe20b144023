"""``frustgraph census``."""

import io
import json

import pytest

from frustgraph.cli.main import main

CONNECTED_ON_FOUR = "CF\nCU\nCV\nC]\nC^\nC~\n"  # the claw first, and the square fourth


@pytest.fixture(autouse=True)
def _graphs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "four.g6").write_text(CONNECTED_ON_FOUR)


def test_json_from_standard_input(capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CONNECTED_ON_FOUR.encode())))
    assert main(["census", "-", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {
        "graphs": 6,
        "claw_free": 5,
        "even_hole_free": 5,
        "even_hole_and_claw_free": 4,
        "simplicial": 6,
        "simplicial_claw_free": 5,
        "line_graphs": 5,
    }


def test_selected_graphs_have_standard_output_to_themselves(capsys):
    assert main(["census", "four.g6", "--select", "even-hole-and-claw-free"]) == 0
    out, err = capsys.readouterr()
    assert out == "CU\nCV\nC^\nC~\n" and err.startswith("6 graphs")


def test_with_an_output_the_report_is_on_standard_output(capsys, tmp_path):
    for _ in range(2):
        assert main(["census", "four.g6", "--select", "claw_free", "-o", "free.g6"]) == 0
        assert "(even-hole, claw)-free    4   66.67%" in capsys.readouterr().out
        assert (tmp_path / "free.g6").read_text() == CONNECTED_ON_FOUR[3:]


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("missing.g6", 2, "missing.g6"),
        ("four.g6 --select claw_free --json", 2, "both need standard output"),
        ("four.g6 -o -", 2, "-o takes a file"),
        ("four.g6 -o nowhere/counts.csv", 2, "cannot be written"),
        ("four.g6 -o .", 2, "not a regular file"),
        ("four.g6 --max-line-length 1", 3, "--max-line-length"),
    ],
)
def test_a_refusal_is_one_line(words, code, message, capsys):
    assert main(["census", *words.split()]) == code
    out, err = capsys.readouterr()
    assert not out and message in err and err.count("\n") == 1
