"""Builds a mission's roads or path, with the mothership's ends snapped onto them."""

import math

import numpy as np

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Road
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.barriers import Barriers
from drone_mothership_planner.world.ground import Place
from drone_mothership_planner.world.links import Links
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.roads import RoadNetwork


def snap_reach(mission: Mission) -> float:
    """Returns the metres by which a point may move to get onto a road."""
    # A point on a road stays on it after rounding, even where nothing may move.
    return max(mission.mothership.snap_distance, 0.2 if mission.is_geographic else 0.01)


def road_network(
    mission: Mission, barriers: Barriers, locations: Floats, targets: Floats
) -> RoadNetwork | None:
    """Returns the roads or the path that the mothership can use, or None if it follows neither."""
    ship, projection = mission.mothership, barriers.projection
    if ship.path:
        links = Links.of_path(Road(path=ship.path, oneway=True), projection, ship.speed)
        whole = RoadNetwork(links, links.place(0, 0.0), links.place(0, links.metres[0]))
        if not ship.at:
            return whole
        if not (passes := whole.passes(projection.to_plane([ship.at])[0], snap_reach(mission))):
            raise InvalidInputError("`mothership.at` is not on `mothership.path`")
        return RoadNetwork(links, passes[0], whole.last)
    if mission.movement != "roads":
        return None
    names = ("`mothership.at`" if ship.at else "`mothership.start`", "`mothership.end`")
    wanted = locations if mission.rendezvous == "locations" else np.empty((0, 2))
    if mission.rendezvous == "targets" or ship.serves_targets:
        wanted = np.concatenate([wanted, targets])
    ends = projection.to_plane([ship.at or ship.start, mission.end])
    links = _open_links(mission, barriers)
    return RoadNetwork.joining(links, ends, names, snap_reach(mission), wanted)


def start_on(roads: RoadNetwork, mission: Mission, projection: Projection) -> Place | None:
    """Returns the start of a mothership that is under way, or None if it can no longer get there."""
    if mission.mothership.path:
        return roads.first if roads.first.offset == 0 else None
    point = projection.to_plane([mission.mothership.start])[0]
    place = roads.nearest_place(point)
    return place if math.dist(place.xy, point) <= snap_reach(mission) else None


def _open_links(mission: Mission, barriers: Barriers) -> Links:
    if not barriers.zones:
        return Links.of_roads(mission.roads, barriers.projection, mission.mothership.speed)
    if not (runs := barriers.open_roads(mission.roads)):
        raise InvalidInputError("the zones that apply to the mothership close every road")
    return Links.of_runs(runs, mission.mothership.speed)
