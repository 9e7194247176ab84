"""Decides when to plan again, and not too often."""

import math
from dataclasses import dataclass

from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Underway
from drone_mothership_planner.model.wording import some_of

_LONGEST_BACKOFF = 16
_FAR_OFF_METRES = 300.0
_LONGEST_SETBACK_WAIT = 60.0


@dataclass(frozen=True)
class Tolerances:
    """When to replan. Times are seconds of the plan, and `battery` is a share.

    `takeover` is the seconds of the clock for which the executor may be late in taking a plan.
    """

    lateness: float = 60.0
    battery: float = 0.05
    interval: float = 30.0
    takeover: float = 3.0


class Watch:
    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._failed: tuple[Underway, float, int] | None = None
        self._surprise_at_failure: str | None = None
        self._setback_at, self._setback_wait = -math.inf, 0.0

    @property
    def has_failed(self) -> bool:
        """Whether replanning has failed since the plan under way began."""
        return bool(self._failed and self._failed[0] is self._situation.underway)

    def note_failure(self, now: float) -> None:
        if underway := self._situation.underway:
            count = self._failed[2] if self._failed and self.has_failed else 0
            self._failed = underway, underway.time_at(now), count + 1
            self._surprise_at_failure = self._surprise(underway)

    def endangered(self, tolerances: Tolerances) -> list[str]:
        underway = self._situation.underway
        return (
            underway.endangered(self._situation.sightings.lost, tolerances.battery)
            if underway
            else []
        )

    def emergency(self, tolerances: Tolerances) -> str | None:
        """Returns why the drones must be recovered now: a replan failed, and the plan is unsafe."""
        drones = self.endangered(tolerances) if self.has_failed else []
        return f"the last plan is no longer safe for {some_of(drones)}" if drones else None

    def reason(self, now: float, tolerances: Tolerances) -> str | None:
        """Returns why to replan now, if there is a reason.

        A plan first runs for `interval`, and each failure doubles the wait. A loss does not wait.
        """
        if setback := self._setback(now, tolerances):
            return setback
        underway, execution = self._situation.underway, self._situation.execution
        if not underway or (time := underway.time_at(now)) < 0:
            return None
        surprise = self._surprise(underway)
        if self._failed and self.has_failed and surprise == self._surprise_at_failure:
            _, since, count = self._failed
            if time < since + tolerances.interval * min(2 ** (count - 1), _LONGEST_BACKOFF):
                return None
        if surprise:
            return surprise
        if time < tolerances.interval:
            return None
        if execution.report and execution.is_awaited:
            # The vehicles cannot be held to a plan that they may not be flying.
            if min(now - execution.report.stamp, execution.overdue(now)) <= tolerances.takeover:
                return None
        return (
            self._change(underway) or _deviation(underway, tolerances) or self._omission(underway)
        )

    def _setback(self, now: float, tolerances: Tolerances) -> str | None:
        """Returns what has gone wrong with the executor, ever less often while it goes on."""
        situation = self._situation
        report, underway = situation.execution.current, situation.underway
        if not (trouble := self._trouble()):
            if report and underway and underway.time_at(now) > tolerances.interval:
                self._setback_wait = 0.0
            return None
        if 0 <= now - self._setback_at < self._setback_wait:
            return None
        self._setback_at = now
        self._setback_wait = min(max(2 * self._setback_wait, 1.0), _LONGEST_SETBACK_WAIT)
        return trouble

    def _trouble(self) -> str | None:
        situation, execution = self._situation, self._situation.execution
        if execution.is_missed:
            return "the executor did not take the last plan"
        if not (report := execution.current):
            return None
        if execution.foreign:
            # Starting the node must not launch drones for a mission that is over, or is not its own.
            targets = {target.id for target in situation.mission.targets}
            if not (execution.has_seen_running and targets and situation.served <= targets):
                return None
            if report.state == "running" and (lost := sorted(situation.sightings.lost)):
                return f"{some_of(lost)} is lost"
        if report.state == "failed":
            return f"the executor has failed: {report.message or 'it gives no reason'}"
        return None

    def _surprise(self, underway: Underway) -> str | None:
        sightings = self._situation.sightings
        if lost := sorted(sightings.lost & underway.drones.keys()):
            return f"{some_of(lost)} is lost"
        known = {*underway.drones, *underway.plan.stranded, *sightings.lost}
        for drone in underway.basis.whole.aircraft:
            if drone.id not in known and sightings.fresh(drone.id, -math.inf).is_airborne:
                return f"{drone.id} is in the air, and not in the plan"
        return None

    def _change(self, underway: Underway) -> str | None:
        latest, planned = self._situation.mission, underway.basis.whole
        for section in (
            ("targets", "locations", "roads", "zones", "wires") if latest is not planned else ()
        ):
            new, old = getattr(latest, section), getattr(planned, section)
            if new != old and (changed := set(new) ^ set(old)):
                if section != "targets" or {t.id for t in changed} - self._situation.served:
                    return f"the {section} have changed"
        return None

    def _omission(self, underway: Underway) -> str | None:
        """Names the targets that were expected to be served before this plan began, and were not."""
        basis = underway.basis
        covered = {
            *self._situation.served,
            *(t.id for t in basis.mission.targets if t.reward or basis.mission.requires(t)),
        }
        covered |= {target.id for target, rest in basis.rests.items() if not rest}
        wanted = (t.id for t in basis.whole.targets if t.reward or basis.whole.requires(t))
        missed = [name for name in wanted if name not in covered]
        return f"not served as expected: {some_of(missed)}" if missed else None


def _deviation(underway: Underway, tolerances: Tolerances) -> str | None:
    for name, own in underway.drones.items():
        if own.shortfall > tolerances.battery:
            return f"{name} has {own.shortfall:.0%} less battery than planned"
    vehicles = {underway.basis.mission.mothership.id: underway.ship, **underway.drones}
    for name, vehicle in vehicles.items():
        if vehicle and vehicle.metres_off > _FAR_OFF_METRES:
            return f"{name} is {vehicle.metres_off:,.0f} m off its track"
        if vehicle and vehicle.lateness > tolerances.lateness:
            return f"{name} is {vehicle.lateness:.0f} s late"
    return None
