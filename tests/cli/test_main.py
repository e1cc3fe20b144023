import argparse
import os
import signal
import subprocess
import sys
import warnings

import pytest

import frustgraph as fg
from frustgraph.cli import arguments
from frustgraph.cli.main import COMMANDS
from tests.cli.running import EXAMPLES, ROOT, run, start

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def test_version_and_help():
    assert run("--version") == (0, f"frustgraph {fg.__version__}\n", "")
    overview = run("--help")
    assert overview.code == 0 and all(f"\n  {name} " in overview.out for name in COMMANDS)
    assert run() == (2, "", overview.out)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_subcommand_has_help_with_examples(name):
    code, out, err = run(name, "--help")
    assert (code, err) == (0, "")
    assert out.startswith(f"usage: frustgraph {name}")
    assert f"frustgraph {name} " in out.partition("example")[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("slove x", "Did you mean solve?"),
        ("chain.txt", "is not a command"),
        ("--json", "unrecognized arguments: --json"),
        ("solve", "required: FILE. See frustgraph solve --help."),
        ("solve - --tol 1", "unrecognized arguments: --tol"),
        ("solve - --levels 0", '"0" is not a whole number, 1 or more'),
        ("solve - --tolerance nan", "not a finite number"),
        ("solve no/such/file", "no/such/file"),
    ],
)
def test_bad_usage_is_one_line(words, message):
    code, out, err = run(words)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (fg.InputError("two\nlines \x1b[2J"), 2, r"two\nlines \x1b[2J"),
        (
            fg.InputError("set format= to one, or other= too"),
            2,
            "set --format to one, or other= too",
        ),
        (fg.LimitError("Many.", "max_holes"), 3, "Many. Raise the limit with --max-holes."),
        (fg.LimitError("Many.", "max_cats"), 3, "with max_cats= in Python."),
        (fg.NoRouteError(fg.Verdict(False, None, "A claw.")), 1, "A claw."),
        (PermissionError(13, "Permission denied", "a.txt"), 2, "a.txt: Permission denied"),
        (MemoryError(), 3, "memory"),
        (KeyboardInterrupt(), 130, "interrupted"),
        (KeyError("k"), 70, "internal error, KeyError"),
    ],
)
def test_each_failure_has_its_line_and_exit_code(error, code, message, monkeypatch):
    def fail(args):
        raise error

    monkeypatch.setattr("frustgraph.cli.inspect.run", fail)
    monkeypatch.delenv("FRUSTGRAPH_TRACEBACK", raising=False)
    result = run("inspect -")
    assert (result.code, result.out, result.err.count("\n")) == (code, "", 1)
    assert message in result.err


def test_a_traceback_can_be_asked_for(monkeypatch):
    monkeypatch.setenv("FRUSTGRAPH_TRACEBACK", "1")
    with pytest.raises(fg.InputError, match="not a model"):
        run("model nothing 3")


@pytest.mark.filterwarnings("always")
def test_a_warning_is_one_line(monkeypatch):
    def warn(args):
        warnings.warn("a column was left out; pick it with key=.", stacklevel=1)
        return 0

    monkeypatch.setattr("frustgraph.cli.inspect.run", warn)
    expected = "frustgraph: warning: a column was left out; pick it with --key.\n"
    assert run("inspect -") == (0, "", expected)


def test_counts_are_read_as_people_write_them():
    assert {arguments.whole_number(text) for text in ("1000", "1,000", "1_000", "1e3")} == {1000}
    for text in ("1,5", "1.5", "-1", "inf", "nan", "1e999999999", "1e30", ""):
        with pytest.raises(argparse.ArgumentTypeError):
            arguments.whole_number(text)


def test_a_small_solve_loads_numpy_alone():
    script = (
        "import sys; from frustgraph.cli.main import main\n"
        "codes = {main(['solve', path]) for path in sys.argv[1:]}\n"
        "heavy = {'networkx', 'igraph', 'scipy', 'numba', 'matplotlib', 'rich', 'sympy'}\n"
        "print(sorted(codes), sorted(heavy & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, *EXAMPLES.glob("*.txt")]
    done = subprocess.run(command, capture_output=True, cwd=ROOT, check=True, timeout=120)
    assert done.stdout.splitlines()[-1] == b"[0, 1] []"


def test_an_ascii_terminal_gets_the_letters_spelled_out():
    process = start("solve", "-", env={"PYTHONIOENCODING": "ascii"}, stdin=subprocess.PIPE)
    text = "β₁: X0 X1 X2\nZ0\nZ1\nZ2\n" + (EXAMPLES / "heisenberg_6.txt").read_text()
    terms = text.replace(" +\n", "\n").replace(" + ", "\n")
    out, err = process.communicate(terms.encode(), timeout=120)
    assert (process.returncode, err) == (1, b"")
    assert b" beta1 " in out


@posix_only
@pytest.mark.parametrize("words", [["model", "claw", 5000], ["inspect", EXAMPLES / "claw_13.txt"]])
def test_a_closed_pipe_ends_the_command_quietly(words):
    reader, writer = os.pipe()
    os.close(reader)
    process = start(*words, stdout=writer)
    os.close(writer)
    assert process.communicate(timeout=120)[1] == b""
    assert process.returncode == 141


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        process = start("solve", EXAMPLES / "claw_13.txt", stdout=full)
    assert process.communicate(timeout=120)[1] == b"frustgraph: No space left on device\n"
    assert process.returncode == 2


@posix_only
@pytest.mark.parametrize(
    ("command", "code", "message"),
    [("solve", -signal.SIGINT, b""), ("convert", 130, b"frustgraph: interrupted\n")],
)
def test_ctrl_c_ends_the_command_without_a_traceback(command, code, message, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    # A test run in the background would hand down an ignored SIGINT.
    process = start(command, pipe, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    with open(pipe, "w"):  # This returns once the command is reading.
        process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=120) == (b"", message)
    assert process.returncode == code
