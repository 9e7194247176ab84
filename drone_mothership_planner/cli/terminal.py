"""Messages on standard error, and the refusals that several commands share."""

import importlib.util
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from drone_mothership_planner import log
from drone_mothership_planner.model.errors import InvalidInputError, MothershipError


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"note: {record.getMessage()}")


def show_log() -> None:
    log.handlers, log.propagate = [_Notes()], False
    log.setLevel(logging.INFO)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Adds the file's name to faults that show only once its content is put to use."""
    try:
        yield
    except InvalidInputError as error:
        raise type(error)(f"{path}: {error}") from None


def refuse_overwriting(output: Path, *inputs: Path | None) -> None:
    for path in inputs:
        if path and output.resolve() == path.resolve():
            raise InvalidInputError(
                f"{output}: is also an input or another output, and would be overwritten"
            )


def has_ros() -> bool:
    return all(map(importlib.util.find_spec, ("rclpy", "drone_mothership_planner.msg")))


def require_ros(what: str) -> None:
    if not has_ros():
        raise MothershipError(f"{what} needs ROS: source a workspace, or use scripts/with-ros")
