"""Turns requests and the need to replan into work for the desk, and publishes what comes of it."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from drone_mothership_planner.live.replanning import Replanned
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.live.watch import Watch
from drone_mothership_planner.model.errors import InvalidOptionError, MothershipError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.planners.solving import solve
from drone_mothership_planner.ros.conversions import from_message, now_of, refuse_extras
from drone_mothership_planner.ros.desk import Desk, Ticket
from drone_mothership_planner.ros.outputs import Outputs
from drone_mothership_planner.ros.parameters import Parameters
from drone_mothership_planner.ros.planner_settings import tolerances_of
from drone_mothership_planner.ros.worker import Task

# Seconds allowed, beyond the search, for a new plan to reach the vehicles.
_DELIVERY = 0.4
_RECOVERY_RETRY, _MARKER_PERIOD = 1.0, 0.2


class Dispatch:
    """`failure` is what went wrong with the latest request or replan, if anything."""

    def __init__(
        self, node: Node, settings: Parameters, situation: Situation, desk: Desk, outputs: Outputs
    ) -> None:
        self._node, self._settings, self._outputs = node, settings, outputs
        self.situation, self.desk, self._watch = situation, desk, Watch(situation)
        self.is_active = False
        self.failure = ""
        self._recovery_due = self._markers_due = 0.0

    @property
    def has_failed_to_replan(self) -> bool:
        return self._watch.has_failed

    def close(self) -> None:
        self.desk.close()
        self._outputs.close()

    def request(self, request: Any, on_progress: Callable[[Any], None] = lambda _: None) -> Ticket:
        """For a `PlanMission` request or a `ComputePlan` goal. The outcome is a plan's message."""
        bases: list[Basis] = []

        def prepare() -> Task:
            refuse_extras(request)
            self._read_clock()
            given = [from_message(Mission, mission) for mission in request.mission]
            timeout = self._settings["state_timeout"]
            bases.append(
                Basis(given[0], given[0]) if given else self.situation.fresh_basis(timeout)
            )
            return self._solving(request, bases[0].mission)

        def finish(plan: Plan) -> Any:
            if ticket.is_cancelled:
                return self._outputs.message_of(bases[0], plan, self._settings["frame_id"])
            return self._publish(bases[0], plan, None)

        ticket = Ticket(prepare, finish, on_progress, self._note_outcome)
        self.desk.submit(ticket, self._settings["max_queue"])
        return ticket

    def replan(self, reason: str, is_emergency: bool = False) -> Ticket:
        """The outcome is a line for the caller, or the error."""
        self._node.get_logger().info(f"replanning: {reason}")
        ticket = Ticket(
            partial(self._replanning, is_emergency), self._take_over, on_outcome=self._note_replan
        )
        self.desk.submit(ticket, self._settings["max_queue"])
        return ticket

    def watch(self) -> None:
        now, situation = self._read_clock(), self.situation
        if not situation.has_mission:
            return
        states = situation.follow(self._settings["state_timeout"])
        if time.monotonic() >= self._markers_due:
            self._markers_due = time.monotonic() + _MARKER_PERIOD
            self._outputs.show_vehicles(situation.mission, states, self._settings["frame_id"])
        if not (self.is_active and self.desk.is_idle):
            return
        tolerances = tolerances_of(self._settings)
        reason = self._watch.emergency(tolerances)
        if reason and time.monotonic() >= self._recovery_due:
            self._recovery_due = time.monotonic() + _RECOVERY_RETRY
            self.replan(reason, is_emergency=True)
        elif self._settings["auto_replan"] and (reason := self._watch.reason(now, tolerances)):
            self.replan(reason)

    def _read_clock(self) -> float:
        self.situation.set_clock(now := now_of(self._node))
        return now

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

    def _replanning(self, is_emergency: bool) -> Task:
        self._read_clock()
        limit = self._settings["replan_time_limit"] * (not is_emergency)
        return self._watch.replanning(
            tolerances_of(self._settings),
            self._settings["state_timeout"],
            limit + _DELIVERY,
            is_emergency,
            time_limit=limit,
            threads=self._settings["threads"] or None,
        )

    def _take_over(self, found: Replanned) -> str | MothershipError:
        if not found.plan:
            return MothershipError(f"{found.failure}; the last plan stays while it is safe")
        message = self._publish(found.handover.basis, found.plan, found.handover.time)
        if found.failure:
            return MothershipError(f"{found.failure}; plan {message.id} only recovers the drones")
        left_out = [entry.target for entry in found.plan.unserved]
        return f"published plan {message.id}" + f", which leaves out {some_of(left_out)}" * bool(
            left_out
        )

    def _publish(self, basis: Basis, plan: Plan, takes_over_at: float | None) -> Any:
        now, last = self._read_clock(), self.situation.underway
        message = self._outputs.message_of(basis, plan, self._settings["frame_id"])
        start = now
        if last and takes_over_at is not None:
            start += (takes_over_at - last.time_at(now)) / last.time_scale
            message.replaces = last.id
        self.situation.begin(basis, plan, message.id, start, continues=bool(message.replaces))
        self._outputs.publish(basis, plan, message, start)
        for drone in plan.stranded:
            self._node.get_logger().error(f"{drone} is stranded: it cannot get back")
        return message

    def _note_outcome(self, outcome: object) -> None:
        self.failure = str(outcome) if isinstance(outcome, Exception) else ""
        if self.failure:
            self._node.get_logger().error(f"planning failed: {self.failure}")

    def _note_replan(self, outcome: object) -> None:
        self._note_outcome(outcome)
        if self.failure:
            self._watch.note_failure(self._read_clock())
