"""Builds the tables that the search reads for a mission."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Records
from drone_mothership_planner.numerics.sentinels import NONE, UNLIMITED, UNREACHABLE, capped
from drone_mothership_planner.schedule.legs import ends_of, measure_work, origin_of, points_of
from drone_mothership_planner.schedule.routing import Work, reversed_work, scanned_metres
from drone_mothership_planner.schedule.steps import deck_of, drone_records
from drone_mothership_planner.search.lns import data as kinds
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.link_tables import with_link_tables
from drone_mothership_planner.search.lns.weights import set_weights, typical_seconds
from drone_mothership_planner.search.neighbours import nearest_points
from drone_mothership_planner.world.flight_model import OWN_HEIGHT
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.homing import cut_off_from_end, only_lands
from drone_mothership_planner.world.leg_tables import leg_tables
from drone_mothership_planner.world.reach import mothership_can_serve
from drone_mothership_planner.world.road_graph import no_ways
from drone_mothership_planner.world.world import World

_NEIGHBOURS, _NEAR_PLACES = 48, 16
# A point of the leg tables: x, y and the height above the ground.
Node = tuple[float, float, float]


@dataclass(frozen=True)
class Problem:
    """The tables, and what their numbers stand for. `drones` indexes the world's."""

    world: World
    work: Sequence[Work]
    places: Sequence[Place]
    drones: Sequence[int]
    data: ProblemData

    @classmethod
    def of(
        cls,
        world: World,
        work: Sequence[Work],
        rendezvous: Sequence[Place],
        drones: Sequence[int] | None = None,
        other_places: Sequence[Place] = (),
    ) -> "Problem":
        mission, ship = world.mission, world.mission.mothership
        if drones is None:
            drones = world.flying_drones
        places, first, last = _places(world, work, [*rendezvous, *other_places])
        nodes: dict[Node, int] = {}
        has_workers = not all(only_lands(world, number) for number in drones)
        tasks = _task_records(world, work, places, nodes, has_workers)
        place_records = _place_records(world, places, set(rendezvous), tasks, nodes)
        if ship.single_visit:
            place_records["task"][[first, last]] = NONE
        records = _drone_records(world, drones, nodes)
        records["acceleration"] *= not (tasks["is_stop"] & (tasks["entry"] == tasks["exit"])).all()
        rows = np.array(list(nodes), float).reshape(-1, 3)
        points = np.ascontiguousarray(rows[:, :2])
        legs = leg_tables(world, drones, records, rows, with_metres=mission.objective == "cost")
        drive, drive_metres = _drive_tables(world, places)

        rules = np.zeros(1, kinds.RULES)[0]
        rules["first"], rules["last"], rules["single_visit"] = first, last, ship.single_visit
        rules["objective"] = ("makespan", "cost", "reward").index(mission.objective)
        rules["counts_recoveries"] = ship.single_visit or bool(ship.recoveries_per_stop)
        rules["serves_at_recovery"] = True
        rules["has_windows"] = any(mission.targets[w[0].target].window for w in work)
        rules["has_shared_rewards"] = len({w[0].target for w in work}) < len(work)
        is_at_own_stops = ship.single_visit or (
            mission.rendezvous == "targets"
            and tasks["is_for_ship"].all()
            and (np.delete(place_records["task"], [first, last]) != NONE).all()
        )
        rules["places_tried"] = 0 if is_at_own_stops else 2
        lasts = world.course_time(world.last) if mission.movement == "course" else UNREACHABLE
        rules["limit"] = min(mission.max_duration or UNREACHABLE, lasts)

        usable = np.flatnonzero(place_records["is_rendezvous"])
        centres = (points[tasks["entry"]] + points[tasks["exit"]]) / 2
        deck = deck_of(world, drones, 2 * len(work) + len(places))
        data = ProblemData(
            legs,
            rows,
            _work_records(world, drones, work, tasks),
            drive,
            drive_metres,
            no_ways(),
            np.zeros(0, kinds.BEND),
            nearest_points(centres, None, _NEIGHBOURS),
            usable[nearest_points(points, coordinates(places)[usable], _NEAR_PLACES)],
            tasks,
            place_records,
            records,
            deck,
            rules,
            np.zeros(len(points) + 1, kinds.NODE_MARK),
            np.zeros(1, kinds.CHOICE)[0],
        )
        data = with_link_tables(world, data, work, places, drones)
        rules["has_chargers"] = bool(world.pools) and all(pool.chargers for pool in world.pools)
        rules["is_screened"], rules["cutoff"] = rules["has_links"] or rules["has_chargers"], np.inf
        set_weights(world, data, [world.drones[drone] for drone in drones], points)
        return cls(world, work, places, drones, data)

    @property
    def rendezvous_places(self) -> list[Place]:
        return list(compress(self.places, self.data.places["is_rendezvous"]))

    @cached_property
    def centres(self) -> Floats:
        return ends_of(self.world, self.work).mean(axis=1)

    @cached_property
    def travel_share(self) -> float:
        """Roughly the part of a makespan that a search can change, since service is fixed."""
        if self.world.mission.objective != "makespan" or not len(self.work):
            return 1.0
        service = self.data.tasks["service"].mean() / typical_seconds(self.world, self.data)
        return float(max(1 - service, 0.01) ** 0.75)


def _places(
    world: World, work: Sequence[Work], rendezvous: Sequence[Place]
) -> tuple[list[Place], int, int]:
    """Lists all places, along a path in its order, with the indexes of the first and the last."""
    ship = world.mission.mothership
    served = (
        w[0].target for w in work if not w[0].scan and mothership_can_serve(world, w[0].target)
    )
    own = (place for target in served for place in world.target_places[target])
    between = [p for p in dict.fromkeys([*rendezvous, *own]) if p not in (world.first, world.last)]
    if ship.path:
        between.sort(key=lambda place: place.offset)
    # Under `single_visit` the end is a later stop than the start, even at the same place.
    if world.first == world.last and not ship.single_visit:
        return [world.first, *between], 0, 0
    return [world.first, *between, world.last], 0, len(between) + 1


def _node(nodes: dict[Node, int], point: Sequence[float], height: float = OWN_HEIGHT) -> int:
    return nodes.setdefault((point[0], point[1], height), len(nodes))


def _task_records(
    world: World,
    work: Sequence[Work],
    places: list[Place],
    nodes: dict[Node, int],
    has_drones: bool,
) -> Records:
    mission = world.mission
    index_of = {place: index for index, place in reversed(list(enumerate(places)))}
    pieces = Counter(own[0].target for own in work)
    allowed = world.airspace.allow(world.target_points)
    has_stops = mission.mothership.serves_targets or mission.rendezvous != "locations"
    rows = []
    for own in work:
        index, scan, _ = own[0]
        target = mission.targets[index]
        path = points_of(world, (own[0], own[-1])).tolist()
        height = float(world.target_heights[index])
        leaves_band = height != OWN_HEIGHT and not all(
            d.band[0] <= height <= d.band[1] for d in world.drones
        )
        stands = (
            [index_of[p] for p in world.target_places[index] if p in index_of] if has_stops else []
        )
        rows.append(
            {
                "entry": _node(nodes, path[0], height),
                "exit": _node(nodes, path[-1], height),
                "is_stop": bool(target.service_time or (target.window and not scan) or leaves_band),
                **_directions(own),
                "target": index,
                "place": stands[0] if stands else NONE,
                "is_for_ship": bool(stands) and mothership_can_serve(world, index),
                "is_for_drones": has_drones and bool(scan or allowed[index]),
                "is_required": mission.requires(target),
                "service": target.service_time,
                "opens": target.window[0] if target.window else 0.0,
                "closes": target.window[1] if target.window else np.inf,
                "reward": target.reward / pieces[index],
            }
        )
    tasks = np.zeros(len(work), kinds.TASK)
    for name in rows[0] if rows else ():
        tasks[name] = [row[name] for row in rows]
    return tasks


def _directions(work: Work) -> dict[str, float]:
    """Returns the directions in which a path begins and ends, each as long as the whole path."""
    found: dict[str, float] = {}
    metres = scanned_metres(work)
    for end, visit in (("entry", work[0]), ("exit", work[-1])):
        (x, y), (to_x, to_y) = visit.scan or ((0.0, 0.0), (0.0, 0.0))
        scale = metres / (math.hypot(to_x - x, to_y - y) or 1.0)
        found |= {f"{end}_east": (to_x - x) * scale, f"{end}_north": (to_y - y) * scale}
    return found


def _place_records(
    world: World,
    places: list[Place],
    rendezvous: set[Place],
    tasks: Records,
    nodes: dict[Node, int],
) -> Records:
    records = np.zeros(len(places), kinds.PLACE)
    capacity = world.mission.mothership.recoveries_per_stop or UNLIMITED
    records["node"] = [_node(nodes, place.xy) for place in places]
    left = np.maximum(capacity - world.earlier_recoveries(coordinates(places)), 0)
    records["capacity"] = np.where([place.xy == world.last.xy for place in places], UNLIMITED, left)
    records["is_rendezvous"] = [place in rendezvous for place in places]
    records["task"] = NONE
    standing = np.flatnonzero(tasks["place"] != NONE)
    records["task"][tasks["place"][standing]] = standing
    return records


def _drone_records(world: World, numbers: Sequence[int], nodes: dict[Node, int]) -> Records:
    records = drone_records([world.flight_models[number] for number in numbers], kinds.DRONE)
    for row, number in enumerate(numbers):
        record, drone = records[row], world.drones[number]
        record["number"], record["airborne_node"] = row, NONE
        record["outbound_node"], record["turnaround"] = NONE, -UNREACHABLE
        record["acceleration"] = drone.acceleration or 0.0
        record["wind_east"], record["wind_north"] = (
            world.airspace.wind.east,
            world.airspace.wind.north,
        )
        record["is_cut_off"] = number in cut_off_from_end(world)
        if only_lands(world, number):
            record["max_sorties"], record["max_targets"] = 1, 0
        record["begun_target"] = NONE
        if drone.airborne_at:
            if drone.max_targets and (earlier := world.mission.so_far.targets_of(drone.id)):
                ids = [target.id for target in world.mission.targets]
                record["earlier_targets"] = min(len(earlier), record["max_targets"])
                record["begun_target"] = ids.index(earlier[-1]) if earlier[-1] in ids else NONE
            origin = origin_of(world, number, None)
            height = origin.height if world.is_three_dimensional else OWN_HEIGHT
            record["airborne_node"] = _node(nodes, origin.point, height)
    return records


def _work_records(
    world: World, numbers: Sequence[int], work: Sequence[Work], tasks: Records
) -> Records:
    """Prices each task's own path in both directions, and fills in its metres."""
    records = np.zeros((len(numbers), 2 * len(work)), kinds.WORK)
    first_alike: dict[object, int] = {}
    for row, number in enumerate(numbers):
        if (alike := first_alike.setdefault(world.flight_models[number].kind, row)) != row:
            records[row] = records[alike]
            continue
        for task, own in enumerate(work):
            if own[0].scan:
                records[row, 2 * task], metres = measure_work(world, number, own)
                records[row, 2 * task + 1] = measure_work(world, number, reversed_work(own))[0]
                tasks["metres"][task] = metres if metres < UNREACHABLE else tasks["metres"][task]
    return records


def _drive_tables(world: World, places: list[Place]) -> tuple[Floats, Floats]:
    mission = world.mission
    if mission.movement == "stations":
        seconds = metres = np.zeros((len(places), len(places)))
    elif (
        mission.objective == "cost"
        and mission.mothership.cost_per_metre
        and mission.movement != "course"
    ):
        seconds, metres = world.ground.travel_tables(places)
    else:
        seconds = metres = world.ground.travel_times(places)
    return capped(seconds), capped(metres)
