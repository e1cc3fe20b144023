import networkx as nx
import pytest

import frustgraph as fg
from tests.cli.running import run


@pytest.fixture(scope="module")
def chain():
    return run("model claw 13 --bbar 1").out


def test_the_counts_of_the_papers_graph(chain):
    result = run("inspect - --json", stdin=chain)
    found = result.json
    assert fg.is_simplicial_clique(fg.models.extended_graph(13), found.pop("simplicial_clique"))
    expected = {"vertices": 20, "edges": 63, "claws": 12, "even_holes": 5, "independence_number": 5}
    assert (result.code, result.err, found) == (0, "", expected | {"limits": {}})


def test_the_report_shows_a_witness_of_each_kind():
    code, out, _ = run("inspect -", stdin="a b\nb c\nc d\nd a\na e\n")
    assert code == 0
    assert out.splitlines() == [
        "A graph of 5 vertices and 5 edges",
        "",
        "  claws                1  (such as a with the leaves b, d, e)",
        "  even holes           1  (such as a, b, c, d)",
        "  simplicial clique    e",
        "  independence number  3",
    ]


def test_no_simplicial_clique_is_not_a_limit():
    petersen = nx.to_graph6_bytes(nx.petersen_graph()).decode()
    result = run("inspect - --json", stdin=petersen)
    assert (result.code, result.json["simplicial_clique"], result.json["limits"]) == (0, None, {})
    assert [result.json[key] for key in ("claws", "even_holes")] == [10, 10]


@pytest.mark.parametrize(
    ("flag", "missing"),
    [
        ("--max-holes", {"even_holes"}),
        ("--max-states", {"independence_number"}),
        ("--max-steps", {"claws", "even_holes"}),
    ],
)
def test_a_count_past_its_limit_is_null_and_the_rest_print(flag, missing, chain):
    whole = run("inspect - --json", stdin=chain).json
    result = run(f"inspect - --json {flag} 4", stdin=chain)
    limits = result.json["limits"]
    assert result.json == whole | dict.fromkeys(missing) | {"limits": limits}
    assert set(limits) == missing and all(flag in message for message in limits.values())
    assert (result.code, result.err.count("\n")) == (3, 1) and flag in result.err
    assert run(f"inspect - {flag} 4", stdin=chain).out.count("past the limit") == len(missing)
