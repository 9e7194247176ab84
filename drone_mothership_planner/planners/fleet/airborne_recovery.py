"""Recovers the drones that are in the air: on the reserve if it must, and as many as it can."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.schedule.legs import legs_for, origin_of
from drone_mothership_planner.schedule.routing import Flight, Routing, Step, Visit
from drone_mothership_planner.schedule.steps import DRIVES, RECOVER, SAILS, pad_gap
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.schedule.track import keeps_link
from drone_mothership_planner.search.dock_hops import DockHops
from drone_mothership_planner.world.battery import energy_used
from drone_mothership_planner.world.flight_model import Effort, Leg
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.homing import WayHome, cut_off_from_end
from drone_mothership_planner.world.reach import mothership_can_serve
from drone_mothership_planner.world.world import World

_BEAM_WORK, _MOST_PLACES = 600, 1200
_ROUNDING = 1e-8
# A drone that has lost its link is recovered at most so many seconds later than it could be.
_LINK_LEEWAY = 30.0


@dataclass(frozen=True)
class AirborneRecovery:
    """How the drones in the air get back.

    `back_by` holds the time of each recovery that must not be put off, by drone. The last `unaided`
    steps are landings at the base.
    """

    routing: Routing = field(default_factory=Routing)
    stranded: tuple[int, ...] = ()
    back_by: dict[int, float] = field(default_factory=dict)
    unaided: int = 0

    def is_put_off_by(self, routing: Routing) -> bool:
        """Whether a routing moves a recovery that is on the reserve from its soonest place."""
        return bool(self.back_by) and _on_reserve(routing) != _on_reserve(self.routing)


def _on_reserve(routing: Routing) -> dict[int, tuple[float, float]]:
    recoveries = ((routing.flights[s.subject], s) for s in routing.steps if s.action == "recover")
    return {flight.drone: step.place.xy for flight, step in recoveries if flight.on_reserve}


class _Landing(NamedTuple):
    drone: int
    place: int
    begin: float
    end: float
    on_reserve: bool
    is_unaided: bool


class _Deck(NamedTuple):
    """The mothership after some recoveries. Place -1 is where it is at time 0."""

    landings: tuple[_Landing, ...] = ()
    place: int = -1
    arrive: float = 0.0
    leave: float = 0.0


def airborne_recovery(world: World, targets: Sequence[int]) -> AirborneRecovery:
    """Plans the recoveries. `targets` may be served on the way, should `single_visit` call for that."""
    airborne = [number for number, drone in enumerate(world.drones) if drone.airborne_at]
    if not airborne:
        return AirborneRecovery()
    flying = [number for number in airborne if number in world.flying_drones]
    search = _Search(world, flying, targets)
    landings = search.best_landings()
    if any(world.drones[number].link_range for number in flying):
        search, landings = _with_links(
            world, search, landings, _Search(world, flying, targets, True)
        )
    back_by = {
        own.drone: own.begin + _LINK_LEEWAY for own in landings if own.drone in world.beyond_link
    }
    return AirborneRecovery(
        search.routing(landings),
        tuple(sorted(set(airborne) - {landing.drone for landing in landings})),
        back_by | {landing.drone: landing.begin for landing in landings if landing.on_reserve},
        sum(landing.is_unaided for landing in landings),
    )


def _with_links(
    world: World, search: "_Search", landings: tuple[_Landing, ...], staying: "_Search"
) -> tuple["_Search", tuple[_Landing, ...]]:
    """Keeps the drones' links if the best landings do, or those where the mothership already is.

    No battery is risked for that: otherwise the drones go into `world.beyond_link`.
    """
    linked = {own.drone for own in landings if world.link_ranges[own.drone] < math.inf}
    world.beyond_link |= {
        number
        for number in linked
        if math.dist(origin_of(world, number, None).point, world.first.xy)
        > world.link_ranges[number]
    }
    for own, found in ((search, landings), (staying, staying.best_landings())):
        is_safe = len(found) == len(landings) and not (
            own is staying and any(landing.on_reserve for landing in found)
        )
        table = timetable(world, own.routing(found)) if is_safe else None
        if table and keeps_link(world, table):
            return own, found
    world.beyond_link |= linked
    return search, landings


class _Search:
    """A beam search over the order and the places of the recoveries."""

    def __init__(
        self, world: World, drones: list[int], targets: Sequence[int], stays: bool = False
    ) -> None:
        self._world, self._movement = world, world.mission.movement
        self._ways = {number: WayHome(world, world.flight_models[number]) for number in drones}
        at_stops = self._targets_at_stops(targets)
        self._services = {p: t for p, t in at_stops.items() if mothership_can_serve(world, t)}
        self._visits = {p: t for p, t in at_stops.items() if p not in self._services}
        self._places = self._usable_places()
        if stays and self._places:
            self._places = [min(self._places, key=lambda own: math.dist(own.xy, world.first.xy))]
        self._points = coordinates(self._places)
        self._flights = {number: self._flights_of(way) for number, way in self._ways.items()}
        self._earlier = world.earlier_recoveries(self._points)
        self._has_visit = np.array([place in self._visits for place in self._places], bool)
        self._drives = np.zeros((len(self._places) + 1, len(self._places)))
        self._onward = dict.fromkeys(drones, self._drives[-1])
        self._dock_hops: dict[int, DockHops] = {}
        if self._movement != "stations":
            self._drives = world.ground.travel_times([*self._places, world.first])[:, :-1]
        elif self._places:
            for number in drones:
                if number not in cut_off_from_end(world):
                    self._dock_hops[number] = DockHops(world, number, self._places)
                    self._onward[number] = self._dock_hops[number].seconds_to_end()

    def best_landings(self) -> tuple[_Landing, ...]:
        width = max(_BEAM_WORK // max(len(self._ways), 1) ** 3, 1)
        best, beam = _Deck(), [_Deck()] * bool(self._places)
        while beam:
            beam = sorted({deck for own in beam for deck in self._next(own)}, key=self._promise)
            beam = beam[:width]
            best = min(beam, key=self._outcome, default=best)
        return best.landings

    def routing(self, landings: tuple[_Landing, ...]) -> Routing:
        landings = tuple(sorted(landings, key=lambda landing: landing.is_unaided))
        steps, hops = [], []
        for number, landing in enumerate(landings):
            place = self._places[landing.place]
            steps.append(Step("recover", number, place))
            is_leaving = number + 1 == len(landings) or landings[number + 1].place != landing.place
            if place in self._services and is_leaving:
                steps.append(Step("serve", self._services[place], place))
            if landing.drone in self._dock_hops:
                hops += self._dock_hops[landing.drone].hops(place, self._world.last)
        flights, waiting = [], dict(self._visits)
        for own in landings:
            target = waiting.pop(self._places[own.place], None)
            flights.append(
                Flight(own.drone, () if target is None else (Visit(target),), own.on_reserve)
            )
        return Routing(tuple(steps), tuple(flights)).then(Routing.in_sequence(hops))

    def _flights_of(self, way: WayHome) -> Effort:
        """Prices the flight to each place, by way of the target that it must serve to land there."""
        world, model, flights = self._world, way.model, way.flights(self._places)
        for index, place in enumerate(self._places):
            if (target := self._visits.get(place)) is not None:
                legs = [*legs_for(world, [Visit(target)]), Leg(place.xy, "recover", is_stop=True)]
                path, _ = model.along(way.origin, legs)
                service = model.service_time(world.mission.targets[target])
                flights.seconds[index] = path.seconds + service
                flights.energy[index] = energy_used(model.battery, path.energy, service, 0.0)
        return flights

    def _targets_at_stops(self, targets: Sequence[int]) -> dict[Place, int]:
        """Finds the target that `single_visit` requires to be served at each place."""
        world = self._world
        return {
            world.target_places[target][0]: target
            for target in (targets if world.mission.mothership.single_visit else ())
            if world.target_places[target]
            and world.target_places[target][0] not in (world.first, world.last)
        }

    def _usable_places(self) -> list[Place]:
        world = self._world
        if self._movement == "stations":
            return world.rendezvous_places
        most = _MOST_PLACES // max(len(self._ways), 1)
        places = []
        for way in self._ways.values():
            own = way.places()
            places += own[:2] + own[2:-10][:: len(own) // most + 1] + own[-10:]
        if world.mission.mothership.single_visit:
            stops = {*self._services, *self._visits, world.first, world.last}
            places = [place for place in places if place in stops]
        return list(dict.fromkeys(places))

    def _waiting(self, deck: _Deck) -> list[int]:
        landed = {landing.drone for landing in deck.landings}
        return [drone for drone in self._ways if drone not in landed]

    def _begins(self, deck: _Deck, drone: int) -> tuple[Floats, Floats]:
        """Returns, for each place, when the mothership is set up there and when this recovery can begin."""
        world, ship = self._world, self._world.mission.mothership
        ends = sorted(landing.end for landing in deck.landings)
        model = world.flight_models[drone]
        gap = pad_gap(
            model, RECOVER, model, RECOVER, SAILS if self._movement == "course" else DRIVES
        )
        pad = ends[-world.pads] + gap if len(ends) >= world.pads else 0.0
        ready = np.maximum(self._flights[drone].seconds, pad)
        if self._movement == "course":
            passing = self._drives[-1]
            is_over = passing + world.flight_models[drone].recovery_time > world.course_time(
                world.last
            )
            is_missed = (ready > passing) | (passing < deck.arrive) | is_over
            arrive, begins = passing, np.where(is_missed, np.inf, passing)
        else:
            arrive = self._drives[deck.place] + deck.leave * (self._movement != "stations")
            stays = self._drives[deck.place] == 0
            arrive += ship.stop_time
            arrive[stays] = deck.arrive if deck.place >= 0 else ship.first_set_up
            begins = np.maximum(ready, arrive)
        used = [landing.place for landing in deck.landings if not landing.is_unaided]
        for place in {*used, *np.flatnonzero(self._earlier).tolist()}:
            count = used.count(place) + self._earlier[place]
            is_full = count >= (ship.recoveries_per_stop or math.inf)
            is_full &= self._places[place] != world.last
            if is_full or (ship.single_visit and place in used and place != deck.place):
                begins[lengths(self._points - self._points[place]) <= world.same_place] = np.inf
        begins[np.isinf(self._onward[drone])] = np.inf
        return arrive, begins

    def _next(self, deck: _Deck) -> Iterator[_Deck]:
        begins = {drone: self._begins(deck, drone) for drone in self._waiting(deck)}
        left = {
            drone: self._ways[drone].energy_left(self._flights[drone], own)
            for drone, (_, own) in begins.items()
        }
        # Where most of them can land, and where the one that is worst off has most to spare.
        saved = sum(np.minimum(own, 0) for own in left.values())
        worst = np.min(list(left.values()), axis=0) if left else None
        for drone, (arrive, own) in begins.items():
            way = self._ways[drone]
            on_reserve = bool(left[drone].max() < way.reserve - _ROUNDING)
            is_possible = left[drone] >= way.reserve * (not on_reserve) - _ROUNDING
            can = np.flatnonzero(is_possible & ~(self._has_visit & on_reserve))
            if on_reserve and (unaided := self._landing_alone(drone, not len(can))):
                yield deck._replace(landings=(*deck.landings, unaided))
            if not len(can):
                continue
            choices = {can[own[can].argmin()]}
            if len(left) > 1 and worst is not None:
                choices |= {can[np.asarray(saved)[can].argmax()], can[worst[can].argmax()]}
            if not on_reserve:
                choices.add(can[(own + self._onward[drone])[can].argmin()])
            for place in map(int, choices):
                end = own[place] + way.model.recovery_time
                landing = _Landing(drone, place, own[place], end, on_reserve, False)
                leave = max(end, deck.leave) + self._service_seconds(place) * (place != deck.place)
                yield _Deck((*deck.landings, landing), place, arrive[place], leave)

    def _service_seconds(self, place: int) -> float:
        target = self._services.get(self._places[place])
        return 0.0 if target is None else self._world.mission.targets[target].service_time

    def _landing_alone(self, drone: int, may_use_reserve: bool) -> _Landing | None:
        world, way = self._world, self._ways[drone]
        has_base = world.mission.mothership.end_is_base and self._movement != "stations"
        if not has_base or world.last not in self._places:
            return None
        place = self._places.index(world.last)
        begin = self._flights[drone].seconds[place]
        left = way.energy - self._flights[drone].energy[place]
        on_reserve = bool(left < way.reserve)
        if left < 0 or (on_reserve and not may_use_reserve):
            return None
        return _Landing(drone, place, begin, begin + way.model.recovery_time, on_reserve, True)

    def _outcome(self, deck: _Deck) -> tuple[int, float, float]:
        urgent = [landing.begin for landing in deck.landings if landing.on_reserve]
        done = sum(own.end + self._onward[own.drone][own.place] for own in deck.landings)
        return len(urgent), sum(urgent), done

    def _promise(self, deck: _Deck) -> tuple[object, ...]:
        """Returns the outcome if each drone that is still out could be the next one in."""
        lost = urgent = 0
        for drone in self._waiting(deck):
            way = self._ways[drone]
            left = way.energy_left(self._flights[drone], self._begins(deck, drone)[1]).max()
            lost, urgent = lost + (left < 0), urgent + (left < way.reserve)
        on_reserve, *times = self._outcome(deck)
        return lost, on_reserve + urgent, *times, deck
