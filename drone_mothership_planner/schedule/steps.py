"""The records that are timed (steps, sorties, drones and the deck), and what each step waits for."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import NONE, UNLIMITED
from drone_mothership_planner.schedule.breaks import Breaks, breaks_of
from drone_mothership_planner.schedule.flown import Flown
from drone_mothership_planner.schedule.link import Link, new_link
from drone_mothership_planner.schedule.packs import (
    Stock,
    own_stock,
    stock_of,
)
from drone_mothership_planner.world.battery import (
    Battery,
    holding_drain,
    spare_energy,
)
from drone_mothership_planner.world.flight_model import FlightModel
from drone_mothership_planner.world.world import World

LAUNCH, RECOVER, SERVE, FINISH = range(4)
DRIVES, SAILS, DOCKED = range(3)
FREE, HELD, GIVEN_UP = range(3)
ROUNDING = 1e-7
# Seconds by which one drone's column ends before the next begins.
_MOMENT = 0.1

STEP_FIELDS = dict(  # noqa: C408
    action=int,
    subject=int,  # the sortie, or the target served
    place=int,
    follows=int,  # the same drone's previous step, or the previous service
    pad_from=int,  # the step that last used this one's pad
    hold=int,  # FREE, HELD or GIVEN_UP: whether this recovery's launch has been held back
    hold_list=int,  # the first of the link's holds on the drive to it
    rests=int,  # breaks taken before it
    pack=int,
    is_unaided=bool,  # a landing at the base, which needs no mothership
    is_clear=bool,  # with breaks: every drone is aboard just before it
    is_short=bool,  # a launch at which no pack was enough
    drive=float,  # seconds from the previous step's place
    duration=float,
    pad_gap=float,  # seconds from the end of `pad_from` to this step
    release=float,  # it begins no sooner
    deadline=float,  # and no later
    arrive=float,  # the mothership, at this stop
    set_up=float,  # when launches and recoveries may begin there
    rested=float,  # the end of the last break
    pause=float,  # the seconds of the breaks just before it
    begin=float,
    leave=float,  # the end of this step and of all before it
    violation=float,  # seconds beyond a window or a battery
    unheld=float,  # a held launch's own release
    extra=float,  # energy that a launch's pack must have for waiting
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
    "endurance": float,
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
    stop_time: float
    first_set_up: float
    latest_step: Ints
    breaks: Breaks
    stock: Stock
    link: Link


def deck_of(
    world: World, drones: Sequence[int], most_sorties: int, is_logged: bool = False
) -> Deck:
    ship = world.mission.mothership
    motion = {"course": SAILS, "stations": DOCKED}.get(world.mission.movement, DRIVES)
    return Deck(
        motion,
        world.pads,
        ship.end_is_base and motion != DOCKED,
        float(ship.stop_time),
        float(ship.first_set_up),
        np.zeros(len(drones), np.int64),
        breaks_of(ship),
        stock_of(world, drones, most_sorties, is_logged),
        new_link(),
    )


def own_deck(deck: Deck) -> Deck:
    """Copies the parts that the timing writes to."""
    return deck._replace(
        latest_step=deck.latest_step.copy(),
        breaks=deck.breaks._replace(each=deck.breaks.each.copy()),
        stock=own_stock(deck.stock),
        link=new_link(*map(len, deck.link[:3])),
    )


def drone_records(models: Sequence[FlightModel], dtype: np.dtype[np.void] = DRONE) -> Records:
    """Fills in each of DRONE_FIELDS from the battery, the flight model or the drone that has it."""
    records = np.zeros(len(models), dtype)
    for number, model in enumerate(models):
        values = vars(model.drone) | vars(model) | model.battery._asdict()
        for name in DRONE_FIELDS:
            records[name][number] = UNLIMITED if values[name] is None else values[name]
        if model.drone.spare_batteries is not None and not model.drone.airborne_at:
            # The stock knows what its first pack lacks.
            records["spent_energy"][number] = 0.0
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
        step.hold, step.is_unaided, step.pad_from, step.extra = FREE, False, NONE, 0.0
        step.is_short = False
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
    if len(deck.breaks.each):
        out = 0
        for index in range(count - 1, -1, -1):
            out += (steps[index].action == RECOVER) - (steps[index].action == LAUNCH)
            steps[index].is_clear = out == 0
    return True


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
