"""Announce the stages of a job, and time them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from geochps import progress


class Stopwatch:
    def __init__(self) -> None:
        self._seconds: dict[str, float] = {}
        self._announced = ""

    @contextmanager
    def stage(self, name: str, message: str) -> Iterator[None]:
        if message != self._announced:
            progress.stage(message)
        self._announced = message
        began = time.perf_counter()
        yield
        self._seconds[name] = self._seconds.get(name, 0.0) + time.perf_counter() - began

    @property
    def seconds(self) -> dict[str, float]:
        return {name: round(seconds, 3) for name, seconds in self._seconds.items()}
