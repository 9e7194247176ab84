"""Proofs that a target cannot be served, in words for the user.

Every estimate here is a lower bound, so a target with no reason may still prove too hard.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from drone_mothership_planner.model.clock import moment
from drone_mothership_planner.model.errors import InfeasibleError
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.world.flight_model import FlightModel
from drone_mothership_planner.world.geometry import distance_to_segments, lengths
from drone_mothership_planner.world.homing import beyond_saving, cut_off_from_end
from drone_mothership_planner.world.lateness import too_late
from drone_mothership_planner.world.line_proofs import why_not_scanned
from drone_mothership_planner.world.reach import (
    Reach,
    mothership_can_serve,
    needs_flight,
    reaches_of,
    why_beyond_the_link,
)
from drone_mothership_planner.world.world import World

_ROUNDING = 1e-7
# A flight is searched for gaps in the terrain in steps of this many metres.
_GAP_METRES = 10.0


def unreachable_targets(world: World) -> dict[int, str]:
    """Returns the reason for each target that no plan can serve."""
    reasons = too_late(world)
    open_points = [
        index
        for index, target in enumerate(world.mission.targets)
        if target.position and not mothership_can_serve(world, index)
    ]
    reaches = reaches_of(world)
    if not reaches:
        needed = [index for index in world.edges if needs_flight(world, index)]
        return reasons | dict.fromkeys(open_points + needed, _why_no_drone_flies(world))
    far = _out_of_range(world, reaches, open_points, world.edges)
    if far and (why := _why_no_launch(world)):
        return reasons | dict.fromkeys(far, why)
    return reasons | far | _kept_from(world, far) | _beyond_the_course(world, open_points)


def _out_of_range(
    world: World, reaches: list[Reach], points: list[int], lines: Iterable[int]
) -> dict[int, str]:
    reasons = _far_points(world, reaches, points)
    return reasons | {n: why for n in lines if (why := why_not_scanned(world, reaches, n))}


def _kept_from(world: World, far: dict[int, str]) -> dict[int, str]:
    """Names `max_wind` in the reasons of targets that a drone which it keeps down might serve."""
    grounded = [
        model
        for model in world.flight_models
        if model.is_grounded and world.airspace.holds_against_wind(model.speed)
    ]
    if not (far and grounded):
        return {}
    points, lines = ([n for n in far if (n in world.edges) == own] for own in (False, True))
    still = _out_of_range(world, [Reach(world, model) for model in grounded], points, lines)
    cause = f"{_past_max_wind(world, grounded)}, and for the other drones: "
    return {index: cause + why for index, why in far.items() if index not in still}


def _past_max_wind(world: World, models: Sequence[FlightModel]) -> str:
    limits = [f"{model.drone.id} ({model.drone.max_wind:g} m/s)" for model in models]
    return (
        f"the wind of {world.airspace.wind_speed:.3g} m/s is over the `max_wind` of "
        f"{some_of(limits)}"
    )


def refuse_a_way_too_long(world: World) -> None:
    limit = world.mission.max_duration
    if limit and world.mission.movement not in ("course", "stations"):
        seconds = world.ground.travel_times([world.first, world.last])[0, 1]
        if seconds > limit + 1e-6:
            raise InfeasibleError(
                f"no plan exists (proven): the mothership takes {seconds:,.0f} s "
                f"to get to its end, and `max_duration` is {limit:,g} s"
            )


def _why_no_drone_flies(world: World) -> str:
    if not world.drones:
        return "the mission has no drones, and the mothership cannot serve it"
    if grounded := [model for model in world.flight_models if model.is_grounded]:
        others = ", and no other drone can work" * (len(grounded) < len(world.drones))
        return _past_max_wind(world, grounded) + others
    if cut_off := [world.drones[number].id for number in sorted(cut_off_from_end(world))]:
        return f"no drone can work, as no chain of docks takes {some_of(cut_off)} on to `end`"
    if world.flying_drones:
        drone, why = next(iter(beyond_saving(world).items()))
        return f"every drone that could fly to it is stranded ({world.drones[drone].id}: {why})"
    return (
        f"the wind of {world.airspace.wind_speed:.3g} m/s is too strong for every drone; "
        f"the highest airspeed is {max(model.speed for model in world.flight_models):g} m/s"
    )


def _far_points(world: World, reaches: list[Reach], indexes: list[int]) -> dict[int, str]:
    points = world.target_points[indexes]
    service = np.array([world.mission.targets[index].service_time for index in indexes])
    needed = np.array(
        [reach.energy_needed(points, service, world.target_heights[indexes]) for reach in reaches]
    )
    usable = np.array([reach.model.usable_energy for reach in reaches])
    shortfall = needed - usable[:, None]
    allowed = world.airspace.allow(points)
    reasons = {}
    for column in np.flatnonzero((shortfall.min(axis=0) > _ROUNDING) | ~allowed):
        best = shortfall[:, column].argmin()
        if why := why_beyond_the_link(world, reaches, points[column : column + 1], "it is"):
            reasons[indexes[column]] = why
        elif world.airspace.zones and not allowed[column]:
            reasons[indexes[column]] = f"lies {world.airspace.zones.barring(points[column])}"
        elif _has_no_height(world, reaches, indexes[column]):
            reasons[indexes[column]] = (
                "no height over it keeps to its `altitude`, the structures and the zones' floors"
            )
        else:
            reasons[indexes[column]] = _short_of_battery(world, needed[best, column], usable[best])
    return reasons


def _has_no_height(world: World, reaches: list[Reach], index: int) -> bool:
    row = np.array([[*world.target_points[index], world.target_heights[index]]])
    return all(reach.model.least_at_targets(row, np.zeros(1))[0] == np.inf for reach in reaches)


def _beyond_the_course(world: World, indexes: list[int]) -> dict[int, str]:
    """Finds the targets for which a course leaves no time, or outruns the drones."""
    mission, ship, drones = world.mission, world.mission.mothership, world.drones
    if mission.movement != "course" or ship.end_is_base or any(d.airborne_at for d in drones):
        return {}
    lasts = world.course_time(world.last)
    if (
        handling := min(
            m.least_launch.seconds + m.least_recovery.seconds for m in world.flight_models
        )
    ) > lasts + _ROUNDING:
        return dict.fromkeys(
            indexes,
            f"a launch and a recovery take {handling:g} s, "
            f"and the course ends at {moment(mission.start_time, lasts)}",
        )
    first, last = np.array([world.first.xy, world.last.xy])
    is_straight = lasts * ship.speed <= lengths(last - first) + _ROUNDING
    if not is_straight or max(model.top_speed for model in world.flight_models) > ship.speed:
        return {}
    aside = distance_to_segments(world.target_points[indexes], first, last)
    return dict.fromkeys(
        (index for index, metres in zip(indexes, aside, strict=True) if metres > 1),
        f"the mothership keeps a straight course at {ship.speed:g} m/s and no drone is faster, "
        "so one that flies there cannot catch it up again",
    )


def _why_no_launch(world: World) -> str | None:
    if world.mission.rendezvous != "anywhere" and not world.rendezvous_places:
        radius = max(target.structure_radius for target in world.mission.targets)
        return (
            "there is no place to launch: each is closed to the mothership, in a zone, under `wires`, "
            f"outside the `terrain`, or within {radius:g} m of a structure"
        )
    if world.roads and not len(world.roads.stoppable.link):
        return (
            "there is no place to launch: every road allows no stopping, is under `wires`, "
            "or is within the `stand_off`"
        )
    return None


def _short_of_battery(world: World, needed: float, usable: float) -> str:
    if needed == np.inf:
        return "no flight leads to it from a place where a drone can be launched and recovered"
    origin = {
        "locations": " from the nearest location",
        "targets": " from the nearest stop",
        "anywhere": _nearest_road(world) if world.mission.movement == "roads" else "",
    }[world.mission.rendezvous]
    if world.barriers:
        causes = ["zones"] * bool(world.barriers.zones) + ["`stand_off`"] * bool(
            world.barriers.targets
        )
        origin = (
            f"{origin or ' from the nearest place'}, given the mothership's {' and '.join(causes)}"
        )
    return (
        f"needs {needed:.0f} s of flight{origin}; a battery gives {usable:.0f} s, "
        f"which is {max(needed - usable, 0.1):.{int(needed - usable < 10)}f} s short"
    )


def _nearest_road(world: World) -> str:
    assert world.roads
    has_others = bool(world.roads.stoppable.metres.sum() < world.roads.links.metres.sum() - 1)
    return (
        " from the nearest road"
        + " that the mothership can reach, stop on and return from" * has_others
        + ", clear of the `wires`" * bool(world.wires)
    )


def refuse_flights_over_no_data(world: World, targets: Sequence[int]) -> None:
    """Raises if a gap in the terrain lies between a target and the nearest place for a launch."""
    for index in targets if world.mission.terrain else ():
        edges, point = world.edges.get(index), world.target_points[index]
        places = world.rendezvous_places
        if world.mission.rendezvous == "anywhere":
            places = [*places, *world.ground.nearest_stops(point[None])]
        nearest = min(places, key=lambda place: math.dist(place.xy, point), default=world.first)
        for tail, head in [(nearest.xy, point), *(zip(*edges, strict=True) if edges else ())]:
            samples = np.linspace(tail, head, int(math.dist(tail, head) / _GAP_METRES) + 2)
            for gap in samples[np.isnan(world.terrain.heights(samples))][:1]:
                raise world.terrain.no_data_error(
                    gap, f"the flight to target {world.mission.targets[index].id}"
                )
