"""What is left of a mission at some moment, as a mission of its own."""

import math
from collections.abc import Collection, Mapping
from typing import TypeVar

import numpy as np

from drone_mothership_planner.live.breaks import breaks_left
from drone_mothership_planner.live.following import Follower
from drone_mothership_planner.live.forecast import Forecast
from drone_mothership_planner.live.history import so_far_at
from drone_mothership_planner.live.packs import (
    Stock,
    stated_stock,
    stock_at,
    with_charges,
    with_stock,
)
from drone_mothership_planner.live.placing import SAME_PLACE, in_states
from drone_mothership_planner.live.underway import Basis, Underway
from drone_mothership_planner.live.unscanned import unscanned
from drone_mothership_planner.model.clock import moved_on
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.plan import Plan, Waypoint
from drone_mothership_planner.model.vehicles import Break, Mothership
from drone_mothership_planner.world.geometry import distance_to_segments, lengths

_Timed = TypeVar("_Timed", Target, Break)
_SHORTEST_STRETCH = 1.0


def remainder(
    whole: Mission,
    underway: Underway,
    ahead: Forecast,
    served: Collection[str] | None,
    redo: Collection[str] = (),
) -> Basis:
    """Returns what will be left of `whole`, the latest mission, at the time of a forecast.

    `served` is None if no one reports it. The targets to `redo` are left whole.
    """
    basis, derating = underway.basis, underway.derating()
    elapsed = basis.elapsed + ahead.time
    rests = {**basis.rests, **unscanned(underway, {*(served or ()), *redo})}
    done = set() if served is None else {*served, *_about_to_be_served(underway, ahead)}
    done |= {t.id for t, rest in rests.items() if not rest}
    done -= set(redo)
    left = [target for target in whole.targets if target.id not in done]
    earlier = {own.target for own in whole.so_far.areas}
    so_far = so_far_at(underway, ahead, [t for t in left if t in rests or t.id in earlier])
    breaks, notices = breaks_left(underway, ahead)
    stock = stock_at(underway, ahead)
    targets = [_shifted(rests.get(target) or target, elapsed) for target in left]
    stated = {drone.id: drone.endurance for drone in basis.whole.aircraft}
    drones = []
    for name, own in underway.drones.items():
        progress = ahead.progress.get(name, math.inf)
        flown = sum(sortie.end <= progress for sortie in own.sorties)
        sorties = own.drone.max_sorties and own.drone.max_sorties - flown
        if sorties != 0 and name in ahead.states and not _has_retired(underway, name, progress):
            drones.append(
                own.drone.replace(
                    endurance=stated[name] / derating[name],
                    max_sorties=sorties,
                    ready_at=max(own.drone.ready_at - ahead.time, 0.0),
                    battery=0.0 if flown else own.drone.battery,
                )
            )
    # One that was given up for lost, or as stranded, may be heard from again.
    unplanned = (drone for drone in basis.whole.aircraft if drone.id not in underway.drones)
    drones += [d for d in unplanned if d.id in ahead.states and ahead.states[d.id].is_airborne]
    # A structure that was served still stands, even if it has since left the list of targets.
    listed = {target.id for target in whole.targets}
    standing = [
        _with_nothing_to_do(target)
        for target in basis.mission.targets
        if whole.is_obstacle(target) and target.id in done and target.id not in listed
    ]
    mission = whole.replace(
        start_time=moved_on(whole.start_time, elapsed),
        mothership=_with_path_ahead(underway, ahead).replace(
            breaks=breaks, set_up_at=_set_up_at(underway, ahead)
        ),
        drones=with_stock(drones, whole.pools, stock),
        so_far=so_far,
        targets=[*targets, *as_landmarks(whole, done), *standing],
        max_duration=whole.max_duration and max(whole.max_duration - elapsed, 1e-3),
    )
    mission = in_states(mission, with_charges(underway, ahead, stock))
    return Basis(whole, mission, elapsed, derating, rests, notices=tuple(notices))


def unserved_part(
    whole: Mission,
    served: Collection[str],
    elapsed: float,
    states: Mapping[str, VehicleState],
    charges: Mapping[str, float | None],
) -> Basis:
    """Returns what is left of a mission when only its served targets are known, and no plan."""
    targets = [_shifted(target, elapsed) for target in whole.targets if target.id not in served]
    ship = whole.mothership
    # Whether a break was taken is not known, so it is due for as long as its window is open.
    breaks = [_shifted(own, elapsed) for own in ship.breaks if own.window[1] >= elapsed]
    drones = [d.replace(ready_at=max(d.ready_at - elapsed, 0.0)) for d in whole.aircraft]
    stock = stated_stock(whole.pools)
    # A pack that no one reports on may be empty.
    levels = {name: own for name in stock.levels if (own := charges.get(name, 0.0)) is not None}
    stock = Stock(levels, {name: pack for name, pack in stock.aboard.items() if pack in levels})
    mission = whole.replace(
        start_time=moved_on(whole.start_time, elapsed),
        mothership=ship.replace(breaks=breaks, set_up_at=ship.stop_time or None),
        drones=with_stock(drones, whole.pools, stock),
        targets=[*targets, *as_landmarks(whole, served)],
        max_duration=whole.max_duration and max(whole.max_duration - elapsed, 1e-3),
    )
    return Basis(whole, in_states(mission, states), elapsed)


def as_landmarks(mission: Mission, ids: Collection[str]) -> list[Target]:
    """Returns these targets with nothing left to do, if they are rendezvous places or obstacles."""
    are_stops = mission.rendezvous == "targets" and not mission.mothership.single_visit
    points = (target for target in mission.targets if target.id in ids and target.position)
    return [_with_nothing_to_do(t) for t in points if are_stops or mission.is_obstacle(t)]


def _with_nothing_to_do(target: Target) -> Target:
    return Target(
        id=target.id,
        position=target.position,
        structure_height=target.structure_height,
        structure_radius=target.structure_radius,
        required=False,
        reward=0.0,
    )


def still_to_fly(underway: Underway, ahead: Forecast) -> Plan:
    sorties = underway.plan.sorties
    return underway.plan.replace(
        sorties=[s for s in sorties if s.end > ahead.progress.get(s.drone, math.inf)]
    )


def _shifted(timed: _Timed, elapsed: float) -> _Timed:
    if not timed.window:
        return timed
    return timed.replace(window=tuple(max(time - elapsed, 0.0) for time in timed.window))


def _set_up_at(underway: Underway, ahead: Forecast) -> float | None:
    """Returns how long the mothership still needs before it can launch or recover where it is."""
    ship, own = underway.basis.mission.mothership, underway.ship
    if not own or not (ship.stop_time or ship.set_up_at):
        return None
    progress = ahead.progress[ship.id]
    came = own.stop_at(progress)
    if came is None or own.astray is not None:
        return ship.stop_time
    stood = ahead.worked - own.arrival[1] if own.arrival[0] == came else progress - came
    return max((ship.stop_time if came else ship.first_set_up) - max(stood, 0.0), 0.0)


def _about_to_be_served(underway: Underway, ahead: Forecast) -> set[str]:
    """Returns the targets that the plan serves between the last sighting and the forecast.

    Any that then are not served call for another plan.
    """
    if underway.is_halted:
        return set()
    ship = underway.basis.mission.mothership.id
    tracks: list[tuple[str, Follower | None, tuple[Waypoint, ...]]]
    tracks = [(ship, underway.ship, underway.plan.mothership)]
    tracks += [(s.drone, underway.drones[s.drone], s.waypoints) for s in underway.plan.sorties]
    return {
        point.target or ""
        for name, own, track in tracks
        if own and own.astray is None and name in ahead.progress
        for point in track
        if point.action == "serve" and own.progress <= point.depart <= ahead.progress[name]
    }


def _has_retired(underway: Underway, drone: str, progress: float) -> bool:
    """Whether a drone has made its last landing at the base while the mothership is elsewhere."""
    own, ship = underway.drones[drone], underway.ship
    if not (ship and own.sorties and underway.basis.mission.mothership.end_is_base):
        return False
    end = own.sorties[-1].end
    return end <= progress and math.dist(own.point_at(end), ship.point_at(end)) > SAME_PLACE


def _with_path_ahead(underway: Underway, ahead: Forecast) -> Mothership:
    """Drops the legs that are behind the mothership, since `at` means the first pass by a point."""
    ship = underway.basis.mission.mothership
    if not (ship.path and underway.ship):
        return ship
    progress, corners = ahead.progress[ship.id], underway.frame.to_plane(ship.path)
    times = [0.0, *(p.arrive for p in underway.plan.mothership if p.arrive < progress), progress]
    track = np.array([underway.ship.point_at(time) for time in times])
    away = distance_to_segments(track[0], corners[:-1], corners[1:])
    leg = int((away <= away.min() + 1e-3).argmax())
    sailed = math.dist(corners[leg], track[0]) + lengths(np.diff(track, axis=0)).sum()
    passed = int(
        (np.cumsum(lengths(np.diff(corners[leg:], axis=0))) < sailed - _SHORTEST_STRETCH).sum()
    )
    path = ship.path[min(leg + passed, len(ship.path) - 2) :]
    return ship.replace(start=path[0], path=path) if len(set(path)) > 1 else ship
