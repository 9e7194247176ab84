"""What ground of its areas a plan covers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import shapely

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.plan import Sortie
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.areas.ground import ground_of, uncovered
from drone_mothership_planner.world.projection import Projection


class Coverage(NamedTuple):
    """An area's ground, and the part of it that no scan comes within half a spacing of."""

    target: Target
    ground: shapely.Geometry
    missed: shapely.Geometry

    @property
    def share(self) -> float:
        return float(1 - self.missed.area / self.ground.area)


def coverages(mission: Mission, sorties: Sequence[Sortie], frame: Projection) -> Iterator[Coverage]:
    areas = [(target, target.area) for target in mission.targets if target.area]
    scans = scanned_paths(sorties, frame) if areas else {}
    for target, area in areas:
        ground = ground_of(area, frame)
        yield Coverage(target, ground, uncovered(ground, scans.get(target.id, []), area.spacing))


def scanned_paths(sorties: Sequence[Sortie], frame: Projection) -> dict[str, list[Floats]]:
    """Returns, by target, each unbroken run of scans."""
    found = defaultdict(list)
    for sortie in sorties:
        points, first = frame.to_plane([point.position for point in sortie.waypoints]), 0
        for target, run in groupby(p.action == "scan" and p.target for p in sortie.waypoints[1:]):
            last = first + len(list(run))
            if target:
                found[target].append(points[first : last + 1])
            first = last
    return dict(found)
