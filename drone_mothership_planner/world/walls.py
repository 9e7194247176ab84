"""Which straight legs cross a zone's boundary. A wall is a row of x, y, x, y."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Floats
from drone_mothership_planner.numerics.jit import inner, kernel

_SECTORS = 256


@inner
def _crosses(wall: Floats, ax: float, ay: float, bx: float, by: float) -> bool:
    cx, cy, dx, dy = wall[0], wall[1], wall[2], wall[3]
    if _is_left(ax, ay, bx, by, cx, cy) == _is_left(ax, ay, bx, by, dx, dy):
        return False
    return _is_left(cx, cy, dx, dy, ax, ay) != _is_left(cx, cy, dx, dy, bx, by)


@inner
def _is_left(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> bool:
    return (bx - ax) * (y - ay) > (by - ay) * (x - ax)


@inner
def _sector(east: float, north: float) -> int:
    """Numbers a bearing's sector, anticlockwise. Sectors differ in width, which spares the arc tangent."""
    turn = (1 - east / (abs(east) + abs(north) + 1e-300)) / 4
    return min(int((turn if north >= 0 else 1 - turn) * _SECTORS), _SECTORS - 1)


@kernel
def strike_out_hidden(walls: Floats, origins: Floats, goals: Floats, clear: Flags) -> None:
    """Clears the flag of each leg that crosses a wall, testing only the walls in its sector."""
    listed, counts = np.empty((_SECTORS, len(walls)), np.int32), np.empty(_SECTORS, np.int64)
    for origin in range(len(origins)):
        x, y = origins[origin, 0], origins[origin, 1]
        for sector in range(_SECTORS):
            counts[sector] = 0
        for number in range(len(walls)):
            wall = walls[number]
            # A leg from allowed air meets a wall's allowed side first, and that is its left.
            if _is_left(wall[0], wall[1], wall[2], wall[3], x, y):
                first, last = _sector(wall[0] - x, wall[1] - y), _sector(wall[2] - x, wall[3] - y)
                for step in range((last - first) % _SECTORS + 1):
                    sector = (first + step) % _SECTORS
                    listed[sector, counts[sector]] = number
                    counts[sector] += 1
        for goal in range(len(goals)):
            to_x, to_y = goals[goal, 0], goals[goal, 1]
            if not clear[origin, goal]:
                continue
            sector = _sector(to_x - x, to_y - y)
            for slot in range(counts[sector]):
                if _crosses(walls[listed[sector, slot]], x, y, to_x, to_y):
                    clear[origin, goal] = False
                    break


@kernel
def legs_cross_wall(walls: Floats, path: Floats) -> Flags:
    crosses = np.zeros(len(path) - 1, np.bool_)
    for leg in range(len(crosses)):
        for wall in walls:
            crosses[leg] |= _crosses(
                wall, path[leg, 0], path[leg, 1], path[leg + 1, 0], path[leg + 1, 1]
            )
    return crosses
