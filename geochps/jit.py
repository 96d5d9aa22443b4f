"""Compiled kernels, and the threads that run them."""

import hashlib
import os
import re
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from geochps import progress

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

# Kernels widen their integers with this, so that a callee is compiled for one type only.
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]

# Kernels never allocate, so they run without numba's reference counting, which costs an atomic
# operation for each array in each call and makes threads fight over the arrays that they share.
_njit: Any = partial(numba.njit, nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)


@cache
def _kernel_sources(module: str) -> frozenset[bytes]:
    """The text of a module that holds kernels, and of all such that it imports."""
    path = Path(__file__).parents[1].joinpath(*module.split(".")).with_suffix(".py")
    text = path.read_bytes() if path.is_file() else b""
    if not re.search(rb"^@(kernel|subroutine|inlined)", text, re.MULTILINE):
        return frozenset()
    imported = re.findall(rb"^from (geochps\.[\w.]+) import", text, re.MULTILINE)
    return frozenset([text]).union(*(_kernel_sources(name.decode()) for name in imported))


def kernel(function: Function) -> Function:
    """Compile a function on first use, and keep the machine code on disk."""
    # numba's cache misses a change in a callee's file, and fails on an entry whose argument types
    # have since been renamed. Its file names come from this name, so each version gets its own.
    sources = b"".join(sorted(_kernel_sources(function.__module__)))
    function.__qualname__ += "_" + hashlib.sha256(sources).hexdigest()[:8]
    try:
        return _njit(cache=True)(function)
    except RuntimeError:  # there is no folder that numba may write to
        return _njit()(function)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _njit(no_cpython_wrapper=True)(function)


def inlined(function: Function) -> Function:
    """Like `subroutine`, for one so small that a call would cost more than its work."""
    return _njit(no_cpython_wrapper=True, forceinline=True)(function)


def summing(function: Function) -> Function:
    """Like `subroutine`, for one that may add up its terms in any order, and so several at once."""
    return _njit(no_cpython_wrapper=True, fastmath={"reassoc", "nsz"})(function)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(thread_count(), thread_name_prefix=f"geochps-{process}")


def thread_count() -> int:
    return int(getattr(numba.config, "NUMBA_NUM_THREADS", 1))


def in_parallel(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Map over all cores. Results keep their order, so the thread count changes nothing.

    The caller takes items too, so calls may nest, and an error waits only for those under way.
    """
    listed, results = list(items), {}
    waiting = iter(range(len(listed)))

    def work() -> None:
        try:
            for number in waiting:
                results[number] = function(listed[number])
        finally:
            deque(waiting, maxlen=0)

    others = [_pool(os.getpid()).submit(work) for _ in range(min(thread_count(), len(listed)) - 1)]
    try:
        work()
    finally:
        for other in others:
            if not other.cancel():
                other.result()
    return [results[number] for number in range(len(listed))]


def unshared(values: NDArray[Any]) -> NDArray[Any]:
    """A copy of a small array, alone on its cache lines, for one thread to write to often."""
    padded = np.empty(len(values) + 32, values.dtype)[16:-16]
    padded[:] = values
    return padded


class _CompileClock(event.Listener):
    """Explains the first run's pause, and times it so that time limits can leave it out."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._started = 0.0

    def on_start(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            if not self._started:
                progress.stage("Compiling the solver for this machine (first run only)")
            if not self._depth:
                self._started = time.perf_counter()
            self._depth += 1

    def on_end(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            self._depth -= 1
            if not self._depth:
                self.seconds += time.perf_counter() - self._started

    @staticmethod
    def _is_ours(compilation: Any) -> bool:
        return str(compilation.data["dispatcher"].py_func.__module__).startswith("geochps.")


_compile_clock = _CompileClock()
event.register("numba:compile", _compile_clock)


def working_clock() -> float:
    """Seconds on a clock that stands still while kernels compile."""
    return time.perf_counter() - _compile_clock.seconds
