import io
import json
import sys

import networkx as nx
import pytest

import frustgraph as fg
from frustgraph.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(command, given=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(given)))
        return main(command.split()), *capsys.readouterr()

    return run


def test_a_hamiltonian_goes_through_every_form(run):
    H = fg.models.claw_chain(9)
    fg.write(H, "h.txt")
    for command in ("h.txt a.csv.gz", "a.csv.gz b.json", "b.json c.data", "c.data h.txt"):
        assert run(f"convert {command}") == (0, "", "")
    assert fg.read("h.txt") == H
    assert fg.read("a.csv.gz").names == H.names


def test_pipes_and_the_reading_flags(run):
    given = "XZI;1.234\r\n".encode("utf-16-le")
    command = "convert - - --to openfermion --reverse --decimal , --encoding utf-16-le --format CSV"
    assert run(command, given) == (0, "1234.0 [Z1 X2]\n", "")


def test_graphs_are_converted_and_realized(run):
    assert run("convert - g.graphml", b"Bg\n")[0] == 0
    assert list(nx.read_graphml("g.graphml").edges) == [("0", "1"), ("1", "2")]
    assert run("convert g.graphml --to graph6")[1] == "Bg\n"
    assert run("convert g.graphml")[1] == "# source target\n0 1\n1 2\n"
    code, _, error = run("solve g.graphml")
    assert code == 2 and "--to frustgraph" in error
    realized = run("convert g.graphml --to frustgraph")[1].encode()
    assert json.loads(run("solve - --json", realized)[1])["ground_energy"] == pytest.approx(
        -(5**0.5)
    )
    assert json.loads(run("inspect g.graphml --json")[1])["edges"] == 2


def test_keys_are_listed_and_chosen(run):
    given = b'{"a": {"X": 1}, "b": {"Z": 2}}'
    assert run("convert - --list-keys", given) == (0, "a\nb\n", "")
    code, _, error = run("convert -", given)
    assert code == 2 and "pick one with --key" in error
    assert "2 Z0" in run("convert - --key b", given)[1]


def test_a_warning_goes_to_standard_error(run):
    code, output, error = run("convert - --to json", b"My model\n2 X0")
    assert (code, json.loads(output)) == (0, {"X0": 2})
    assert error.startswith('frustgraph: warning: standard input, line 1: took "My model"')


@pytest.mark.parametrize(
    ("flags", "given", "code", "message"),
    [
        ("", b"1 X0\n2 W1", 2, 'standard input, line 2: "W1" has the letter W'),
        ("", b"0 2\n2 0", 2, "set --format to matrix or edgelist"),
        ("--max-bytes 3", b"1 X0", 3, "--max-bytes"),
        ("--max-terms 1", b"X0 + Z0", 3, "--max-terms"),
        ("--max-digits 3", b"1/1234 X0", 3, "--max-digits"),
        ("--max-edges 2", b"Bw", 3, "--max-edges"),
        ("--max-edges 2", b"X0 + Y0 + Z0", 3, "--max-edges"),
        ("--format json", b"1 X0", 2, "--to sets the form of OUT"),
        ("--list-keys", b"1 X0", 2, "takes no OUT"),
    ],
)
def test_a_failure_is_one_line_and_leaves_the_old_file(run, tmp_path, flags, given, code, message):
    (tmp_path / "out.txt").write_text("old")
    found, output, error = run(f"convert - out.txt {flags}", given)
    assert (found, output, error.count("\n")) == (code, "", 1)
    assert message in error
    assert (tmp_path / "out.txt").read_text() == "old"
