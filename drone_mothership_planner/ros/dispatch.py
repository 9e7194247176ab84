"""Queues planning requests and replans, and publishes the plans that come of them."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from drone_mothership_planner.live.loop import Cause, IssuedPlan, ReplanningLoop
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.request.solving import solve
from drone_mothership_planner.ros.conversions import from_message, now_of, refuse_extras
from drone_mothership_planner.ros.outputs import Outputs
from drone_mothership_planner.ros.parameters import Parameters
from drone_mothership_planner.ros.planner_settings import replan_params
from drone_mothership_planner.ros.request_queue import PendingRequest, RequestQueue
from drone_mothership_planner.ros.worker import Task

_MARKER_PERIOD = 0.2


class Dispatch:
    """Connects the request queue, the replanning loop and the publishers.

    `failure` is what went wrong with the latest request or replan, if anything.
    """

    def __init__(
        self,
        node: Node,
        settings: Parameters,
        situation: Situation,
        request_queue: RequestQueue,
        outputs: Outputs,
    ) -> None:
        self._node, self._settings, self._outputs = node, settings, outputs
        self.situation, self.request_queue = situation, request_queue
        self._loop = ReplanningLoop(
            situation, partial(replan_params, settings), partial(now_of, node), self._publish
        )
        self.is_active = False
        self.failure = ""
        self._markers_due = 0.0

    @property
    def has_failed_to_replan(self) -> bool:
        return self._loop.watch.has_failed

    def close(self) -> None:
        self.request_queue.close()
        self._outputs.close()

    def request(
        self, request: Any, on_progress: Callable[[Any], None] = lambda _: None
    ) -> PendingRequest:
        """Queues a `PlanMission` request or a `ComputePlan` goal, whose outcome is a `Plan` message."""
        bases: list[Basis] = []

        def prepare() -> Task:
            refuse_extras(request)
            self._loop.read_clock()
            given = [from_message(Mission, mission) for mission in request.mission]
            timeout = self._settings["state_timeout"]
            bases.append(
                Basis(given[0], given[0]) if given else self.situation.fresh_basis(timeout)
            )
            return self._solving(request, bases[0].mission)

        def finish(plan: Plan) -> Any:
            if pending.is_cancelled:
                return self._outputs.message_of(bases[0], plan, self._settings["frame_id"])
            return self._publish(self._loop.issue(bases[0], plan))

        pending = PendingRequest(prepare, finish, on_progress, self._note_outcome)
        self.request_queue.submit(pending, self._settings["max_queue"])
        return pending

    def replan(self, cause: Cause) -> PendingRequest:
        """Queues a replan, whose outcome is a line for the caller, or the error."""
        self._node.get_logger().info(f"replanning: {cause.reason}")
        pending = PendingRequest(
            partial(self._loop.prepare, cause), self._loop.take_over, on_outcome=self._note_replan
        )
        self.request_queue.submit(pending, self._settings["max_queue"])
        return pending

    def watch(self) -> None:
        self._loop.read_clock()
        situation = self.situation
        if not situation.has_mission:
            return
        states = situation.follow(self._settings["state_timeout"])
        if time.monotonic() >= self._markers_due:
            self._markers_due = time.monotonic() + _MARKER_PERIOD
            self._outputs.show_vehicles(situation.mission, states, self._settings["frame_id"])
        if (
            self.is_active
            and self.request_queue.is_idle
            and (cause := self._loop.poll(time.monotonic()))
        ):
            self.replan(cause)

    def _solving(self, request: Any, mission: Mission) -> Task:
        options = {pair.key: pair.value for pair in request.options}
        if len(options) < len(request.options):
            raise InvalidOptionError("an option is given twice")
        usual_limit = None if request.iterations else self._settings["default_time_limit"]
        return partial(
            solve,
            mission,
            request.planner or self._settings["default_planner"],
            time_limit=request.time_limit or usual_limit,
            iterations=request.iterations or None,
            seed=request.seed,
            threads=request.threads or self._settings["threads"] or None,
            options=options,
            skip_unreachable=request.skip_unreachable,
            start_from=from_message(Plan, request.start_from[0]) if request.start_from else None,
        )

    def _publish(self, issued: IssuedPlan) -> Any:
        message = self._outputs.publish(
            issued, self._settings["frame_id"], self._settings["datum_height"]
        )
        for drone in issued.plan.stranded:
            self._node.get_logger().error(f"{drone} is stranded: it cannot get back")
        return message

    def _note_outcome(self, outcome: object) -> None:
        self.failure = str(outcome) if isinstance(outcome, Exception) else ""
        if self.failure:
            self._node.get_logger().error(f"planning failed: {self.failure}")

    def _note_replan(self, outcome: object) -> None:
        self._note_outcome(outcome)
        self._loop.note_outcome(outcome)
