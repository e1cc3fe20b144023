"""Checks of the sizes and limits that users pass."""

from numbers import Integral, Real

from frustgraph.errors import InputError


def whole_number(value: object, name: str, least: int = 0) -> int:
    """Return ``value`` as an int, or say why the argument ``name`` cannot be that."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return int(value)


def limit(value: object, name: str) -> int:
    """Return a limit as an int. It may be written 1e9, and infinity lifts it."""
    if isinstance(value, bool) or not isinstance(value, Real) or not value >= 0:  # type: ignore[operator]
        raise InputError(f"{name} must be a number, at least 0, not {value!r}")
    return int(min(value, 2**60))  # type: ignore[call-overload]
