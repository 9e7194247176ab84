"""Traces a drone's path in space through given points, exactly or as a price."""

import math
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.world.corridor import (
    NO_WAY,
    SAMPLE,
    TOO_ROUGH,
    Band,
    Line,
    add_obstacles,
    draw_string,
    next_bend,
    sample_ground,
)
from drone_mothership_planner.world.flight_model import OWN_HEIGHT
from drone_mothership_planner.world.kinematics import (
    VERTEX,
    VERTICAL,
    Dynamics,
    climb_energy,
    run_time,
    time_path,
    vertical_time,
)
from drone_mothership_planner.world.landscape import (
    ABOVE,
    Landscape,
    greatest_height,
    lowest_altitude,
)
from drone_mothership_planner.world.terrain import NO_DATA, height_at
from drone_mothership_planner.world.wind import flight_time

# A point that a path must pass. `is_kept` gives it a vertex even where it repeats the one before.
FIX = record_type(x=float, y=float, height=float, is_scanned=bool, is_stop=bool, is_kept=bool)
_SAMPLES_A_CELL, _LONGEST_STEP, _FINEST_SHARE = 4, 15.0, 1 / 16


class Heights(NamedTuple):
    """A drone's heights above the ground.

    Its fixes lie `inset` inside their limits, where a target's `altitude` allows that. It scans a
    line that has none between `scan_low` and `scan_high`.
    """

    low: float
    cruise: float
    high: float
    tolerance: float
    inset: float
    scan_low: float
    scan_high: float


class Tracer(NamedTuple):
    land: Landscape
    heights: Heights
    dynamics: Dynamics


@inner
def _altitude_at(tracer: Tracer, x: float, y: float, height: float) -> float:
    """Returns where a drone is at a fix, or NO_DATA if no altitude there keeps the limits."""
    own, ground = tracer.heights, height_at(tracer.land.surface, x, y)
    wanted = own.cruise if height == OWN_HEIGHT else height
    if own.low <= wanted <= own.high:
        wanted = min(max(wanted, own.low + own.inset), own.high - own.inset)
    lowest = lowest_altitude(tracer.land, x, y)
    highest = ground + greatest_height(tracer.land, x, y)
    altitude = min(max(ground + wanted, lowest + own.inset), highest - own.inset)
    if height != OWN_HEIGHT:
        asked = ground + height
        altitude = min(max(altitude, asked - own.tolerance), asked + own.tolerance)
    is_open = ground > NO_DATA and lowest - ABOVE - 1e-6 <= altitude <= highest
    return altitude if is_open else NO_DATA


@inner
def _band_for(own: Heights, fix: Record) -> Band:
    if not fix.is_scanned:
        return Band(own.low, own.cruise, own.high, True)
    if fix.height == OWN_HEIGHT:
        return Band(own.scan_low, own.cruise, own.scan_high, True)
    # A scan that is asked for under the drone's ceiling stays under it.
    high = min(fix.height + own.tolerance, own.high if fix.height <= own.high else UNREACHABLE)
    return Band(max(fix.height - own.tolerance, fix.height / 2), fix.height, high, False)


@inner
def _step(tracer: Tracer, is_exact: bool) -> float:
    cell = tracer.land.surface.cell_metres
    if not len(tracer.land.surface.layers):
        return cell
    return min(cell / _SAMPLES_A_CELL, _LONGEST_STEP) if is_exact else max(cell, 2 * _LONGEST_STEP)


@inner
def _add_vertex(path: Records, count: int, x: float, y: float, altitude: float, fix: int) -> int:
    vertex = path[count]
    vertex.x, vertex.y, vertex.altitude = x, y, altitude
    vertex.fix, vertex.is_fix, vertex.is_stop = fix, False, False
    return count + 1


@inner
def _within(sample: Record, band: Band, altitude: float, inset: float) -> float:
    """Returns where a drone joins the corridor. From beneath it, that is its usual height."""
    inset = min(inset, (sample.high - sample.low) / 2)
    wanted = sample.ground + band.usual if altitude < sample.low - 1e-3 else altitude
    inside = min(max(wanted, sample.low + inset), sample.high - inset)
    return altitude if abs(inside - altitude) < 1e-3 else inside


@inner
def _trace_line(
    tracer: Tracer,
    fixes: Records,
    number: int,
    altitude: float,
    is_exact: bool,
    samples: Records,
    path: Records,
    count: int,
) -> int:
    """Adds the vertices up to the point above or below a fix. Returns their count, or NO_WAY."""
    fix, start, inset = fixes[number], path[count - 1], tracer.heights.inset
    metres = math.hypot(fix.x - start.x, fix.y - start.y)
    line = Line(start.x, start.y, (fix.x - start.x) / metres, (fix.y - start.y) / metres, metres)
    band, usual_step = _band_for(tracer.heights, fix), _step(tracer, is_exact)
    step, size = usual_step, TOO_ROUGH
    while size == TOO_ROUGH:
        # A short line still needs samples in its middle, to see how the ground bends.
        own_step = (
            min(step, metres * step / usual_step / 2) if len(tracer.land.surface.layers) else step
        )
        # At a cliff even the finest samples bend sharply, and their margins then allow for it.
        may_refine = step > usual_step * _FINEST_SHARE
        size = sample_ground(tracer.land, line, band, own_step, is_exact, may_refine, samples)
        step /= 2
    if size > 0:
        size = add_obstacles(tracer.land, line, band, 2 * inset + 0.5, is_exact, samples, size)
    if size <= 0:
        return NO_WAY
    first, last = samples[0], samples[size - 1]
    first.altitude = _within(first, band, start.altitude, inset)
    last.altitude = _within(last, band, altitude, inset)
    if first.altitude != start.altitude:
        count = _add_vertex(path, count, line.x, line.y, first.altitude, number)
    draw_string(samples, size, band)
    index = 0
    while index < size - 1:
        if count + 3 > len(path):
            return NO_WAY
        index = next_bend(samples, size, index)
        at = samples[index].at
        count = _add_vertex(
            path,
            count,
            line.x + line.east * at,
            line.y + line.north * at,
            samples[index].altitude,
            number,
        )
    path[count - 1].x, path[count - 1].y = fix.x, fix.y
    return count


@inner
def _trace(
    tracer: Tracer,
    fixes: Records,
    first_altitude: float,
    is_exact: bool,
    samples: Records,
    path: Records,
) -> int:
    """Returns the number of timed vertices, or NO_WAY."""
    count = _add_vertex(path, 0, fixes[0].x, fixes[0].y, first_altitude, 0)
    path[0].is_stop = fixes[0].is_stop
    for number in range(1, len(fixes)):
        fix, before = fixes[number], count
        altitude = _altitude_at(tracer, fix.x, fix.y, fix.height)
        if math.hypot(fix.x - path[count - 1].x, fix.y - path[count - 1].y) > VERTICAL:
            count = _trace_line(tracer, fixes, number, altitude, is_exact, samples, path, count)
        if count <= 0 or altitude <= NO_DATA or count + 2 > len(path):
            return NO_WAY
        if abs(altitude - path[count - 1].altitude) > 1e-3 or (count == before and fix.is_kept):
            count = _add_vertex(path, count, fix.x, fix.y, altitude, number)
        if count > before:
            path[count - 1].is_fix = True
        path[count - 1].is_stop |= fix.is_stop
    time_path(tracer.dynamics, path, count)
    return count


@inner
def _most_samples(tracer: Tracer, metres: float, is_exact: bool) -> int:
    """Returns how many samples a line may need."""
    finest = _step(tracer, is_exact) * _FINEST_SHARE
    return int(metres / finest) + 4 * len(tracer.land.structures) + 2 * len(tracer.land.walls) + 64


@kernel
def altitudes_at(tracer: Tracer, points: Floats) -> Floats:
    """Returns a drone's altitude at rows of x, y and height; NO_DATA where it cannot be."""
    tracer, found = by_reference(tracer), np.empty(len(points))
    for index in range(len(points)):
        found[index] = _altitude_at(tracer, points[index, 0], points[index, 1], points[index, 2])
    return found


@kernel
def trace(tracer: Tracer, fixes: Records, first_altitude: float) -> tuple[int, Records]:
    """Returns the result of `_trace`, and the vertices."""
    tracer, longest, size = by_reference(tracer), 0, 0
    for number in range(1, len(fixes)):
        a, b = fixes[number - 1], fixes[number]
        metres = math.hypot(b.x - a.x, b.y - a.y)
        longest = max(longest, _most_samples(tracer, metres, True))
        size += int(metres / _step(tracer, True)) + 16
    path = np.empty(size + 2 * longest + 1, VERTEX)
    return _trace(tracer, fixes, first_altitude, True, np.empty(longest, SAMPLE), path), path


@kernel
def price_legs(
    tracer: Tracer,
    origins: Floats,
    goals: Floats,
    traced_metres: float,
    factors: tuple[float, float],
    seconds: Floats,
    energy: Floats,
) -> None:
    """Turns the level times in `seconds` into those from rest to rest, and fills in `energy`.

    A point is a row of x, y, height, its altitude there, and the altitude at which it joins its band.
    Straight legs up to `traced_metres` follow the ground, and the others see only their ends.
    Their seconds and their energy are then multiplied by the `factors`.
    """
    tracer, size = by_reference(tracer), _most_samples(tracer, traced_metres, False)
    dynamics, fixes = tracer.dynamics, np.zeros(2, FIX)
    samples, path = np.empty(size, SAMPLE), np.empty(size, VERTEX)
    fixes[0].is_stop = True
    for row in range(len(origins)):
        a = origins[row]
        for column in range(len(goals)):
            b, level = goals[column], seconds[row, column]
            metres, time, climbing = math.sqrt((b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2), np.inf, 0.0
            if level >= UNREACHABLE or min(a[3], b[3]) <= NO_DATA:
                pass
            elif (
                metres <= traced_metres
                and level <= flight_time(dynamics.air, b[0] - a[0], b[1] - a[1]) + 1e-6
            ):
                fixes[0].x, fixes[0].y = a[0], a[1]
                fixes[1].x, fixes[1].y, fixes[1].height = b[0], b[1], b[2]
                count = _trace(tracer, fixes, a[3], False, samples, path)
                time = 0.0 if count > 0 else np.inf
                for vertex in path[1 : max(count, 1)]:
                    time += vertex.seconds
                    climbing = climbing + vertex.energy - vertex.seconds
            else:
                time = max(level, vertical_time(dynamics, b[4] - a[4]))
                if dynamics.acceleration < UNREACHABLE:
                    time = max(
                        time, run_time(metres, 0.0, metres / time, 0.0, dynamics.acceleration)
                    )
                time += vertical_time(dynamics, a[4] - a[3]) + vertical_time(dynamics, b[3] - b[4])
                for rise in (a[4] - a[3], b[4] - a[4], b[3] - b[4]):
                    climbing += climb_energy(dynamics, rise)
                time, climbing = (
                    time * factors[0],
                    (time + climbing) * factors[1] - time * factors[0],
                )
            energy[row, column] = time + climbing
            seconds[row, column] = time
