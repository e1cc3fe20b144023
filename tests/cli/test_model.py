import io
import re
from fractions import Fraction

import pytest

import frustgraph as fg
from frustgraph.models.registry import MODELS
from tests.cli.running import EXAMPLES, run


def written(words):
    code, out, err = run("model", words)
    assert (code, err) == (0, "")
    return fg.read(io.StringIO(out))


@pytest.mark.parametrize("name", MODELS)
def test_each_model_is_written_as_its_builder_makes_it(name):
    H, expected = written(f"{name} 4"), MODELS[name].build(4)
    assert (H, H.names) == (expected, expected.names)


def test_flags_reach_the_builder():
    models = fg.models
    assert written("claw 4 --b 1,2 3 -4 --beta -1e-3 --bbar -1/2,2") == models.claw_chain(
        4, [1, 2, 3, -4], -1e-3, (Fraction(-1, 2), 2)
    )
    assert written("ising_ring 3 --h 2 --J -1") == models.ising_ring(3, -1, 2)
    assert written("multispin 3 --p 4") == models.multispin_chain(3, p=4)
    assert written("kitaev-honeycomb 3 --Ly 2 --periodic --Jz 2") == models.kitaev_honeycomb(
        3, 2, Jz=2, periodic=True
    )


def test_fractions_stay_exact():
    H = written("claw 8 --beta 1/3 1/5")
    assert H.couplings[-3:] == (Fraction(1, 3), Fraction(1, 5), Fraction(3, 17))


def test_other_forms(tmp_path):
    H = fg.models.claw_chain(5)
    assert run("model claw 5 --json").json == H.to_dict()
    assert run("model claw 5 -o", tmp_path / "chain.csv") == (0, "", "")
    assert fg.read(tmp_path / "chain.csv", "csv") == H


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("clow 8", 2, "Did you mean claw?"),
        ("ffd 8 --beta 1", 2, "The model ffd has no --beta. It takes --b."),
        ("claw 8 --b 1,2", 2, "b must be a number or 8 numbers, but it has 2"),
        ("claw 8 --beta 0,1", 2, "divides by zero at beta_5"),
        ("claw 8 --beta 1/0", 2, '"1/0" is not a number'),
        ("claw 8 --beta 1,,2", 2, "is not a number"),
        ("claw 8 --b nan", 2, "range of floats"),
        ("claw 8 --b 1e999999999", 2, "range of floats"),
        ("claw 8 --b 1e-400", 2, "range of floats"),
        ("claw 8 --b 1e200", 2, "hbar5 leaves the range"),
        ("claw 1e15", 3, "--max-terms"),
        ("claw 8 --beta 1/3,1/5 --max-digits 1", 3, "Pass floats"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_the_old_file(words, code, message, tmp_path):
    (path := tmp_path / "old.txt").write_text("old")
    result = run("model", words, "-o", path)
    assert (result.code, result.out, result.err.count("\n")) == (code, "", 1)
    assert message in result.err and path.read_text() == "old"


@pytest.mark.parametrize("name", ["claw_13", "ffd_12", "ising_ring_8"])
def test_an_example_file_is_what_its_comment_says(name):
    path = EXAMPLES / f"{name}.txt"
    assert fg.read(path) == written(re.search(r"frustgraph model (.*)", path.read_text())[1])
