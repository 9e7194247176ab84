"""Which plan the executor flies, by its own reports, and whether it took the latest."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from drone_mothership_planner.live.underway import Underway

State = Literal["running", "completed", "failed"]

# A report this soon after a plan was sent may have crossed it on the way.
_CROSSING_SECONDS = 0.5
# Two machines' clocks, and so their views of when a plan starts, may differ by this much.
_SKEW_SECONDS = 0.1


@dataclass(frozen=True)
class Report:
    """What an executor says of a plan at `stamp`. `elapsed` is 0 if it keeps to the plan's start.

    `offered` names a later plan that it has, and that waits for an upload or for the crew.
    """

    plan_id: str
    stamp: float
    elapsed: float = 0.0
    time_scale: float = 1.0
    state: State = "running"
    message: str = ""
    offered: str = ""


class Execution:
    """Follows the executor from plan to plan.

    `underway` is the plan that the vehicles are held to. That is the one last `issued`, unless the
    executor has missed it: then it is the one that the executor names, or None if that is unknown.
    `plans` holds those that it may be flying or may yet take, and `turn` counts the changes.
    `misses` counts the plans that it has missed in a row.
    """

    def __init__(self) -> None:
        self.underway: Underway | None = None
        self.issued: Underway | None = None
        self.plans: dict[str, Underway] = {}
        self.report: Report | None = None
        self.mission_ids: set[str] = set()
        self.is_taken = self.is_missed = self.has_seen_running = False
        self.turn = self.misses = 0
        self._earlier_ids = {""}
        self._mission_began = -math.inf
        # In the time of the issued plan, which unlike the clock does not jump back.
        self._due = 0.0

    @property
    def foreign(self) -> Report | None:
        """The report on a plan of this mission that is not known here."""
        report = self.report
        is_unknown = report and report.plan_id in self.mission_ids and not self.underway
        return report if is_unknown else None

    @property
    def followed_id(self) -> str:
        """The id of the plan that a replan would continue, if any."""
        return self.underway.id if self.underway else self.foreign.plan_id if self.foreign else ""

    @property
    def is_awaited(self) -> bool:
        """Whether the executor has still to take, or to miss, the latest plan."""
        return bool(self.issued) and not (self.is_taken or self.is_missed)

    @property
    def is_offered(self) -> bool:
        return bool(self.issued and self.report and self.report.offered == self.issued.id)

    @property
    def current(self) -> Report | None:
        """The latest report, unless it is on an earlier mission or a newer plan is on its way."""
        is_current = self.report and self.report.plan_id in self.mission_ids and not self.is_awaited
        return self.report if is_current else None

    def overdue(self, now: float) -> float:
        """Returns the seconds of the clock since the executor should have taken the latest plan."""
        if not self.issued or self.is_taken:
            return -math.inf
        return (self.issued.time_at(now) - self._due) / self.issued.time_scale

    @property
    def reported_overdue(self) -> float:
        """How overdue the latest plan was when the executor last named another."""
        return self.overdue(self.report.stamp) if self.report else -math.inf

    def issue(self, plan: Underway, now: float, continues: bool) -> None:
        if not continues:
            self._earlier_ids |= self.mission_ids
            self.mission_ids, self.plans, self._mission_began = set(), {}, now
        # Of those that it has missed, only the last can still reach the executor.
        if self.is_missed:
            kept = self.underway, self.issued
            self.plans = {name: own for name, own in self.plans.items() if own in kept}
        self.mission_ids.add(plan.id)
        self.plans[plan.id] = self.issued = plan
        self._await(plan, now)
        self._follow(plan)

    def note(self, report: Report) -> bool:
        """Takes a report, and returns whether it is on this mission."""
        self.report, name = report, report.plan_id
        if name not in self.mission_ids and name not in self._earlier_ids:
            self._meet(report)
        if plan := self.plans.get(name):
            plan.set_time(report.stamp, report.elapsed or plan.time_at(report.stamp))
            plan.time_scale, plan.is_halted = report.time_scale, report.state == "failed"
        if plan and plan is self.issued:
            self.plans, self.is_taken, self.is_missed = {name: plan}, True, False
            self.misses = 0
            self._follow(plan)
        elif self.is_missed:
            self._follow(plan)
        elif self.issued and self.is_taken:
            self._await(self.issued, report.stamp)
        self.has_seen_running |= name in self.mission_ids and report.state == "running"
        return name in self.mission_ids

    def give_up_after(self, seconds: float) -> None:
        """Counts the latest plan as missed, if the executor flew another so long after it was due."""
        if self.report and self.is_awaited and self.reported_overdue > seconds:
            self.is_missed, self.misses = True, self.misses + 1
            self._follow(self.plans.get(self.report.plan_id))

    def jump_back(self, before: float, now: float) -> None:
        self._mission_began = min(self._mission_began, now)
        for plan in self.plans.values():
            plan.set_time(now, plan.time_at(before))
        if self.report:
            self.report = replace(self.report, stamp=self.report.stamp + now - before)

    def _meet(self, report: Report) -> None:
        """Sorts out a plan from elsewhere: one that began before this mission is no part of it."""
        if report.stamp - report.elapsed / report.time_scale < self._mission_began:
            self._earlier_ids.add(report.plan_id)
            return
        self.mission_ids.add(report.plan_id)
        if not self.is_awaited:
            self.issued, self.plans, self.is_taken, self.is_missed = None, {}, False, False
            self._follow(None)

    def _await(self, plan: Underway, now: float) -> None:
        self.is_taken = self.is_missed = False
        self._due = max(plan.time_at(now + _CROSSING_SECONDS), _SKEW_SECONDS * plan.time_scale)

    def _follow(self, plan: Underway | None) -> None:
        self.turn += plan is not self.underway
        self.underway = plan
