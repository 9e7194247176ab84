"""Makes a task of each lane, and connects neighbours so that the search keeps them together.

The search charges for each new stretch of scanning: a task that does not begin where the last ended.
So a lane's task ends with a *connector*: a scan of no length, at the start of the next lane.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.schedule.routing import Routing, Visit, Work, reversed_work
from drone_mothership_planner.search.arc_routing.lanes import Lanes, lanes_in
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.world.world import World

# A sortie that ends with a connector flies to it for nothing, so it is at most this many spacings away.
_LONGEST_CONNECTOR = 3.0
# A new stretch costs this share of a lane's time, up to these seconds; less with more drones than this.
_STRETCH_OF_LANE, _STRETCH_SECONDS, _STRETCH_DRONES = 0.25, 20.0, 3
# The weight of a second's driving, against one of makespan.
_DRIVING = 0.1


class Stretch(NamedTuple):
    """A scan on a lane, in the pieces that are its tasks. All run the way of its cell's rows."""

    pieces: tuple[Visit, ...]
    is_flown_back: bool = False
    may_connect: bool = True


def back_and_forth(world: World, target: int, cell: Sequence[int]) -> Work:
    """Returns the shorter of the two flights along a cell's lanes in their order."""
    edges = world.edges[target]
    lanes = [
        Visit(target, (tuple(edges.tails[edge].tolist()), tuple(edges.heads[edge].tolist())), edge)
        for edge in cell
    ]
    return min(
        zigzags(lanes),
        key=lambda work: (
            round(gap_metres(work), -1),
            math.dist(world.first.xy, scan_of(work[0])[0]),
        ),
    )


def zigzags(lanes: Sequence[Visit]) -> list[Work]:
    """Returns the two flights along some lanes in their order, each the mirror of the other."""
    flight = [lanes[0]]
    for lane in lanes[1:]:
        (tail, head), (before, here) = scan_of(lane), scan_of(flight[-1])
        is_same_way = np.subtract(head, tail) @ np.subtract(here, before) > 0
        flight.append(_turned(lane) if is_same_way else lane)
    return [tuple(flight), tuple(map(_turned, flight))]


def gap_metres(work: Work) -> float:
    return sum(math.dist(scan_of(a)[1], scan_of(b)[0]) for a, b in pairwise(work))


def scan_of(visit: Visit) -> tuple[tuple[float, float], tuple[float, float]]:
    assert visit.scan
    return visit.scan


def is_flown_back(lanes: Lanes, visits: Sequence[Visit], index: int) -> bool:
    """Returns whether a visit is in a block that is flown against the order of its cell's rows."""
    own = visits[index]
    for step in (1, -1):
        other = visits[index + step] if 0 <= index + step < len(visits) else None
        if other and other.target == own.target and lanes.are_neighbours(own.edge, other.edge):
            return bool(lanes.row[other.edge] - lanes.row[own.edge] != step)
    return False


def connected(lanes: Lanes, stretches: Sequence[Stretch]) -> list[list[Work]]:
    """Returns the tasks of each of one target's stretches, in the order and direction flown."""
    by_row: dict[tuple[int, int], list[Visit]] = defaultdict(list)
    for stretch in stretches:
        edge = stretch.pieces[0].edge
        by_row[lanes.cell[edge], lanes.row[edge]].append(stretch.pieces[0])
    found = []
    for pieces, is_back, may_connect in stretches:
        tasks: list[Work] = [(piece,) for piece in pieces]
        edge, here = pieces[-1].edge, scan_of(pieces[-1])[1]
        following = by_row.get((lanes.cell[edge], lanes.row[edge] + 1), []) if may_connect else []
        if after := min(following, key=lambda v: math.dist(here, scan_of(v)[0]), default=None):
            there = scan_of(after)[0]
            if math.dist(here, there) <= _LONGEST_CONNECTOR * _aside(pieces[-1], there):
                tasks[-1] += (after._replace(scan=(there, there)),)
        found.append([reversed_work(task) for task in tasks[::-1]] if is_back else tasks)
    return found


def without_connectors(routing: Routing) -> Routing:
    flights = (
        flight._replace(
            visits=tuple(v for v in flight.visits if not v.scan or v.scan[0] != v.scan[1])
        )
        for flight in routing.flights
    )
    return Routing(routing.steps, tuple(flights))


def weigh_blocks(problem: Problem) -> None:
    """Makes a search over lanes pay for breaking a block of them, and more for driving."""
    tasks, rules = problem.data.tasks, problem.data.rules
    is_lane = np.isin(tasks["target"], list(lanes_in(problem.world)))
    if not is_lane.any() or not problem.drones:
        return
    lane_seconds = tasks["metres"][is_lane].mean() / problem.data.drones["speed"].max()
    seconds = min(_STRETCH_OF_LANE * lane_seconds, _STRETCH_SECONDS)
    seconds *= min(_STRETCH_DRONES / len(problem.drones), 1.0) * is_lane.mean() ** 0.5
    rules["per_stretch"] = max(rules["per_stretch"], seconds * rules["least_per_violation"])
    rules["per_drive_second"] = max(
        rules["per_drive_second"], _DRIVING * is_lane.mean() * rules["per_makespan"]
    )


def _turned(visit: Visit) -> Visit:
    return reversed_work((visit,))[0]


def _aside(visit: Visit, point: tuple[float, float]) -> float:
    """Returns how far a point is from the straight line through a scan."""
    (x, y), (to_x, to_y) = scan_of(visit)
    cross = (to_x - x) * (point[1] - y) - (to_y - y) * (point[0] - x)
    return abs(cross) / max(math.hypot(to_x - x, to_y - y), 1e-9)
