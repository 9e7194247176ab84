"""Takes planning requests in turn and hands them to the worker. All of it runs on the executor."""

import queue
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from rclpy.node import Node
from rclpy.task import Future

from drone_mothership_planner.model.errors import (
    BusyError,
    CancelledError,
    MothershipError,
    WorkerFailedError,
)
from drone_mothership_planner.ros.worker import Kind, Task, Worker

# A worker that dies this often in a row before it is ready will never be.
_MOST_FAILED_STARTS = 3


@dataclass(eq=False)
class PendingRequest:
    """A request that waits or runs.

    `prepare` runs when its turn comes, so it sees the latest state. `finish` takes the task's
    result before the next turn. `outcome` gets what that returns, or the error: no fault ends the
    node.
    """

    prepare: Callable[[], Task]
    finish: Callable[[Any], Any]
    on_progress: Callable[[Any], None] = lambda _: None
    on_outcome: Callable[[Any], None] = lambda _: None
    outcome: Future = field(default_factory=Future)
    is_cancelled: bool = False

    def settle(self, outcome: Any) -> None:
        if not self.outcome.done():
            self.outcome.set_result(outcome)
            self.on_outcome(outcome)


class RequestQueue:
    def __init__(self, node: Node, planners: Sequence[str] = ()) -> None:
        self._node, self._planners = node, planners
        self._news: queue.SimpleQueue[tuple[Kind, Any]] = queue.SimpleQueue()
        self._wake_up = node.create_guard_condition(self._read_news)
        self.waiting: deque[PendingRequest] = deque()
        self.current: PendingRequest | None = None
        self.is_warm = False
        self.failed_starts = 0
        self.worker = Worker(self._hear, self._planners)

    @property
    def is_broken(self) -> bool:
        return self.failed_starts >= _MOST_FAILED_STARTS

    @property
    def is_idle(self) -> bool:
        return self.is_warm and not (self.current or self.waiting)

    def submit(self, pending: PendingRequest, max_queue: int) -> None:
        if self.is_broken:
            pending.settle(WorkerFailedError("the planning process cannot start; see the log"))
        elif len(self.waiting) + bool(self.current) > max_queue:
            pending.settle(
                BusyError(
                    f"a request is running and {max_queue} more wait (`max_queue`); try again later"
                )
            )
        else:
            self.waiting.append(pending)
            self._start_next()

    def cancel(self, pending: PendingRequest) -> None:
        pending.is_cancelled = True
        if pending is self.current:
            self.worker.cancel()
        elif pending in self.waiting:
            self.waiting.remove(pending)
            pending.settle(CancelledError("cancelled while it waited in the queue"))

    def turn_away(self, error: MothershipError) -> None:
        """Answers every open request with an error."""
        if self.current:
            self.worker.cancel()
        for pending in (self.current, *self.waiting):
            if pending:
                pending.settle(error)
        self.waiting.clear()

    def close(self) -> None:
        self.worker.stop()
        self._node.destroy_guard_condition(self._wake_up)

    def _hear(self, kind: Kind, content: Any) -> None:
        self._news.put((kind, content))
        self._wake_up.trigger()

    def _read_news(self) -> None:
        while not self._news.empty():
            kind, content = self._news.get()
            if kind == "ready":
                self.is_warm, self.failed_starts = True, 0
            elif kind == "died":
                self._replace_worker(content)
            elif kind != "progress":
                self._conclude(content, is_result=kind == "done")
            elif self.current and not self.current.outcome.done():
                self.current.on_progress(content)
        self._start_next()

    def _replace_worker(self, status: int) -> None:
        error = WorkerFailedError(f"the planning process died with status {status}")
        self._node.get_logger().error(str(error))
        self._conclude(error, is_result=False)
        self.failed_starts += not self.is_warm
        self.is_warm = False
        if self.is_broken:
            self.turn_away(error)
        else:
            self.worker.stop()
            self.worker = Worker(self._hear, self._planners)

    def _conclude(self, content: Any, is_result: bool) -> None:
        pending, self.current = self.current, None
        if pending and not pending.outcome.done():
            try:
                pending.settle(pending.finish(content) if is_result else content)
            except Exception as error:
                pending.settle(error)

    def _start_next(self) -> None:
        while self.is_warm and self.waiting and not self.current:
            self.current = self.waiting.popleft()
            try:
                self.worker.start(self.current.prepare())
            except Exception as error:
                self._conclude(error, is_result=False)
