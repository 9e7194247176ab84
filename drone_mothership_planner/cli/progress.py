"""Shows a search's progress, and lets a signal end it."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from drone_mothership_planner.cli.terminal import say

_LOG_PERIOD = 2.0


@contextmanager
def cancel_on_signal() -> Iterator[threading.Event]:
    """Yields an event that the first signal sets. A second signal ends the program."""
    cancel = threading.Event()

    def on_signal(number: int, _: object) -> None:
        cancel.set()
        signal.signal(number, signal.SIG_DFL)

    before = {
        number: signal.signal(number, on_signal) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield cancel
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def progress_display() -> Iterator[Callable[[Any], None]]:
    """Yields a function that shows progress: live on a terminal, and now and then in a log."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("Planning", refresh_per_second=5) as status:
            yield lambda progress: status.update(Text(str(progress)))
        return
    next_line = 0.0

    def log_line(progress: Any) -> None:
        nonlocal next_line
        if progress.elapsed >= next_line:
            next_line = progress.elapsed + _LOG_PERIOD
            say(str(progress))

    yield log_line
