"""The ends of scanned stretches as variables of a cone programme."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.schedule.routing import Routing, Visit
from drone_mothership_planner.search.rendezvous.cones import Affine, Cones, Vector, total
from drone_mothership_planner.world.geometry import share_along
from drone_mothership_planner.world.world import World

# A share this near to 0 or 1 is taken as that.
_ROUNDING = 1e-8


@dataclass(frozen=True)
class _Stretch:
    """Shares of the way from `origin` along `step`."""

    origin: Floats
    step: Floats
    first: Affine
    last: Affine

    def point(self, share: Affine) -> Vector:
        return share * self.step[0] + self.origin[0], share * self.step[1] + self.origin[1]


class Scans:
    """A stretch that is alone on its edge may slide, and under `coverage` also grow and shrink."""

    def __init__(
        self, world: World, cones: Cones, routing: Routing, flights: Collection[int]
    ) -> None:
        self._stretches: dict[Visit, _Stretch] = {}
        scans = [visit for flight in routing.flights for visit in flight.visits if visit.scan]
        on_edge = Counter((visit.target, visit.edge) for visit in scans)
        lengths: dict[int, list[tuple[Affine, float]]] = defaultdict(list)
        for visit in (visit for number in flights for visit in routing.flights[number].visits):
            if (
                not visit.scan
                or visit.edge < 0
                or on_edge[visit.target, visit.edge] > 1
                or world.zones
                or len(world.structures)
            ):
                continue
            target, edges = world.mission.targets[visit.target], world.edges[visit.target]
            tail, head = edges.tails[visit.edge], edges.heads[visit.edge]
            begin, end = share_along(np.array(visit.scan), tail, head).tolist()
            origin, step = (tail, head - tail) if begin <= end else (head, tail - head)
            if target.edge_coverage is not None and abs(end - begin) < 1 - _ROUNDING:
                first = cones.variable(1.0, 0.0, 1 - abs(end - begin))
                self._stretches[visit] = _Stretch(origin, step, first, first + abs(end - begin))
            elif target.coverage < 1:
                first = cones.variable(1.0, low=0.0)
                last = cones.variable(1.0, high=1.0)
                cones.at_least(last, first)
                self._stretches[visit] = _Stretch(origin, step, first, last)
                metres = float(np.hypot(*step))
                lengths[visit.target].append(((last - first) * metres, abs(end - begin) * metres))
        for own in lengths.values():
            cones.at_least(total([length for length, _ in own]), sum(now for _, now in own))

    def ends(self, visit: Visit) -> tuple[Vector, Vector]:
        assert visit.scan
        if stretch := self._stretches.get(visit):
            return stretch.point(stretch.first), stretch.point(stretch.last)
        (x, y), (to_x, to_y) = visit.scan
        return (Affine(x), Affine(y)), (Affine(to_x), Affine(to_y))

    def moved(self, visits: tuple[Visit, ...], solution: Floats) -> tuple[Visit, ...]:
        """Returns the visits with their scans moved, less those that have shrunk to nothing."""
        found = []
        for visit in visits:
            if stretch := self._stretches.get(visit):
                first, last = (
                    min(max(share.at(solution), 0.0), 1.0)
                    for share in (stretch.first, stretch.last)
                )
                if last - first < _ROUNDING:
                    continue
                a, b = ((stretch.origin + stretch.step * share).tolist() for share in (first, last))
                visit = visit._replace(scan=(tuple(a), tuple(b)))
            found.append(visit)
        return tuple(found)
