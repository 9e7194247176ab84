"""A routing's true objective, for comparing results that come from different searches."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.schedule.separation import separated_timetable
from drone_mothership_planner.schedule.steps import SORTIE_FIELDS
from drone_mothership_planner.schedule.timetable import cost_of
from drone_mothership_planner.world.ground import coordinates
from drone_mothership_planner.world.homing import only_lands
from drone_mothership_planner.world.world import World

_SECONDS = list(SORTIE_FIELDS).index("seconds")


@dataclass(frozen=True)
class Valued:
    """A routing with its `objective`, or None if it cannot be flown in time. A lower `rank` is better.

    `driving` and `flying` are the shares of the makespan for which the mothership and the mean
    drone are under way.
    """

    routing: Routing
    objective: float | None
    rank: tuple[float, float, float]
    driving: float = 0.0
    flying: float = 0.0
    flight_seconds: tuple[float, ...] = ()


def valued(world: World, routing: Routing) -> Valued:
    mission = world.mission
    is_allowed = _has_sound_stops(world, routing) and _keeps_the_counts(world, routing)
    table = separated_timetable(world, routing) if is_allowed else None
    if not table:
        return Valued(routing, None, (math.inf, math.inf, math.inf))
    overtime = max(table.makespan - (mission.max_duration or math.inf) - 1e-6, 0.0)
    reward = math.fsum(mission.targets[target].reward for target in routing.targets) * (
        mission.objective == "reward"
    )
    spent = cost_of(world, table) if mission.objective == "cost" else table.makespan
    objective = reward if mission.objective == "reward" else spent
    flights = tuple(path.row[_SECONDS] for path in table.paths)
    whole = max(table.makespan, 1e-9)
    return Valued(
        routing,
        None if overtime else objective,
        (overtime, -reward, spent),
        float(table.steps["drive"].sum()) / whole,
        sum(flights) / (whole * max(len(world.drones), 1)),
        flights,
    )


def objective_rates(world: World) -> tuple[float, float, float]:
    """Returns what a second of the makespan, of flying and of driving adds, with one drone."""
    ship, drone = world.mission.mothership, world.drones[0]
    if world.mission.objective != "cost":
        return 1.0, 0.0, 0.0
    return (
        ship.cost_per_second,
        drone.cost_per_metre * world.flight_models[0].speed,
        ship.cost_per_metre * ship.speed,
    )


def _keeps_the_counts(world: World, routing: Routing) -> bool:
    """Checks `max_sorties` and `max_targets`, which a routing made for another drone may break."""
    sorties = Counter(flight.drone for flight in routing.flights)
    return all(
        sorties[number] <= (world.drones[number].max_sorties or math.inf)
        and not (only_lands(world, number) and (visits or sorties[number] > 1))
        and keeps_max_targets(world, routing, index)
        for index, (number, visits, _) in enumerate(routing.flights)
    )


def keeps_max_targets(world: World, routing: Routing, index: int) -> bool:
    """Checks one flight. That of an airborne drone also counts the targets that it has behind it."""
    number, visits, _ = routing.flights[index]
    drone = world.drones[number]
    earlier = world.mission.so_far.targets_of(drone.id)
    if earlier and index in routing.launches:
        earlier = ()
    targets = {*earlier, *(world.mission.targets[visit.target].id for visit in visits)}
    return len(targets) <= max(drone.max_targets or math.inf, len(earlier))


def _has_sound_stops(world: World, routing: Routing) -> bool:
    """Checks the two rules that moving a point can break, and that the timetable does not see."""
    handlings = [step for step in routing.steps if step.is_handling]
    if not world.allows_rendezvous(coordinates([step.place for step in handlings])).all():
        return False
    if not (limit := world.mission.mothership.recoveries_per_stop):
        return True
    points = [
        s.place.xy for s in handlings if s.action == "recover" and s.place.xy != world.last.xy
    ]
    if not points:
        return True
    together = KDTree(points).query_ball_point(points, world.same_place, return_length=True)
    return bool(max(together + world.earlier_recoveries(np.array(points))) <= limit)
