"""The earliest times for a sequence of steps. The schedule and the searches all use this.

Steps are timed in order, as in Zhao's segment-sorting evaluation. Where a drone would wait longer
than its battery allows, its launch is held back and the steps from there are timed again, so the
result is the exact solution of the linear programme and usually takes one pass. Where no times
fit, each step records by how many seconds it misses, which gives a search its way back.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.sentinels import NONE, UNLIMITED
from drone_mothership_planner.schedule.flown import Flown
from drone_mothership_planner.world.battery import (
    Battery,
    holding_drain,
    max_hover_time,
    spare_energy,
)
from drone_mothership_planner.world.flight_model import FlightModel
from drone_mothership_planner.world.world import World

LAUNCH, RECOVER, SERVE, FINISH = range(4)
DRIVES, SAILS, DOCKED = range(3)
_FREE, _HELD, _GIVEN_UP = range(3)
ROUNDING = 1e-7
# Seconds by which one drone's column ends before the next begins.
_MOMENT = 0.1

STEP_FIELDS = dict(  # noqa: C408
    action=int,
    subject=int,  # the sortie, or the target served
    place=int,
    follows=int,  # the same drone's previous step, or the previous service
    pad_from=int,  # the step that last used this one's pad
    hold=int,  # whether this recovery's launch has been held back
    is_unaided=bool,  # a landing at the base, which needs no mothership
    drive=float,  # seconds from the previous step's place
    duration=float,
    pad_gap=float,  # seconds between the end of that step and this one
    release=float,  # it begins no sooner
    deadline=float,  # and no later
    arrive=float,  # the mothership, at this stop
    begin=float,
    leave=float,  # the end of this step and of all before it
    violation=float,  # seconds beyond a window or a battery
    unheld=float,  # a held launch's own release
)

STEP = record_type(**STEP_FIELDS)

SORTIE_FIELDS = {
    "drone": int,
    "is_airborne": bool,
    "on_reserve": bool,
    "wait_drain": float,  # as in `Battery`
    "not_before": float,  # the earliest begin of its launch
    "back_by": float,  # the latest begin of its recovery
    "seconds": float,
    "earliest": float,
    "latest": float,
    "spare": float,  # energy left for waiting
}
SORTIE = record_type(**SORTIE_FIELDS)

DRONE_FIELDS = {
    **dict.fromkeys(Battery._fields, float),
    "speed": float,
    "launch_time": float,
    "recovery_time": float,
    "clear_time": float,  # under `separation`, to get clear of the pad
    "launch_energy": float,
    "reserve_energy": float,
    "spent_energy": float,  # missing from its battery at time 0
    "swap_time": float,
    "ready_at": float,
    "service_factor": float,
    "max_targets": int,
    "max_sorties": int,
}
DRONE = record_type(**DRONE_FIELDS)


class Deck(NamedTuple):
    """The mothership's rules. `latest_step` is working space, with an entry for each drone."""

    motion: int
    pads: int
    end_is_base: bool
    latest_step: Ints


def deck_of(world: World) -> Deck:
    mission, ship = world.mission, world.mission.mothership
    motion = {"course": SAILS, "stations": DOCKED}.get(mission.movement, DRIVES)
    latest_step = np.zeros(sum(drone.count for drone in mission.drones), np.int64)
    return Deck(motion, world.pads, ship.end_is_base and motion != DOCKED, latest_step)


def drone_records(models: Sequence[FlightModel], dtype: np.dtype[np.void] = DRONE) -> Records:
    """Fills in each of DRONE_FIELDS from the battery, the flight model or the drone that has it."""
    records = np.zeros(len(models), dtype)
    for number, model in enumerate(models):
        values = vars(model.drone) | vars(model) | model.battery._asdict()
        for name in DRONE_FIELDS:
            records[name][number] = UNLIMITED if values[name] is None else values[name]
    return records


@inner
def record_flight(sortie: Record, drone: Record, flown: Flown, is_empty: bool) -> None:
    """Writes a flight's times and spare energy into its sortie."""
    sortie.seconds, sortie.earliest, sortie.latest = flown.seconds, flown.earliest, flown.latest
    sortie.spare, sortie.wait_drain = spare_energy(drone, flown.energy, 0.0), drone.wait_drain
    if sortie.on_reserve:
        sortie.spare += drone.reserve_energy
    if sortie.is_airborne:
        sortie.spare += drone.launch_energy - drone.spent_energy
        if is_empty:
            sortie.wait_drain = holding_drain(drone)


@inner
def link_steps(steps: Records, count: int, sorties: Records, drones: Records, deck: Deck) -> bool:
    """Ties each step to those that it waits for. False if a drone would be in two places.

    The caller has set `action`, `subject`, `place` and `drive`, and a service's own times.
    """
    latest = deck.latest_step
    for drone_index in range(len(latest)):
        latest[drone_index] = NONE
    latest_service, oldest_on_pad, on_pads = NONE, 0, 0
    for index in range(count):
        step = steps[index]
        step.hold, step.is_unaided, step.pad_from = _FREE, False, NONE
        if step.action >= SERVE:
            step.follows, latest_service = latest_service, index
            continue
        sortie = sorties[step.subject]
        drone = drones[sortie.drone]
        before = step.follows = latest[sortie.drone]
        latest[sortie.drone] = index
        if step.action == LAUNCH:
            if before != NONE and steps[before].action == LAUNCH:
                return False
            step.duration, step.release = drone.launch_time, max(drone.ready_at, sortie.not_before)
            step.deadline = sortie.latest - drone.launch_time
        else:
            if sortie.is_airborne != (before == NONE):
                return False
            if before != NONE and steps[before].subject != step.subject:
                return False
            step.duration, step.deadline = drone.recovery_time, sortie.back_by
            step.release = sortie.earliest + sortie.seconds
        if step.duration > 0:
            on_pads += 1
            if on_pads > deck.pads:
                while steps[oldest_on_pad].action >= SERVE or steps[oldest_on_pad].duration == 0:
                    oldest_on_pad += 1
                step.pad_from = oldest_on_pad
                other = steps[oldest_on_pad]
                step.pad_gap = pad_gap(
                    drones[sorties[other.subject].drone],
                    other.action,
                    drone,
                    step.action,
                    deck.motion,
                )
                oldest_on_pad += 1
    if deck.end_is_base:
        index = count - 2
        while index >= 0 and steps[index].place == steps[count - 1].place:
            if steps[index].action == RECOVER:
                steps[index].is_unaided = latest[sorties[steps[index].subject].drone] == index
            index -= 1
    return True


@inner
def time_steps(steps: Records, count: int, sorties: Records, drones: Records, deck: Deck) -> float:
    """Times linked steps, the last being FINISH, and returns the makespan."""
    index = 0
    while index < count:
        step = steps[index]
        _reach_stop(steps, index, deck.motion)
        begin = step.release
        if deck.motion == DRIVES and not step.is_unaided:
            begin = max(begin, step.arrive)
        if step.pad_from != NONE:
            begin = max(begin, end_of(steps[step.pad_from]) + step.pad_gap)
        free = 0.0 if step.follows == NONE else end_of(steps[step.follows])
        if step.action == LAUNCH:
            sortie = sorties[step.subject]
            begin = _launch_begin(sortie, drones[sortie.drone], step.follows == NONE, begin, free)
        else:
            begin = max(
                begin, free + (sorties[step.subject].seconds if step.action == RECOVER else 0)
            )

        step.violation = 0.0
        if deck.motion == SAILS and step.action != FINISH and not step.is_unaided:
            passing = step.arrive - step.duration if step.action == LAUNCH else step.arrive
            step.violation, begin = max(begin - passing, 0.0), max(passing, 0.0)
        step.violation += max(begin - step.deadline, 0.0)
        step.begin, step.leave = begin, max(step.leave, begin + step.duration)

        if step.action == RECOVER:
            sortie = sorties[step.subject]
            drone = drones[sortie.drone]
            spare = sortie.spare
            if step.follows != NONE and _is_on_first_battery(steps[step.follows], drone):
                spare -= drone.spent_energy
            delay = begin - free - sortie.seconds - max_hover_time(spare, sortie.wait_drain)
            if delay <= ROUNDING:
                step.hold = _FREE
            elif step.hold == _GIVEN_UP or step.follows == NONE or deck.motion == SAILS:
                step.violation += delay
            else:
                step.hold = _hold_launch(steps[step.follows], drone, delay, step.hold)
                index = step.follows
                continue
            step.violation += max(-spare, 0.0) + max(sortie.earliest - sortie.latest, 0.0)
        index += 1
    return steps[count - 1].leave


@inner
def end_of(step: Record) -> float:
    return step.begin + step.duration


@inner
def pad_gap(earlier: Any, earlier_action: int, later: Any, later_action: int, motion: int) -> float:
    """Returns the seconds that `separation` puts between two drones' turns on a pad.

    A drone that is launched must get clear. One that is recovered waits at its gate, but a course
    has no gates.
    """
    if not earlier.clear_time:
        return 0.0
    gap = earlier.clear_time if earlier_action == LAUNCH else _MOMENT * (later_action == LAUNCH)
    return gap + (later.clear_time if motion == SAILS and later_action == RECOVER else 0.0)


@inner
def _reach_stop(steps: Records, index: int, motion: int) -> None:
    step = steps[index]
    if index == 0:
        step.arrive = step.drive
        step.leave = step.drive if motion == DRIVES else 0.0
        return
    previous = steps[index - 1]
    if motion == DRIVES and previous.place != step.place:
        step.arrive = step.leave = previous.leave + step.drive
    else:
        step.arrive, step.leave = previous.arrive + step.drive, previous.leave


@inner
def _launch_begin(
    sortie: Record, drone: Record, is_first: bool, begin: float, free: float
) -> float:
    """Returns the first time from `begin` on with a battery that lasts until the windows open."""
    on_time, drain = sortie.earliest - drone.launch_time, max(drone.hover_drain, drone.wait_drain)
    swapped = max(begin, free + drone.swap_time, on_time - max_hover_time(sortie.spare, drain))
    if is_first and sortie.spare >= drone.spent_energy - ROUNDING:
        unswapped = on_time - max_hover_time(sortie.spare - drone.spent_energy, drain)
        return min(swapped, max(begin, unswapped))
    return swapped


@inner
def _is_on_first_battery(launch: Record, drone: Record) -> bool:
    return launch.follows == NONE and drone.spent_energy > 0 and launch.begin < drone.swap_time


@inner
def _hold_launch(launch: Record, drone: Record, delay: float, hold: int) -> int:
    if hold == _HELD:
        # Holding it did not help, so the wait is of the sortie's own making.
        launch.release = launch.unheld
        return _GIVEN_UP
    launch.unheld, launch.release = launch.release, launch.begin + delay
    if _is_on_first_battery(launch, drone) and launch.release > drone.swap_time:
        # With a fresh battery it may need less holding.
        launch.release = drone.swap_time
        return _FREE
    return _HELD


@kernel
def earliest_times(steps: Records, sorties: Records, drones: Records, deck: Deck) -> float:
    """Returns the makespan, or infinity if no times fit."""
    if not link_steps(steps, len(steps), sorties, drones, deck):
        return np.inf
    makespan = time_steps(steps, len(steps), sorties, drones, deck)
    for step in steps:
        if step.violation > 100 * ROUNDING:
            return np.inf
    return makespan
