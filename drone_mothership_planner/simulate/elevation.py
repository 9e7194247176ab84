"""The ground's height at positions, for those who have a plan or a vehicle's state and no `World`."""

from collections.abc import Sequence

import numpy as np

from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.model.vehicles import Mothership
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.terrain import Terrain

# Wide enough to hold the whole of any void that can be filled.
_MARGIN = 500.0


class Elevation:
    """The terrain of a mission or a fleet, read once for the box round some positions."""

    def __init__(self, source: Mission | Fleet, positions: Sequence[Position]) -> None:
        self._terrain, ship = None, source.mothership
        if source.terrain and positions:
            self._frame = Projection.about(positions[0], positions)
            bare = Mission(
                mothership=Mothership(id=ship.id, start=ship.start, speed=ship.speed),
                terrain=source.terrain,
                origin=source.origin,
            )
            self._terrain = Terrain(bare, self._frame, self._frame.to_plane(positions), _MARGIN)

    def at(self, positions: Sequence[Position]) -> Floats:
        """Returns the ground's metres above the datum; NaN where there is no data, or none was read."""
        if not (self._terrain and positions):
            return np.zeros(len(positions))
        return self._terrain.heights(self._frame.to_plane(positions))

    def required_at(self, positions: Sequence[Position], what: str) -> Floats:
        """Returns the same as `at`, but raises an error that names the first place with no data."""
        heights = self.at(positions)
        for index in np.flatnonzero(np.isnan(heights)).tolist():
            assert self._terrain
            raise self._terrain.no_data_error(self._frame.to_plane([positions[index]])[0], what)
        return heights
