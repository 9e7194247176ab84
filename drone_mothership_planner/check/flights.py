"""Rules for one sortie: its shape, its speed and the zones."""

import numpy as np
import shapely

from drone_mothership_planner.check.case import Case, SortieTrack, Violations, common_violations


def violations(case: Case) -> Violations:
    bounds = []
    for zone, shape in case.world.airspace.zones.shapes if case.world.airspace.zones else ():
        eased = shape.buffer(-case.near if zone.kind == "no_fly" else case.near)
        shapely.prepare(eased)
        bounds.append((zone, eased))
    for sortie in case.sorties:
        yield from common_violations(sortie)
        yield from _shape(sortie)
        yield from _speed(case, sortie)
        legs = (
            shapely.linestrings(np.stack([sortie.points[:-1], sortie.points[1:]], axis=1))
            if bounds
            else []
        )
        for zone, eased in bounds:
            if zone.kind == "no_fly":
                bad, fault = shapely.intersects(eased, legs), "through the no-fly"
            else:
                bad, fault = ~shapely.covers(eased, legs), "outside the keep-in"
            for leg in np.flatnonzero(bad):
                yield sortie.broken("zones", int(leg) + 1, f"is reached {fault} zone {zone.id}")


def _shape(sortie: SortieTrack) -> Violations:
    drone, points = sortie.drone, sortie.waypoints
    if points[-1].action != "recover":
        yield sortie.broken("action", -1, "a sortie ends with `recover`")
    for index, point in enumerate(points):
        if point.action not in ("launch", "recover"):
            continue
        rule, place = (
            ("launch_time", 0) if point.action == "launch" else ("recovery_time", len(points) - 1)
        )
        lasts, expected = point.depart - point.arrive, getattr(drone, rule)
        if index != place:
            yield sortie.broken("action", index, f"`{point.action}` cannot come in mid-flight")
        elif abs(lasts - expected) > 0.01:
            yield sortie.broken(rule, index, f"lasts {lasts:g} s, but `{rule}` is {expected:g} s")
    if drone.max_targets and len(sortie.sortie.targets) > drone.max_targets:
        count = len(sortie.sortie.targets)
        yield sortie.broken(
            "max_targets", 0, f"has {count} targets; {drone.max_targets} are allowed"
        )


def _speed(case: Case, sortie: SortieTrack) -> Violations:
    """Solves the wind triangle along each leg's bearing."""
    wind, speed = case.mission.wind, sortie.drone.speed
    east, north = (sortie.steps / np.maximum(sortie.metres, 1e-300)[:, None]).T
    tailwind = wind.east * east + wind.north * north
    crosswind = wind.east * north - wind.north * east
    ground_speed = tailwind + np.sqrt(np.maximum(speed**2 - crosswind**2, 0))
    is_possible = (abs(crosswind) <= speed) & (ground_speed > 0)
    expected = sortie.metres / np.where(is_possible, ground_speed, np.inf)
    rounding = (
        0.01 + case.relative * expected + case.near / np.where(is_possible, ground_speed, np.inf)
    )
    for leg in np.flatnonzero(~is_possible & (sortie.metres > case.near)):
        yield sortie.broken("wind", int(leg) + 1, "cannot be reached against the wind")
    for leg in np.flatnonzero(is_possible & (abs(sortie.seconds - expected) > rounding)):
        yield sortie.broken(
            "speed",
            int(leg) + 1,
            f"is reached in {sortie.seconds[leg]:.2f} s, but the leg takes {expected[leg]:.2f} s",
        )
