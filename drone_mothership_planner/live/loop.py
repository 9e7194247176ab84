"""The replanning loop: when to plan again, from which state, and what to do with the result.

Its caller feeds the `Situation`, owns the clock and carries plans to the vehicles. It then calls
`poll` and `replan`, or, to search elsewhere, `prepare`, `take_over` and `note_outcome` in turn.
"""

import math
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from drone_mothership_planner.live.replanning import Handover, Replanned, recovery, replan
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.live.watch import Tolerances, Watch
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import some_of

SUPERSEDED = "the plan under way changed during the search; ask again"
_RECOVERY_RETRY = 1.0
_MOST_DOUBLINGS = 3


@dataclass(frozen=True)
class ReplanParams:
    """How to replan. `search` holds arguments of `solve`, and `delivery` is the seconds allowed,
    beyond `search_seconds`, for a new plan to reach the vehicles.
    """

    search: Mapping[str, Any]
    delivery: float
    state_timeout: float
    tolerances: Tolerances
    is_automatic: bool = True
    search_seconds: float = 0.0


class Cause(NamedTuple):
    """Why to replan. In an emergency the new plan only recovers the drones."""

    reason: str
    is_emergency: bool = False


class IssuedPlan(NamedTuple):
    """A plan for the vehicles. At `start` on the clock it takes over from the one it `replaces`."""

    basis: Basis
    plan: Plan
    id: str
    start: float
    replaces: str


class SupersededError(MothershipError):
    """The executor changed plans during a search, whose result therefore starts from the wrong one."""


class ReplanningLoop:
    """Keeps the plan under way up to date. `params` is read at each use, so it may change."""

    def __init__(
        self,
        situation: Situation,
        params: Callable[[], ReplanParams],
        clock: Callable[[], float],
        deliver: Callable[[IssuedPlan], object],
    ) -> None:
        self._situation, self._params = situation, params
        self._clock, self._deliver = clock, deliver
        self.watch = Watch(situation)
        self._next_recovery = -math.inf

    def read_clock(self) -> float:
        self._situation.set_clock(now := self._clock())
        return now

    def check_takeover(self) -> None:
        """Goes back to the plan that the executor flies, once it has missed the latest."""
        execution, seconds = self._situation.execution, self._takeover_seconds(0)
        if execution.is_offered:
            seconds = max(seconds, self._params().tolerances.lateness / self._situation.time_scale)
        execution.give_up_after(seconds)

    def _takeover_seconds(self, misses_ago: int) -> float:
        """Returns the executor's time to take a plan, which each miss in a row doubles."""
        misses = self._situation.execution.misses - misses_ago
        return self._params().tolerances.takeover * 2.0 ** min(misses, _MOST_DOUBLINGS)

    def poll(self, steady_time: float) -> Cause | None:
        """Returns the reason to replan now, if any. `steady_time` never pauses, and spaces retries."""
        now, params = self.read_clock(), self._params()
        self.check_takeover()
        reason = self.watch.emergency(params.tolerances)
        if reason and steady_time >= self._next_recovery:
            self._next_recovery = steady_time + _RECOVERY_RETRY
            return Cause(reason, is_emergency=True)
        if params.is_automatic and (reason := self.watch.reason(now, params.tolerances)):
            return Cause(reason)
        return None

    def replan(self, cause: Cause) -> str | MothershipError:
        """Replans in this thread, and returns an account of the new plan or the error."""
        try:
            outcome = self.take_over(self.prepare(cause)())
        except MothershipError as error:
            outcome = error
        self.note_outcome(outcome)
        return outcome

    def prepare(self, cause: Cause) -> Callable[..., Replanned]:
        """Returns the search from the present state, which may be sent to another process."""
        self.read_clock()
        params, is_emergency = self._params(), cause.is_emergency
        execution, lead = self._situation.execution, params.delivery
        # A new plan must not continue one that the executor is known not to fly.
        execution.give_up_after(0.0)
        if not is_emergency:
            lead += params.search_seconds + self._takeover_seconds(1) * execution.is_missed
        handover = self._situation.handover(params.state_timeout, lead, is_emergency)
        if is_emergency:
            return partial(recovery, handover)
        is_last_safe = not self.watch.endangered(params.tolerances)
        return partial(replan, handover, is_last_safe, **params.search)

    def take_over(self, found: Replanned) -> str | MothershipError:
        """Delivers the plan that a search found, and returns an account of it or the error."""
        handover = found.handover
        if handover.turn != self._situation.execution.turn:
            return SupersededError(SUPERSEDED)
        if not found.plan:
            return MothershipError(f"{found.failure}; the last plan stays while it is safe")
        self._deliver(issued := self.issue(handover.basis, found.plan, handover))
        if found.failure:
            return MothershipError(f"{found.failure}; plan {issued.id} only recovers the drones")
        left_out = [entry.target for entry in found.plan.unserved]
        omission = f", which leaves out {some_of(left_out)}" if left_out else ""
        return f"published plan {issued.id}{omission}"

    def note_outcome(self, outcome: object) -> None:
        """Records a failed replan, after which the drones are recovered once their plan is unsafe."""
        if isinstance(outcome, Exception) and not isinstance(outcome, SupersededError):
            self.watch.note_failure(self.read_clock())

    def issue(
        self, basis: Basis, plan: Plan, handover: Handover | None = None, plan_id: str = ""
    ) -> IssuedPlan:
        """Makes a plan the one under way: now, or from the handover's time in the last plan."""
        start, last = self.read_clock(), self._situation.underway
        continues = bool(handover and handover.continues)
        if last and handover and handover.time is not None:
            start += (handover.time - last.time_at(start)) / last.time_scale
        replaces = self._situation.execution.followed_id if continues else ""
        issued = IssuedPlan(basis, plan, plan_id or str(uuid.uuid4()), start, replaces)
        self._situation.begin(basis, plan, issued.id, start, continues)
        return issued
