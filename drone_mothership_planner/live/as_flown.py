"""A plan as flown until some time, going by the plan itself and by what the crew corrects."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from drone_mothership_planner.live.corrections import Corrections, check_corrections, seconds_of
from drone_mothership_planner.live.following import DroneFollower
from drone_mothership_planner.live.forecast import LONGEST_DELAY, Forecast, states_at
from drone_mothership_planner.live.underway import Underway
from drone_mothership_planner.model.clock import moment
from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.model.wording import some_of

_INSTANT = 1e-6


def as_flown(
    underway: Underway, time: float, corrections: Corrections
) -> tuple[Forecast, set[str], list[str]]:
    """Moves the followers on, and returns the states, the targets that are done, and notices.

    As in flight, the states are those of the first moment with no launch or recovery under way.
    """
    mission, ship = underway.basis.mission, underway.basis.mission.mothership.id
    check_corrections(mission, time, corrections)
    worked = time - corrections.delay
    lost = _times_of_loss(mission, time, corrections)
    drones = {name: own for name, own in underway.drones.items() if name not in lost}
    placed = {*corrections.landed, *corrections.positions}
    quiet = _first_quiet([own for name, own in drones.items() if name not in placed], worked)
    progress = {
        name: _reached(own, worked if name in placed else quiet) for name, own in drones.items()
    }
    progress[ship] = quiet

    first = {name: _at_the_start(own) for name, own in drones.items()}
    then = states_at(underway, first, {n: min(p, worked) for n, p in progress.items()}, worked)
    states = states_at(underway, first, progress, quiet)
    for name, own in underway.drones.items():
        own.progress = own.seen_at = _reached(own, lost[name]) if name in lost else progress[name]
    if underway.ship:
        underway.ship.progress = underway.ship.seen_at = quiet
    served = {*_served(underway), *corrections.done} - {*corrections.redo}

    states |= {n: VehicleState(n) for n in underway.plan.stranded if n in placed}
    for name in placed:
        states[name] = _placed(underway, states.get(name, VehicleState(name)), corrections)
    charges = _with_batteries(mission, states, then, corrections.batteries)
    _strike_off_packs(underway, states, progress, corrections.lost)
    if ship in placed and underway.ship:
        progress[ship] = _misplace(underway, corrections.positions[ship], quiet)

    notices = list(_notices(mission, states, corrections))
    if quiet > worked:
        later = moment(mission.start_time, quiet + corrections.delay)
        notices.append(
            f"this plan begins at {later}, when the launches and recoveries under way are over"
        )
    ahead = Forecast(quiet + corrections.delay, progress, states, corrections.delay, charges)
    return ahead, served, notices


def _times_of_loss(mission: Mission, time: float, corrections: Corrections) -> dict[str, float]:
    """Returns how far in the plan each lost drone came, at the least."""
    given = corrections.lost
    found = {}
    for name in given:
        when = given[name] if isinstance(given, Mapping) else None
        seconds = time if when is None else seconds_of(mission, when, f"the loss of {name}")
        if seconds > time:
            raise InvalidOptionError(f"the loss of {name}: {when} is later than the replan")
        found[name] = max(seconds - corrections.delay, 0.0)
    return found


def _reached(own: DroneFollower, time: float) -> float:
    """Returns a drone's progress at a time. A launch that is due just then has not begun."""
    is_due = any(s.start == time and s.waypoints[0].action == "launch" for s in own.sorties)
    return time - _INSTANT * (is_due and all(s.end != time for s in own.sorties))


def _first_quiet(drones: Iterable[DroneFollower], time: float) -> float:
    drones, later = list(drones), time
    while later <= time + LONGEST_DELAY:
        handlings = (
            (own.next_handling(_reached(own, later)), _reached(own, later)) for own in drones
        )
        if not (ends := [p.depart for p, now in handlings if p and p.arrive <= now]):
            return later
        later = max(ends)
    return time


def _at_the_start(own: DroneFollower) -> VehicleState:
    drone = own.drone
    is_swapping = drone.battery < 1 and not drone.airborne_at and drone.spare_batteries is None
    return VehicleState(
        drone.id,
        drone.airborne_at,
        drone.battery,
        bool(drone.airborne_at),
        ready_in=max(drone.swap_time, _INSTANT) * is_swapping,
    )


def _served(underway: Underway) -> Iterator[str]:
    plan, targets = underway.plan, {t.id: t for t in underway.basis.mission.targets}
    is_done = {entry.target: False for entry in plan.unserved}
    for point in plan.mothership:
        if point.target and underway.ship:
            ends = point.arrive + targets[point.target].service_time
            is_done[point.target] = ends <= underway.ship.progress
    for sortie in plan.sorties:
        for point in (point for point in sortie.waypoints if point.target):
            ends = point.arrive if point.action == "scan" else point.depart
            has_come = ends <= underway.drones[sortie.drone].progress
            is_done[point.target or ""] = has_come and is_done.get(point.target or "", True)
    return (name for name, own in is_done.items() if own)


def _placed(underway: Underway, state: VehicleState, given: Corrections) -> VehicleState:
    mission, name = underway.basis.mission, state.id
    position, has_docks = given.positions.get(name), mission.movement == "stations"
    if name == mission.mothership.id:
        return VehicleState(name, position)
    if name in given.landed:
        if has_docks != bool(position):
            need = "needs the position of its dock" if has_docks else "can have no position"
            raise InvalidOptionError(f"{name} has landed, and so {need}")
        return VehicleState(name, position, state.battery or 0.0, False, ready_in=state.ready_in)
    if not state.is_airborne and name not in given.batteries:
        raise InvalidOptionError(
            f"{name} is not on a sortie at that time; if it is in the air, give its battery too"
        )
    return VehicleState(name, position, state.battery, True, height=given.heights.get(name))


def _with_batteries(
    mission: Mission,
    states: dict[str, VehicleState],
    then: Mapping[str, VehicleState],
    batteries: Mapping[str, float],
) -> dict[str, float]:
    """Puts the batteries that were read `then` into the states, and returns those of packs."""
    drones, charges = {drone.id: drone for drone in mission.aircraft}, {}
    for name, share in batteries.items():
        if name not in drones:
            charges[name] = share
            continue
        if name not in states:
            raise InvalidOptionError(f"{name} is stranded in this plan; give its position too")
        state, before = states[name], then.get(name)
        has_pack = drones[name].spare_batteries is not None
        if before and before.is_airborne and not state.is_airborne and state.battery == 1.0:
            # It has landed since, and the battery that was read is being swapped.
            charges |= {name: share} if has_pack else {}
            continue
        if before and before.is_airborne and state.is_airborne:
            share = max(share - ((before.battery or 0.0) - (state.battery or 0.0)), 0.0)
        states[name] = replace(state, battery=share, ready_in=state.ready_in * has_pack)
        if has_pack:
            charges[name] = share
    return charges


def _strike_off_packs(
    underway: Underway,
    states: Mapping[str, VehicleState],
    progress: Mapping[str, float],
    lost: Collection[str],
) -> None:
    """Takes the packs that are named as lost out of the stock."""
    mission, gone = underway.basis.mission, set[str]()
    for pool in mission.pools:
        names = {pack.id for pack in pool.packs}
        if not (own := names.intersection(lost) - underway.drones.keys()):
            continue
        for name in (name for name in pool.drones if name in underway.drones):
            follower = underway.drones[name]
            sortie = follower.sortie_at(progress.get(name, follower.progress))
            if sortie and name not in states:
                names.discard(sortie.pack or "")
            elif sortie and sortie.pack in own and states[name].is_airborne:
                raise InvalidOptionError(
                    f"{sortie.pack} is in the air, in {name}; give that drone's battery now, and "
                    "report the pack lost once it is back"
                )
        if len(names - own) < sum(name in states for name in pool.drones):
            raise InvalidOptionError(
                f"without {some_of(sorted(own))} a drone has no pack; report that drone lost too"
            )
        gone |= own
    underway.reported_packs = 0.0, dict.fromkeys(gone)


def _misplace(underway: Underway, position: Position, time: float) -> float:
    """Notes that the mothership is off its plan, and returns its progress along a `path`."""
    ship, point = underway.ship, underway.frame.to_plane([position])[0]
    assert ship
    is_there = math.dist(point, ship.point_at(time)) <= ship.STOP_RADIUS
    if not is_there and underway.basis.mission.mothership.path:
        ship.progress = ship.seen_at = 0.0
        ship.locate(time, point, ())
    if not is_there:
        ship.astray = point
    return ship.progress


def _notices(
    mission: Mission, states: Mapping[str, VehicleState], given: Corrections
) -> Iterator[str]:
    yield from (f"{name} is left out, as it was reported lost" for name in given.lost)
    guessed = [
        name
        for name, state in states.items()
        if state.is_airborne
        and name not in given.batteries
        and (given.delay or name in given.positions)
    ]
    if guessed:
        yield f"the battery of {some_of(guessed)} is taken to be as planned; give it if it is lower"
