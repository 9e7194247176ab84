"""A routing with a time for every step."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from drone_mothership_planner.numerics.arrays import Point, Records
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule import timing
from drone_mothership_planner.schedule.legs import legs_of, sum_up
from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.schedule.timing import LAUNCH, RECOVER, SERVE
from drone_mothership_planner.world.flight_model import Leg
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Drive, Place
from drone_mothership_planner.world.links import SAME_SPOT
from drone_mothership_planner.world.world import World

_ACTIONS = {"launch": LAUNCH, "recover": RECOVER, "serve": SERVE}


@dataclass(frozen=True)
class Timetable:
    """A timed routing. `steps` ends with FINISH; `places` and `drives` are by step."""

    routing: Routing
    steps: Records
    places: list[Place]
    drives: list[Drive]
    origins: list[Point]
    legs: list[list[Leg]]
    makespan: float


def timetable(world: World, routing: Routing) -> Timetable | None:
    """Returns the earliest times, or None if no times fit the batteries and the windows."""
    deck, drones = timing.deck_of(world.mission), timing.drone_records(world.flight_models)
    places = [step.place for step in routing.steps]
    sails_on = deck.motion == timing.SAILS and not deck.end_is_base
    places.append((places or [world.first])[-1] if sails_on else world.last)
    drives = world.ground.drives([world.first, *places])
    if not all(drive.seconds < np.inf for drive in drives):
        return None
    steps = _step_records(world, routing, drives, deck.motion)

    launches = {s.subject: s.place.xy for s in routing.steps if s.action == "launch"}
    recoveries = {s.subject: s.place.xy for s in routing.steps if s.action == "recover"}
    # The kernels' own code fills these in, and is slow on NumPy's records when Python runs it.
    kinds: list[Any] = [
        SimpleNamespace(**dict(zip(timing.DRONE_FIELDS, row, strict=True)))
        for row in drones.tolist()
    ]
    origins, legs, rows = [], [], []
    for number, flight in enumerate(routing.flights):
        drone = world.drones[flight.drone]
        sortie: Any = SimpleNamespace(
            drone=flight.drone,
            is_airborne=number not in launches,
            on_reserve=flight.on_reserve,
            back_by=np.inf,
        )
        if drone.airborne_at and sortie.is_airborne:
            origins.append(tuple(world.point(drone.airborne_at).tolist()))
        else:
            origins.append(launches[number])
        if not (path := legs_of(world, flight, origins[-1], recoveries[number])):
            return None
        legs.append(path)
        flown = sum_up(world, flight, path, sortie.is_airborne)
        timing.record_flight(sortie, kinds[flight.drone], flown, not flight.visits)
        rows.append(tuple(getattr(sortie, name) for name in timing.SORTIE_FIELDS))

    sorties = np.array(rows, timing.SORTIE)
    makespan = timing.earliest_times(steps, sorties, drones, deck)
    is_course = deck.motion == timing.SAILS
    if makespan == np.inf or (is_course and makespan > world.course_time(world.last) + 1e-6):
        return None
    if deck.motion == timing.DRIVES:
        _launch_late(steps, sorties)
    return Timetable(routing, steps, places, drives, origins, legs, makespan)


def _step_records(world: World, routing: Routing, drives: list[Drive], motion: int) -> Records:
    steps = np.zeros(len(drives), timing.STEP)
    steps["action"] = [*(_ACTIONS[step.action] for step in routing.steps), timing.FINISH]
    steps["subject"][:-1] = [step.subject for step in routing.steps]
    steps["drive"] = [drive.seconds * (motion != timing.DOCKED) for drive in drives]
    moves = steps["drive"] * world.mission.mothership.speed > SAME_SPOT
    steps["drive"][~moves] = 0.0
    steps["place"] = np.cumsum(moves)
    steps["deadline"] = np.inf
    for index in np.flatnonzero(steps["action"] == SERVE):
        target = world.mission.targets[routing.steps[index].subject]
        steps["duration"][index] = target.service_time
        steps["release"][index], steps["deadline"][index] = target.window or (0.0, np.inf)
    return steps


def _launch_late(steps: Records, sorties: Records) -> None:
    """Moves each launch as late as delays nothing, since a drone waits more safely on deck."""
    begin, flights = steps["begin"].tolist(), sorties["seconds"].tolist()
    names = ["action", "subject", "place", "follows", "pad_from", "duration", "deadline", "leave"]
    latest_end, stop_ends, later_place = [np.inf] * len(steps), np.inf, NONE
    for index, row in reversed(list(enumerate(steps[names].tolist()))):
        action, subject, place, follows, pad_from, duration, deadline, leave = row
        if place != later_place:
            stop_ends, later_place = leave, place
        if action == LAUNCH:
            latest = min(min(latest_end[index], stop_ends) - duration, deadline)
            begin[index] = max(begin[index], latest)
        elif action == RECOVER and follows != NONE:
            latest_end[follows] = min(latest_end[follows], begin[index] - flights[subject])
        if pad_from != NONE:
            latest_end[pad_from] = min(latest_end[pad_from], begin[index])
    steps["begin"] = begin


def cost_of(world: World, table: Timetable) -> float:
    ship = world.mission.mothership
    metres = ship.speed * table.makespan if world.mission.movement == "course" else 0.0
    if ship.cost_per_metre and world.mission.movement not in ("course", "stations"):
        for before, drive, place in zip(
            [world.first, *table.places], table.drives, table.places, strict=False
        ):
            metres += lengths(np.diff([before.xy, *drive.bends, place.xy], axis=0)).sum()
    rates = (world.drones[flight.drone].cost_per_metre for flight in table.routing.flights)
    flown = sum(
        rate * sum(leg.metres for leg in legs) for rate, legs in zip(rates, table.legs, strict=True)
    )
    return float(ship.cost_per_second * table.makespan + ship.cost_per_metre * metres + flown)
