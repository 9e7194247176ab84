"""The part of a plan under way that a replan can keep, so that no drone in the air needs a new file.

A beginning is a plan for the remaining mission that follows the old one until every drone is
aboard. The search starts from there.
"""

from collections.abc import Iterator

import numpy as np

from drone_mothership_planner.check import check_plan
from drone_mothership_planner.live.corrections import Corrections
from drone_mothership_planner.live.splicing import rest_of, shifted, track_between
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Sortie, Summary, Unserved, Waypoint
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.world import World


def sorties_in_the_air(left: Mission, plan: Plan, time: float) -> list[Sortie]:
    """Returns the sorties that the airborne drones of a remaining mission fly at a time of the plan."""
    airborne = {drone.id for drone in left.aircraft if drone.airborne_at}
    return [own for own in plan.sorties if own.drone in airborne and own.start <= time < own.end]


def services_under_way(left: Mission, plan: Plan, time: float) -> set[str]:
    tracks = (plan.mothership, *(own.waypoints for own in sorties_in_the_air(left, plan, time)))
    return {
        point.target or ""
        for track in tracks
        for point in track
        if point.action == "serve" and point.arrive <= time < point.depart
    }


def beginnings(
    left: Mission, plan: Plan, time: float, given: Corrections
) -> Iterator[tuple[Mission, Plan]]:
    """Yields those that break no rule: of the sorties in the air, and of all that can still be flown.

    Each comes with the remaining mission, whose time 0 is `time` in the plan.
    """
    flying = sorties_in_the_air(left, plan, time)
    airborne = sum(bool(drone.airborne_at) for drone in left.aircraft)
    is_on_track = all(
        own.drone not in given.positions and time < own.waypoints[-1].arrive for own in flying
    )
    if not (plan.mothership and flying and len(flying) == airborne and is_on_track):
        return
    later = list(_still_possible(left, plan, time, given, flying))
    for kept in [flying, *([[*flying, *later]] if later else [])]:
        mission, beginning = _beginning(left, plan, time, kept, given)
        if not _wanted(left).issuperset(name for own in beginning.sorties for name in own.targets):
            return
        if _is_sound(mission, beginning):
            yield mission, beginning
        elif left.mothership.id in given.positions:
            if (driven := _driven_to_its_stop(mission, beginning)) and _is_sound(mission, driven):
                yield mission, driven


def _is_sound(mission: Mission, beginning: Plan) -> bool:
    return all(
        own.where.startswith(("target", "the summary")) or own.rule == "end"
        for own in check_plan(mission, beginning)
    )


def _driven_to_its_stop(mission: Mission, beginning: Plan) -> Plan | None:
    """Sends the mothership from where it is straight to the first stop at which it is needed."""
    track = beginning.mothership
    points = (*track, *(point for sortie in beginning.sorties for point in sortie.waypoints))
    times = [p.arrive for p in points if p.action in ("launch", "recover", "break")]
    needed = min([*times, *(point.arrive for point in track if point.target)])
    index = next((n for n, p in enumerate(track) if p.arrive <= needed < p.depart), None)
    if index is None or mission.movement not in ("free", "roads"):
        return None
    world, stop = World(mission), track[index]
    places = [world.first, *world.ground.nearest_stops(world.point(stop.position)[None])]
    drive = next(iter(world.ground.drives(places)), None)
    if not drive or drive.seconds > needed:
        return None
    way = [
        Waypoint(position=position, arrive=time, depart=time, action="pass")
        for position, time in zip(
            world.projection.to_positions(np.vstack([world.first.xy, *drive.bends])),
            (0.0, *drive.bend_times.tolist()),
            strict=True,
        )
    ]
    arrival = Waypoint(position=stop.position, arrive=drive.seconds, depart=needed, action="wait")
    return beginning.replace(
        mothership=(*way, arrival, stop.replace(arrive=needed), *track[index + 1 :])
    )


def _wanted(left: Mission) -> set[str]:
    return {target.id for target in left.targets if not target.is_landmark}


def _still_possible(
    left: Mission, plan: Plan, time: float, given: Corrections, flying: list[Sortie]
) -> Iterator[Sortie]:
    """Yields the later sorties whose drones, packs and targets are all as was planned."""
    packs = (pack.id for pool in left.pools for pack in pool.packs)
    as_planned = {None, *packs, *(drone.id for drone in left.aircraft)}
    as_planned -= {*given.landed, *given.batteries}
    wanted = _wanted(left)
    for sortie in sorted(plan.sorties, key=lambda own: own.start):
        if sortie.end <= time:
            continue
        is_possible = {sortie.drone, sortie.pack} <= as_planned
        if sortie.start >= time and sortie not in flying:
            if is_possible := is_possible and wanted.issuperset(sortie.targets):
                yield sortie
        if not is_possible:
            as_planned -= {sortie.drone, sortie.pack or ""}


def _beginning(
    left: Mission, plan: Plan, time: float, kept: list[Sortie], given: Corrections
) -> tuple[Mission, Plan]:
    frame, end = Projection.of(left), max(own.end for own in kept)
    drones = {drone.id: drone for drone in left.aircraft}
    flying = [own for own in sorties_in_the_air(left, plan, time) if own in kept]
    rests = [rest_of(own, drones[own.drone], time, frame) for own in flying]
    # A leg's time includes braking, but a cut leg has only its share of that. So the first leg gets
    # that much more time, and its battery that much more charge: the drone lands with what it did.
    braking = max(
        (d.speed / d.acceleration / 2 for d in drones.values() if d.acceleration and d.airborne_at),
        default=0.0,
    )
    for rest in rests:
        drone = drones[rest.drone]
        battery = min(drone.battery + braking / drone.endurance, 1.0)
        drones[drone.id] = drone.replace(airborne_at=rest.waypoints[0].position, battery=battery)

    wanted = _wanted(left)
    track = [
        point.replace(action="wait", target=None)
        if point.target and point.target not in wanted
        else point
        for point in track_between(plan.mothership, time, end, frame)
    ]
    packs = {pack.id for pool in left.pools for pack in pool.packs}
    charging = [
        own.replace(start=max(own.start, time), end=min(own.end, end))
        for own in plan.charging or ()
        if own.pack in packs and own.start < end and own.end > time
    ]
    dropped = (own for own in plan.sorties if own.end > time and own not in kept)
    unfinished = {name for own in dropped for name in own.targets}
    unfinished |= {*given.redo, *(entry.target for entry in plan.unserved)}
    part = Plan(
        summary=Summary(makespan=end - time + braking),
        mothership=tuple(track),
        sorties=(*rests, *(own for own in kept if own not in flying)),
        charging=tuple(charging),
        unserved=tuple(Unserved(target=own.id) for own in left.targets if own.id in unfinished),
    )
    part = shifted(part, braking - time)
    sorties = [
        _from_time_0(own, braking / drones[own.drone].endurance) if number < len(rests) else own
        for number, own in enumerate(part.sorties)
    ]
    ship = (part.mothership[0].replace(arrive=0.0), *part.mothership[1:])
    mission = left.replace(drones=list(drones.values()))
    return mission, part.replace(mothership=ship, sorties=sorties)


def _from_time_0(sortie: Sortie, gain: float) -> Sortie:
    first, *later = sortie.waypoints
    battery = (first.battery or 0.0) + gain
    first = first.replace(arrive=0.0, depart=first.depart - first.arrive, battery=battery)
    return sortie.replace(waypoints=(first, *later))
