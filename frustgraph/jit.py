"""Hot loops: plain functions that numba compiles once the work pays for loading it.

A kernel gives the same bits compiled or not, because nothing here allows fast-math.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

# About as many interpreted steps as take the time of loading numba and a cached kernel.
_WORTH_COMPILING = 300_000
# Once numba is loaded, a cached kernel costs this many times less.
_LOADED_DISCOUNT = 20

_lock = threading.Lock()
_unregistered: list[Callable[..., Any]] = []
_thread_cap: ContextVar[int] = ContextVar("thread_cap", default=0)


def inline(function: F) -> F:
    """Let kernels call this function. Keep it in their file, which keys numba's cache."""
    _unregistered.append(function)
    return function


class Kernel:
    """A function over arrays, with its compiled twin."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.__doc__ = function.__doc__
        self._compiled: Callable[..., Any] | None = None
        self._spent = 0.0

    def sized(self, work: float) -> Callable[..., Any]:
        """Return the quicker form for about ``work`` inner steps; many small calls add up."""
        self._spent += work * (_LOADED_DISCOUNT if "numba" in sys.modules else 1)
        return self.plain if self._spent < _WORTH_COMPILING else self.compiled()

    def plain(self, *args: Any) -> Any:
        """Run uncompiled, as silent about overflow as the compiled form."""
        with np.errstate(all="ignore"):
            return self.function(*args)

    def compiled(self) -> Callable[..., Any]:
        """Return the compiled form, which releases the GIL."""
        with _lock:
            if self._compiled is None:
                self._compiled = _compile(self.function)
            return self._compiled


kernel = Kernel


def _compile(function: Callable[..., Any]) -> Callable[..., Any]:
    import numba
    from numba.extending import register_jitable

    while _unregistered:
        register_jitable(error_model="numpy")(_unregistered.pop())
    try:
        # From a read-only install, numba caches in the user's cache folder.
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # No folder at all is writable.
        return numba.njit(nogil=True, error_model="numpy")(function)


@contextmanager
def threads(count: int) -> Iterator[None]:
    """Let the kernels that this thread calls use ``count`` cores, as one worker of many should."""
    token = _thread_cap.set(count)
    try:
        yield
    finally:
        _thread_cap.reset(token)


def thread_count() -> int:
    """Return the cores to use: by ``threads``, NUMBA_NUM_THREADS or OMP_NUM_THREADS, else all."""
    if cap := _thread_cap.get():
        return cap
    for variable in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        value = os.environ.get(variable, "")
        if value.isdecimal() and int(value) > 0:
            return int(value)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(function: Callable[[T], Any], pieces: Sequence[T], worthwhile: bool = True) -> None:
    """Call ``function`` on each piece, on all cores. Ctrl-C drops the pieces not yet begun."""
    workers = min(thread_count(), len(pieces)) if worthwhile else 1
    if workers <= 1:
        for piece in pieces:
            function(piece)
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(workers)
    try:
        list(pool.map(function, pieces))
    finally:
        pool.shutdown(cancel_futures=True)
