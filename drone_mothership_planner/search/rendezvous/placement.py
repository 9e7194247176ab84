"""The best continuous points for a routing whose order is fixed, as one cone programme."""

import math
from collections.abc import Collection

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.arc_routing.lanes import lanes_in
from drone_mothership_planner.search.rendezvous.cones import Affine, total
from drone_mothership_planner.search.rendezvous.flight_times import FlightTimes
from drone_mothership_planner.search.rendezvous.scans import Scans
from drone_mothership_planner.search.rendezvous.step_times import MARGIN, StepTimes
from drone_mothership_planner.world.world import World

# The weight of flying and driving, which picks the shortest among equally good points.
_TIE = 1e-4


def best_points(
    world: World,
    routing: Routing,
    generator: np.random.Generator,
    seconds: float,
    window: range | None = None,
    held: Collection[int] = (),
    keeps_stops: bool = False,
) -> Routing | None:
    """Moves a routing's points, or returns None. The result must still be timed, which may refuse it.

    Only the steps in `window` move, and none in `held`. A window holds whole sorties of the
    mission's one drone, and its neighbours stay where they are. With `keeps_stops`, over lanes,
    and with a `stop_time`, steps at one stop stay together.
    """
    window = window or range(len(routing.steps))
    keeps_stops = keeps_stops or bool(lanes_in(world) or world.mission.mothership.stop_time)
    times = StepTimes(world, routing, generator, window, held, keeps_stops)
    scans = Scans(world, times.cones, routing, times.recovery)
    finish = times.constrain()
    flights = FlightTimes(world, routing, times, scans)
    for number in times.recovery:
        flights.constrain(number)
    if (limit := world.mission.max_duration) and len(window) == len(routing.steps):
        times.cones.at_least(Affine(limit * (1 - MARGIN)), finish)
    objective = _objective(world, times, flights, finish)
    if not math.isfinite(objective.constant):
        return None
    solution = times.cones.minimise(objective, seconds)
    return None if solution is None else _moved(routing, times, scans, solution)


def _objective(world: World, times: StepTimes, flights: FlightTimes, finish: Affine) -> Affine:
    ship = world.mission.mothership
    driving = finish if times.is_course else total(times.stops.travel)
    seconds = finish + (total(flights.tie_breakers) + driving) * _TIE
    if world.mission.objective != "cost":
        return seconds
    per_drive = ship.cost_per_metre * ship.speed
    per_flight = sum(model.drone.cost_per_metre * model.speed for model in world.flight_models)
    cost = total(flights.costs) + finish * ship.cost_per_second + driving * per_drive
    return cost + seconds * (_TIE * (ship.cost_per_second + per_drive + per_flight or 1))


def _moved(routing: Routing, times: StepTimes, scans: Scans, solution: Floats) -> Routing:
    places, steps, flights = (
        times.stops.places(solution),
        list(routing.steps),
        list(routing.flights),
    )
    for index, stop in times.stop_of.items():
        steps[index] = steps[index]._replace(place=places[stop])
    for number in times.recovery:
        visits = scans.moved(flights[number].visits, solution)
        flights[number] = flights[number]._replace(visits=visits)
    return Routing(tuple(steps), tuple(flights))
