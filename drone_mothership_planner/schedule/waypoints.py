"""Writes a timetable out as waypoints."""

import math
from dataclasses import dataclass
from itertools import groupby

from drone_mothership_planner.model.plan import Action, Sortie, Summary, Waypoint
from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.timetable import Timetable, cost_of
from drone_mothership_planner.schedule.timing import RECOVER, SERVE
from drone_mothership_planner.world.battery import energy_used, may_wait
from drone_mothership_planner.world.world import World

# A shorter wait is rounding, and gets no waypoint.
_SHORTEST_WAIT = 1e-4


@dataclass
class _Mark:
    """A waypoint in the flat frame."""

    point: Point
    arrive: float
    depart: float
    action: Action
    target: int | None = None
    battery: float | None = None


@dataclass(frozen=True)
class Schedule:
    mothership: tuple[Waypoint, ...]
    sorties: tuple[Sortie, ...]
    summary: Summary


def write_out(world: World, table: Timetable, served: set[int]) -> Schedule:
    mission, flights = world.mission, table.routing.flights
    if mission.movement == "stations":
        track = []
    else:
        track = (_course_marks if mission.movement == "course" else _stop_marks)(world, table)

    sorties = []
    for index in (table.steps["action"] == RECOVER).nonzero()[0]:
        number = table.steps["subject"][index]
        drone = world.drones[flights[number].drone]
        waypoints = _waypoints(world, _sortie_marks(world, table, index))
        sorties.append(
            Sortie(drone=drone.id, waypoints=waypoints, on_reserve=flights[number].on_reserve)
        )
    reward = math.fsum(mission.targets[index].reward for index in served)
    return Schedule(
        _waypoints(world, track),
        tuple(sorted(sorties, key=lambda sortie: sortie.start)),
        Summary(makespan=table.makespan, cost=cost_of(world, table), reward=reward),
    )


def _waypoints(world: World, marks: list[_Mark]) -> tuple[Waypoint, ...]:
    targets = world.mission.targets
    positions = world.projection.to_positions([mark.point for mark in marks])
    waypoints = []
    for mark, position in zip(marks, positions, strict=True):
        target = None if mark.target is None else targets[mark.target]
        is_over_target = mark.action == "serve" and mark.battery is not None
        waypoints.append(
            Waypoint(
                position=(target and is_over_target and target.position) or position,
                arrive=mark.arrive,
                depart=mark.depart,
                action=mark.action,
                target=target.id if target else None,
                battery=mark.battery,
            )
        )
    return tuple(waypoints)


def _sortie_marks(world: World, table: Timetable, recovery_index: int) -> list[_Mark]:
    recovery = table.steps[recovery_index]
    number = recovery["subject"]
    flight, legs = table.routing.flights[number], table.legs[number]
    model = world.flight_models[flight.drone]
    drone, battery = model.drone, model.battery
    marks: list[_Mark] = []
    charge = drone.battery

    def add(point: Point, begin: float, seconds: float, action: Action, energy: float) -> None:
        nonlocal charge
        charge -= energy / drone.endurance
        marks.append(_Mark(point, begin, begin + seconds, action, battery=max(charge, 0.0)))

    if recovery["follows"] == NONE:
        held = 0.0
        if not (may_wait(battery) or flight.visits):
            held = max(float(recovery["begin"]) - sum(leg.seconds for leg in legs), 0.0)
        add(table.origins[number], 0.0, held, "pass", energy_used(battery, 0.0, held, 0.0))
    else:
        launch = table.steps[recovery["follows"]]
        begin = float(launch["begin"])
        if launch["follows"] != NONE or begin >= drone.swap_time:
            charge = 1.0
        add(table.origins[number], begin, model.launch_time, "launch", model.launch_energy)
    for leg in legs:
        arrive = marks[-1].depart + leg.seconds
        charge -= leg.energy / drone.endurance
        opens, seconds, energy, wait_drain = 0.0, 0.0, 0.0, battery.hover_drain
        if leg.action == "recover":
            opens, seconds, energy = (
                float(recovery["begin"]),
                model.recovery_time,
                model.recovery_energy,
            )
            wait_drain = min(wait_drain, battery.wait_drain)
        elif leg.action == "serve" and leg.target is not None:
            target = world.mission.targets[leg.target]
            opens, seconds = target.window[0] if target.window else 0.0, model.service_time(target)
            energy = energy_used(battery, 0.0, seconds, 0.0)
        if opens > arrive + _SHORTEST_WAIT:
            add(leg.point, arrive, opens - arrive, "wait", (opens - arrive) * wait_drain)
        add(leg.point, max(arrive, opens), seconds, leg.action, energy)
        marks[-1].target = leg.target
    return marks


def _stop_marks(world: World, table: Timetable) -> list[_Mark]:
    steps = table.steps
    marks = [] if steps["place"][0] == 0 else [_Mark(world.first.xy, 0.0, 0.0, "pass")]
    for _, group in groupby(range(len(steps)), key=lambda index: steps["place"][index]):
        stop = list(group)
        if marks:
            drive, left = table.drives[stop[0]], marks[-1].depart
            for (x, y), time in zip(drive.bends.tolist(), drive.bend_times.tolist(), strict=True):
                marks.append(_Mark((x, y), left + time, left + time, "pass"))
        point, arrive = table.places[stop[0]].xy, float(steps["arrive"][stop[0]])
        here = [_Mark(point, arrive, arrive, "wait")]
        for step in steps[stop[0] : stop[-1] + 1]:
            if step["action"] == SERVE:
                begin = float(step["begin"])
                here[-1].depart = begin
                here.append(_Mark(point, begin, begin, "serve", int(step["subject"])))
        # A stop's last waypoint lasts until the mothership leaves, even past a service.
        here[-1].depart = float(steps["leave"][stop[-1]])
        marks += here[1:] if len(here) > 1 and here[0].depart == arrive else here
    return marks


def _course_marks(world: World, table: Timetable) -> list[_Mark]:
    assert world.roads
    links, speed = world.roads.links, world.mission.mothership.speed
    last = links.place(0, world.first.offset + speed * table.makespan)
    bends, metres = links.bends(0, world.first.offset, last.offset)
    points = [world.first.xy, *map(tuple, bends.tolist()), last.xy]
    times = [0.0, *(metres / speed).tolist(), table.makespan]
    marks = [_Mark(point, time, time, "pass") for point, time in zip(points, times, strict=True)]
    for step in table.routing.steps:
        if step.action == "serve":
            time = min(world.course_time(step.place), table.makespan)
            marks.append(_Mark(step.place.xy, time, time, "serve", step.subject))
    return sorted(marks, key=lambda mark: mark.arrive)
