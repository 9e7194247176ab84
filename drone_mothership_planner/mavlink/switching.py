"""Prepares a change of sortie for a drone in the air, from where it is now."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from drone_mothership_planner.formats.exports.judging import RefusedError
from drone_mothership_planner.formats.mavlink import Item
from drone_mothership_planner.mavlink.aircraft import Aircraft
from drone_mothership_planner.mavlink.briefing import Briefing
from drone_mothership_planner.mavlink.joining import Start
from drone_mothership_planner.mavlink.loads import Load, splice
from drone_mothership_planner.mavlink.settings import Settings
from drone_mothership_planner.model.errors import MothershipError, StateUnknownError


class Switch(NamedTuple):
    """The arguments of `Loader.switch`."""

    load: Load
    both: Sequence[Item] | None
    guard: Callable[[], None]


def switch_for(
    drone: Aircraft, plan: Briefing, number: int, served: Collection[str], settings: Settings
) -> Switch:
    """Returns a judged change, or raises with the reason why there can be none."""
    if drone.obstacle:
        raise StateUnknownError(f"{drone.id} {drone.obstacle}")
    if not drone.loader.is_verified:
        raise StateUnknownError(f"{drone.id}'s mission is still being read; try again in a moment")
    autopilot, outing = drone.telemetry.autopilot, drone.record.outing
    home = outing.home_altitude if outing and plan.mission.terrain else 0.0
    if home is None:
        raise StateUnknownError(f"it is not known where {drone.id} took off; land it by hand")

    def start() -> Start:
        fix, battery = drone.telemetry.fix, drone.telemetry.battery
        if not (fix and drone.position) or battery is None:
            raise StateUnknownError(f"{drone.id} has no fresh position or battery")
        # A new mission could lift an armed drone off the ground.
        if not drone.telemetry.is_in_the_air:
            raise StateUnknownError(f"{drone.id} has touched down; disarm it")
        return Start(drone.position, plan.ground_at(drone.position), home + fix.height, battery)

    def check_battery(load: Load) -> None:
        """Refuses a sortie that the battery does not cover, unless it lands sooner than the old."""
        needed, battery = load.battery_needed(settings.battery_tolerance), start().battery
        if battery < needed and load.marks[-1].depart > _seconds_left(drone):
            raise RefusedError(
                [f"{drone.id} needs {needed:.0%} of a battery, and has {battery:.0%}"]
            )

    load, join = plan.first_join(number, autopilot, start(), served, home)
    check_battery(load)

    def guard() -> None:
        """It has flown on through the upload, so its way to the first item is judged again."""
        try:
            check_battery(plan.load_from(number, autopilot, start(), join, home))
        except RefusedError as error:
            raise StateUnknownError(f"it has moved on, and {reason_of(error)}") from None

    if autopilot != "ardupilot":
        return Switch(load, None, guard)
    if not drone.telemetry.names_its_item:
        raise StateUnknownError(f"{drone.id} does not say which item it is at (MISSION_CURRENT)")
    if drone.load:
        placed, both = splice(drone.load, load)
        if len(both) <= settings.limits(autopilot).items:
            return Switch(placed, both, guard)
    if drone.telemetry.is_in_ardupilot_auto:
        raise StateUnknownError(
            f"{drone.id} would fly its mission while that is overwritten; hold it in Loiter, and "
            "confirm again"
        )
    return Switch(load, None, guard)


def _seconds_left(drone: Aircraft) -> float:
    """Estimates how long its present sortie will still take; 0 if that is unknown."""
    if not (drone.seen and (progress := drone.record.progress)):
        return 0.0
    return progress.load.marks[-1].depart - progress.time_in_sortie(drone.seen.our_time)


def reason_of(error: MothershipError) -> str:
    """Returns an error on one line, in the executor's terms and not the export command's."""
    text = "; ".join(error.faults[:3]) if isinstance(error, RefusedError) else str(error)
    for name in ("max_items", "max_fence_points"):
        text = text.replace(f"--{name.replace('_', '-')}", f"`{name}`")
    return text
