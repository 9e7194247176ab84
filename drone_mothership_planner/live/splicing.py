"""Cuts a plan at two times, and joins another on to its end."""

from collections.abc import Sequence

import numpy as np

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Charging, Plan, Sortie, Summary, Waypoint
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.request.assembly import numbered
from drone_mothership_planner.request.coverage import with_coverage
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.world import World

_SAME_TIME = 0.02


def point_at(track: Sequence[Waypoint], time: float, frame: Projection) -> Waypoint:
    """Returns where a vehicle is at a time, as a `pass`. If it stays there, that has its `depart`."""
    after = next((point for point in track if point.depart > time), track[-1])
    if after.arrive <= time:
        return after.replace(
            arrive=time, depart=max(after.depart, time), action="pass", target=None
        )
    before = [point for point in track if point.depart <= time][-1]
    share = (time - before.depart) / (after.arrive - before.depart)
    tail, head = frame.to_plane([before.position, after.position])
    altitude = before.altitude
    if altitude is not None and after.altitude is not None:
        altitude += share * (after.altitude - altitude)
    position = frame.to_positions(tail + share * (head - tail))[0]
    return Waypoint(position=position, arrive=time, depart=time, action="pass", altitude=altitude)


def track_between(
    track: Sequence[Waypoint], begin: float, end: float, frame: Projection
) -> list[Waypoint]:
    """Returns the mothership's waypoints from one time to another. Work that is cut is left out."""
    first, last = point_at(track, begin, frame), point_at(track, end, frame).replace(depart=end)
    inner = [point for point in track if begin < point.arrive < end]
    return [
        point if point.depart <= end else point.replace(depart=end, action="wait", target=None)
        for point in (first, *inner, last)
    ]


def rest_of(sortie: Sortie, drone: Drone, time: float, frame: Projection) -> Sortie:
    """Returns a sortie from a time on, with the charges that follow from the drone's `battery`."""
    times, charges = np.transpose(sortie.battery_curve(drone))
    first = point_at(sortie.waypoints, time, frame)
    first = first.replace(battery=float(np.interp(first.depart, times, charges)))
    gain = drone.battery - float(np.interp(time, times, charges))
    points = (first, *(point for point in sortie.waypoints if point.arrive > time))
    return sortie.replace(
        waypoints=[point.replace(battery=(point.battery or 0.0) + gain) for point in points]
    )


def shifted(plan: Plan, seconds: float) -> Plan:
    """Returns a plan with all its times later by some seconds."""

    def moved(track: Sequence[Waypoint]) -> list[Waypoint]:
        return [p.replace(arrive=p.arrive + seconds, depart=p.depart + seconds) for p in track]

    charging = [
        Charging(pack=own.pack, start=own.start + seconds, end=own.end + seconds)
        for own in plan.charging or ()
    ]
    return plan.replace(
        mothership=moved(plan.mothership),
        sorties=[sortie.replace(waypoints=moved(sortie.waypoints)) for sortie in plan.sorties],
        charging=None if plan.charging is None else charging,
    )


def joined(mission: Mission, first: Plan, rest: Mission, second: Plan) -> Plan:
    """Returns one plan for a mission, from its beginning and a plan for the `rest`. It is unchecked."""
    second = shifted(second, first.summary.makespan)
    track, sorties = (*first.mothership, *second.mothership), (*first.sorties, *second.sorties)
    done = {own.id for own in rest.targets if own.is_landmark}
    done -= {own.id for own in mission.targets if own.is_landmark}
    unserved = [entry for entry in second.unserved if entry.target not in done]
    left_out = {entry.target for entry in unserved}
    summary = Summary(
        makespan=(makespan := max([track[-1].depart, *(sortie.end for sortie in sorties)])),
        cost=_cost(mission, makespan, track, sorties),
        reward=sum(own.reward for own in mission.targets if own.id not in left_out),
        planning_time=second.summary.planning_time,
    )
    plan = second.replace(
        status="partial" if second.status == "partial" else "feasible",
        summary=summary,
        mothership=track,
        sorties=sorties,
        unserved=unserved,
        charging=_unbroken(first.charging or (), second.charging or ()) if mission.pools else None,
    )
    plan = numbered(mission, with_coverage(World(mission), plan))
    return plan.replace(notices=list(dict.fromkeys(plan.notices)))


def _unbroken(first: Sequence[Charging], second: Sequence[Charging]) -> list[Charging]:
    """Returns both lists of charges. A pack that stays on its charger has one charge, not two."""
    charges = list(first)
    for charge in second:
        earlier = [
            number
            for number, own in enumerate(charges)
            if own.pack == charge.pack and abs(own.end - charge.start) < _SAME_TIME
        ]
        if earlier:
            charges[earlier[0]] = charges[earlier[0]].replace(end=charge.end)
        else:
            charges.append(charge)
    return charges


def _cost(
    mission: Mission, makespan: float, track: Sequence[Waypoint], sorties: Sequence[Sortie]
) -> float:
    frame, ship = Projection.of(mission), mission.mothership
    rates = {drone.id: drone.cost_per_metre for drone in mission.aircraft}
    ways = [(ship.cost_per_metre, track), *((rates[own.drone], own.waypoints) for own in sorties)]
    return ship.cost_per_second * makespan + sum(
        rate * float(lengths(np.diff(frame.to_plane([p.position for p in way]), axis=0)).sum())
        for rate, way in ways
        if rate
    )
