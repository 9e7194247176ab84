"""Orders in which a mothership passes its work, where its drones spare it the small detours."""

import numpy as np
import shapely

from drone_mothership_planner.arrays import Floats, Ints
from drone_mothership_planner.planners.budget import Budget
from drone_mothership_planner.planners.search.chance import new_dice
from drone_mothership_planner.planners.search.tours import short_path
from drone_mothership_planner.world.geometry import distance_table


def sweep_order(
    points: Floats, ends: Floats, clusters: int, rng: np.random.Generator, budget: Budget
) -> Ints:
    """The points as they lie along a short path, between two ends, through their clusters."""
    from scipy.cluster.vq import kmeans  # slow to import, and most missions do without it

    guess = points[rng.choice(len(points), max(clusters, 1), replace=False)]
    centres = kmeans(points, guess)[0]
    table = distance_table(np.concatenate([centres, ends]))
    order = short_path(table, new_dice(int(rng.integers(1 << 31))), budget)
    path = shapely.linestrings([ends[0], *centres[order], ends[1]])
    return np.argsort(shapely.line_locate_point(path, shapely.points(points)), kind="stable")
