"""Estimates the best points for part of a chain in the open, by Newton's method on a smoothed value.

Each point meets only its two neighbours, so the system is banded and a step takes linear time.
The rows of `scratch` are the coordinates, a trial of them, the gradient, the step, and the four
diagonals of the Hessian.
"""

import math
from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Floats, Records
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.search.inspection.chain import Setting
from drone_mothership_planner.world.battery import spare_energy
from drone_mothership_planner.world.wind import Air

SCRATCH_ROWS = 8
_POINTS, _TRIAL, _GRADIENT, _STEP, _BAND = range(5)
_STEPS_A_STAGE, _SHARPENING = 4, 0.15


class _Smooth(NamedTuple):
    """A function of a displacement, with its first and second derivatives."""

    value: float
    x: float
    y: float
    xx: float
    xy: float
    yy: float


@inner
def _seconds(air: Air, east: float, north: float, blur: float) -> _Smooth:
    margin = air.speed**2 - air.east**2 - air.north**2
    xx = (margin + air.east**2) / margin**2
    xy = air.east * air.north / margin**2
    yy = (margin + air.north**2) / margin**2
    x, y = xx * east + xy * north, xy * east + yy * north
    size = math.sqrt(x * east + y * north + blur * blur)
    x, y = x / size, y / size
    drift = (air.east * east + air.north * north) / margin
    return _Smooth(
        size - drift,
        x - air.east / margin,
        y - air.north / margin,
        (xx - x * x) / size,
        (xy - x * y) / size,
        (yy - y * y) / size,
    )


@inner
def _hinge(value: float, blur: float) -> tuple[float, float, float]:
    """Returns `max(value, 0)`, smoothed, and its two derivatives."""
    size = math.sqrt(value * value + blur * blur)
    return (value + size) / 2, (1 + value / size) / 2, blur * blur / (2 * size**3)


@inner
def _add_curvature(
    scratch: Floats, at: int, weight: float, ax: float, ay: float, bx: float, by: float
) -> None:
    """Adds a multiple of a gradient's outer product, for the two points from coordinate `at` on."""
    gradient = (ax, ay, bx, by)
    for row in range(4):
        for column in range(row, 4):
            scratch[_BAND + column - row, at + row] += weight * gradient[row] * gradient[column]


@inner
def _add_term(
    scratch: Floats, at: int, weight: float, term: _Smooth, by_first: float, by_second: float
) -> None:
    """Adds the derivatives of a term of `by_first * first point + by_second * second point`."""
    for offset, factor in ((0, by_first), (2, by_second)):
        scratch[_GRADIENT, at + offset] += weight * factor * term.x
        scratch[_GRADIENT, at + offset + 1] += weight * factor * term.y
        scratch[_BAND, at + offset] += weight * factor * factor * term.xx
        scratch[_BAND + 1, at + offset] += weight * factor * factor * term.xy
        scratch[_BAND, at + offset + 1] += weight * factor * factor * term.yy
    mixed = weight * by_first * by_second
    scratch[_BAND + 2, at] += mixed * term.xx
    scratch[_BAND + 3, at] += mixed * term.xy
    scratch[_BAND + 1, at + 1] += mixed * term.xy
    scratch[_BAND + 2, at + 1] += mixed * term.yy


@inner
def _smooth_value(
    setting: Setting, chain: Records, first: int, last: int, row: int, blur: float, derives: bool
) -> float:
    terms, scratch = setting.terms, setting.scratch
    points, ground, value = scratch[row], Air(terms.ship_speed, 0.0, 0.0), 0.0
    wait_drain = min(terms.battery.wait_drain, 1.0)
    for pair in range(2 * (last - first) + 3):
        at, index = 2 * pair, first + pair // 2
        drive = _seconds(ground, points[at + 2] - points[at], points[at + 3] - points[at + 1], blur)
        if pair % 2 == 0:
            swap = terms.swap_time if 1 < index < len(chain) - 1 else 0.0
            late, slope, bend = (
                _hinge(drive.value - swap, blur) if swap else (drive.value, 1.0, 0.0)
            )
            value += terms.per_second * late + terms.per_drive * drive.value
            if derives:
                _add_term(scratch, at, terms.per_second * slope + terms.per_drive, drive, -1.0, 1.0)
                _add_curvature(
                    scratch, at, terms.per_second * bend, -drive.x, -drive.y, drive.x, drive.y
                )
            continue
        variant = setting.variants[chain[index].sortie, chain[index].variant]
        out = _seconds(terms.air, variant.x - points[at], variant.y - points[at + 1], blur)
        back = _seconds(
            terms.air, points[at + 2] - variant.to_x, points[at + 3] - variant.to_y, blur
        )
        flight = out.value + back.value + variant.flight
        lack = -spare_energy(terms.battery, 0.0, variant.service)
        per_flight, per_drive = terms.per_second + terms.per_flight, terms.per_drive
        value += per_flight * flight + per_drive * drive.value
        # The wait, and the battery without and with that wait.
        for weight, by_flight, by_drive, constant in (
            (terms.per_second, -1.0, 1.0, -variant.service),
            (terms.per_violation, 1.0, 0.0, lack),
            (
                terms.per_violation * (wait_drain > 0),
                1 - wait_drain,
                wait_drain,
                lack - wait_drain * variant.service,
            ),
        ):
            over, slope, bend = _hinge(by_flight * flight + by_drive * drive.value + constant, blur)
            value += weight * over
            if derives:
                per_flight = per_flight + weight * slope * by_flight
                per_drive = per_drive + weight * slope * by_drive
                ax = -by_flight * out.x - by_drive * drive.x
                ay = -by_flight * out.y - by_drive * drive.y
                _add_curvature(
                    scratch,
                    at,
                    weight * bend,
                    ax,
                    ay,
                    by_flight * back.x + by_drive * drive.x,
                    by_flight * back.y + by_drive * drive.y,
                )
        if derives:
            _add_term(scratch, at, per_flight, out, -1.0, 0.0)
            _add_term(scratch, at, per_flight, back, 0.0, 1.0)
            _add_term(scratch, at, per_drive, drive, -1.0, 1.0)
    return value


@inner
def _newton_step(scratch: Floats, size: int) -> float:
    """Solves the banded system for all but the two outer points. Returns the gain that it promises."""
    step, stop = scratch[_STEP], size - 2
    for row in range(2, stop):
        step[row] = -scratch[_GRADIENT, row]
    for row in range(2, stop):
        pivot = scratch[_BAND, row] = max(scratch[_BAND, row], 1e-14)
        for below in range(1, min(4, stop - row)):
            factor = scratch[_BAND + below, row] / pivot
            step[row + below] -= factor * step[row]
            for beyond in range(below, 4):
                scratch[_BAND + beyond - below, row + below] -= (
                    factor * scratch[_BAND + beyond, row]
                )
    gain = 0.0
    for row in range(stop - 1, 1, -1):
        for beyond in range(1, min(4, stop - row)):
            step[row] -= scratch[_BAND + beyond, row] * step[row + beyond]
        step[row] /= scratch[_BAND, row]
        gain -= step[row] * scratch[_GRADIENT, row]
    return gain


@inner
def settle_freely(
    setting: Setting, chain: Records, first: int, last: int, blur: float, stages: int
) -> None:
    """Moves the points of the links from `first` to `last`. `blur` is in typical drives."""
    scratch, terms, size = setting.scratch, setting.terms, 4 * (last - first + 2)
    points, trial = scratch[_POINTS], scratch[_TRIAL]
    for index in range(first, last + 2):
        at = 4 * (index - first)
        points[at], points[at + 1] = chain[index - 1].to_x, chain[index - 1].to_y
        points[at + 2], points[at + 3] = chain[index].x, chain[index].y
    blur *= terms.typical
    for _ in range(stages):
        for _ in range(_STEPS_A_STAGE):
            for row in range(_GRADIENT, SCRATCH_ROWS):
                for column in range(size):
                    scratch[row, column] = 0.0
            value = _smooth_value(setting, chain, first, last, _POINTS, blur, True)
            gain, longest = _newton_step(scratch, size), 0.0
            for column in range(size):
                longest = max(longest, abs(scratch[_STEP, column]))
            share = min(1.0, 3 * terms.typical * terms.ship_speed / max(longest, 1e-300))
            for _ in range(10):
                for column in range(size):
                    trial[column] = points[column] + share * scratch[_STEP, column]
                if (
                    _smooth_value(setting, chain, first, last, _TRIAL, blur, False)
                    < value - 0.1 * share * gain
                ):
                    for column in range(size):
                        points[column] = trial[column]
                    break
                share *= 0.35
            if gain < 0.3 * blur * (terms.per_second + terms.per_drive + terms.per_flight):
                break
        blur *= _SHARPENING
    for index in range(first, last + 1):
        at, link = 4 * (index - first), chain[index]
        link.x = points[at + 2]
        link.y = points[at + 3]
        link.to_x = points[at + 4]
        link.to_y = points[at + 5]
