"""Turns targets into tasks: a point is one, and lines are cut into pieces that a battery can take."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.numerics.rng import Rng
from drone_mothership_planner.schedule.routing import Routing, Visit, Work
from drone_mothership_planner.search.arc_routing.scan_paths import ScanPaths
from drone_mothership_planner.world.geometry import distance_to_segments
from drone_mothership_planner.world.reach import flight_margins
from drone_mothership_planner.world.world import World

# Pieces are this share of the shortest range, unless that gives more than so many of them.
_PIECE_OF_RANGE, _MOST_PIECES, _LONGEST_OF_RANGE = 1 / 30, 500, 1 / 4
_SHORTEST_OF_PIECE = 1 / 16
_FULL_EFFORT_TARGETS = 100


def tasks_for(world: World, targets: Sequence[int], rng: Rng) -> list[Work]:
    """Makes the tasks of each target in a row, or none if its lines cannot be scanned in full."""
    lined = [target for target in targets if target in world.edges]
    thoroughness = min(_FULL_EFFORT_TARGETS / max(len(lined), 1), 1.0) ** 2
    paths = {
        target: ScanPaths(world, target, rng).search(
            _approach(world, target, targets), thoroughness
        )
        for target in lined
    }
    longest = _longest_piece(world, sum(scanned_metres(path) for path in paths.values()))
    tasks: list[Work] = []
    for target in targets:
        if target not in paths:
            tasks.append((Visit(target),))
        elif is_enough(world, target, paths[target]):
            tasks += _cut(world, paths[target], longest)
    return tasks


def in_pieces(world: World, routing: Routing) -> tuple[Routing, dict[int, list[Work]]]:
    """Returns the same flights with their scans cut into tasks, and those tasks by target."""
    longest = _longest_piece(world, sum(scanned_metres(f.visits) for f in routing.flights))
    tasks: dict[int, list[Work]] = {}
    flights = []
    for flight in routing.flights:
        visits: list[Visit] = []
        for target, run in groupby(flight.visits, key=lambda visit: visit.target):
            own = tuple(run)
            if target in world.edges and world.mission.targets[target].one_sortie:
                own = tuple(v for v in flight.visits if v.target == target and target not in tasks)
            if target in world.edges and own:
                pieces = _cut(world, own, longest)
                tasks.setdefault(target, []).extend(pieces)
                own = tuple(visit for piece in pieces for visit in piece)
            visits += own
        flights.append(flight._replace(visits=tuple(visits)))
    return Routing(routing.steps, tuple(flights)), tasks


def joined(routing: Routing) -> Routing:
    """Merges scans that follow on from each other along one edge."""
    flights = []
    for flight in routing.flights:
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


def scanned_metres(work: Work) -> float:
    return sum(math.dist(*visit.scan) for visit in work if visit.scan)


def is_enough(world: World, target: int, work: Work) -> bool:
    own, metres = world.mission.targets[target], world.edges[target].metres
    wanted = (metres * np.array(own.edge_shares or own.coverage)).sum()
    return bool(work) and scanned_metres(work) >= wanted * (1 - 1e-9) - 1e-2


def _cut(world: World, path: Work, longest: float) -> list[Work]:
    """Cuts a path at each gap, and wherever a piece would grow too long for the battery left there."""
    if world.mission.targets[path[0].target].one_sortie:
        return [path]
    speed = min(world.flight_models[drone].upwind_speed for drone in world.flying_drones)
    scans = np.array([visit.scan for visit in path])
    samples = np.stack([scans[:, 0], scans.mean(axis=1), scans[:, 1]], axis=1)
    margins = flight_margins(world, samples.reshape(-1, 2)).reshape(-1, 3).min(axis=1)
    limits = np.clip(
        margins * speed / 3, min(longest, scanned_metres(path)) * _SHORTEST_OF_PIECE, longest
    )

    pieces: list[list[Visit]] = []
    metres, last = math.inf, scans[0, 0]
    for visit, (tail, head), limit in zip(path, scans, limits.tolist(), strict=True):
        length = math.dist(tail, head)
        parts = max(math.ceil(length / limit), 1)
        ends = [tuple(point) for point in np.linspace(tail, head, parts + 1).tolist()]
        metres = metres if math.dist(last, tail) < 1e-6 else math.inf
        for part in range(parts):
            if metres + length / parts > limit:
                pieces.append([])
                metres = 0.0
            pieces[-1].append(visit._replace(scan=(ends[part], ends[part + 1])))
            metres += length / parts
        last = head
    return [tuple(piece) for piece in pieces]
