"""The best split of an order, timed again only as far as a change reaches."""

from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Floats, Ints, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.world.battery import energy_used
from drone_mothership_planner.world.leg_tables import LegTables, leg

# The most legs of the order that one sortie spans.
REACH = 7
_ROUNDING = 1e-7

STOP = record_type(
    place=int,
    node=int,  # of the place
    target_node=int,  # on roads, that may be a little way off
    service=float,
    is_for_drones=bool,
    is_rendezvous=bool,
)
# A position in an order.
MARK = record_type(
    place=int,
    node=int,
    target_node=int,
    is_rendezvous=bool,
    flown_until=int,  # no sortie to this target is worth recovering later
    service=float,
    driven=float,  # when the mothership would have served this, with no drone
    spared=float,  # what it saves by leaving this out
    together=float,  # the soonest that both are here, with all before served
    launch=int,  # the positions of the sortie that is recovered here, or NONE
    flown=int,
)


class Tandem(NamedTuple):
    """`stops` holds the targets, and then the start and the end. `drone` has one record."""

    stops: Records
    neighbours: Ints
    drive: Floats
    legs: LegTables
    drone: Records


@inner
def begin_split(tandem: Tandem, order: Ints, marks: Records) -> None:
    stop, mark = tandem.stops[order[0]], marks[0]
    mark.place, mark.node, mark.is_rendezvous = stop.place, stop.node, stop.is_rendezvous
    mark.driven = mark.together = 0.0
    mark.flown = mark.launch = mark.flown_until = NONE


@inner
def resplit(
    tandem: Tandem, order: Ints, marks: Records, known: Records, first: int, last: int
) -> int:
    """Splits an order that differs from the `known` one from `first` to `last`.

    It stops where the two have come into step, and returns that position. From there on they differ
    by a constant.
    """
    for position in range(max(first - REACH, 0), first):
        marks[position] = known[position]
        if marks[position].flown_until >= first:
            marks[position].flown_until = len(order)
    rise, in_step = 0.0, 0
    for position in range(first, len(order)):
        _extend(tandem, order, marks, position)
        if position > last:
            now = marks[position].together - known[position].together
            rise, in_step = now, in_step + 1 if abs(now - rise) < _ROUNDING else 0
            if in_step >= REACH - 2:
                return position
    return len(order) - 1


@inner
def _extend(tandem: Tandem, order: Ints, marks: Records, position: int) -> None:
    stop, mark, before = tandem.stops[order[position]], marks[position], marks[position - 1]
    mark.place, mark.node, mark.target_node = stop.place, stop.node, stop.target_node
    mark.service = stop.service
    mark.is_rendezvous, mark.flown_until = stop.is_rendezvous, len(order) * stop.is_for_drones
    seconds = tandem.drive[before.place, stop.place] + stop.service
    mark.driven, mark.together = before.driven + seconds, before.together + seconds
    mark.launch = mark.flown = NONE
    if position < 2:
        return
    direct = tandem.drive[marks[position - 2].place, stop.place]
    before.spared = mark.driven - stop.service - marks[position - 2].driven - direct
    if mark.is_rendezvous:
        for flown in range(position - 1, max(position - REACH, 0), -1):
            if marks[flown].flown_until >= position:
                _try_sorties(tandem, marks, flown, position)


@inner
def _try_sorties(tandem: Tandem, marks: Records, flown: int, recovery: int) -> None:
    """Tries ever earlier launches, until the drone no longer keeps the mothership waiting."""
    drone, target, mark = tandem.drone[0], marks[flown], marks[recovery]
    back = leg(tandem.legs, drone, target.target_node, mark.node)
    service = target.service * drone.service_factor
    handling = drone.launch_time + drone.recovery_time + drone.swap_time / 2
    if back.energy > drone.flight_energy:
        return
    for launch in range(flown - 1, max(recovery - REACH - 1, -1), -1):
        start = marks[launch]
        out = leg(tandem.legs, drone, start.node, target.target_node)
        flying = out.seconds + service + back.seconds
        driving = mark.driven - mark.service - start.driven - target.spared
        energy = energy_used(drone, out.energy + back.energy, service, max(driving - flying, 0.0))
        if energy > drone.flight_energy or not start.is_rendezvous:
            continue
        together = start.together + max(flying, driving + mark.service) + handling
        if together < mark.together:
            mark.together, mark.launch, mark.flown = together, launch, flown
        if driving >= flying:
            if launch == flown - 1:
                target.flown_until = recovery
            return
