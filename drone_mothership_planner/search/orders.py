"""Orders in which a mothership may pass its work."""

import numpy as np
import shapely

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.tsp import short_path_through


def cluster_order(
    points: Floats, ends: Floats, clusters: int, generator: np.random.Generator, budget: Budget
) -> Ints:
    """Orders points as they lie along a short path, between two ends, through their clusters.

    This suits a mothership whose drones spare it the small detours.
    """
    from scipy.cluster.vq import kmeans  # slow to import, and most missions do without it

    guess = points[generator.choice(len(points), max(clusters, 1), replace=False)]
    centres = kmeans(points, guess)[0]
    order = short_path_through(centres, ends, new_rng(int(generator.integers(1 << 31))), budget)
    path = shapely.linestrings([ends[0], *centres[order], ends[1]])
    return np.argsort(shapely.line_locate_point(path, shapely.points(points)), kind="stable")


def first_order(job: Job, centres: Floats) -> list[int]:
    """Orders points as a short tour does or, along a path, as that passes them."""
    world = job.world
    if world.mission.mothership.path:
        return np.argsort(
            [place.offset for place in world.ground.nearest_stops(centres)], kind="stable"
        ).tolist()
    ends = np.array([world.first.xy, world.last.xy])
    return short_path_through(centres, ends, new_rng(job.seed), job.budget.twin(0.2)).tolist()
