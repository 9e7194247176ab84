"""Sizes past which input is refused, for files and ROS requests alike."""

from drone_mothership_planner.model.errors import LimitExceededError

TARGETS = 10_000
DRONES = 64
LOCATIONS = 2_000
LINE_EDGES = 20_000
ROAD_VERTICES = 1_000_000
ZONE_VERTICES = 2_000
WIRE_VERTICES = 100_000
FILE_BYTES = 100_000_000
VALUES = 5_000_000
XML_TAGS = 4_000_000
NESTING = 50
TABLE_BYTES = 4_000_000_000
TERRAIN_CELLS = 100_000_000

# Out to here the flat projection stretches a length by under 0.04%.
RADIUS_METRES = 300_000.0


def refuse_above(limit: int, count: int, things: str) -> None:
    if count > limit:
        raise LimitExceededError(f"{count:,} {things} are more than the limit of {limit:,}")
