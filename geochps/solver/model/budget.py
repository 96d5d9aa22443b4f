"""When to stop: at a time limit, or at Ctrl-C."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from geochps.checks import check_number
from geochps.errors import InputError
from geochps.jit import working_clock


class OutOfTimeError(Exception):
    """Abandons a step that is of no use half done."""


class Budget:
    """A time limit that starts now. The first run's compilation does not count against it."""

    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None:
            check_number("`time_limit`", seconds, 0)
            if seconds == 0:
                raise InputError("`time_limit` must be above 0 seconds; leave it out for no limit.")
        self.seconds = math.inf if seconds is None else float(seconds)
        self.stated_seconds = self.seconds  # a share keeps it, so choices need not read the clock
        self._started = working_clock()
        self._interrupt = threading.Event()

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_set()

    def remaining(self) -> float:
        if self.interrupted:
            return 0.0
        return max(0.0, self.seconds - (working_clock() - self._started))

    def spent(self) -> bool:
        return self.remaining() == 0

    def check(self) -> None:
        if self.spent():
            raise OutOfTimeError

    def share(self, fraction: float) -> "Budget":
        """A part of the time that is left."""
        part = Budget()
        part.seconds, part._interrupt = fraction * self.remaining(), self._interrupt
        part.stated_seconds = self.stated_seconds
        return part

    def at_most(self, seconds: float) -> "Budget":
        """The same, for no longer than that."""
        part = self.share(1.0)
        part.seconds = min(part.seconds, seconds)
        return part

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Let Ctrl-C spend the budget. A second Ctrl-C stops the program as usual."""
        earlier = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(earlier):
            yield
            return

        def interrupt(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self._interrupt.set()

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, earlier)
