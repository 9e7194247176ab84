"""Turns targets into tasks: a point is one, and lines are cut into pieces that a battery can take."""

import math
from collections.abc import Collection, Sequence
from itertools import groupby, pairwise
from typing import Literal

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Point
from drone_mothership_planner.numerics.rng import Rng
from drone_mothership_planner.schedule.routing import (
    Routing,
    Visit,
    Work,
    reversed_work,
    scanned_metres,
)
from drone_mothership_planner.search.arc_routing.lane_tasks import (
    Stretch,
    back_and_forth,
    connected,
    is_flown_back,
    scan_of,
    without_connectors,
)
from drone_mothership_planner.search.arc_routing.lanes import lanes_in
from drone_mothership_planner.search.arc_routing.scan_paths import ScanPaths
from drone_mothership_planner.world.geometry import distance_to_segments
from drone_mothership_planner.world.link_reach import beyond_range
from drone_mothership_planner.world.reach import flight_margins
from drone_mothership_planner.world.scannable import flyable_shares
from drone_mothership_planner.world.world import World

# Pieces are this share of the shortest range, unless that gives more than so many of them.
_PIECE_OF_RANGE, _MOST_PIECES, _LONGEST_OF_RANGE = 1 / 30, 500, 1 / 4
_SHORTEST_OF_PIECE = 1 / 16
_THOROUGH_TARGETS = 100
# What a link has to spare at a scan counts for so many times as much range. It is taken to be at
# least this share of the link, since a scan mostly runs along the limit and not across it.
_RANGE_OF_SLACK, _LEAST_SLACK = 3.0, 0.15
# A lane stays whole up to this share of the range that is left there, which lets a drone come back
# along the next, and as long as each drone can have so many.
_LANE_OF_MARGIN, _LANES_A_DRONE = 0.48, 2

# Which lanes are cut as finely as other lines: none, those that a sortie begins or ends with, or all.
Cutting = Literal["none", "ends", "all"]


def tasks_for(
    world: World, targets: Sequence[int], rng: Rng, cutting: Cutting = "none"
) -> list[Work]:
    """Makes the tasks of each target in a row, or none if its lines cannot be scanned in full.

    Those of lanes have connectors, which `joined` removes.
    """
    lined = [target for target in targets if target in world.edges]
    thoroughness = min(_THOROUGH_TARGETS / max(len(lined), 1), 1.0) ** 2
    paths = {
        target: _all_lanes(world, target)
        or ScanPaths(world, target, rng).search(_approach(world, target, targets), thoroughness)
        for target in lined
    }
    total = sum(scanned_metres(path) for path in paths.values())
    tasks: list[Work] = []
    for target in targets:
        if target not in paths:
            tasks.append((Visit(target),))
        elif not is_enough(world, target, paths[target]):
            continue
        elif _is_by_lane(world, target):
            by_visit = _lane_tasks(world, target, [paths[target]], total, cutting)
            tasks += [task for own in by_visit.values() for task in own]
        else:
            tasks += _cut(world, paths[target], _longest_piece(world, total))
    return tasks


def in_pieces(
    world: World, routing: Routing, cutting: Cutting = "none"
) -> tuple[Routing, dict[int, list[Work]]]:
    """Returns the same flights with their scans cut into tasks, and those tasks by target."""
    total = sum(scanned_metres(flight.visits) for flight in routing.flights)
    longest, paths = _longest_piece(world, total), [flight.visits for flight in routing.flights]
    # A drone in the air may have no battery for a connector that leads nowhere.
    unconnected = {n for n, f in enumerate(routing.flights) if world.drones[f.drone].airborne_at}
    unconnected -= routing.launches.keys()
    on_lanes = {
        target: _lane_tasks(world, target, paths, total, cutting, unconnected)
        for target in sorted(routing.targets)
        if _is_by_lane(world, target)
    }
    tasks = {t: [task for own in found.values() for task in own] for t, found in on_lanes.items()}
    flights = []
    for number, flight in enumerate(routing.flights):
        visits: list[Visit] = []
        for target, run in groupby(enumerate(flight.visits), key=lambda pair: pair[1].target):
            indexes, own = zip(*run, strict=True)
            if target in on_lanes:
                visits += [v for i in indexes for task in on_lanes[target][number, i] for v in task]
                continue
            if target in world.edges and world.mission.targets[target].one_sortie:
                own = tuple(v for v in flight.visits if v.target == target and target not in tasks)
            if target in world.edges and own:
                pieces = _cut(world, own, longest)
                tasks.setdefault(target, []).extend(pieces)
                own = tuple(visit for piece in pieces for visit in piece)
            visits += own
        flights.append(flight._replace(visits=tuple(visits)))
    return Routing(routing.steps, tuple(flights)), tasks


def _is_by_lane(world: World, target: int) -> bool:
    return target in lanes_in(world) and not world.mission.targets[target].one_sortie


def _all_lanes(world: World, target: int) -> Work:
    """Returns a flight over a target's cells in turn, if all of its lanes are wanted and open."""
    own = world.mission.targets[target]
    if not _is_by_lane(world, target) or min(own.edge_shares or (own.coverage,)) < 1:
        return ()
    if any(shares != [(0.0, 1.0)] for shares in flyable_shares(world, target)):
        return ()
    cells = (back_and_forth(world, target, cell) for cell in lanes_in(world)[target].cells)
    return tuple(visit for cell in cells for visit in cell if scanned_metres((visit,)))


def _lane_tasks(
    world: World,
    target: int,
    paths: Sequence[Work],
    total: float,
    cutting: Cutting,
    unconnected: Collection[int] = (),
) -> dict[tuple[int, int], list[Work]]:
    """Returns the tasks of each scan of a target, by the number of its path and its own in that."""
    lanes = lanes_in(world)[target]
    keys = [
        (n, i) for n, path in enumerate(paths) for i, v in enumerate(path) if v.target == target
    ]
    scans = tuple(paths[number][index] for number, index in keys)
    longest, ranges = _longest_piece(world, total), _ranges_left(world, scans)
    drones = len(world.flying_drones)
    share = total / (_LANES_A_DRONE * drones) if drones > 1 else math.inf
    coarse = np.maximum(np.minimum(_LANE_OF_MARGIN * ranges, share), longest * _SHORTEST_OF_PIECE)
    fine = np.clip(ranges / 3, longest * _SHORTEST_OF_PIECE, longest)
    stretches = []
    for (number, index), visit, *limits in zip(keys, scans, coarse, fine, strict=True):
        is_end = index in (0, len(paths[number]) - 1)
        is_back = is_flown_back(lanes, paths[number], index)
        pieces = _equal_parts(visit, limits[cutting == "all" or (cutting == "ends" and is_end)])
        pieces = reversed_work(pieces) if is_back else pieces
        is_loose_end = index == (0 if is_back else len(paths[number]) - 1)
        stretches.append(Stretch(pieces, is_back, not (is_loose_end and number in unconnected)))
    return dict(zip(keys, connected(lanes, stretches), strict=True))


def _equal_parts(visit: Visit, limit: float) -> Work:
    tail, head = scan_of(visit)
    count = max(math.ceil(math.dist(tail, head) / limit - 1e-9), 1)
    ends = [tuple(point) for point in np.linspace(tail, head, count + 1).tolist()]
    return tuple(visit._replace(scan=pair) for pair in pairwise(ends))


def _ranges_left(world: World, path: Work) -> Floats:
    """Returns the metres that a drone can still fly, at worst, once it has got to each scan and back."""
    speed = min(world.flight_models[drone].upwind_speed for drone in world.flying_drones)
    scans = np.array([visit.scan for visit in path])
    samples = np.stack([scans[:, 0], scans.mean(axis=1), scans[:, 1]], axis=1)
    metres = speed * flight_margins(world, samples := samples.reshape(-1, 2))
    if radius := min((own.link_range for own in world.drones if own.link_range), default=None):
        slack = -beyond_range(world, radius, samples)
        metres = np.minimum(metres, _RANGE_OF_SLACK * np.maximum(slack, _LEAST_SLACK * radius))
    return metres.reshape(-1, 3).min(axis=1)


def joined(routing: Routing) -> Routing:
    """Merges scans that follow on from each other along one edge, and removes connectors."""
    flights = []
    for flight in without_connectors(routing).flights:
        visits: list[Visit] = []
        for visit in flight.visits:
            last = visits[-1] if visits else None
            if (
                last
                and last.scan
                and visit.scan
                and (last.target, last.edge) == (visit.target, visit.edge)
            ):
                whole = last.scan[0], visit.scan[1]
                if (
                    last.scan[1] == visit.scan[0]
                    and math.dist(*whole) > scanned_metres((last, visit)) - 1e-6
                ):
                    visits[-1] = last._replace(scan=whole)
                    continue
            visits.append(visit)
        flights.append(flight._replace(visits=tuple(visits)))
    return Routing(routing.steps, tuple(flights))


def _approach(world: World, target: int, targets: Sequence[int]) -> tuple[Point, Point] | None:
    """Returns where the mission comes nearest to a target of which a share is enough."""
    mission, own = world.mission, world.mission.targets[target]
    if min(own.edge_shares or (own.coverage,)) == 1:
        return None
    points = [t for t in targets if t not in world.edges and mission.requires(mission.targets[t])]
    passed = [world.first.xy, world.last.xy, *world.target_points[points[:: len(points) // 50 + 1]]]
    tails, heads = world.edges[target]
    if mission.mothership.path:
        passed = [
            stop.xy for stop in world.ground.nearest_stops(tails[:: len(tails) // 50 + 1])
        ] or passed
    x, y = min(passed, key=lambda point: distance_to_segments(np.array(point), tails, heads).min())
    return (float(x), float(y)), (float(x), float(y))


def _longest_piece(world: World, total: float) -> float:
    drones = [world.flight_models[drone] for drone in world.flying_drones]
    ranges = (model.flight_energy * model.upwind_speed for model in drones)
    reach = min((metres for metres in ranges if metres > 0), default=math.inf)
    # With several drones there must be pieces enough to share out.
    longest = min(
        reach * _PIECE_OF_RANGE, total / (8 * len(drones)) if len(drones) > 1 else math.inf
    )
    return min(max(longest, total / _MOST_PIECES), reach * _LONGEST_OF_RANGE)


def is_enough(world: World, target: int, work: Work) -> bool:
    wanted = world.wanted_metres(target).sum()
    return bool(work) and scanned_metres(work) >= wanted * (1 - 1e-9) - 1e-2


def _cut(world: World, path: Work, longest: float) -> list[Work]:
    """Cuts a path at each gap, and wherever a piece would grow too long for the battery left there."""
    if world.mission.targets[path[0].target].one_sortie:
        return [path]
    shortest = min(longest, scanned_metres(path)) * _SHORTEST_OF_PIECE
    limits = np.clip(_ranges_left(world, path) / 3, shortest, longest)

    pieces: list[list[Visit]] = []
    metres, last = math.inf, scan_of(path[0])[0]
    for visit, limit in zip(path, limits.tolist(), strict=True):
        tail, head = scan_of(visit)
        parts = _equal_parts(visit, limit)
        length = math.dist(tail, head) / len(parts)
        metres = metres if math.dist(last, tail) < 1e-6 else math.inf
        for part in parts:
            if metres + length > limit:
                pieces.append([])
                metres = 0.0
            pieces[-1].append(part)
            metres += length
        last = head
    return [tuple(piece) for piece in pieces]
