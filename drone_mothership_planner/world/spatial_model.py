"""The flight model in three dimensions."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Zone
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Floats, Point, Records
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.world.airspace import Airspace
from drone_mothership_planner.world.flight_model import (
    OWN_HEIGHT,
    Effort,
    FlightModel,
    Leg,
    Variation,
)
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.kinematics import VERTICAL, Dynamics, run_time, vertical_time
from drone_mothership_planner.world.landscape import FLOOR_CLEARANCE, Landscape
from drone_mothership_planner.world.skirting import corners_round, crossing_legs
from drone_mothership_planner.world.terrain import NO_DATA, heights_at
from drone_mothership_planner.world.tracing import (
    FIX,
    Heights,
    Tracer,
    altitudes_at,
    price_legs,
    trace,
)

# On terrain, a drone's given points lie this many metres inside its limits.
_INSET = 1.0
# One table of prices follows the ground at about this many points. A leg counts as some more.
_TRACED_SAMPLES, _SAMPLES_A_LEG = 2_500_000, 4
# A search seeks out the legs that are priced too low, so the longer ones are priced above the median.
_FAR_SAMPLE, _FAR_QUANTILE = 24, 0.7
_GATE_BEARINGS = (0, 60, -60, 120, -120, 180)
GATES = 2 * len(_GATE_BEARINGS)
# A gate lies this much further from the pad, and from the next gate, than `separation` asks.
_GATE_MARGIN = 1.0
# With `separation` a launch or a recovery is never instant, so that it takes its turn on the pad.
_SHORTEST_HANDLING = 1.0
# Whatever its tolerance, a drone keeps this many metres, or half of its `altitude`, off the ground.
_GROUND_CLEARANCE = 10.0


def band_of(drone: Drone) -> tuple[float, float]:
    """Returns the part of a drone's band that plans use, which never reaches the ground."""
    low, high = drone.band
    return max(low, min((drone.altitude or 0.0) / 2, _GROUND_CLEARANCE)), high


def may_pass_under(drone: Drone, zone: Zone, is_flat: bool = False) -> bool:
    """Returns whether a zone's floor leaves a drone room enough to follow the ground."""
    return zone.floor - FLOOR_CLEARANCE >= band_of(drone)[0] + (0.0 if is_flat else 2 * _INSET)


class SpatialModel(FlightModel):
    """A drone that climbs, descends, speeds up and slows down, over a landscape.

    It cruises, and ends each climb from the deck, at `layer` above the ground if its band allows, and
    under `floor`, the lowest that may lie over a launch or a recovery.
    """

    def __init__(
        self,
        drone: Drone,
        airspace: Airspace,
        land: Landscape,
        layer: float,
        floor: float,
        mission: Mission,
    ) -> None:
        super().__init__(drone, airspace)
        (low, high), inset = band_of(drone), _INSET * bool(len(land.surface.layers))
        cruise = min(max(layer, low + inset), high - inset, floor - FLOOR_CLEARANCE - inset)
        rates = (drone.climb_rate, drone.descent_rate, drone.acceleration)
        climb, descent, acceleration = (float(rate or UNREACHABLE) for rate in rates)
        self._dynamics = Dynamics(
            self.air, climb, descent, drone.climb_drain if drone.climb_rate else 1.0, acceleration
        )
        self.heights = Heights(low, cruise, high, drone.height_tolerance, inset, low, high)
        self.heights = _cruising_at(cruise, self.heights, land)
        self._tall_structures = land.structures[land.is_tall][:, [0, 1, 3]]
        self._tracer = Tracer(land, self.heights, self._dynamics)
        self._least_drain = min(self._dynamics.climb_drain, 1.0)
        self._gate_metres = 0.0
        launch, recovery = self._deck(cruise)
        self.least_launch, self.least_recovery = self._deck(drone.band[0])
        if mission.separation and len(mission.aircraft) > 1 and self.can_fly:
            aside = mission.separation.horizontal + _GATE_MARGIN
            self.clear_time = run_time(aside, 0.0, self.upwind_speed, 0.0, acceleration)
            if mission.movement != "course":
                self._gate_metres, self.approach_time = aside, self.clear_time
            launch = _lengthened(launch, _SHORTEST_HANDLING, drone.launch_drain)
            recovery = _lengthened(recovery, _SHORTEST_HANDLING, drone.recovery_drain)
            recovery = Effort(
                recovery.seconds + self.approach_time, recovery.energy + self.approach_time
            )
        self._set_deck(launch, recovery, wait_on_ground=drone.hover_drain)

    def _deck(self, height: float) -> tuple[Effort, Effort]:
        drone, dynamics = self.drone, self._dynamics
        up, down = vertical_time(dynamics, height), vertical_time(dynamics, -height)
        climb = up * max(drone.climb_drain, drone.launch_drain)
        descent = down * max(1.0, drone.recovery_drain)
        return (
            Effort(drone.launch_time + up, drone.launch_time * drone.launch_drain + climb),
            Effort(
                drone.recovery_time + down, drone.recovery_time * drone.recovery_drain + descent
            ),
        )

    @property
    def kind(self) -> Hashable:
        return self.heights, self._dynamics, id(self.airspace)

    @property
    def drains_steadily(self) -> bool:
        return self._dynamics.climb_drain == 1

    @property
    def is_uniform(self) -> bool:
        return False

    def path(
        self, origin: Leg, legs: Sequence[Leg], variation: Variation | None = None
    ) -> list[Leg] | None:
        """Also adds the vertices that follow the ground, and sets the origin's `altitude`."""
        variation, legs = variation or Variation(), list(legs)
        tracer, cruise = self._tracer, self.heights.cruise
        if legs and legs[-1].action == "recover":
            legs[-1:] = (
                *self._gate([origin, *legs][-2].point, legs[-1].point, variation.gate),
                replace(legs[-1], height=cruise),
            )
        if origin.height == OWN_HEIGHT or not origin.is_airborne:
            altitude = altitudes_at(tracer, np.array([[*origin.point, origin.height]]))[0]
        else:
            altitude = heights_at(tracer.land.surface, np.array([origin.point]))[0] + origin.height
        if variation.lift:
            if not self.heights.low <= cruise + variation.lift <= self.heights.high:
                return None
            lifted = _cruising_at(cruise + variation.lift, self.heights, tracer.land)
            tracer = tracer._replace(heights=lifted)
            legs.insert(0, Leg(origin.point))
        given = self._round_the_zones(origin, legs)
        if given is None or altitude <= NO_DATA / 2:
            return None
        given.insert(0, origin)
        if (
            self.airspace.zones
            and not self.airspace.allow(np.array([leg.point for leg in given])).all()
        ):
            return None
        given = self._round_tall_structures(given)
        rows = [
            (*leg.point, leg.height, leg.action == "scan", leg.is_stop, leg.action != "pass")
            for leg in given
        ]
        count, vertices = trace(tracer, np.array(rows, FIX), float(altitude))
        if count <= 0:
            return None
        origin.altitude = float(altitude)
        return self._with_whole_approach(_legs_from(vertices[1:count], given))

    def _round_tall_structures(self, given: list[Leg]) -> list[Leg]:
        if not len(self._tall_structures):
            return given
        legs, way = list(given), np.array([leg.point for leg in given], float)
        for index in reversed(crossing_legs(self._tall_structures, way)):
            if legs[index + 1].action != "scan":
                ends = way[index : index + 2]
                corners = corners_round(self._tall_structures, ends, self._is_open)
                legs[index + 1 : index + 1] = [Leg((x, y)) for x, y in corners.tolist()]
        return legs

    def _is_open(self, way: Floats) -> bool:
        """Returns whether the zones and the terrain's data allow a way between two allowed points."""
        rows = np.column_stack([way[1:-1], np.full(len(way) - 2, OWN_HEIGHT)])
        zones = self.airspace.zones
        if zones and (not zones.allow(rows).all() or len(zones.blocked_legs(way))):
            return False
        return bool((altitudes_at(self._tracer, rows) > NO_DATA).all())

    def _gate(self, before: Point, pad: Point, number: int) -> list[Leg]:
        """Returns the point beside the pad at which the drone waits for its turn, if it needs one."""
        if not self._gate_metres:
            return []
        towards = math.atan2(before[1] - pad[1], before[0] - pad[0])
        for other in range(number, number + GATES):
            ring, side = divmod(other % GATES, len(_GATE_BEARINGS))
            angle = towards + math.radians(_GATE_BEARINGS[side])
            metres = self._gate_metres * (1 + ring)
            point = pad[0] + metres * math.cos(angle), pad[1] + metres * math.sin(angle)
            row = np.array([[*point, OWN_HEIGHT]])
            if self.airspace.allow(row)[0] and altitudes_at(self._tracer, row)[0] > NO_DATA:
                break
        else:
            point = pad
        return [Leg(point, "wait", is_stop=True)]

    def _with_whole_approach(self, legs: list[Leg]) -> list[Leg]:
        """Slows the last leg, so that the way in from the gate takes at least `approach_time`."""
        if self._gate_metres and legs and legs[-1].action == "recover":
            gate = max(index for index, leg in enumerate(legs) if leg.action == "wait")
            lack = max(self.approach_time - sum(leg.seconds for leg in legs[gate + 1 :]), 0.0)
            legs[-1].seconds += lack
            legs[-1].energy += lack
        return legs

    def to_recoveries(self, origin: Leg, points: Floats) -> Effort:
        efforts = [
            self.along(origin, [Leg((x, y), "recover", is_stop=True)])[0]
            for x, y in points.tolist()
        ]
        seconds, energy = np.array(efforts, float).reshape(-1, 2).T
        return Effort(*(np.where(seconds < UNREACHABLE, own, np.inf) for own in (seconds, energy)))

    def matrices(self, origins: Floats, goals: Floats) -> Effort:
        """Prices legs from rest to rest. The shorter ones follow the ground, as many as are affordable."""
        origins, goals = self._with_altitudes(origins), self._with_altitudes(goals)
        traced = self._traced_metres(origins, goals)
        return self._priced(origins, goals, traced, self._far_factors(origins, goals, traced))

    def _priced(
        self,
        origins: Floats,
        goals: Floats,
        traced: float,
        factors: tuple[float, float] = (1.0, 1.0),
    ) -> Effort:
        seconds = self.airspace.times(self.speed, origins[:, :2], goals[:, :2])
        energy = seconds if self.drains_steadily else np.empty_like(seconds)
        price_legs(self._tracer, origins, goals, traced, factors, seconds, energy)
        return Effort(seconds, energy)

    def _far_factors(self, origins: Floats, goals: Floats, traced: float) -> tuple[float, float]:
        """Samples how much more the legs that are not traced take than their ends suggest."""
        origins, goals = (own[:: len(own) // _FAR_SAMPLE + 1].copy() for own in (origins, goals))
        metres = lengths(origins[:, None, :2] - goals[None, :, :2])
        longest = min(max(self.flight_range / 2, 2 * traced), metres.max(initial=0.0) + 1)
        real, guessed = (self._priced(origins, goals, limit) for limit in (longest, 0.0))
        is_sampled = (metres > traced / 2) & (metres <= longest) & (real.seconds < UNREACHABLE)
        if not is_sampled.any():
            return 1.0, 1.0
        ratios = (
            a[is_sampled] / np.maximum(b[is_sampled], 1e-9)
            for a, b in zip(real, guessed, strict=True)
        )
        seconds, energy = (float(np.quantile(own, _FAR_QUANTILE)) for own in ratios)
        return seconds, energy

    def _with_altitudes(self, points: Floats) -> Floats:
        own = self.heights
        heights = points[:, 2] if points.shape[1] > 2 else np.full(len(points), OWN_HEIGHT)
        in_band = np.where(heights < own.low, OWN_HEIGHT, np.minimum(heights, own.high))
        rows = [np.column_stack([points[:, :2], column]) for column in (heights, in_band)]
        there, on_the_way = (altitudes_at(self._tracer, own) for own in rows)
        return np.column_stack([rows[0], there, np.where(on_the_way > NO_DATA, on_the_way, there)])

    def _traced_metres(self, origins: Floats, goals: Floats) -> float:
        some = [own[:: len(own) // 150 + 1, :2] for own in (origins, goals)]
        metres = np.sort(lengths(some[0][:, None] - some[1][None]), axis=None)
        if not metres.size:
            return 0.0
        cell = max(self._tracer.land.surface.cell_metres, 30.0)
        samples = (
            np.cumsum(metres / cell + _SAMPLES_A_LEG) * len(origins) * len(goals) / metres.size
        )
        affordable = int(samples.searchsorted(_TRACED_SAMPLES))
        return float(metres[affordable] if affordable < metres.size else 2 * metres[-1]) + 1.0

    def least(self, origins: Floats, goals: Floats) -> Effort:
        seconds = super().least(origins, goals).seconds
        return Effort(seconds, seconds if self._least_drain == 1 else seconds * self._least_drain)

    def least_over(self, metres: Any) -> Effort:
        seconds = super().least_over(metres).seconds
        return Effort(seconds, seconds * self._least_drain)

    def least_round_trips(self, points: Floats, tails: Floats, heads: Floats) -> Floats:
        return super().least_round_trips(points, tails, heads) * self._least_drain

    def least_at_targets(self, points: Floats, service: Floats) -> Floats:
        """Adds the way out of the band and back. It is infinite where no altitude keeps the limits."""
        drone, dynamics, heights = self.drone, self._dynamics, points[:, 2]
        low, high = drone.band
        beyond = np.maximum(low - heights, heights - high) - drone.height_tolerance
        beyond = np.where(heights == OWN_HEIGHT, 0.0, np.maximum(beyond, 0.0))
        a_metre = vertical_time(dynamics, 1.0) * dynamics.climb_drain + vertical_time(
            dynamics, -1.0
        )
        can_be_there = altitudes_at(self._tracer, np.ascontiguousarray(points)) > NO_DATA
        can_be_there &= self.airspace.allow(points)
        return np.where(
            can_be_there, super().least_at_targets(points, service) + beyond * a_metre, np.inf
        )


def _cruising_at(cruise: float, own: Heights, land: Landscape) -> Heights:
    """Scans keep near the cruising height, with room to follow the ground and to pass under floors."""
    room = max(own.tolerance, 2 * own.inset)
    low = max(land.ceilings.min(initial=cruise) - room, own.low)
    return own._replace(
        cruise=float(cruise), scan_low=float(low), scan_high=float(min(cruise + room, own.high))
    )


def _lengthened(effort: Effort, seconds: float, drain: float) -> Effort:
    more = max(seconds - effort.seconds, 0.0)
    return Effort(effort.seconds + more, effort.energy + more * drain)


def _legs_from(vertices: Records, given: list[Leg]) -> list[Leg]:
    legs = []
    for x, y, altitude, fix, is_fix, is_stop, metres, _, _, seconds, energy in vertices.tolist():
        own: Leg = given[fix]
        does_work = is_fix or (own.action == "scan" and metres > VERTICAL)
        action, target = (own.action, own.target) if does_work else ("pass", None)
        legs.append(
            Leg((x, y), action, target, own.height, is_stop, seconds, energy, metres, altitude)
        )
    return legs
