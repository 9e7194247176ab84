"""What a user should know about parts of the mission that a plan cannot use."""

import math
from collections.abc import Iterator, Sequence

import shapely

from drone_mothership_planner.model.places import STRUCTURE_CLEARANCE
from drone_mothership_planner.model.plan import Waypoint
from drone_mothership_planner.model.values import spelled
from drone_mothership_planner.model.wording import counted, some_of
from drone_mothership_planner.world.flight_model import OWN_HEIGHT, FlightModel
from drone_mothership_planner.world.ground import coordinates
from drone_mothership_planner.world.homing import cut_off_from_end
from drone_mothership_planner.world.landscape import structures_above
from drone_mothership_planner.world.world import World

# Replanning puts a drone that is within a structure just outside it.
_AT_THE_EDGE = 3.0


def notices(world: World) -> Iterator[str]:
    mission, ship = world.mission, world.mission.mothership
    yield from mission.notices
    if mission.roads and mission.movement != "roads":
        yield f"the roads are not used, because `movement` is {mission.movement}"
    if mission.locations and mission.rendezvous != "locations":
        yield f"the locations are not used, because `rendezvous` is {mission.rendezvous}"
    elif mission.locations:
        yield from _unusable_locations(world)
    for drone in mission.drones:
        model = FlightModel(drone, world.airspace)
        if model.is_grounded:
            yield (
                f"{drone.id} {'only lands' if drone.airborne_at else 'is not launched'}, as the "
                f"wind of {world.airspace.wind_speed:.3g} m/s is over its `max_wind` of "
                f"{drone.max_wind:g} m/s"
            )
        elif not model.can_fly:
            yield (
                f"the wind of {world.airspace.wind_speed:.3g} m/s is too strong for {drone.id}, "
                f"whose airspeed is {model.speed:g} m/s"
            )
    for number in sorted(cut_off_from_end(world)):
        yield f"{world.drones[number].id} cannot get on to `end`, so it lands at another dock and stays there"
    if mission.movement == "stations" and ship.cost_per_metre:
        yield "`mothership.cost_per_metre` is not used, because `movement` is stations"
    yield from _about_barriers(world)
    yield from _about_heights(world)
    yield from _about_structures(world)
    for zone in world.zones.eased if world.zones else ():
        yield f"the `margin` of zone {zone.id} is cut to {zone.margin:.1f} m, as a drone is flying within it"
    rates = [ship.cost_per_metre, ship.cost_per_second, *(d.cost_per_metre for d in mission.drones)]
    if mission.objective == "cost" and not any(rates):
        yield "the objective is cost, but no `cost_per_metre` or `cost_per_second` is set"


def _unusable_locations(world: World) -> Iterator[str]:
    stranded, barred, closed, unfit = [], [], [], []
    for location, places in zip(world.mission.locations, world.location_places, strict=True):
        if not places:
            stranded.append(location.id)
        elif not world.airspace.allow(coordinates(places)).any():
            barred.append(location.id)
        elif not world.allows_standing(coordinates(places)).any():
            closed.append(location.id)
        elif not world.allows_rendezvous(coordinates(places)).any():
            unfit.append(location.id)
    if stranded:
        yield (
            f"locations not used, being over {world.mission.mothership.snap_distance:g} m "
            f"(`snap_distance`) from anywhere the mothership can still reach and stop: {some_of(stranded)}"
        )
    if barred:
        yield f"locations not used, because a zone keeps drones from them: {some_of(barred)}"
    if closed:
        yield f"locations not used, as a zone or `stand_off` bars the mothership: {some_of(closed)}"
    if unfit:
        yield (
            "locations not used, being beside a structure, under `wires` or outside the `terrain`: "
            + some_of(unfit)
        )


def _about_barriers(world: World) -> Iterator[str]:
    mission, first = world.mission, coordinates([world.first])
    if mission.movement == "stations":
        if idle := [zone.id for zone in mission.zones if zone.applies_to == "mothership"]:
            yield f"the mothership's zones are not used, because `movement` is stations: {some_of(idle)}"
    elif not world.barriers.allow(first)[0]:
        yield f"the mothership begins {world.barriers.barring(first[0])}, and first moves clear"
    has_lines = any(target.lines and not target.area for target in mission.targets)
    if mission.mothership.stand_off and has_lines and not mission.wires:
        yield "`stand_off` is kept only from points; to launch clear of lines, give them as `wires`"
    if world.barriers.targets and mission.rendezvous == "targets" and mission.drones:
        closed = [
            target.id
            for target, places in zip(mission.targets, world.target_places, strict=True)
            if places and not world.allows_standing(coordinates(places)).any()
        ]
        if closed:
            yield f"no drone is launched or recovered within the `stand_off` at {some_of(closed)}"


def about_the_way(world: World, track: Sequence[Waypoint]) -> Iterator[str]:
    """Warns of the structures through which a `free` mothership goes, as only `stand_off` bars them."""
    mission, served = world.mission, {point.target for point in track}
    if mission.movement != "free" or not len(world.structures) or len(track) < 2:
        return
    way = shapely.LineString(world.projection.to_plane([point.position for point in track]))
    metres = shapely.distance(way, shapely.points(world.target_points))
    if crossed := [
        own.id
        for own, aside in zip(mission.targets, metres, strict=True)
        if own.structure_height and aside < own.structure_radius and own.id not in served
    ]:
        yield (
            f"the mothership's way leads through the structures {some_of(crossed)}; "
            "a `stand_off` keeps it clear"
        )


def _about_structures(world: World) -> Iterator[str]:
    mission = world.mission
    for drone in world.drones:
        for own in structures_above(mission, drone):
            assert drone.airborne_at
            aside = math.dist(*world.projection.to_plane([drone.airborne_at, own.position]))
            if aside < own.structure_radius:
                yield (
                    f"{drone.id} BEGINS WITHIN THE STRUCTURE {own.id} and first climbs straight up; "
                    "if anything is above it, fly it clear by hand and plan from there"
                )
            elif aside < own.structure_radius + _AT_THE_EDGE:
                yield (
                    f"{drone.id} is planned from the edge of the structure {own.id}. If it is nearer, "
                    f"FLY IT OUT LEVEL BY HAND to {spelled(drone.airborne_at)} before its route begins"
                )


def _about_heights(world: World) -> Iterator[str]:
    mission = world.mission
    yield from (f"`terrain`: {doubt}" for doubt in world.terrain.doubts)
    if voids := world.terrain.filled_voids:
        yield f"`terrain` has {counted(voids, 'small void')} near the mission, filled in from the rim"
    is_flat = "" if mission.is_three_dimensional else "the mission is two-dimensional"
    for drone in mission.drones:
        reasons = {
            "climb_drain": "" if drone.climb_rate else "it has no `climb_rate`",
            "airborne_altitude": is_flat if drone.airborne_at else "it is not in the air",
            "height_tolerance": is_flat,
        }
        for key, why in reasons.items():
            if why and drone.differs_from_default(key):
                yield f"the `{key}` of {drone.id} is not used in planning, because {why}"
        if mission.is_three_dimensional and drone.waiting == "land":
            yield f"{drone.id} hovers while it waits, because the mission is three-dimensional"
    ceiling = min((drone.max_height for drone in world.drones), default=math.inf)
    tall = [t for t in mission.targets if t.structure_height + STRUCTURE_CLEARANCE > ceiling]
    if tall := [t for t in tall if t.structure_height and not t.is_landmark]:
        top = max(t.altitude or t.structure_height + STRUCTURE_CLEARANCE for t in tall)
        yield (
            f"drones go above their `max_height` of {ceiling:g} m, to {top:.0f} m, over the "
            f"structures {some_of([target.id for target in tall])}"
        )
    outside = [
        target.id
        for target, height in zip(mission.targets, world.target_heights, strict=True)
        if target.lines
        and len(target.lines) > 1
        and height != OWN_HEIGHT
        and not any(drone.band[0] <= height <= drone.band[1] for drone in world.drones)
    ]
    if outside and world.drones:
        yield (
            f"the `altitude` of {some_of(outside)} is outside the drones' band, so they return to "
            "their band between its lines; to avoid that, give the drones the same `altitude`"
        )
