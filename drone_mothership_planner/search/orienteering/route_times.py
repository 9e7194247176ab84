"""What a route takes, and on a course when it leaves and lands."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Record, Records
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.search.orienteering.team import Team
from drone_mothership_planner.world.battery import energy_used
from drone_mothership_planner.world.course import abeam, best_departure, intercept, time_out
from drone_mothership_planner.world.wind import Air

_BEND_TRIALS = 16


@inner
def route_energy(
    team: Team, vehicle: int, first: int, last: int, hops: float, service: float
) -> tuple[float, float, float]:
    """Returns the energy of a route with these ends and sums, and when it leaves and lands."""
    own, a, b = team.vehicles[vehicle], team.stops[first], team.stops[last]
    if not len(team.legs):
        return a.lead + hops + service + b.tail, 0.0, 0.0
    air = Air(own.speed, team.wind[0], team.wind[1])
    best, leaves, lands, nearest = np.inf, 0.0, np.inf, np.inf
    for leg in team.legs:
        if leg.end < own.earliest:
            continue
        earliest = max(leg.begin, own.earliest)
        passing = min(max(abeam(leg, a.x, a.y), earliest), leg.end)
        off = (leg.x + leg.east * passing - a.x) ** 2 + (leg.y + leg.north * passing - a.y) ** 2
        if team.leaves_abeam:
            if off >= nearest:
                continue
            time, best, nearest = passing, np.inf, off
        else:
            if (
                off
                > (
                    (min(best, own.flight_energy + service) - hops - service)
                    * (own.speed + abs(air.east) + abs(air.north))
                )
                ** 2
            ):
                continue
            time = min(
                max(best_departure(leg, air, (a.x, a.y), (b.x, b.y), hops + service), earliest),
                leg.end,
            )
        time, meeting = _in_time(team, own, a, b, hops + service, earliest, time)
        if leg.end < meeting < np.inf and not team.leaves_abeam:
            span = earliest, leg.end
            time, meeting = _round_a_bend(team, own, a, b, hops + service, span, time, passing)
        if meeting - time < best:
            best, leaves, lands = meeting - time, time, meeting
    return energy_used(own, best - service, service, 0.0), leaves, lands


@inner
def _landing(
    team: Team, own: Record, first: Record, last: Record, between: float, leaves: float
) -> float:
    air = Air(own.speed, team.wind[0], team.wind[1])
    done = leaves + time_out(team.legs, air, leaves, first.x, first.y) + between
    meeting = intercept(team.legs, air, last.x, last.y, done)
    return meeting if meeting <= own.latest else np.inf


@inner
def _in_time(
    team: Team,
    own: Record,
    first: Record,
    last: Record,
    between: float,
    earliest: float,
    leaves: float,
) -> tuple[float, float]:
    """Brings a launch forward where the course ends too soon, or the ship outruns the drone."""
    lands = _landing(team, own, first, last, between, leaves)
    if lands < np.inf:
        return leaves, lands
    late = leaves
    early = max(earliest, min(leaves, own.latest) - own.flight_energy - between)
    for _ in range(6):
        lands = _landing(team, own, first, last, between, early)
        if lands < np.inf:
            break
        early = (early + late) / 2
    if lands == np.inf:
        return early, lands
    for _ in range(20):
        middle = _landing(team, own, first, last, between, (early + late) / 2)
        early, late, lands = (
            ((early + late) / 2, late, middle)
            if middle < np.inf
            else (early, (early + late) / 2, lands)
        )
    return early, lands


@inner
def _round_a_bend(
    team: Team,
    own: Record,
    first: Record,
    last: Record,
    between: float,
    span: tuple[float, float],
    leaves: float,
    passing: float,
) -> tuple[float, float]:
    """Searches for the best launch when the recovery is on a later leg, which has no closed form."""
    flight = _landing(team, own, first, last, between, leaves) - leaves
    step = (flight - between) / 2
    for turn in range(_BEND_TRIALS):
        time = min(max(leaves + step, span[0]), span[1]) if turn else passing
        found = _landing(team, own, first, last, between, time) - time
        if found < flight:
            leaves, flight = time, found
        else:
            step *= -0.6
    return leaves, leaves + flight


@inner
def _is_pad_free(team: Team, routes: Records, vehicle: int, begin: float, end: float) -> bool:
    """Counts every use that overlaps, which errs on the safe side."""
    if end <= begin:
        return True
    users = 0
    for other in range(len(routes)):
        route, drone = routes[other], team.vehicles[other]
        if other != vehicle and route.size > 0:
            launches = (
                drone.launch_time > 0
                and route.leaves - drone.launch_time < end - 1e-9
                and begin < route.leaves - 1e-9
            )
            recovers = (
                drone.recovery_time > 0
                and route.lands < end - 1e-9
                and begin < route.lands + drone.recovery_time - 1e-9
            )
            users += launches or recovers
    return users < team.pads


@inner
def time_route(team: Team, routes: Records, vehicle: int) -> bool:
    """Sets a route's energy and times, clear of the others' use of the pads. False if it does not fit."""
    route, own = routes[vehicle], team.vehicles[vehicle]
    if route.size == 0:
        route.hops = route.service = route.energy = route.leaves = route.lands = 0.0
        return True
    route.energy, route.leaves, route.lands = route_energy(
        team, vehicle, route.first, route.last, route.hops, route.service
    )
    if route.energy > own.flight_energy or route.size > own.max_targets:
        return False
    if team.pads >= len(routes) or _are_pads_free(team, routes, vehicle, route.leaves, route.lands):
        return True
    # It leaves a little earlier or later, in steps of one handling.
    first = team.stops[route.first]
    last = team.stops[route.last]
    ideal = route.leaves
    step = max(own.launch_time, own.recovery_time)
    for turn in range(2, 8 * len(routes) + 2):
        leaves = ideal + step * (turn // 2) * (1 if turn & 1 else -1)
        lands = _landing(
            team, own, first, last, route.hops + route.service, max(leaves, own.earliest)
        )
        energy = energy_used(own, lands - leaves - route.service, route.service, 0.0)
        if (
            leaves >= own.earliest
            and energy <= own.flight_energy
            and _are_pads_free(team, routes, vehicle, leaves, lands)
        ):
            route.energy, route.leaves, route.lands = energy, leaves, lands
            return True
    return False


@inner
def _are_pads_free(team: Team, routes: Records, vehicle: int, leaves: float, lands: float) -> bool:
    own = team.vehicles[vehicle]
    return _is_pad_free(team, routes, vehicle, leaves - own.launch_time, leaves) and _is_pad_free(
        team, routes, vehicle, lands, lands + own.recovery_time
    )
