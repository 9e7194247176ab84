"""A routing with a time for every step."""

from dataclasses import dataclass

import numpy as np

from drone_mothership_planner.arrays import Records
from drone_mothership_planner.schedule import timing
from drone_mothership_planner.schedule.legs import Leg, legs_of, sum_up
from drone_mothership_planner.schedule.routing import Point, Routing
from drone_mothership_planner.schedule.timing import LAUNCH, NONE, RECOVER, SERVE
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Drive, Place
from drone_mothership_planner.world.links import SAME_SPOT
from drone_mothership_planner.world.world import World

_ACTIONS = {"launch": LAUNCH, "recover": RECOVER, "serve": SERVE}


@dataclass(frozen=True)
class Timetable:
    """`steps` ends with FINISH; `places` and `drives` hold each step's place and the way to it."""

    routing: Routing
    steps: Records
    places: list[Place]
    drives: list[Drive]
    origins: list[Point]
    legs: list[list[Leg]]
    makespan: float


def timetable(world: World, routing: Routing) -> Timetable | None:
    """The earliest times, or None if no times fit the batteries and the windows."""
    deck, crafts = timing.deck_of(world.mission), timing.craft_records(world.drones)
    places = [step.place for step in routing.steps]
    sails_on = deck.motion == timing.SAILS and not deck.end_is_base
    places.append((places or [world.first])[-1] if sails_on else world.last)
    drives = world.ground.drives([world.first, *places])
    if not all(drive.seconds < np.inf for drive in drives):
        return None
    steps = _step_records(world, routing, drives, deck.motion)

    launches = {s.subject: s.place.xy for s in routing.steps if s.action == "launch"}
    recoveries = {s.subject: s.place.xy for s in routing.steps if s.action == "recover"}
    sorties = np.zeros(len(routing.flights), timing.SORTIE).view(np.recarray)
    origins, legs = [], []
    for number, flight in enumerate(routing.flights):
        drone, sortie = world.drones[flight.drone], sorties[number]
        sortie.drone, sortie.is_airborne = flight.drone, number not in launches
        sortie.back_by = np.inf
        if drone.airborne_at and sortie.is_airborne:
            origins.append(tuple(world.point(drone.airborne_at).tolist()))
        else:
            origins.append(launches[number])
        legs.append(legs_of(world, flight, origins[-1], recoveries[number]))
        if not all(leg.seconds < np.inf for leg in legs[-1]):
            return None
        flown = sum_up(world, flight, legs[-1], bool(sortie.is_airborne))
        timing.record_flight(
            sortie, crafts.view(np.recarray)[flight.drone], flown, not flight.visits
        )
        sortie.spare += drone.reserve * drone.endurance * flight.on_reserve

    makespan = timing.earliest_times(steps, np.asarray(sorties).view(timing.SORTIE), crafts, deck)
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
    begin, duration = steps["begin"], steps["duration"]
    latest_end = np.full(len(steps), np.inf)
    stop_ends = np.inf
    for index in reversed(range(len(steps))):
        step = steps[index]
        if index + 1 == len(steps) or steps["place"][index + 1] != step["place"]:
            stop_ends = step["leave"]
        if step["action"] == LAUNCH:
            latest = min(min(latest_end[index], stop_ends) - duration[index], step["deadline"])
            begin[index] = max(begin[index], latest)
        elif step["action"] == RECOVER and step["follows"] != NONE:
            in_time = begin[index] - sorties["seconds"][step["subject"]]
            latest_end[step["follows"]] = min(latest_end[step["follows"]], in_time)
        if step["pad_from"] != NONE:
            latest_end[step["pad_from"]] = min(latest_end[step["pad_from"]], begin[index])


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
