"""Distributions of couplings, and the random stream that belongs to each sample."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from frustgraph.errors import InputError

DEFAULT_DISTRIBUTION = "uniform:0.5:1.5"

#: Each distribution as it is written, and the condition on its parameters.
FORMS = {
    "constant": ("constant:VALUE", ""),
    "uniform": ("uniform:LOW:HIGH", "LOW <= HIGH"),
    "loguniform": ("loguniform:LOW:HIGH", "0 < LOW <= HIGH"),
    "normal": ("normal:MEAN:SIGMA", "SIGMA >= 0"),
    "lognormal": ("lognormal:MU:SIGMA", "SIGMA >= 0"),
    "choice": ("choice:A:B:...", ""),
}


def sample_stream(seed: int, size: int, sample: int) -> np.random.RandomState:
    """Return the random numbers of one sample, which depend on these three integers alone."""
    # numpy freezes the algorithms of RandomState, but not those of Generator.
    seeds = np.random.SeedSequence(seed, spawn_key=(size, sample))
    return np.random.RandomState(np.random.PCG64(seeds))


def number_text(value: float) -> str:
    """Return the shortest text that reads back as this float: 1, not 1.0."""
    return repr(value + 0.0).removesuffix(".0")


@dataclass(frozen=True)
class Distribution:
    """A distribution of one coupling. Its ``str`` is the one spelling that is stored."""

    name: str
    parameters: tuple[float, ...]

    @classmethod
    def parse(cls, text: str) -> Distribution:
        """Read ``uniform:0.5:1.5``. Commas, spaces and brackets separate as well."""
        name, *words = re.findall(r"[^\s:,()]+", text if isinstance(text, str) else "") or [""]
        name = name.lower()
        if name not in FORMS:
            known = ", ".join(form for form, _ in FORMS.values())
            raise InputError(f"{text!r} is not a distribution. Write one of {known}")
        form, condition = FORMS[name]
        try:
            values = tuple(map(float, words))
        except ValueError:
            values = ()
        if not _allowed(name, values):
            raise InputError(
                f"The distribution {text!r} must read {form}, with finite numbers"
                + (condition and f" and {condition}")
            )
        return cls(name, values)

    def __str__(self) -> str:
        return ":".join([self.name, *map(number_text, self.parameters)])

    def draw(self, random: np.random.RandomState, count: int) -> NDArray[np.float64]:
        """Return the next `count` couplings of a sample's stream."""
        values = self.parameters
        match self.name:
            case "constant":
                return np.full(count, values[0])
            case "uniform":
                return random.uniform(values[0], values[1], count)
            case "loguniform":
                logs = random.uniform(math.log(values[0]), math.log(values[1]), count)
                # The last bit of numpy's exp depends on the processor's vector unit.
                return np.array([math.exp(log) for log in logs.tolist()])
            case "normal":
                return random.normal(values[0], values[1], count)
            case "lognormal":
                return random.lognormal(values[0], values[1], count)
        return random.choice(values, count)


def _allowed(name: str, values: tuple[float, ...]) -> bool:
    if not all(map(math.isfinite, values)):
        return False
    match name, values:
        case ("constant", [_]) | ("choice", [_, *_]):
            return True
        case "uniform", [low, high]:
            return 0 <= high - low < math.inf
        case "loguniform", [low, high]:
            return 0 < low <= high
        case "normal" | "lognormal", [_, sigma]:
            return sigma >= 0
    return False
