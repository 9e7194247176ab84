"""Blocks of neighbouring lanes: how many a routing has, and the best way to fly a sortie's."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import groupby

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Point
from drone_mothership_planner.schedule.legs import ends_of
from drone_mothership_planner.schedule.routing import Routing, Visit, Work, reversed_work
from drone_mothership_planner.search.arc_routing.lane_tasks import gap_metres, scan_of, zigzags
from drone_mothership_planner.search.arc_routing.lanes import lanes_in
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.world import World


def count_blocks_and_cuts(world: World, routing: Routing) -> tuple[int, int]:
    """Counts the runs of neighbouring lanes, and the times that a lane is taken up again."""
    laned, blocks = lanes_in(world), 0
    scans: Counter[tuple[int, int]] = Counter()
    for flight in routing.flights if laned else ():
        for before, visit in zip((None, *flight.visits), flight.visits, strict=False):
            if lanes := laned.get(visit.target):
                scans[visit.target, visit.edge] += 1
                blocks += not (
                    before
                    and before.target == visit.target
                    and lanes.are_neighbours(before.edge, visit.edge)
                )
    return blocks, scans.total() - len(scans)


def in_blocks(world: World, visits: Work, origin: Point, goal: Point) -> Work:
    """Returns a sortie's visits with neighbouring lanes together, each block flown its shortest way."""
    ways = [_ways(world, block) for block in _blocks(world, visits)]
    here, metres, came_from = np.array([origin]), np.zeros(1), []
    for options in ways:
        ends = ends_of(world, options)
        totals = metres[:, None] + lengths(here[:, None] - ends[None, :, 0])
        came_from.append(totals.argmin(axis=0))
        own = [gap_metres(work) if work[0].scan else 0.0 for work in options]
        here, metres = ends[:, 1], totals.min(axis=0) + own
    chosen, found = int((metres + lengths(here - goal)).argmin()), []
    for options, choices in zip(ways[::-1], came_from[::-1], strict=True):
        found.append(options[chosen])
        chosen = int(choices[chosen])
    return tuple(visit for work in found[::-1] for visit in work)


def _blocks(world: World, visits: Work) -> list[list[Visit]]:
    """Gathers the lanes that are neighbours, at the turn of the first. Other visits stay single."""
    laned = lanes_in(world)
    rows = {
        number: (visit.target, int(lanes.cell[visit.edge]), int(lanes.row[visit.edge]))
        for number, visit in enumerate(visits)
        if (lanes := laned.get(visit.target))
    }
    first_row: dict[tuple[int, int, int], int] = {}
    for target, cell, row in sorted(set(rows.values())):
        first_row[target, cell, row] = first_row.get((target, cell, row - 1), row)
    blocks: dict[object, list[Visit]] = {}
    for number, visit in enumerate(visits):
        key = (*rows[number][:2], first_row[rows[number]]) if number in rows else number
        blocks.setdefault(key, []).append(visit)
    return list(blocks.values())


def _in_line(scans: Iterable[Visit], tail: Floats) -> list[Visit]:
    """Returns the scans of one lane in order from its tail, each flown away from that."""
    forwards = []
    for visit in scans:
        first, last = sorted(scan_of(visit), key=lambda end: math.dist(end, tail))
        forwards.append(visit._replace(scan=(first, last)))
    return sorted(forwards, key=lambda visit: math.dist(scan_of(visit)[0], tail))


def _ways(world: World, block: list[Visit]) -> list[Work]:
    """Returns the flights over a block that begin at each of its corners."""
    lanes, edges = lanes_in(world).get(block[0].target), world.edges.get(block[0].target)
    if not lanes or not edges:
        return [tuple(block)]
    rows: list[list[Visit]] = []
    for edge, own in groupby(sorted(block, key=lambda v: lanes.row[v.edge]), lambda v: v.edge):
        rows.append(_in_line(own, edges.tails[edge]))
    flights = [
        tuple(
            visit
            for row, first in zip(rows, firsts, strict=True)
            for visit in (row if first == row[0] else reversed_work(tuple(row)))
        )
        for firsts in zigzags([row[0] for row in rows])
    ]
    return [*flights, *map(reversed_work, flights)]
