"""Areas, and measures of their plans that use none of the package's own."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely

from drone_mothership_planner import Survey, load_mission
from drone_mothership_planner.world.projection import Projection
from support import ROOT, line

CASES = ROOT / "test" / "areas" / "cases"


def case(name):
    return load_mission(CASES / name / "mission.yaml", on_notice=lambda _: None)


def area(corners, spacing=40, name="field", holes=(), bearing=None, **settings):
    rings = {"polygon": line(*corners), "holes": [line(*hole) for hole in holes]}
    return Survey(**rings, spacing=spacing, bearing=bearing).target(name, **settings)


def rectangle(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def shape_of(job, ring):
    return shapely.Polygon(Projection.of(job).to_plane(ring))


def scans_by_sortie(job, plan):
    """Each sortie's scanned legs, as [leg, end, axis]."""
    frame = Projection.of(job)
    legs = (
        [
            frame.to_plane([a.position, b.position])
            for a, b in pairwise(s.waypoints)
            if b.action == "scan"
        ]
        for s in plan.sorties
    )
    return [np.array(own) for own in legs if own]


def scans(job, plan):
    return shapely.MultiLineString([leg for own in scans_by_sortie(job, plan) for leg in own])


def farthest(ground, lines, step=2.0):
    """The greatest distance from the lines of a point of the ground, on a grid and on its rim."""
    west, south, east, north = ground.bounds
    step = max(step, (ground.envelope.area / 40_000) ** 0.5)
    x, y = np.meshgrid(np.arange(west, east, step), np.arange(south, north, step))
    inside = shapely.contains_xy(ground, x, y)
    rim = shapely.get_coordinates(ground.segmentize(2.0))
    points = shapely.points(np.concatenate([np.column_stack([x[inside], y[inside]]), rim]))
    return shapely.distance(points, lines).max()


def lanes_by_sortie(job, plan):
    """For each sortie, the target and the number of each line that it scans, in order."""
    frame, found = Projection.of(job), []
    names = [(t.id, n) for t in job.targets for n in range(len(t.lines or ()))]
    lines = [shapely.LineString(frame.to_plane(own)) for t in job.targets for own in t.lines or ()]
    for legs in scans_by_sortie(job, plan):
        flown = [
            names[shapely.distance(shapely.Point(leg.mean(axis=0)), lines).argmin()] for leg in legs
        ]
        found.append([now for last, now in pairwise([None, *flown]) if now != last])
    return found


def shared_lanes(job, plan):
    """The lines that are taken up more than once."""
    times = defaultdict(int)
    for lane in (lane for own in lanes_by_sortie(job, plan) for lane in own):
        times[lane] += 1
    return [lane for lane, count in times.items() if count > 1]


def block_count(job, plan):
    """The number of runs of lines that follow each other in their target."""
    return sum(
        1 + sum(a != b or abs(m - n) != 1 for (a, m), (b, n) in pairwise(own))
        for own in lanes_by_sortie(job, plan)
    )


def gaps_between_stops(job, plan):
    ends = [s.waypoints[0] for s in plan.sorties] + [s.waypoints[-1] for s in plan.sorties]
    points = Projection.of(job).to_plane([p.position for p in sorted(ends, key=lambda p: p.arrive)])
    return [gap for gap in np.hypot(*np.diff(points, axis=0).T) if gap > 1e-6]
