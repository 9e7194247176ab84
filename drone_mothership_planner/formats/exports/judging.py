"""Judges the routes that were read back, and refuses those that must not or cannot be flown."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from drone_mothership_planner.check import flights, heights, separation
from drone_mothership_planner.check.case import Case
from drone_mothership_planner.formats.exports.autopilots import DJI, Limits
from drone_mothership_planner.formats.exports.cautions import cautions, near_misses
from drone_mothership_planner.formats.exports.estimates import Estimate, battery_left, estimate
from drone_mothership_planner.formats.exports.fences import lets_by, outline_of
from drone_mothership_planner.formats.exports.routes import earth_of
from drone_mothership_planner.formats.exports.uploads import Loaded
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.plan import Sortie
from drone_mothership_planner.model.wording import counted
from drone_mothership_planner.world.geometry import lengths

_ROUNDING = 0.05
_LONGEST_HOLD = 65_535
_MOST_SHOWN = 8


class RefusedError(InvalidInputError):
    """The routes must not or cannot be flown, for these `faults`."""

    def __init__(self, faults: list[str]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        hidden = len(self.faults) - _MOST_SHOWN
        rest = [f"and {hidden} more"] * (hidden > 0)
        return "\n  ".join(["nothing is exported:", *self.faults[:_MOST_SHOWN], *rest])


def judge(case: Case, loaded: Sequence[Loaded], limits: Limits) -> list[str]:
    """Returns the warnings, or raises with every reason to refuse. `loaded` has each sortie."""
    if not loaded:
        return []
    _refuse([fault for own in loaded for fault in _differences(case, own)])
    estimates = [estimate(own, limits, earth_of(case)) for own in loaded]
    _refuse(
        [
            *(fault for own in loaded for fault in _beyond_limits(own, limits)),
            *_broken_rules(case, loaded),
            *(fault for own in loaded for fault in _fence_faults(case, own)),
            *_broken_by_speeds(case, loaded, estimates, limits),
            *_flat_batteries(loaded, estimates, limits),
        ]
    )
    return list(cautions(case, loaded, estimates, limits))


def _refuse(faults: list[str]) -> None:
    if faults:
        raise RefusedError(list(dict.fromkeys(faults)))


def _differences(case: Case, loaded: Loaded) -> Iterator[str]:
    """Yields what the route asked for, and the autopilot would not be told."""
    meant, read, earth = loaded.flight.route, loaded.route, earth_of(case)
    if len(meant.corners) != len(read.corners):
        yield f"{loaded.flight.name} reads back with other waypoints"
        return
    gaps = read.points(earth) - meant.points(earth)
    spacings = ([corner.photo_spacing for corner in own.corners] for own in (meant, read))
    rally = earth.to_plane([meant.corners[-1].place, *(loaded.rally or ())])
    landings = [np.nan if own.landing is None else own.landing for own in (meant, read)]
    for what, is_same in (
        ("other positions", lengths(gaps).max() <= _ROUNDING),
        ("other heights", abs(gaps[:, 2]).max() <= _ROUNDING),
        ("shorter holds", (meant.holds - read.holds).max() <= _ROUNDING),
        ("no speed", (read.speeds[read.is_level] > 0).all()),
        ("other photos", np.allclose(next(spacings), next(spacings), atol=0.01)),
        ("another take-off", meant.takes_off == read.takes_off),
        ("another landing", np.isclose(landings[0], landings[1], atol=_ROUNDING, equal_nan=True)),
        ("another rally point", loaded.rally != () and np.ptp(rally, axis=0).max() <= _ROUNDING),
    ):
        if not is_same:
            yield f"{loaded.flight.name} reads back with {what}"


def _beyond_limits(loaded: Loaded, limits: Limits) -> Iterator[str]:
    name, drone = loaded.flight.name, loaded.flight.track.drone
    if loaded.item_count > limits.items:
        yield (
            f"{name} needs {counted(loaded.item_count, 'item')}, and {limits.name} holds "
            f"{limits.items:,}; plan shorter sorties with `max_targets` or a lower `endurance`, "
            "or give --max-items if your board holds more"
        )
    points = sum(len(own.corners) for own in loaded.fence.polygons) if loaded.fence else 0
    if points > limits.fence_points:
        yield (
            f"{name} needs a fence of {points} points, and {limits.name} holds "
            f"{limits.fence_points}; merge zones, or give them a `margin` that leaves room for "
            "simpler outlines, or give --max-fence-points if your board holds more"
        )
    if limits.name == DJI.name and drone.speed > limits.top_speed:
        yield (
            f"{drone.id} has a `speed` of {drone.speed:g} m/s, and a DJI route takes "
            f"{limits.top_speed:g} at most; lower it, and plan again"
        )
    if loaded.route.holds.max() > _LONGEST_HOLD:
        yield f"{name} holds for over {_LONGEST_HOLD:,} s at one point, which no item can say"


def _broken_rules(case: Case, loaded: Sequence[Loaded]) -> Iterator[str]:
    """Puts what was read back in the plan's place, and asks `check` about its path."""
    sorties = tuple(_as_sortie(case, own) for own in loaded)
    flown = Case(case.world, case.plan.model_copy(update={"sorties": sorties}))
    for violation in (
        *(own for own in flights.violations(flown) if own.rule == "zones"),
        *heights.violations(flown),
        *separation.violations(flown),
    ):
        yield f"read back, and counting from 0, {violation}"


def _as_sortie(case: Case, loaded: Loaded) -> Sortie:
    flight = loaded.flight
    points = loaded.route.points(earth_of(case))[flight.corner_of]
    positions = case.world.projection.to_positions(points[:, :2])
    waypoints = []
    for waypoint, position, point in zip(flight.track.waypoints, positions, points, strict=True):
        changes: dict[str, Any] = {"position": position}
        changes["altitude"] = float(point[2]) + flight.home_altitude
        waypoints.append(waypoint.model_copy(update=changes))
    return flight.track.sortie.model_copy(update={"waypoints": tuple(waypoints)})


def _fence_faults(case: Case, loaded: Loaded) -> Iterator[str]:
    if not (fence := loaded.fence):
        return
    if len(fence.polygons) != len(fence.zones):
        yield f"{loaded.flight.name} reads back with another fence"
        return
    earth, zones = earth_of(case), {zone.id: zone for zone in case.mission.air_zones}
    path = shapely.LineString(
        loaded.route.points(earth)[[0, *range(len(loaded.route.corners))], :2]
    )
    for name, (is_inclusion, corners) in zip(fence.zones, fence.polygons, strict=True):
        shape, zone = shapely.Polygon(earth.to_plane(corners)), outline_of(case, zones[name])
        inner, outer = (shape, zone) if is_inclusion else (zone, shape)
        is_same_kind = is_inclusion == (zones[name].kind == "keep_in")
        if not (is_same_kind and outer.buffer(_ROUNDING).covers(inner)):
            yield f"the fence of {loaded.flight.name} does not guard the whole of zone {name}"
        eased = shape.buffer((case.near + _ROUNDING) * (1 if is_inclusion else -1))
        if not eased.is_empty and not lets_by(eased, is_inclusion, path, 0.0):
            yield f"{loaded.flight.name} would breach its own fence at zone {name}"


def _broken_by_speeds(
    case: Case, loaded: Sequence[Loaded], estimates: Sequence[Estimate], limits: Limits
) -> Iterator[str]:
    """Yields the rules that are broken because the autopilot cannot be given the plan's speeds."""
    cause = f"as {limits.name} cannot be given the plan's ground speeds"
    cure = "lower its `speed`" if limits.name == DJI.name else "give it `max_targets`"
    for own, guess in zip(loaded, estimates, strict=True):
        track = own.flight.track
        if guess.is_retimed and guess.slowed > 1 and (left := track.waypoints[-1].battery):
            left -= guess.slowed / track.drone.endurance
            if left < (
                0.0 if track.sortie.on_reserve else min(track.drone.reserve, limits.reserve)
            ):
                yield (
                    f"{own.flight.name} takes {guess.slowed:.0f} s longer, {cause}, and ends with "
                    f"{left:.1%} of its battery, below its `reserve`; {cure}, and plan again"
                    + ", or accept that with --reserve"
                    * bool(left > 0)
                )
    if case.mission.separation and any(guess.is_retimed for guess in estimates):
        for pair, text in near_misses(case, loaded, estimates):
            if any(estimates[number].is_retimed for number in pair):
                yield f"{text}, {cause}; that breaks `separation`, so {cure}, and plan again"


def _flat_batteries(
    loaded: Sequence[Loaded], estimates: Sequence[Estimate], limits: Limits
) -> Iterator[str]:
    """Yields the launches that would outlast a battery. A drone in the air still needs its way home.

    With no `reserve` the landing alone takes any full sortie past its battery, so that is warned of.
    """
    for own, guess in zip(loaded, estimates, strict=True):
        drone, left = own.flight.track.drone, battery_left(own, guess)
        if own.route.takes_off and drone.reserve and left is not None and left < 0:
            unset = [f"`{key}`" for key in limits.pace._fields if not getattr(drone, key)]
            cure = f"its {', '.join(unset)}, or " * bool(unset)
            yield (
                f"by estimate, {own.flight.name} takes {guess.extra:.0f} s longer on {limits.name} "
                f"than planned, and runs out of battery in the air; give {drone.id} {cure}a "
                f"`reserve` of over {drone.reserve - left:.2f}, and plan again"
            )
