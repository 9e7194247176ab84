"""Fits a drone's settings to logged flights, by the times and energy that `schedule` gives them."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field
from scipy.optimize import least_squares

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission, Wind
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.validation import validated
from drone_mothership_planner.model.values import Model, Position, Positive, Speed
from drone_mothership_planner.model.vehicles import Drone, Mothership
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.schedule.routing import Flight, Routing, Visit
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.schedule.waypoints import write_out
from drone_mothership_planner.world.world import World

# A trial's battery is so many times larger, so that a bad guess still gives a number.
_SPARE = 20
# Relative errors beyond this count less than their square, so that one odd flight does little harm.
_USUAL_ERROR = 0.02
# The error that doubling a setting is worth. It holds those that the flights cannot tell apart.
_PULL = 0.005
_RANGES = {
    "speed": (0.1, 200.0),
    "acceleration": (0.1, 30.0),
    "descent_rate": (0.1, 30.0),
    "recovery_time": (0.0, 3600.0),
    "endurance": (10.0, 1e6),
    "climb_drain": (1.0, 5.0),
    "hover_drain": (0.2, 5.0),
}


class LoggedFlight(Model):
    """A flight over level ground from `start`, by some point targets in order, and back.

    `speed` and `altitude` are those that were set. `seconds` run from the motors' start to their
    stop, and `battery_used` is a share of a full battery.
    """

    start: Position
    targets: tuple[Target, ...] = Field(min_length=1)
    speed: Speed
    altitude: Positive
    seconds: Positive
    battery_used: Annotated[float, Field(strict=True, gt=0, le=1)]
    wind: Wind = Wind()


class Prediction(NamedTuple):
    """A flight's time, and the share of a full battery that it takes."""

    seconds: float
    battery_used: float


def predict_flight(drone: Drone, flight: LoggedFlight) -> Prediction:
    """Returns what a plan allows for a flight, at the lower of the drone's speed and the flight's."""
    for target in flight.targets:
        if target.lines or target.window:
            raise InvalidInputError(
                f"target {target.id}: a logged flight takes points without windows; "
                "give a line as its corners"
            )
    highest = max(flight.altitude, *(target.altitude or 0 for target in flight.targets))
    flown = drone.replace(
        count=1,
        speed=min(drone.speed, flight.speed),
        altitude=flight.altitude,
        max_height=max(drone.max_height, highest),
        # The flight was at these very heights, not at whichever nearby a planner would prefer.
        height_tolerance=0.0,
        endurance=_SPARE * drone.endurance,
        battery=1.0,
        airborne_at=None,
        airborne_altitude=None,
        max_targets=None,
    )
    pad = Mothership(id=f"pad of {drone.id}", start=flight.start, speed=1.0)
    parts = {"mothership": pad, "drones": (flown,), "targets": flight.targets, "wind": flight.wind}
    world = World(validated(Mission, parts, lambda _: f"the flight of {flight.seconds:g} s"))
    visits = tuple(map(Visit, range(len(flight.targets))))
    routing = Routing.in_sequence([(world.first, Flight(0, visits), world.last)])
    if not (table := timetable(world, routing)):
        raise InvalidInputError(
            f"{drone.id} cannot fly the logged flight of {flight.seconds:g} s; "
            "check the flight's positions and wind, and the drone's `speed` and `endurance`"
        )
    (sortie,) = write_out(world, table, routing.targets).sorties
    return Prediction(sortie.end - sortie.start, _SPARE * (1 - (sortie.waypoints[-1].battery or 0)))


def fit_drone(drone: Drone, flights: Sequence[LoggedFlight]) -> Drone:
    """Returns the drone with the settings that best predict the flights, starting from its own.

    It keeps `climb_rate` and `launch_time`, since a flight's totals cannot tell a climb from a
    descent, and it adds no rate or `acceleration` that the drone lacks.
    """
    if not flights:
        raise InvalidInputError("fitting a drone needs at least one logged flight")
    fastest = max(flight.speed for flight in flights)
    is_telling = {
        "acceleration": drone.acceleration,
        "descent_rate": drone.descent_rate,
        "climb_drain": drone.climb_rate,
        "hover_drain": any(target.service_time for own in flights for target in own.targets),
    }
    names = [name for name in _RANGES if is_telling.get(name, True)]
    low, high = np.array([_RANGES[name] for name in names]).T
    # The logs say nothing of a speed above those that were flown.
    low[0], high[0] = min(low[0], fastest / 2), fastest
    guess = np.clip([getattr(drone, name) for name in names], low, high)
    scale = np.maximum(guess, [10.0 * (name == "recovery_time") for name in names])
    logged = np.array([(flight.seconds, flight.battery_used) for flight in flights])
    # Flights that differ only in their outcome share one prediction.
    routes = [flight.replace(seconds=1.0, battery_used=1.0) for flight in flights]
    distinct = dict(zip(routes, flights, strict=True))

    def with_values(values: Floats) -> Drone:
        return drone.replace(**dict(zip(names, values.tolist(), strict=True)))

    def errors(steps: Floats) -> Floats:
        trial = with_values(np.clip(steps * scale, low, high))
        found = {route: predict_flight(trial, flight) for route, flight in distinct.items()}
        misses = np.log(np.array([found[route] for route in routes]) / logged)
        return np.concatenate([misses.ravel(), _PULL * (steps - guess / scale)])

    best = least_squares(
        errors,
        guess / scale,
        bounds=(low / scale, high / scale),
        loss="soft_l1",
        f_scale=_USUAL_ERROR,
        diff_step=1e-3,
        ftol=1e-4,
        max_nfev=40,
    )
    return with_values(np.array([float(f"{value:.4g}") for value in best.x * scale]))
