"""Time `read` on each form at one size and at ten times that, and beside OpenFermion's parser.

    python benchmarks/reading.py [--terms 100000] [--only openfermion,json]

The operator is shaped as a molecule's is after the Jordan-Wigner map: 60 qubits, and about 25
factors in a term. Each read has a process of its own. Time is CPU time, and memory is the growth
of the peak resident size. The exit code is 1 if ten times the terms take more than twelve times
the time or the memory, or if a read gives another operator than the one that was saved.
"""

import argparse
import gzip
import hashlib
import json
import multiprocessing
import random
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from harness import _peak_bytes

import frustgraph as fg

LARGEST_RATIO = 12
QUBITS = 60


def molecule(count):
    """Return distinct dense labels with their coefficients."""
    choose, terms = random.Random(0), {}
    while len(terms) < count:
        p, q, r, s = sorted(choose.sample(range(QUBITS), 4))
        a, b, c, d = choose.choices("XY", k=4)
        label = f"{'I' * p}{a}{'Z' * (q - p - 1)}{b}{'I' * (r - q - 1)}{c}{'Z' * (s - r - 1)}{d}"
        terms[label.ljust(QUBITS, "I")] = choose.gauss(0, 1e-3)
    return terms


def sparse(label):
    return " ".join([f"{letter}{q}" for q, letter in enumerate(label) if letter != "I"])


def own_form(terms):
    return "# frustgraph 1\n" + "".join(f"{v} {k}\n" for k, v in terms.items()) + "# end\n"


def printed(terms):
    return " +\n".join(f"{complex(v)} [{k}]" for k, v in terms.items())


#: Each takes the terms with dense labels and with sparse ones.
FORMS = {
    "frustgraph": lambda _, terms: own_form(terms),
    "frustgraph.gz": lambda _, terms: own_form(terms),
    "openfermion": lambda _, terms: printed(terms),
    "dense": lambda terms, _: "".join(f"{k} {v}\n" for k, v in terms.items()),
    "typed": lambda _, terms: " + ".join(f"{v}*{k.replace(' ', '*')}" for k, v in terms.items()),
    "csv": lambda terms, _: "label,coeff\n" + "".join(f"{k},{v}\n" for k, v in terms.items()),
    "json": lambda terms, _: json.dumps({k: [v, 0.0] for k, v in terms.items()}),
}


def digest(pairs):
    total = hashlib.sha256()
    for label, value in pairs:
        total.update(f"{label} {value!r}\n".encode())
    return total.hexdigest()


def timed(call):
    before, start = _peak_bytes(), time.process_time()
    result = call()
    return result, time.process_time() - start, (_peak_bytes() or 0) - (before or 0)


def ours(path):
    read = fg.read
    H, *cost = timed(lambda: read(path))
    return *cost, digest(H.to_dict().items())


def theirs(path):
    from openfermion import QubitOperator

    operator, *cost = timed(lambda: QubitOperator(path.read_text()))
    labels = (" ".join(f"{letter}{q}" for q, letter in term) for term in operator.terms)
    return *cost, digest(zip(labels, (v.real for v in operator.terms.values()), strict=True))


def measure(side, path, expected, repeats):
    """Return the least seconds and bytes of some runs."""
    runs = []
    for _ in range(repeats):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            runs.append(pool.submit(side, path).result())
        if runs[-1][2] != expected:
            sys.exit(f"{side.__name__} read another operator from {path.name}")
    return min(run[0] for run in runs), min(run[1] for run in runs)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--terms", type=int, default=100_000, help="the smaller size")
    parser.add_argument("--only", default=",".join(FORMS), help="forms, with commas between")
    parser.add_argument("--repeats", type=int, default=2, help="runs, of which the best counts")
    args = parser.parse_args()
    costs = {form: [] for form in args.only.split(",")}
    peer = None
    for count in (args.terms, 10 * args.terms):
        dense = molecule(count)
        terms = {sparse(label): value for label, value in dense.items()}
        expected = digest(terms.items())
        for form, found in costs.items():
            with tempfile.TemporaryDirectory() as folder:
                data = FORMS[form](dense, terms).encode()
                path = Path(folder, form)
                path.write_bytes(gzip.compress(data, 1) if form.endswith(".gz") else data)
                found.append(measure(ours, path, expected, args.repeats))
                if form == "openfermion" and count == args.terms:
                    try:
                        peer = measure(theirs, path, expected, args.repeats)
                    except ModuleNotFoundError:
                        print("openfermion is not installed, so there is no peer", file=sys.stderr)
    print(f"| Form | {args.terms:,} terms | {10 * args.terms:,} terms | Time | Memory |")
    print("|---|---|---|---|---|")
    worst = 0.0
    for form, (small, large) in costs.items():
        ratios = [b / a if a else float("nan") for a, b in zip(small, large, strict=True)]
        worst = max(worst, *ratios)
        sizes = " | ".join(f"{t:.2f} s, {size / 1e6:,.0f} MB" for t, size in (small, large))
        print(f"| {form} | {sizes} | ×{ratios[0]:.1f} | ×{ratios[1]:.1f} |")
    if peer:
        seconds, size = costs["openfermion"][0]
        print(
            f"\nOpenFermion reads its {args.terms:,} terms in {peer[0]:.2f} s and "
            f"{peer[1] / 1e6:,.0f} MB: {peer[0] / seconds:.1f} times our time and "
            f"{peer[1] / max(size, 1):.1f} times our memory, with equal terms."
        )
    return int(worst > LARGEST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
