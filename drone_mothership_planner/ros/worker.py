"""Plans in a process of its own, which is kept warm and can die without taking the node along."""

import os
import queue
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, Literal

from drone_mothership_planner.model.errors import MothershipError

Kind = Literal["ready", "progress", "done", "failed", "died"]
# A function that the worker can import. It also gets `on_progress` and `cancel`.
Task = Callable[..., Any]


class Worker:
    """Runs one task at a time. `hear` is called on another thread, with what the process says.

    It is ready once it has loaded the `planners`, or all if none is named.
    """

    def __init__(self, hear: Callable[[Kind, Any], None], planners: Sequence[str] = ()) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            # In a session of its own it misses the terminal's Ctrl-C, and ends when we do.
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, str(theirs.fileno()), *planners],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                start_new_session=True,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            )
        self._connection = Connection(ours.detach())
        self._outbox: queue.SimpleQueue[Task | Literal["cancel"] | None] = queue.SimpleQueue()
        self._is_stopped = False
        self._threads = [
            threading.Thread(target=self._listen, args=[hear], daemon=True),
            threading.Thread(target=self._send_all, daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    @property
    def pid(self) -> int:
        return self._process.pid

    def start(self, task: Task) -> None:
        self._outbox.put(task)

    def cancel(self) -> None:
        self._outbox.put("cancel")

    def stop(self) -> None:
        self._is_stopped = True
        self._outbox.put(None)
        self._process.kill()
        self._process.wait()
        for thread in self._threads:
            thread.join()
        self._connection.close()

    def _send_all(self) -> None:
        with suppress(OSError):
            while (item := self._outbox.get()) is not None:
                self._connection.send(item)

    def _listen(self, hear: Callable[[Kind, Any], None]) -> None:
        with suppress(EOFError, OSError):
            while True:
                hear(*self._connection.recv())
        status = self._process.wait()
        if not self._is_stopped:
            hear("died", status)


def _serve(connection: Connection, planners: Sequence[str]) -> None:
    tasks: queue.SimpleQueue[tuple[Task, threading.Event]] = queue.SimpleQueue()

    def listen() -> None:
        cancel = threading.Event()
        try:
            while True:
                if (item := connection.recv()) == "cancel":
                    cancel.set()
                else:
                    tasks.put((item, cancel := threading.Event()))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    from drone_mothership_planner.request.solving import warm_up

    warm_up(*planners)
    connection.send(("ready", None))
    while True:
        task, cancel = tasks.get()
        try:
            result = task(
                on_progress=lambda news: connection.send(("progress", news)), cancel=cancel
            )
            connection.send(("done", result))
        except MothershipError as error:
            connection.send(("failed", error))
        except Exception as error:
            traceback.print_exc()
            connection.send(("failed", MothershipError(f"internal error: {error!r}")))


if __name__ == "__main__":
    with suppress(BrokenPipeError):
        _serve(Connection(int(sys.argv[1])), sys.argv[2:])
