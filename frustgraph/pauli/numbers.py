"""Coefficients: floats, exact numbers and sympy expressions, side by side."""

from __future__ import annotations

import cmath
import numbers
import sys
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from frustgraph.errors import InputError
from frustgraph.notebook import shorten

#: An int, Fraction, float, complex, ExactComplex or sympy expression.
Coefficient: TypeAlias = Any


@dataclass(frozen=True, slots=True, eq=False)
class ExactComplex:
    """A complex number with rational parts, so that a product of exact strings stays exact."""

    real: int | Fraction
    imag: int | Fraction

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def _sympy_(self) -> Any:
        return self.real + self.imag * sys.modules["sympy"].I

    def __repr__(self) -> str:
        return f"({self.real} {'-' if self.imag < 0 else '+'} {abs(self.imag)}*1j)"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, numbers.Complex):
            return NotImplemented
        return self.real == other.real and self.imag == other.imag

    def __hash__(self) -> int:
        return hash(complex(self))

    def __abs__(self) -> float:
        return abs(complex(self))

    def __neg__(self) -> ExactComplex:
        return ExactComplex(-self.real, -self.imag)

    def conjugate(self) -> ExactComplex:
        return ExactComplex(self.real, -self.imag)

    def __add__(self, other: Any) -> Coefficient:
        if isinstance(other, _EXACT):
            return _exact(self.real + other.real, self.imag + other.imag)
        return complex(self) + other if isinstance(other, numbers.Complex) else NotImplemented

    def __mul__(self, other: Any) -> Coefficient:
        if isinstance(other, _EXACT):
            a, b, c, d = self.real, self.imag, other.real, other.imag
            return _exact(a * c - b * d, a * d + b * c)
        return complex(self) * other if isinstance(other, numbers.Complex) else NotImplemented

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Any) -> Coefficient:
        return self + -other

    def __rsub__(self, other: Any) -> Coefficient:
        return -self + other

    def __truediv__(self, other: Any) -> Coefficient:
        return self * reciprocal(other)

    def __rtruediv__(self, other: Any) -> Coefficient:
        return reciprocal(self) * other

    def __pow__(self, exponent: int) -> Coefficient:
        factor = self if exponent >= 0 else reciprocal(self)
        result: Coefficient = 1
        for _ in range(abs(exponent)):
            result = result * factor
        return result


numbers.Complex.register(ExactComplex)
_EXACT = (int, Fraction, ExactComplex)


def _exact(real: int | Fraction, imag: int | Fraction) -> Coefficient:
    return ExactComplex(real, imag) if imag else real


def is_sympy(value: object) -> bool:
    """Tell whether a value is a sympy expression, without importing sympy."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Expr)


def is_symbolic(value: Coefficient) -> bool:
    """Tell whether a value holds a free symbol, and so has no float."""
    return is_sympy(value) and bool(value.free_symbols)


def is_exact(value: Coefficient) -> bool:
    """Tell whether arithmetic on a value is free of rounding."""
    if is_sympy(value):
        return not value.has(sys.modules["sympy"].Float)
    return isinstance(value, _EXACT)


def is_number(value: object) -> bool:
    """Tell whether a value is of a type that can be a coefficient."""
    return isinstance(value, numbers.Complex | Decimal) or is_sympy(value)


def as_coefficient(value: Any) -> Coefficient:
    """Return a finite number as one of our types, or raise an InputError."""
    if type(value) in _EXACT:
        return value
    if type(value) is float or type(value) is complex:
        finite = cmath.isfinite(value)
    elif is_sympy(value):
        sympy = sys.modules["sympy"]
        finite = not value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)
    elif isinstance(value, numbers.Integral):
        return int(value)
    elif isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, numbers.Real | Decimal):
        return as_coefficient(float(value))
    elif isinstance(value, numbers.Complex):
        return as_coefficient(complex(value))
    elif getattr(value, "shape", None) == () and hasattr(value, "item"):
        return as_coefficient(value.item())
    else:
        raise InputError(f"the coefficient {shorten(repr(value), 60)} is not a number")
    if not finite:
        raise InputError(f"the coefficient {value} is not finite")
    return value


def plainest(value: Coefficient) -> Coefficient:
    """Return a whole Fraction as an int; any other value as it is."""
    return value.numerator if isinstance(value, Fraction) and value.denominator == 1 else value


def reciprocal(value: Coefficient) -> Coefficient:
    """Return 1/value, exactly for an exact value."""
    if isinstance(value, ExactComplex):
        return value.conjugate() * Fraction(1, value.real**2 + value.imag**2)
    return Fraction(1, value) if isinstance(value, int) else 1 / value


def times_i(value: Coefficient, power: int) -> Coefficient:
    """Return value · i^power, exactly for an exact value."""
    if power & 2:
        value = -value
    if not power & 1:
        return value
    if isinstance(value, _EXACT):
        return _exact(-value.imag, value.real)
    if isinstance(value, float | complex):
        return complex(0.0 - value.imag, value.real)
    return value * sys.modules["sympy"].I


def tidy(value: Coefficient) -> Coefficient:
    """Return a sympy value in a form that is 0 if it vanishes; any other value as it is."""
    if not is_sympy(value) or value.is_Atom:
        return value
    sympy = sys.modules["sympy"]
    if any(power.exp.is_negative for power in value.atoms(sympy.Pow)):
        return sympy.cancel(value)
    return sympy.expand(value)


def real_and_imaginary(value: Coefficient) -> tuple[Coefficient, Coefficient]:
    """Split a value. Symbols count as real unless their assumptions say otherwise."""
    if not is_sympy(value):
        return value.real, value.imag
    sympy = sys.modules["sympy"]
    if value.is_real is not False and not value.has(sympy.I):
        return value, 0
    real = {s: sympy.Dummy(real=True) for s in value.free_symbols if s.is_real is None}
    back = {dummy: symbol for symbol, dummy in real.items()}
    re, im = value.xreplace(real).as_real_imag()
    return re.xreplace(back), tidy(im).xreplace(back)
