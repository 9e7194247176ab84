"""Where a mission's drones may not scan."""

import shapely

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import STRUCTURE_CLEARANCE, Target
from drone_mothership_planner.world.landscape import avoided_radius
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.spatial_model import may_pass_under
from drone_mothership_planner.world.zones import zone_shape

# Metres round a structure or a floor, for the rounding of a circle and of a plan.
_ASIDE = 0.5


class ClosedAir:
    """The zones and the structures of a mission, as shapes in a frame."""

    def __init__(self, mission: Mission, frame: Projection) -> None:
        self._mission = mission
        self._zones = [(zone, zone_shape(zone, frame)) for zone in mission.air_zones]
        standing = [target for target in mission.targets if target.structure_height]
        points = shapely.points(frame.to_plane([target.position for target in standing]))
        self._structures = list(zip(standing, points, strict=True))
        self._by_altitude: dict[float, dict[str, shapely.Geometry]] = {}

    def causes(self, target: Target, within: shapely.Geometry) -> dict[str, shapely.Geometry]:
        """Returns, by name, the part of `within` that each zone or structure closes to a target's scans."""
        found = dict(self.at_its_height(target))
        for zone, shape in self._zones:
            if zone.kind == "keep_in":
                found[f"outside the keep-in zone {zone.id}"] = within.difference(shape)
            elif not (zone.floor and any(may_pass_under(d, zone) for d in self._mission.aircraft)):
                found[f"in the no-fly zone {zone.id}"] = shape
        parts = {name: own & within for name, own in found.items() if own.intersects(within)}
        return {name: part for name, part in parts.items() if part.area}

    def at_its_height(self, target: Target) -> dict[str, shapely.Geometry]:
        """Returns, by name, where a structure is too tall, or a floor too low, for a target's `altitude`."""
        if not (altitude := target.altitude):
            return {}
        if altitude not in self._by_altitude:
            self._by_altitude[altitude] = self._at(altitude)
        return self._by_altitude[altitude]

    def _at(self, altitude: float) -> dict[str, shapely.Geometry]:
        tolerance = max((drone.height_tolerance for drone in self._mission.drones), default=0.0)
        found = {
            f"beside the structure {own.id}": point.buffer(avoided_radius(own) + _ASIDE)
            for own, point in self._structures
            if own.structure_height + STRUCTURE_CLEARANCE > altitude + tolerance
        }
        return found | {
            f"in the no-fly zone {zone.id}": shape.buffer(_ASIDE, join_style="mitre")
            for zone, shape in self._zones
            if 0 < zone.floor < altitude - tolerance
        }
