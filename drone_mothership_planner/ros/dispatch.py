"""Queues planning requests and replans, and publishes the plans that come of them."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.node import Node

from drone_mothership_planner import msg
from drone_mothership_planner.live.loop import Cause, IssuedPlan, ReplanningLoop, SupersededError
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.errors import StateUnknownError
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import counted
from drone_mothership_planner.request.previous import as_given
from drone_mothership_planner.request.solving import solve
from drone_mothership_planner.ros.conversions import now_of
from drone_mothership_planner.ros.delivery import Delivery
from drone_mothership_planner.ros.held_plans import Held, HeldPlans
from drone_mothership_planner.ros.inputs import Inputs
from drone_mothership_planner.ros.intake import Intake
from drone_mothership_planner.ros.journal import Journal
from drone_mothership_planner.ros.outputs import Outputs
from drone_mothership_planner.ros.parameters import Parameters
from drone_mothership_planner.ros.planner_settings import replan_params
from drone_mothership_planner.ros.request_queue import PendingRequest, RequestQueue
from drone_mothership_planner.ros.requests import Request, read_request
from drone_mothership_planner.ros.state_file import StateFile
from drone_mothership_planner.ros.worker import Task

_MARKER_PERIOD = 0.2
ON_REQUEST = Cause("on request")


class Dispatch:
    """Connects the inputs, the request queue, the replanning loop and the publishers.

    `failure` is what went wrong with the latest request or replan, if anything.
    """

    def __init__(self, node: Node, settings: Parameters, situation: Situation) -> None:
        self._node, self._settings, self.situation = node, settings, situation
        self._log, clock = node.get_logger(), partial(now_of, node)
        intake = Intake(situation, settings, clock, self._log)
        self.state_file = StateFile(node, settings, situation, intake)
        self._inputs, self._outputs = Inputs(node, intake), Outputs(node)
        self._journal, self._held = Journal(node, settings, intake), HeldPlans(situation, settings)
        self.delivery = Delivery(node, settings, situation, self._outputs)
        self.request_queue = RequestQueue(node, settings["warm_planners"].split())
        self._loop = ReplanningLoop(
            situation, partial(replan_params, settings), clock, self._publish
        )
        self.is_active = False
        self.failure = ""
        self._markers_due = 0.0
        self._loop.read_clock()

    @property
    def has_failed_to_replan(self) -> bool:
        return self._loop.watch.has_failed

    def close(self) -> None:
        self.state_file.save(at_once=True)
        for part in (self.request_queue, self._inputs, self._outputs, self._journal):
            part.close()

    def request(
        self, message: Any, on_progress: Callable[[Any], None] = lambda _: None
    ) -> PendingRequest:
        """Queues a `PlanMission` request or a `ComputePlan` goal, whose outcome is a `Plan` message."""
        prepared: list[tuple[Request, Basis, Any]] = []

        def prepare() -> Task:
            request = read_request(message, self._settings)
            decision = self._journal.open(msg.Decision.REQUEST, "", self._loop.read_clock())
            timeout = self._settings["state_timeout"]
            basis = self.situation.fresh_basis(timeout, request.mission, request.uses_live_state)
            prepared.append((request, self._with_notices(basis, request), decision))
            if request.start_from and not request.is_searched:
                return partial(as_given, basis.mission, request.start_from)
            return partial(solve, basis.mission, start_from=request.start_from, **request.search)

        def finish(plan: Plan) -> Any:
            request, basis, decision = prepared[0]
            plan = plan.replace(notices=(*plan.notices, *basis.notices))
            if pending.is_cancelled or not request.is_published:
                answer = self._outputs.message_of(basis, plan, self._settings["frame_id"])
                self._held.add(answer.id, Held(request, basis, plan))
                return answer
            self._journal.add_request(decision, request, basis.whole, request.is_searched)
            return self._start(basis, plan, decision)

        def note_outcome(outcome: object) -> None:
            if isinstance(outcome, Exception):
                self._note_failure(outcome)
            elif not self.has_failed_to_replan:
                self.failure = ""

        pending = PendingRequest(prepare, finish, on_progress, note_outcome)
        self.request_queue.submit(pending, self._settings["max_queue"])
        return pending

    def publish_held(self, plan_id: str) -> Any:
        """Publishes a plan that was made and held back, and returns its message."""
        decision = self._journal.open(msg.Decision.REQUEST, "held back", self._loop.read_clock())
        plan_id, (request, basis, plan) = self._held.release(plan_id)
        self._journal.add_request(decision, request, basis.whole, is_searched=False)
        return self._start(basis, plan, decision, plan_id)

    def replan(self, cause: Cause) -> PendingRequest:
        """Queues a replan, whose outcome is a line for the caller, or the error."""
        self._log.info(f"replanning: {cause.reason}")
        kind = msg.Decision.REPLAN if cause is ON_REQUEST else msg.Decision.AUTOMATIC
        opened: list[tuple[Any, object]] = []

        def prepare() -> Task:
            if plan_id := self.state_file.unconfirmed_plan:
                raise StateUnknownError(
                    f"nothing was heard of plan {plan_id} since the restart; "
                    "if it is no longer flown, `plan_mission` starts afresh"
                )
            try:
                return self._loop.prepare(cause)
            finally:
                own = msg.Decision.EMERGENCY if cause.is_emergency else kind
                decision = self._journal.open(own, cause.reason, self.situation.now)
                opened.append((decision, self.situation.execution.issued))

        def note_outcome(outcome: object) -> None:
            if isinstance(outcome, SupersededError):
                self._log.warning(str(outcome))
            elif isinstance(outcome, Exception):
                self._note_failure(outcome)
            self._loop.note_outcome(outcome)
            for decision, before in opened:
                issued = self.situation.execution.issued
                is_new = issued is not before and not isinstance(outcome, SupersededError)
                error = str(outcome) if isinstance(outcome, Exception) else ""
                plan_id = issued.id if issued and is_new else ""
                self._journal.conclude(decision, plan_id, error, self.situation.now)

        pending = PendingRequest(prepare, self._loop.take_over, on_outcome=note_outcome)
        self.request_queue.submit(pending, self._settings["max_queue"])
        return pending

    def watch(self) -> None:
        self._loop.read_clock()
        situation = self.situation
        self.state_file.resume(self._inputs.use)
        self._inputs.listen_to_fleet()
        self._loop.check_takeover()
        self.delivery.watch(may_send=self.is_active)
        if not situation.has_mission:
            return
        states = situation.follow(self._settings["state_timeout"])
        self.state_file.save()
        if time.monotonic() >= self._markers_due:
            self._markers_due = time.monotonic() + _MARKER_PERIOD
            self._outputs.show_vehicles(situation.mission, states, self._settings["frame_id"])
        if not self.is_active:
            return
        self._publish_restored()
        if self.request_queue.is_idle and (cause := self._loop.poll(time.monotonic())):
            self.replan(cause)

    def _with_notices(self, basis: Basis, request: Request) -> Basis:
        notices = [*basis.notices, *request.slips]
        report, served = self.situation.execution.current, self.situation.served
        again = sum(target.id in served for target in basis.whole.targets)
        if again and not (report and report.state == "completed"):
            notices.append(
                f"this plan starts afresh, with {counted(again, 'target')} that the mission under "
                "way has served; `replan` leaves those out"
            )
        if plan_id := self.state_file.unconfirmed_plan:
            notices.append(f"plan {plan_id} may be in flight: nothing was heard since the restart")
        for notice in notices:
            self._log.warning(notice)
        return replace(basis, notices=tuple(notices))

    def _start(self, basis: Basis, plan: Plan, decision: Any, plan_id: str = "") -> Any:
        message = self._publish(self._loop.issue(basis, plan, plan_id=plan_id))
        self._journal.conclude(decision, message.id, "", self.situation.now)
        return message

    def _publish(self, issued: IssuedPlan) -> Any:
        # Saved first, so that no executor flies a plan that a restarted node would not know.
        self.state_file.save(at_once=True)
        message = self._outputs.publish(
            issued, self._settings["frame_id"], self._settings["datum_height"]
        )
        self.delivery.note_sent()
        self.failure = ""
        for drone in issued.plan.stranded:
            self._log.error(f"{drone} is stranded: it cannot get back")
        return message

    def _publish_restored(self) -> None:
        """Offers the plan again after a restart, once an executor is known to be on this mission."""
        execution = self.situation.execution
        plan, report = execution.underway, execution.report
        if plan and plan is execution.issued and plan.id != self._outputs.plan_id:
            if report and report.state == "running":
                self._publish(IssuedPlan(plan.basis, plan.plan, plan.id, plan.start, plan.replaces))

    def _note_failure(self, error: Exception) -> None:
        self.failure = str(error)
        self._log.error(f"planning failed: {self.failure}")
