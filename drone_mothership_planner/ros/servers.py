"""The planner node's services and its action."""

from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from std_srvs.srv import Trigger

from drone_mothership_planner import action, srv
from drone_mothership_planner.model.errors import NotActiveError, UnreachableTargetsError
from drone_mothership_planner.planners.contract import Progress
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.codes import code_of
from drone_mothership_planner.ros.conversions import refuse_extras
from drone_mothership_planner.ros.dispatch import ON_REQUEST, Dispatch
from drone_mothership_planner.ros.request_queue import PendingRequest
from drone_mothership_planner.ros.slips import OPTIONAL_HINT, may_mean_optional

_NOT_ACTIVE = NotActiveError("the planner node is not active")


class Servers:
    def __init__(self, node: Node, dispatch: Callable[[], Dispatch | None]) -> None:
        self._dispatch = dispatch
        self._pending: dict[bytes, PendingRequest] = {}
        group = ReentrantCallbackGroup()
        node.create_service(srv.PlanMission, names.PLAN_MISSION, self._plan, callback_group=group)
        node.create_service(Trigger, names.REPLAN, self._replan, callback_group=group)
        node.create_service(srv.PublishPlan, names.PUBLISH_PLAN, self._publish)
        self._action = ActionServer(
            node,
            action.ComputePlan,
            names.COMPUTE_PLAN,
            self._compute,
            cancel_callback=self._cancel,
            callback_group=group,
        )

    def close(self) -> None:
        self._action.destroy()

    def _active(self) -> Dispatch | None:
        dispatch = self._dispatch()
        return dispatch if dispatch and dispatch.is_active else None

    async def _plan(self, request: Any, response: Any) -> Any:
        dispatch = self._active()
        outcome = await dispatch.request(request).outcome if dispatch else _NOT_ACTIVE
        return _answer(request, response, outcome)

    def _publish(self, request: Any, response: Any) -> Any:
        try:
            refuse_extras(request)
            dispatch = self._active()
            outcome = dispatch.publish_held(request.id) if dispatch else _NOT_ACTIVE
        except Exception as error:
            outcome = error
        return _answer(request, response, outcome)

    async def _replan(self, _: Any, response: Any) -> Any:
        dispatch = self._active()
        outcome = await dispatch.replan(ON_REQUEST).outcome if dispatch else _NOT_ACTIVE
        response.success = not isinstance(outcome, Exception)
        response.message = str(outcome)
        return response

    async def _compute(self, goal: Any) -> Any:
        def tell(progress: Progress) -> None:
            has_plan, best = progress.best is not None, float(progress.best or 0.0)
            goal.publish_feedback(
                action.ComputePlan.Feedback(
                    elapsed=progress.elapsed, has_plan=has_plan, best_objective=best
                )
            )

        outcome: Any = _NOT_ACTIVE
        if dispatch := self._active():
            pending = self._pending[_key(goal)] = dispatch.request(goal.request, tell)
            if goal.is_cancel_requested:
                dispatch.request_queue.cancel(pending)
            outcome = await pending.outcome
            del self._pending[_key(goal)]
        if goal.is_cancel_requested:
            goal.canceled()
        elif isinstance(outcome, Exception):
            goal.abort()
        else:
            goal.succeed()
        return _answer(goal.request, action.ComputePlan.Result(), outcome)

    def _cancel(self, goal: Any) -> Any:
        pending, dispatch = self._pending.get(_key(goal)), self._dispatch()
        if pending and pending.outcome.done():
            return CancelResponse.REJECT
        if pending and dispatch:
            dispatch.request_queue.cancel(pending)
        return CancelResponse.ACCEPT


def _key(goal: Any) -> bytes:
    return bytes(goal.goal_id.uuid)


def _answer(request: Any, response: Any, outcome: Any) -> Any:
    if isinstance(outcome, Exception):
        response.error_code, response.error_msg = code_of(outcome), str(outcome)
        if isinstance(outcome, UnreachableTargetsError):
            if any(may_mean_optional(own, outcome.reasons) for own in request.mission):
                response.error_msg += f"\n{OPTIONAL_HINT}"
    else:
        response.plan = outcome
    return response
