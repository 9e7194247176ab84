"""Adds to a problem's data what `link_range` needs."""

from collections.abc import Sequence

import numpy as np

from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.schedule.legs import points_of
from drone_mothership_planner.schedule.link import new_link
from drone_mothership_planner.schedule.routing import Work
from drone_mothership_planner.search.lns.data import BEND, ProblemData
from drone_mothership_planner.search.neighbours import nearest_points
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.road_graph import RoadGraph
from drone_mothership_planner.world.world import World

# How many posts lie within the shortest range. A mission of few tasks can afford more.
_POSTS_A_RANGE, _FEW_TASKS_POSTS, _LEAST_SPACING = 8, 120, 5.0
_POSTS_A_TASK, _HOLDS_A_POST = 20, 3
# The share of the range that is kept back at first, where times or ways are estimates.
_FIRST_MARGIN = 0.01
# Between two posts a road may bulge by about this share of their distance. That matters beside a
# line, which may run along the edge of the range.
_BULGE, _FEW_TASKS = 0.3, 20


def with_link_tables(
    world: World,
    data: ProblemData,
    work: Sequence[Work],
    places: Sequence[Place],
    drones: Sequence[int],
) -> ProblemData:
    ranges = np.array([world.link_ranges[drone] for drone in drones])
    data.drones["link_range"] = np.minimum(ranges, UNREACHABLE)
    if not np.isfinite(ranges).any():
        return data
    data.drones["is_excused"] = [drone in world.beyond_link for drone in drones]
    rules, tasks = data.rules, data.tasks
    fineness = _POSTS_A_RANGE + _FEW_TASKS_POSTS / (len(work) + 2)
    rules["has_links"], rules["ship_speed"] = True, world.mission.mothership.speed
    rules["post_spacing"] = spacing = max(ranges.min() / fineness, _LEAST_SPACING)
    rules["link_margin"] = _FIRST_MARGIN * bool(world.roads or world.is_three_dimensional)
    if world.roads and world.edges and len(work) > _FEW_TASKS:
        rules["link_margin"] = max(_FIRST_MARGIN, _BULGE * spacing / ranges.min())

    paths = [points_of(world, own) for own in work]
    paths = [path[np.append(True, lengths(np.diff(path, axis=0)) > 0)] for path in paths]
    tasks["bends"] = [len(path) for path in paths]
    tasks["first_bend"] = np.cumsum(tasks["bends"]) - tasks["bends"]
    bends = np.zeros(tasks["bends"].sum(), BEND)
    for first, path in zip(tasks["first_bend"], paths, strict=True):
        own, metres = bends[first : first + len(path)], np.cumsum(lengths(np.diff(path, axis=0)))
        own["x"], own["y"] = path.T
        own["share"][1:] = metres / metres[-1] if len(metres) else 0.0
    if len(work):
        middles = np.array([path.mean(axis=0) for path in paths])
        tasks["lookout"] = nearest_points(middles, coordinates(places), 1)[:, 0]

    steps = 5 * len(work) + 2 * len(places) + 4 * len(drones) + 20
    posts = 2 * steps + _POSTS_A_TASK * (len(work) + 200)
    link = new_link(posts, len(bends) + steps, _HOLDS_A_POST * posts)
    ways = RoadGraph(world.roads.links, places).ways(spacing / 2) if world.roads else data.ways
    return data._replace(ways=ways, bends=bends, deck=data.deck._replace(link=link))
