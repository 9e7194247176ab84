"""For your own tests: makes the decisions in a bag again, and compares them with those recorded.

It runs the planner node's code in the caller's process and on the bag's clock, so it needs no
running node, waits for nothing, and gives the same result each time.
"""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from drone_mothership_planner import log, msg
from drone_mothership_planner.live.loop import SUPERSEDED, Cause, ReplanningLoop
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.errors import InvalidOptionError, MothershipError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import some_of, unknown_name
from drone_mothership_planner.request.solving import solve
from drone_mothership_planner.ros.conversions import from_message, to_seconds
from drone_mothership_planner.ros.intake import Intake
from drone_mothership_planner.ros.journal import IS_GIVEN, unpacked
from drone_mothership_planner.ros.parameters import check_setting
from drone_mothership_planner.ros.planner_settings import SETTINGS, WATCH_PERIOD, replan_params
from drone_mothership_planner.ros.requests import LIVE_STATE
from drone_mothership_planner.ros.timeline import Heard, Timeline

_MAX_LAG = 2.0
_SAME_TIME = 0.5


@dataclass(frozen=True)
class Outcome:
    """What was decided at `time` on the bag's clock. There is no `plan` after most errors."""

    time: float
    reason: str
    plan: Plan | None
    error: str = ""

    @property
    def targets(self) -> set[str]:
        return {target for _, route in self.routes for target in route}

    @property
    def routes(self) -> list[tuple[str, tuple[str, ...]]]:
        """Each sortie's drone and targets, and then the mothership's own, under no name."""
        if not self.plan:
            return []
        own = tuple(point.target for point in self.plan.mothership if point.target)
        return [*((sortie.drone, sortie.targets) for sortie in self.plan.sorties), ("", own)]


@dataclass(frozen=True)
class Comparison:
    """A decision in the bag and in the replay; None where only the other made it.

    It `is_repeatable` if the search was counted in iterations, and so must find the same routes.
    """

    recorded: Outcome | None
    replayed: Outcome | None
    is_repeatable: bool = False

    @property
    def difference(self) -> str:
        """Says how the two differ, and is empty if they agree."""
        old, new = self.recorded, self.replayed
        if not (old and new):
            only = old or new
            assert only
            return (
                f"at {only.time:.2f} s only the {'bag' if old else 'replay'} plans: {only.reason}"
            )
        at = f"at {old.time:.2f} s ({old.reason})"
        if (bool(old.plan), bool(old.error)) != (bool(new.plan), bool(new.error)):
            return f"{at} the bag has {old.error or 'a plan'}, the replay {new.error or 'a plan'}"
        if changed := sorted(old.targets ^ new.targets):
            return f"{at} only one of the plans serves {some_of(changed)}"
        if old.plan and new.plan and self.is_repeatable:
            if old.routes != new.routes:
                return f"{at} the routes differ"
            if abs(seconds := new.plan.summary.makespan - old.plan.summary.makespan) > _SAME_TIME:
                return f"{at} the makespan differs by {seconds:+.1f} s"
        return ""


def replay_decisions(
    bag: str | os.PathLike[str], max_lag: float = _MAX_LAG, **parameters: Any
) -> list[Comparison]:
    """Returns each decision, up to the first that differs: the bag's vehicles did not fly that one.

    `parameters` take the place of the node's recorded ones. A live node that is busy may come to a
    decision up to `max_lag` seconds of the bag's clock later than the replay.
    """
    for name, value in parameters.items():
        if name not in SETTINGS:
            raise InvalidOptionError(unknown_name("parameter", name, SETTINGS))
        check_setting(name, SETTINGS[name], value)
    timeline, found = Timeline(Path(bag), max_lag), []
    replay = _Replay(timeline, max_lag, parameters)
    for heard, decision in timeline.stretches():
        for comparison in replay.run(heard, decision):
            found.append(comparison)
            if comparison.difference:
                return found
    return found


def assert_replays(
    bag: str | os.PathLike[str], max_lag: float = _MAX_LAG, **parameters: Any
) -> list[Comparison]:
    """Fails a test unless a replay makes the recorded decisions and no others, and returns them."""
    __tracebackhide__ = True
    found = replay_decisions(bag, max_lag, **parameters)
    if difference := found[-1].difference:
        raise AssertionError(f"{bag}: {difference}")
    return found


class _Replay:
    """After each decision it follows the recorded plan, since that is what the vehicles flew."""

    def __init__(self, timeline: Timeline, max_lag: float, overrides: dict[str, Any]) -> None:
        self._timeline, self._max_lag, self._overrides = timeline, max_lag, overrides
        self._settings = {name: own.default for name, own in SETTINGS.items()}
        self._now = self._busy_until = self._polled_at = 0.0
        self._wanted: tuple[float, Cause] | None = None
        self._situation = Situation(from_message(Mission, timeline.decisions[0].mission[0]))
        self._intake = Intake(self._situation, self._settings, lambda: self._now, log)
        self._loop = ReplanningLoop(
            self._situation,
            lambda: replan_params(self._settings),
            lambda: self._now,
            lambda _: None,
        )
        self._conclude: Callable[[], None] = lambda: None

    def run(self, heard: Iterable[Heard], decision: Any) -> Iterable[Comparison]:
        """Takes the messages that lead up to a decision, or to the end if there is none."""
        if decision:
            self._settings |= unpacked(decision.parameters) | self._overrides
        # A search that was still running when the bag ended left no trace.
        last = self._timeline.end - self._settings["replan_time_limit"]
        due = to_seconds(decision.header.stamp) if decision else last
        for time, topic, message in heard:
            self._advance(time)
            try:
                self._intake.take(topic, message)
            except MothershipError as error:
                log.debug("a message on %s was not used: %s", topic, error)
            if (cause := self._poll()) and time < due - self._max_lag:
                yield Comparison(None, self._replanned(cause)[0])
        if decision:
            self._advance(due, is_concluded=True)
            yield self._decide(decision)

    def _advance(self, time: float, is_concluded: bool = False) -> None:
        if is_concluded or time >= self._busy_until:
            conclude, self._conclude = self._conclude, lambda: None
            conclude()
        self._now = time

    def _poll(self, at_once: bool = False) -> Cause | None:
        if not at_once and 0 <= self._now - self._polled_at < WATCH_PERIOD:
            return None
        self._polled_at = self._loop.read_clock()
        self._situation.follow(self._settings["state_timeout"])
        if self._now < self._busy_until and not at_once:
            return None
        if cause := self._loop.poll(self._now):
            self._wanted = self._now, cause
        return cause

    def _decide(self, decision: Any) -> Comparison:
        kinds, time = msg.Decision, self._now
        message = self._timeline.plans.get(decision.plan_id)
        plan = from_message(Plan, message) if message else None
        recorded = Outcome(time, decision.reason or "a request", plan, decision.error_msg)
        is_repeatable = bool(self._settings["replan_iterations"]) and not decision.error_msg
        if decision.kind == kinds.REQUEST:
            replayed, basis = self._planned(decision, recorded)
            is_repeatable = not unpacked(decision.search).get("time_limit")
        else:
            self._poll(at_once=True)
            wanted = (
                self._wanted[1]
                if self._wanted and self._wanted[0] >= time - self._max_lag
                else None
            )
            cause = Cause(decision.reason) if decision.kind == kinds.REPLAN else wanted
            if not cause:
                return Comparison(recorded, None)
            replayed, basis = self._replanned(cause)
            is_repeatable &= not cause.is_emergency
            if decision.error_msg == SUPERSEDED:
                replayed = recorded
        self._wanted, self._busy_until = None, to_seconds(decision.concluded)

        def conclude() -> None:
            self._now = max(self._now, self._busy_until)
            self._loop.read_clock()
            if message and plan and basis:
                start, continues = to_seconds(message.start_time), bool(message.replaces)
                self._situation.begin(basis, plan, message.id, start, continues)
            if decision.error_msg not in ("", SUPERSEDED):
                self._loop.note_outcome(MothershipError(decision.error_msg))

        self._conclude = conclude
        return Comparison(recorded, replayed, is_repeatable)

    def _planned(self, decision: Any, recorded: Outcome) -> tuple[Outcome, Basis | None]:
        mission, switches = from_message(Mission, decision.mission[0]), unpacked(decision.extras)
        self._loop.read_clock()
        if not switches[IS_GIVEN]:
            self._situation.change_to(mission)
        try:
            basis = self._situation.fresh_basis(
                self._settings["state_timeout"],
                mission if switches[IS_GIVEN] else None,
                switches[LIVE_STATE],
            )
            # A plan that was held back came of an earlier state, and is taken as it is.
            if not (search := unpacked(decision.search)):
                return recorded, basis
            start_from = from_message(Plan, decision.start_from[0]) if decision.start_from else None
            plan = solve(basis.mission, start_from=start_from, **search)
        except MothershipError as error:
            return Outcome(self._now, recorded.reason, None, str(error)), None
        return Outcome(self._now, recorded.reason, plan), basis

    def _replanned(self, cause: Cause) -> tuple[Outcome, Basis | None]:
        try:
            found = self._loop.prepare(cause)()
        except MothershipError as error:
            return Outcome(self._now, cause.reason, None, str(error)), None
        outcome = Outcome(self._now, cause.reason, found.plan, str(found.failure or ""))
        return outcome, found.handover.basis
