"""A simple lower bound on the makespan of alike drones that must do all the work."""

import math

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from drone_mothership_planner import Mission
from drone_mothership_planner.world.geometry import distance_table
from drone_mothership_planner.world.world import World


def least_makespan(mission: Mission) -> float:
    """The work shared evenly, always with a tailwind, and with no flight to or from the mothership.

    The paths of `s` sorties between points are a forest with `s` parts, which is no shorter than
    the least spanning tree without its `s - 1` longest edges.
    """
    world = World(mission)
    model, drone, drones = world.flight_models[0], world.drones[0], len(world.drones)
    speed = model.top_speed
    points = [index for index in range(len(mission.targets)) if index not in world.edges]
    services = np.array([mission.targets[index].service_time for index in points])
    scanning = sum(edges.metres.sum() for edges in world.edges.values()) / speed
    tree = minimum_spanning_tree(distance_table(world.target_points[points])).data if points else []
    hops = np.sort(tree)[::-1] / speed

    least = math.inf
    longest = min(services, default=0.0) * drone.hover_drain
    fewest = math.ceil(len(points) / (model.flight_energy // longest)) if longest else 1
    for sorties in range(fewest, len(points) + int(scanning // model.flight_energy) + 2):
        flight = scanning + hops[sorties - 1 :].sum()
        if flight + services.sum() * drone.hover_drain <= sorties * model.flight_energy:
            deck = sorties * model.handling_time
            swaps = max(sorties - drones, 0) * drone.swap_time
            least = min(least, (flight + services.sum() + deck + swaps) / drones)
    return least
