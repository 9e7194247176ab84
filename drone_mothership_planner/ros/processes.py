"""Starts our nodes as separate processes, where there is no `ros2 launch` to do it."""

import json
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO, Any

_MODULES = {
    "planner": "planner_node",
    "mock_executor": "executor_node",
    "mavlink_executor": "mavlink_node",
    "mavlink_rehearsal": "rehearsal_node",
}


@contextmanager
def node_process(
    executable: str,
    namespace: str,
    parameters: Mapping[str, Any],
    output: IO[Any] | None = None,
    launcher: Sequence[str] = (),
) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs a node. `launcher` is a command that becomes it, such as `nsenter`."""
    command = [*launcher, sys.executable, "-m", f"{__package__}.{_MODULES[executable]}"]
    command += ["--ros-args", "-r", f"__ns:={namespace}"]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    with subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
