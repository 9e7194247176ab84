"""Covers an area with lanes."""

from itertools import pairwise
from typing import Any

from drone_mothership_planner.model.places import Area, Target
from drone_mothership_planner.model.values import Model, Number, Position, Positive, Ring
from drone_mothership_planner.world.areas.fitting import released_lines
from drone_mothership_planner.world.areas.lanes import lanes_of


class Survey(Model):
    """An area to cover with lanes `spacing` metres apart.

    `bearing` is their direction in degrees from north; by default each part gets its quickest.
    """

    polygon: Ring
    holes: tuple[Ring, ...] = ()
    spacing: Positive
    bearing: Number | None = None

    def lines(self) -> list[tuple[Position, Position]]:
        """Returns straight lines that have every point of the area within half a spacing."""
        return [edge for line in lanes_of(Area(**dict(self))) for edge in pairwise(line)]

    def target(self, id: str, **settings: Any) -> Target:
        """Returns a target that keeps the area, so that its lanes are clipped round the zones."""
        return Target(id=id, **settings, **self.target_shape(settings.get("edge_coverage")))

    def target_shape(self, edge_coverage: object) -> dict[str, Any]:
        """Returns a target's `lines` and `area`."""
        lanes = lanes_of(area := Area(**dict(self)))
        if isinstance(edge_coverage, list | tuple) and len(edge_coverage) > 1:
            # A share for each edge only has a meaning on lanes that never change.
            return {"lines": released_lines(area) or lanes}
        return {"lines": lanes, "area": area}
