"""Writes a timetable out as waypoints."""

import math
from dataclasses import dataclass
from itertools import groupby

from drone_mothership_planner.model.plan import Sortie, Summary, Waypoint
from drone_mothership_planner.schedule.marks import Mark, sortie_marks
from drone_mothership_planner.schedule.timetable import Timetable, cost_of
from drone_mothership_planner.schedule.timing import RECOVER, SERVE
from drone_mothership_planner.world.world import World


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
        waypoints = _waypoints(world, sortie_marks(world, table, index))
        sorties.append(
            Sortie(drone=drone.id, waypoints=waypoints, on_reserve=flights[number].on_reserve)
        )
    reward = math.fsum(mission.targets[index].reward for index in served)
    return Schedule(
        _waypoints(world, track),
        tuple(sorted(sorties, key=lambda sortie: sortie.start)),
        Summary(makespan=table.makespan, cost=cost_of(world, table), reward=reward),
    )


def _waypoints(world: World, marks: list[Mark]) -> tuple[Waypoint, ...]:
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
                altitude=mark.altitude,
            )
        )
    return tuple(waypoints)


def _stop_marks(world: World, table: Timetable) -> list[Mark]:
    steps = table.steps
    marks = [] if steps["place"][0] == 0 else [Mark(world.first.xy, 0.0, 0.0, "pass")]
    for _, group in groupby(range(len(steps)), key=lambda index: steps["place"][index]):
        stop = list(group)
        if marks:
            drive, left = table.drives[stop[0]], marks[-1].depart
            for (x, y), time in zip(drive.bends.tolist(), drive.bend_times.tolist(), strict=True):
                marks.append(Mark((x, y), left + time, left + time, "pass"))
        point, arrive = table.places[stop[0]].xy, float(steps["arrive"][stop[0]])
        here = [Mark(point, arrive, arrive, "wait")]
        for step in steps[stop[0] : stop[-1] + 1]:
            if step["action"] == SERVE:
                begin = float(step["begin"])
                here[-1].depart = begin
                here.append(Mark(point, begin, begin, "serve", int(step["subject"])))
        # A stop's last waypoint lasts until the mothership leaves, even past a service.
        here[-1].depart = float(steps["leave"][stop[-1]])
        marks += here[1:] if len(here) > 1 and here[0].depart == arrive else here
    return marks


def _course_marks(world: World, table: Timetable) -> list[Mark]:
    assert world.roads
    links, speed = world.roads.links, world.mission.mothership.speed
    last = links.place(0, world.first.offset + speed * table.makespan)
    bends, metres = links.bends(0, world.first.offset, last.offset)
    points = [world.first.xy, *map(tuple, bends.tolist()), last.xy]
    times = [0.0, *(metres / speed).tolist(), table.makespan]
    marks = [Mark(point, time, time, "pass") for point, time in zip(points, times, strict=True)]
    for step in table.routing.steps:
        if step.action == "serve":
            time = min(world.course_time(step.place), table.makespan)
            marks.append(Mark(step.place.xy, time, time, "serve", step.subject))
    return sorted(marks, key=lambda mark: mark.arrive)
