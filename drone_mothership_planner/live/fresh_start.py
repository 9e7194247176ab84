"""The start of a fresh plan, from where the vehicles are, and whether they are still there."""

import math
from collections.abc import Collection, Iterator, Mapping

from drone_mothership_planner.live.phases import NEAR_DECK, FleetView, metres_between
from drone_mothership_planner.live.placing import in_states
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.errors import StateUnknownError
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.mission import Mission

_SAME_PLACE, _SAME_HEIGHT = 50.0, 10.0


def refuse(doubts: Mapping[str, str]) -> None:
    if doubts:
        raise StateUnknownError("; ".join(dict.fromkeys(doubts.values())))


def starting_basis(view: FleetView, stated: Collection[str] = ()) -> Basis:
    """Returns the basis for a plan of all the targets. A `stated` vehicle needs no fresh state."""
    mission, (states, doubts) = view.mission, view.states_and_doubts(is_replan=False)
    refuse({name: why for name, why in doubts.items() if name not in stated})
    known = in_states(mission, states | {name: VehicleState(name) for name in doubts})
    return Basis(mission, known, notices=tuple(_remarks(view, known)))


def stated_vehicles(mission: Mission) -> set[str]:
    """Returns the vehicles whose whereabouts a mission gives."""
    ship = {mission.mothership.id} if mission.mothership.at else set()
    return ship | {drone.id for drone in mission.aircraft if drone.airborne_at}


def changes(then: Mission, now: Mission, battery_tolerance: float) -> Iterator[str]:
    """Says how the vehicles of a mission differ from those that a plan was made for."""
    before, after = (own.mothership.at or own.mothership.start for own in (then, now))
    if (metres := metres_between(before, after)) > _SAME_PLACE:
        yield f"{then.mothership.id} has moved {metres:,.0f} m"
    planned, present = ({drone.id: drone for drone in own.aircraft} for own in (then, now))
    for name, drone in present.items():
        old = planned.get(name)
        if drone.airborne_at and not (old and old.airborne_at):
            yield f"{name} is in the air"
        elif not old:
            continue
        elif old.airborne_at and not drone.airborne_at:
            yield f"{name} has landed"
        elif drone.battery < old.battery - battery_tolerance:
            yield f"{name} has {old.battery - drone.battery:.0%} less battery"
        elif old.airborne_at and drone.airborne_at:
            rise = (drone.airborne_altitude or 0.0) - (old.airborne_altitude or 0.0)
            metres = metres_between(old.airborne_at, drone.airborne_at)
            if metres > _SAME_PLACE or abs(rise) > _SAME_HEIGHT:
                yield f"{name} has moved {math.hypot(metres, rise):,.0f} m"
    yield from (f"{name} is lost" for name in planned if name not in present)


def _remarks(view: FleetView, known: Mission) -> Iterator[str]:
    ship = known.mothership
    yield from (
        f"{drone.id} is left out, as it was reported lost"
        for drone in view.mission.aircraft
        if drone.id in view.sightings.lost
    )
    last = view.last_heard(ship.id).position
    metres = metres_between(last, ship.at or ship.start) if last else 0.0
    if metres > max(NEAR_DECK, ship.snap_distance) and known.movement != "stations":
        yield f"{ship.id} was last seen {metres:,.0f} m from where this plan starts"
