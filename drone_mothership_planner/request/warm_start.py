"""The decisions of an earlier plan, as far as they fit the mission."""

import math
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.plan import Plan, Sortie
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.routing import Flight, Routing, Step, Visit
from drone_mothership_planner.search.arc_routing.pieces import joined
from drone_mothership_planner.world.geometry import (
    between,
    distance_to_segments,
    lengths,
    share_along,
)
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.reach import mothership_can_serve
from drone_mothership_planner.world.world import World

_ON_EDGE, _SURPLUS = 0.01, 0.01
# A drive is another than the fastest if its length differs by so many metres.
_OTHER_WAY, _TURNS_TRIED = 2.0, 150


def routing_from(world: World, plan: Plan, targets: Collection[int]) -> Routing:
    """Reads a plan's decisions for these targets. Some may be left out, and it need not be flyable."""
    tracks = plan.mothership, *(sortie.waypoints for sortie in plan.sorties)
    kinds = {type(point.position) for track in tracks for point in track}
    if not kinds <= {type(world.mission.mothership.start)}:
        raise InvalidInputError("the plan to start from has another kind of position")
    index_of = {world.mission.targets[index].id: index for index in targets}
    drone_of = {world.drones[number].id: number for number in world.flying_drones}
    sorties = sorted((s for s in plan.sorties if s.drone in drone_of), key=lambda s: s.start)
    flights = [Flight(drone_of[s.drone], _visits(world, s, index_of)) for s in sorties]
    unfit = _lines_not_covered(world, flights)

    kept: list[Flight] = []
    events: list[tuple[float, Step]] = []
    for sortie, flight in zip(sorties, flights, strict=True):
        visits = tuple(visit for visit in flight.visits if visit.target not in unfit)
        is_hop = world.mission.movement == "stations" or not sortie.targets
        if not (visits or is_hop):
            continue
        first, last = sortie.waypoints[0], sortie.waypoints[-1]
        is_in_the_air = world.drones[flight.drone].airborne_at and all(
            other.drone != flight.drone for other in kept
        )
        if not is_in_the_air:
            place = Place(*world.point(first.position).tolist())
            events.append((first.depart, Step("launch", len(kept), place)))
        place = Place(*world.point(last.position).tolist())
        events.append((max(last.arrive, first.depart), Step("recover", len(kept), place)))
        kept.append(Flight(flight.drone, visits))
    for point in plan.mothership:
        index = index_of.get(point.target or "")
        if index is not None and mothership_can_serve(world, index):
            events.append((point.arrive, Step("serve", index, world.target_places[index][0])))
    events.sort(key=lambda event: event[0])
    steps = _placed(world, [step for _, step in events])
    if len(steps) < len(events):
        return Routing()
    if world.shortest_link < math.inf and world.mission.movement in ("free", "roads"):
        steps = _with_passes(world, plan, steps, [time for time, _ in events])
    # Waypoints that only follow the ground must not cut a scan into pieces.
    return joined(Routing(tuple(steps), tuple(kept)))


def _with_passes(world: World, plan: Plan, steps: list[Step], times: list[float]) -> list[Step]:
    """Adds the farthest turn of each drive that went out of its way, as it does to keep a link."""
    points = world.projection.to_plane([point.position for point in plan.mothership])
    arrivals = np.array([point.arrive for point in plan.mothership])
    places, found = [world.first, *(step.place for step in steps)], []
    bounds = arrivals.searchsorted([0.0, *times], "right")
    for index, drive in enumerate(world.ground.drives(places)):
        ends, driven = places[index : index + 2], points[bounds[index] : bounds[index + 1]]
        own, direct = (
            lengths(np.diff([ends[0].xy, *bends, ends[1].xy], axis=0)).sum()
            for bends in (driven, drive.bends)
        )
        if abs(own - direct) > _OTHER_WAY:
            turns = world.ground.nearest_stops(driven[:: len(driven) // _TURNS_TRIED + 1])
            seconds = world.ground.travel_times([*ends, *turns])
            detours = np.nan_to_num(seconds[0, 2:] + seconds[2:, 1], posinf=0.0)
            if detours.max(initial=0.0) > drive.seconds + 1e-3:
                found.append(Step("pass", NONE, turns[detours.argmax()]))
        found.append(steps[index])
    return found


def _visits(world: World, sortie: Sortie, index_of: dict[str, int]) -> tuple[Visit, ...]:
    points = world.projection.to_plane([point.position for point in sortie.waypoints])
    visits = []
    for number, point in enumerate(sortie.waypoints):
        index = index_of.get(point.target or "")
        if index is None or (index in world.edges) != (point.action == "scan"):
            continue
        visit = (
            _scan(world, index, points[number - 1 : number + 1])
            if index in world.edges
            else Visit(index)
        )
        if visit:
            visits.append(visit)
    return tuple(visits)


def _scan(world: World, target: int, ends: Floats) -> Visit | None:
    """Returns the part of a leg that lies on a target's lines. That under way is partly flown."""
    if len(ends) < 2:
        return None
    tails, heads = world.edges[target]
    away = np.max([distance_to_segments(point, tails, heads) for point in ends], axis=0)
    edge, zones = int(away.argmin()), world.airspace.zones
    if away[edge] > _ON_EDGE:
        parts = between(tails, heads, share_along(ends[:, None], tails, heads))
        is_on_leg = distance_to_segments(parts, ends[0], ends[1]).max(axis=0) <= _ON_EDGE
        metres = lengths(parts[1] - parts[0]) * is_on_leg
        if metres[edge := int(metres.argmax())] <= _ON_EDGE:
            return None
        ends = parts[:, edge]
    if zones and len(zones.blocked_legs(ends)):
        return None
    (x, y), (to_x, to_y) = ends.tolist()
    return Visit(target, ((x, y), (to_x, to_y)), edge)


def _lines_not_covered(world: World, flights: list[Flight]) -> set[int]:
    """Finds the targets whose old scans do not add up to what is now asked."""
    stretches: dict[int, dict[int, list[list[float]]]] = defaultdict(lambda: defaultdict(list))
    sorties = defaultdict(set)
    for number, flight in enumerate(flights):
        for index, scan, edge in flight.visits:
            if scan:
                tails, heads = world.edges[index]
                stretches[index][edge].append(
                    sorted(share_along(np.array(scan), tails[edge], heads[edge]))
                )
                sorties[index].add(number)
    unfit = set()
    for index, by_edge in stretches.items():
        target, metres = world.mission.targets[index], world.edges[index].metres
        covered = np.zeros(len(metres))
        for edge, own in by_edge.items():
            reached = 0.0
            for low, high in sorted(own):
                covered[edge] += max(high - max(low, reached), 0.0)
                reached = max(reached, high)
        lack = metres * (np.array(target.edge_shares or target.coverage) - covered)
        is_short = (lack.max() if target.edge_shares else lack.sum()) > _ON_EDGE
        is_too_much = -lack.sum() > _SURPLUS * (metres * covered).sum()
        if is_short or is_too_much or (target.one_sortie and len(sorties[index]) > 1):
            unfit.add(index)
    return unfit


def _placed(world: World, steps: list[Step]) -> list[Step]:
    """Moves each rendezvous to the nearest place that now allows one. Returns nothing if there is none."""
    fixed = world.rendezvous_places
    fixed_points, here, placed = coordinates(fixed), world.first, []
    for step in steps:
        point, options = np.array(step.place.xy), [step.place]
        if step.action == "serve":
            pass
        elif world.mission.rendezvous != "anywhere":
            metres = lengths(fixed_points - point)
            options = [
                fixed[i] for i in np.flatnonzero(metres <= metres.min(initial=math.inf) + 1e-3)
            ]
        elif world.roads and world.roads.is_one_path:
            options = world.roads.passes(point, math.inf)
        else:
            options = world.ground.nearest_stops(point[None])
        if not options:
            return []
        # A path may pass the same point twice.
        here = min(options, key=lambda place: (place.offset < here.offset - 1e-3, place.offset))
        # A rendezvous that is at an end but for rounding becomes that end.
        same = (
            p
            for p in (world.first, world.last)
            if p.link == here.link and math.dist(p.xy, here.xy) + abs(p.offset - here.offset) < 1e-3
        )
        may_snap = world.mission.rendezvous == "anywhere" and step.action != "serve"
        placed.append(step._replace(place=next(same, here) if may_snap else here))
    return placed
