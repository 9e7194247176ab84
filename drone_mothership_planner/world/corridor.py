"""The altitudes allowed along one straight line, and a flight through them with few bends.

The taut string through a corridor is the quickest path for any climb rate, and climbs least. It is
drawn through the corridor's middle part, and chords that use the rest then replace most of its bends.
"""

import math
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.world.landscape import (
    Landscape,
    first_structure_from,
    greatest_height,
)
from drone_mothership_planner.world.terrain import NO_DATA, height_at

SAMPLE = record_type(at=float, ground=float, margin=float, low=float, high=float, altitude=float)
NO_WAY, TOO_ROUGH = 0, -1
# A limit that begins along the way is met by a leg this long, which is as good as vertical.
_SHEER = 0.01
_OUTER_SHARE, _ROUNDING_MARGIN = 0.2, 0.2
# Ground that bends by more than this many metres between samples calls for closer ones.
_GREATEST_BEND = 2.0


class Line(NamedTuple):
    """From (x, y), `metres` along the unit vector (east, north)."""

    x: float
    y: float
    east: float
    north: float
    metres: float


class Band(NamedTuple):
    """Heights above the ground. One that `yields` is left to pass over a structure."""

    low: float
    usual: float
    high: float
    yields: bool


@inner
def sample_ground(
    land: Landscape,
    line: Line,
    band: Band,
    step: float,
    is_exact: bool,
    may_refine: bool,
    samples: Records,
) -> int:
    """Returns the number of samples, NO_WAY over no data, or TOO_ROUGH if it `may_refine`."""
    count = math.ceil(line.metres / step) + 1
    for index in range(count):
        sample = samples[index]
        sample.at, sample.margin = line.metres * index / (count - 1), 0.0
        sample.ground = height_at(
            land.surface, line.x + line.east * sample.at, line.y + line.north * sample.at
        )
        if sample.ground <= NO_DATA:
            return NO_WAY
    width = band.high - band.low
    for index in range(1, count - 1):
        # Half the second difference covers a ridge or a gully between two samples.
        bend = abs(
            samples[index - 1].ground - 2 * samples[index].ground + samples[index + 1].ground
        )
        if is_exact and may_refine and bend > min(_GREATEST_BEND, width / 4):
            return TOO_ROUGH
        samples[index].margin = (bend / 2 + _ROUNDING_MARGIN) * is_exact
    for sample in samples[:count]:
        sample.low = sample.ground + band.low + sample.margin
        sample.high = sample.ground + band.high - sample.margin
    return count


@inner
def _insert_sample(samples: Records, count: int, at: float) -> int:
    if not 0 < at < samples[count - 1].at:
        return count
    index = count
    while samples[index - 1].at > at:
        index -= 1
    if min(at - samples[index - 1].at, samples[index].at - at) < 1e-9:
        return count
    for later in range(count, index, -1):
        samples[later] = samples[later - 1]
    new, a, b = samples[index], samples[index - 1], samples[index + 1]
    share = (at - a.at) / (b.at - a.at)
    new.at, new.ground = at, a.ground + (b.ground - a.ground) * share
    new.margin = a.margin + (b.margin - a.margin) * share
    new.low, new.high = a.low + (b.low - a.low) * share, a.high + (b.high - a.high) * share
    return count + 1


@inner
def _chord(structure: Floats, line: Line) -> tuple[float, float]:
    """Returns where a line enters and leaves a structure's circle; the first is greater for a miss."""
    x, y = structure[0] - line.x, structure[1] - line.y
    along, aside = x * line.east + y * line.north, x * line.north - y * line.east
    if abs(aside) > structure[3]:
        return 1.0, 0.0
    half = math.sqrt(structure[3] ** 2 - aside**2)
    return max(along - half, 0.0), min(along + half, line.metres)


@inner
def _chord_to_fly(land: Landscape, index: int, line: Line, is_exact: bool) -> tuple[float, float]:
    """Returns `_chord`. A price misses a tall structure on its way, as the exact path goes round."""
    enters, leaves = _chord(land.structures[index], line)
    if not is_exact and land.is_tall[index] and enters > 0 and leaves < line.metres:
        return 1.0, 0.0
    return enters, leaves


@inner
def add_obstacles(
    land: Landscape,
    line: Line,
    band: Band,
    least_width: float,
    is_exact: bool,
    samples: Records,
    count: int,
) -> int:
    """Narrows the corridor for structures and floors. Returns the new count, or NO_WAY.

    `least_width` is the corridor's over a structure.
    """
    to_x = line.x + line.east * line.metres
    first = first_structure_from(land.structures, min(line.x, to_x) - land.widest)
    stop = first_structure_from(land.structures, max(line.x, to_x) + land.widest)
    # All samples go in first, since each is interpolated from the corridor as it was.
    for index in range(first, stop):
        enters, leaves = _chord_to_fly(land, index, line, is_exact)
        if enters <= leaves:
            for at in (enters - _SHEER, enters, leaves, leaves + _SHEER):
                count = _insert_sample(samples, count, at)
    for wall in land.walls:
        before = (wall[0] - line.x) * line.north - (wall[1] - line.y) * line.east
        after = (wall[2] - line.x) * line.north - (wall[3] - line.y) * line.east
        if (before > 0) != (after > 0):
            share = before / (before - after)
            x, y = wall[0] + (wall[2] - wall[0]) * share, wall[1] + (wall[3] - wall[1]) * share
            at = (x - line.x) * line.east + (y - line.y) * line.north
            count = _insert_sample(samples, count, at - _SHEER / 2)
            count = _insert_sample(samples, count, at + _SHEER / 2)
    for index in range(first, stop):
        enters, leaves = _chord_to_fly(land, index, line, is_exact)
        if enters > leaves:
            continue
        lowest = land.structures[index, 2]
        for sample in samples[:count]:
            if enters - 1e-8 <= sample.at <= leaves + 1e-8:
                sample.low = max(sample.low, lowest)
                sample.high = max(sample.high, lowest + least_width) if band.yields else sample.high
    for sample in samples[:count]:
        if len(land.ceilings):
            height = greatest_height(
                land, line.x + line.east * sample.at, line.y + line.north * sample.at
            )
            sample.high = min(sample.high, sample.ground + height - sample.margin)
        if sample.low > sample.high + 1e-9:
            return NO_WAY
    return count


@inner
def _middle_part(sample: Record, band: Band) -> tuple[float, float]:
    usual = min(max(sample.ground + band.usual, sample.low), sample.high)
    outer = _OUTER_SHARE * (sample.high - sample.low)
    return min(sample.low + outer, usual), max(sample.high - outer, usual)


@inner
def draw_string(samples: Records, count: int, band: Band) -> None:
    """Sets each sample's `altitude` to that of the taut string between the first and the last."""
    apex = 0
    while apex < count - 1:
        start, least, most = samples[apex], -np.inf, np.inf
        under, over, bend, slope = apex, apex, count - 1, 0.0
        for index in range(apex + 1, count):
            sample = samples[index]
            low, high = (
                _middle_part(sample, band)
                if index < count - 1
                else (sample.altitude, sample.altitude)
            )
            run = sample.at - start.at
            low, high = (low - start.altitude) / run, (high - start.altitude) / run
            if low > most or high < least:
                bend, slope = (over, most) if low > most else (under, least)
                break
            if low >= least:
                under, least = index, low
            if high <= most:
                over, most = index, high
            slope = low
        for sample in samples[apex + 1 : min(bend + 1, count - 1)]:
            sample.altitude = start.altitude + slope * (sample.at - start.at)
        apex = bend


@inner
def next_bend(samples: Records, count: int, index: int) -> int:
    """Returns the farthest sample whose point on the string a straight leg reaches from another's."""
    start, least, most, farthest = samples[index], -np.inf, np.inf, index + 1
    for later in range(index + 1, count):
        sample = samples[later]
        run = sample.at - start.at
        if least <= (sample.altitude - start.altitude) / run <= most:
            farthest = later
        least = max(least, (sample.low - 1e-7 - start.altitude) / run)
        most = min(most, (sample.high + 1e-7 - start.altitude) / run)
        if least > most:
            break
    return farthest
