"""The mothership's stops as variables of a cone programme, and the travel between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.search.rendezvous.cones import Affine, Cones, Vector
from drone_mothership_planner.world.barred_ground import BarredGround
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.roads import RoadNetwork
from drone_mothership_planner.world.world import World

# Stops nearer than this share of the mission's size are one stop.
_SAME_STOP = 1e-7


@dataclass(frozen=True)
class Stop:
    """A stop's variables. On roads it lies `along` metres from the first of a piece's two `ends`."""

    xy: Vector
    ends: tuple[Place, Place]
    along: Affine
    along_now: float = 0.0

    @property
    def metres(self) -> float:
        return self.ends[1].offset - self.ends[0].offset


class Stops:
    """The mothership's stops. `travel[i]` is the seconds from stop `i` to the next."""

    def __init__(
        self,
        world: World,
        cones: Cones,
        places: Sequence[Place],
        is_movable: Sequence[bool],
        unit: float,
        generator: np.random.Generator,
    ) -> None:
        self._world, self._cones, self._unit = world, cones, unit
        # A stop on a bend may move along either piece, so each solve picks one by chance.
        nudge = generator.normal(0, 1e-5, 2)
        if isinstance(world.ground, BarredGround):
            is_movable = (world.ground.region.allow(coordinates(places)) & is_movable).tolist()
        self.stops = [
            self._movable(p, nudge) if free else _fixed(p)
            for p, free in zip(places, is_movable, strict=True)
        ]
        speed = world.mission.mothership.speed
        if world.roads:
            self.travel = self._by_road(world.roads)
        elif isinstance(world.ground, BarredGround):
            self.travel = self._round_barriers(world.ground, places)
        else:
            steps = [(b.xy[0] - a.xy[0], b.xy[1] - a.xy[1]) for a, b in pairwise(self.stops)]
            self.travel = [cones.length(step, unit) * (1 / speed) for step in steps]

    def places(self, solution: Floats) -> list[Place]:
        """Reads the stops, joining those that the solver's rounding has parted or put out of order."""
        places = [self._place(stop, solution) for stop in self.stops]
        for way in (1, -1):
            for earlier, later in pairwise(range(len(places))[::way]):
                is_movable = bool(self.stops[later].xy[0].terms or self.stops[later].xy[1].terms)
                is_alike = (
                    places[earlier].link != places[later].link
                    or abs(places[earlier].offset - places[later].offset) < 1e-3 * self._unit
                )
                if (
                    is_movable
                    and is_alike
                    and math.dist(places[earlier].xy, places[later].xy) < _SAME_STOP * self._unit
                ):
                    if self._world.ground.allows_stop(places[earlier]):
                        places[later] = places[earlier]
        return places

    def _place(self, stop: Stop, solution: Floats) -> Place:
        if stop.ends[0] == stop.ends[1] and not stop.xy[0].terms:
            return stop.ends[0]
        if not self._world.roads:
            return Place(stop.xy[0].at(solution), stop.xy[1].at(solution))
        along = min(max(stop.along.at(solution), 0.0), stop.metres)
        return self._world.roads.links.place(stop.ends[0].link, stop.ends[0].offset + along)

    def _movable(self, place: Place, nudge: Floats) -> Stop:
        cones, roads = self._cones, self._world.roads
        if not roads:
            x, y = cones.variable(self._unit) + place.x, cones.variable(self._unit) + place.y
            if wires := self._world.wires:
                for east, north, least in wires.sides(np.array(place.xy)).tolist():
                    cones.at_least(x * east + y * north, least)
            return Stop((x, y), (place, place), Affine())
        tail, head = roads.piece_near(place, nudge)
        if (metres := head.offset - tail.offset) < 1e-6:
            return _fixed(place)
        along = cones.variable(min(metres, self._unit), 0.0, metres)
        xy = (
            along * ((head.x - tail.x) / metres) + tail.x,
            along * ((head.y - tail.y) / metres) + tail.y,
        )
        return Stop(xy, (tail, head), along, math.dist(tail.xy, place.xy))

    def _round_barriers(self, ground: BarredGround, places: Sequence[Place]) -> list[Affine]:
        """Times each drive through the bends that it now has, and keeps its legs in the open."""
        cones, travel = self._cones, []
        for (a, b), drive in zip(pairwise(self.stops), ground.drives(places), strict=True):
            way = [a, *(_fixed(Place(x, y)) for x, y in drive.bends.tolist()), b]
            metres = Affine()
            for tail, head in pairwise(way):
                metres += cones.length(
                    (head.xy[0] - tail.xy[0], head.xy[1] - tail.xy[1]), self._unit
                )
                if moving := [stop.xy for stop in (tail, head) if stop.xy[0].terms]:
                    rows = ground.corridor(*coordinates([tail.ends[0], head.ends[0]])).tolist()
                    for (x, y), (east, north, least) in product(moving, rows):
                        cones.at_least(x * east + y * north, least)
            travel.append(metres * (1 / self._world.mission.mothership.speed))
        return travel

    def _by_road(self, roads: RoadNetwork) -> list[Affine]:
        """Times each drive through the ends by which it now leaves one piece and enters the next."""
        links, travel = roads.links, []
        seconds = roads.travel_times([end for stop in self.stops for end in stop.ends])
        for index, (a, b) in enumerate(pairwise(self.stops)):
            ways = [
                (
                    _to_end(a, leave, links.speed[a.ends[0].link])
                    + _to_end(b, enter, links.speed[b.ends[0].link])
                    + seconds[2 * index + leave, 2 * index + 2 + enter],
                    abs(a.along_now - leave * a.metres) / links.speed[a.ends[0].link]
                    + abs(b.along_now - enter * b.metres) / links.speed[b.ends[0].link]
                    + seconds[2 * index + leave, 2 * index + 2 + enter],
                )
                for leave, enter in product(
                    (1,) if links.oneway[a.ends[0].link] else (0, 1),
                    (0,) if links.oneway[b.ends[0].link] else (0, 1),
                )
            ]
            way, now = min(ways, key=lambda pair: pair[1])
            link = a.ends[0].link
            ahead_now = b.ends[0].offset + b.along_now - a.ends[0].offset - a.along_now
            is_direct = link == b.ends[0].link and abs(ahead_now) / links.speed[link] <= now + 1e-9
            if is_direct and (ahead_now > -1e-6 or not links.oneway[link]):
                ahead = (b.along - a.along + b.ends[0].offset - a.ends[0].offset) * (
                    1 / links.speed[link]
                )
                way = self._cones.variable(self._unit / links.speed[link])
                self._cones.at_least(way, ahead)
                self._cones.at_least(ahead if links.oneway[link] else way + ahead, 0.0)
            travel.append(way)
        return travel


def _fixed(place: Place) -> Stop:
    return Stop((Affine(place.x), Affine(place.y)), (place, place), Affine())


def _to_end(stop: Stop, end: int, speed: float) -> Affine:
    return (Affine(stop.metres) - stop.along if end else stop.along) * (1 / speed)
