"""The census: its counts, the forms of its input, and resuming."""

import bz2
import csv
import gzip
import io
import lzma
import shutil
import subprocess
import tracemalloc
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, astuple
from itertools import repeat

import networkx as nx
import pytest

import frustgraph as fg
from frustgraph.survey import streams
from frustgraph.survey.journal import claimed
from tests.survey.graphs import atlas_lines, line_of, plain_classes, random_lines

GENG = shutil.which("geng") or shutil.which("nauty-geng")
TEXT = random_lines(40, n=4)


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(streams, "_SMALL_BATCH", 30)


def test_the_connected_graphs_on_seven_vertices_have_the_published_counts():
    graphs = [G for G in nx.graph_atlas_g() if len(G) == 7 and nx.is_connected(G)]
    assert astuple(fg.census(graphs)) == (853, 191, 307, 98, 770, 189, 79)


@pytest.mark.skipif(not GENG, reason="nauty is not installed")
def test_the_counts_on_eight_and_nine_vertices():
    def count(n):
        with subprocess.Popen([GENG, "-cq", str(n)], stdout=subprocess.PIPE) as geng:
            return fg.census(geng.stdout, workers=1)

    assert astuple(count(8)) == (11117, 881, 1934, 323, 9522, 868, 227)
    nine = count(9)
    assert (nine.graphs, nine.claw_free, nine.line_graphs) == (261080, 4494, 710)
    assert (nine.even_hole_and_claw_free, nine.simplicial_claw_free) == (1139, 4308)


def test_large_graphs_and_sparse6_go_to_the_general_detectors():
    graphs = [nx.cycle_graph(63), nx.cycle_graph(70), nx.star_graph(80), nx.petersen_graph()]
    expected = Counter(name for G in graphs for name in plain_classes(G))
    for write in (nx.to_graph6_bytes, nx.to_sparse6_bytes):
        assert Counter(asdict(fg.census(map(write, graphs)))) == expected
    assert Counter(asdict(fg.census(graphs))) == expected


@pytest.mark.parametrize(
    "save",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda text: gzip.compress(text[:50]) + gzip.compress(text[50:]),
        lambda text: bz2.compress(text[:50]) + bz2.compress(text[50:]),
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: text.replace(b"\n", b"\r"),
        lambda text: text.replace(b"\n", b" \n\n"),
        lambda text: text.rstrip(),
        lambda text: b">>graph6<<" + text,
        lambda text: text.decode().encode("utf-8-sig"),
        lambda text: text.decode().encode("utf-16"),
    ],
)
@pytest.mark.parametrize("chunk", [1, 1 << 16])
def test_a_file_counts_the_same_however_it_was_saved(save, chunk, tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "_CHUNK", chunk)
    (tmp_path / "graphs").write_bytes(save(TEXT))
    chosen = io.StringIO()
    counts = fg.census(tmp_path / "graphs", select="graphs", output=chosen)
    assert counts == fg.census(TEXT.decode().split()) and counts.graphs == 40
    assert chosen.getvalue() == TEXT.decode()


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_a_damaged_archive_is_never_counted_in_part(compress):
    whole = compress(TEXT)
    with pytest.raises(fg.InputError, match="cut short"):
        fg.census(whole[:-5])
    with pytest.raises(fg.InputError, match="damaged"):
        fg.census(whole + b"x" + whole)


def test_an_empty_stream_has_no_graphs():
    assert astuple(fg.census([])) == astuple(fg.census(b"\n\n")) == (0,) * 7


@pytest.mark.parametrize("bad", ["C", "C~~", "0 1", "# note", "&C~", "é", "\x01"])
def test_a_bad_line_is_named(bad, tmp_path, small_batches):
    path = tmp_path / "graphs.g6"
    path.write_bytes(TEXT + b"\n" + bad.encode() + b"\n" + TEXT)
    with pytest.raises(fg.InputError, match=r"graphs\.g6, line 42: "):
        fg.census(path)


def test_an_endless_line_stops_at_the_limit():
    assert fg.census(["C~", "D??"], max_line_length=3).graphs == 2
    with pytest.raises(fg.LimitError, match=r"line 2: .* max_line_length="):
        fg.census(["C~", "D??"], max_line_length=2)


def test_a_hard_graph_stops_at_the_limit_and_is_named():
    hard = nx.disjoint_union(nx.circulant_graph(71, [1, 2]), nx.path_graph(2))
    with pytest.raises(fg.LimitError, match=r"line 2: .* max_steps="):
        fg.census(["C~", line_of(hard)], max_steps=3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"select": "perfect"}, "not a class"),
        ({"select": "claw_free"}, "needs an output"),
        ({"output": io.StringIO()}, "output is a path"),
        ({"output": 3}, "output must be"),
        ({"workers": 0}, "workers must be"),
        ({"scheduler": 8786}, "scheduler must be"),
        ({"scheduler": "tcp://127.0.0.1:1", "workers": 2}, "own workers"),
        ({"source": "missing.g6"}, "missing.g6: No such file"),
        ({"source": b"\x89PNG\r\n\x1a\n\0\0"}, "binary file"),
        ({"source": nx.path_graph(3)}, "not one Graph"),
        ({"source": ["C~", 5]}, "item 2"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(fg.InputError, match=words):
        fg.census(**{"source": TEXT} | arguments)


@pytest.mark.parametrize("name", ["claw_free", "simplicial", "line_graphs"])
def test_select_passes_on_one_class_in_order(name):
    graphs, chosen = nx.graph_atlas_g()[:209], io.StringIO()
    counts = fg.census(atlas_lines()[:209], select=name, output=chosen)
    assert chosen.getvalue().split() == [line_of(G) for G in graphs if name in plain_classes(G)]
    assert 0 < chosen.getvalue().count("\n") == getattr(counts, name) < 209


def test_memory_does_not_grow_with_the_stream(monkeypatch):
    monkeypatch.setattr(streams, "_SMALL_BATCH", 1 << 13)
    block = random_lines(1000)
    fg.census(repeat(block, 5))

    def peak(blocks):
        tracemalloc.start()
        with ThreadPoolExecutor(1) as pool:
            counts = fg.census(repeat(block, blocks), scheduler=pool, workers=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert counts.graphs == 1000 * blocks
        return most

    assert peak(200) < 1.5 * peak(20)


def test_results_do_not_depend_on_the_workers(tmp_path, small_batches):
    outputs = []
    for workers in (1, 3):
        path = tmp_path / f"{workers}.g6"
        counts = fg.census(TEXT, select="claw_free", output=path, workers=workers)
        outputs.append((counts, path.read_bytes(), path.with_suffix(".g6.csv").read_bytes()))
    assert outputs[0] == outputs[1]
    last = list(csv.DictReader(io.StringIO(outputs[0][2].decode())))[-1]
    assert {name: int(last[name]) for name in asdict(counts)} == asdict(counts)


def test_a_run_cut_at_any_byte_of_either_file_resumes(tmp_path, small_batches):
    paths = tmp_path / "out.g6", tmp_path / "out.g6.csv"
    counts = fg.census(TEXT, select="claw_free", output=paths[0])
    whole = [path.read_bytes() for path in paths]
    for path, content in zip(paths, whole, strict=True):
        for length in range(len(content) + 1):
            path.write_bytes(content[:length])
            steps = []
            again = fg.census(TEXT, select="claw_free", output=paths[0], progress=steps.append)
            assert again == counts and sum(steps) == 40
            assert [path.read_bytes() for path in paths] == whole


def test_the_first_stored_format_resumes_without_counting_again(tmp_path):
    # These counts are not the lines' own, which shows that they were taken from the file.
    path = tmp_path / "counts.csv"
    path.write_text(
        "format,select,lines,graphs,claw_free,even_hole_free,even_hole_and_claw_free,simplicial,"
        "simplicial_claw_free,line_graphs,read,read_hash,written,written_hash\n"
        "frustgraph-census-1,,1,10,20,30,40,50,60,70,3,62073900de6d9451,0,e3b0c44298fc1c14\n",
        newline="",
    )
    assert astuple(fg.census(["C~", "C~"], output=path)) == (11, 21, 31, 41, 51, 61, 71)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (random_lines(40, n=4, seed=1), "another stream.* lines 1 to 10"),
        (TEXT[:-3], "another stream.* lines 31 to 40"),
        (b"", "another stream"),
    ],
)
def test_another_stream_is_refused(source, words, tmp_path, small_batches):
    path = tmp_path / "counts.csv"
    fg.census(TEXT, output=path)
    before = path.read_bytes()
    with pytest.raises(fg.InputError, match=words):
        fg.census(source, output=path)
    assert path.read_bytes() == before


def test_another_class_is_refused(tmp_path):
    fg.census(TEXT, select="claw_free", output=tmp_path / "out")
    with pytest.raises(fg.InputError, match="selects claw_free, but this run selects simplicial"):
        fg.census(TEXT, select="simplicial", output=tmp_path / "out")


@pytest.mark.parametrize("select", [None, "claw_free"])
def test_an_unrelated_file_is_left_alone_even_the_input(select, tmp_path):
    path = tmp_path / "graphs.g6"
    path.write_bytes(TEXT)
    with pytest.raises(fg.InputError, match="Choose another output"):
        fg.census(path, select=select, output=path)
    assert path.read_bytes() == TEXT and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("edit", [lambda text: text + b"mine\n", lambda text: b"X" + text[1:]])
def test_graphs_that_someone_edited_are_left_alone(edit, tmp_path):
    path = tmp_path / "out.g6"
    fg.census(TEXT, select="claw_free", output=path)
    path.write_bytes(edited := edit(path.read_bytes()))
    with pytest.raises(fg.InputError, match="other lines"):
        fg.census(TEXT, select="claw_free", output=path)
    assert path.read_bytes() == edited


def test_a_second_run_on_one_output_is_refused(tmp_path):
    path = str(tmp_path / "counts.csv")
    with claimed(path), pytest.raises(fg.InputError, match="another run"):
        fg.census(TEXT, output=path)
    assert fg.census(TEXT, output=path).graphs == 40
