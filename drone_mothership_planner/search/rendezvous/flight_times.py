"""The flights as constraints of a cone programme."""

import math
from itertools import pairwise

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Point
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.schedule.legs import legs_for, origin_of
from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.rendezvous.cones import Affine, Vector, total
from drone_mothership_planner.search.rendezvous.scans import Scans
from drone_mothership_planner.search.rendezvous.step_times import MARGIN, StepTimes
from drone_mothership_planner.world.flight_model import Effort, FlightModel, Leg
from drone_mothership_planner.world.world import World

# The shares of a flight that are kept for other ground under a leg, and for giving way to a drone.
_SLOPE_MARGIN, _DELAY_MARGIN = 0.005, 0.01
# From this share of the link's range on, the mothership must be at a stop to reach a point.
_AT_THE_LIMIT = 0.5


class FlightTimes:
    """Ties flights to their steps. It gathers their `costs`, and the seconds that break ties."""

    def __init__(self, world: World, routing: Routing, times: StepTimes, scans: Scans) -> None:
        self._world, self._routing, self._times, self._scans = world, routing, times, scans
        self._cones = times.cones
        self.costs: list[Affine] = []
        self.tie_breakers: list[Affine] = []

    def constrain(self, number: int) -> None:
        """Adds the rules of one flight: its legs, windows, link and battery."""
        cones, world, flight = self._cones, self._world, self._routing.flights[number]
        model, recovery = world.flight_models[flight.drone], self._times.recovery[number]
        drone, energy = model.drone, model.flight_energy + model.reserve_energy * flight.on_reserve
        if number in self._times.launch:
            left = self._times.end(self._times.launch[number])
        else:
            left = Affine()
            energy += model.launch_energy - model.spent_energy
        more = self._beyond_level_flight(number)
        energy -= more.energy - more.seconds * drone.hover_drain
        clock, flown, at_least, service = left + more.seconds, [], [], more.seconds
        soonest = left
        for ((a, now_a), _), ((b, now_b), served) in pairwise(self._path(number)):
            seconds, tangent = self._leg(
                model.speed,
                drone.cost_per_metre,
                (b[0] - a[0], b[1] - a[1]),
                np.subtract(now_b, now_a),
            )
            flown.append(seconds)
            at_least.append(tangent)
            clock += seconds
            # `clock` bounds the time from above. The link also needs a bound from below.
            soonest += tangent
            reached = soonest
            if served is not None:
                target = world.mission.targets[served]
                if target.window:
                    start = cones.variable(
                        self._times.second_unit,
                        target.window[0],
                        max(target.window[1] * (1 - MARGIN), target.window[0]),
                    )
                    cones.at_least(start, clock)
                    clock = start
                clock += model.service_time(target)
                service += model.service_time(target)
                soonest += model.service_time(target)
            self._keep_link(number, (b, now_b), reached, clock)
        may_be_early = self._times.is_course and drone.waiting != "never"
        gap = MARGIN * self._times.second_unit * may_be_early
        cones.at_least(self._times.begin[recovery], clock + gap)

        # Where hovering drains more than cruise, or is not allowed, a longer flight helps. That
        # is not convex, so the flight is then counted by its tangent, which is never too long.
        aloft = (clock if model.battery.wait_drain == 0 else self._times.begin[recovery]) - left
        cruising = total(flown if drone.hover_drain <= 1 else at_least)
        limit = Affine(energy - MARGIN * drone.endurance)
        cones.at_least(limit, aloft * drone.hover_drain + cruising * (1 - drone.hover_drain))
        if drone.waiting == "never" and not self._times.is_course:
            cones.at_least(
                left + total(at_least) + service * (1 - MARGIN),
                self._times.arrive[recovery] + total(at_least) * MARGIN,
            )
        self.tie_breakers += (
            *flown,
            aloft * (1e4 if drone.waiting == "never" and self._times.is_course else 0.1),
        )

    def _keep_link(
        self, number: int, point: tuple[Vector, Point], reached: Affine, left: Affine
    ) -> None:
        """Keeps a flight's point in range of those of its stops that it is in range of now.

        The mothership must be at one of them meanwhile. What happens between stops is left to the timing.
        """
        world, steps, cones = self._world, self._routing.steps, self._cones
        radius = world.link_ranges[self._routing.flights[number].drone]
        if radius == math.inf or self._times.is_course:
            return
        first = self._times.launch.get(number, self._times.window.start)
        last = self._times.recovery[number]
        metres = {i: math.dist(steps[i].place.xy, point[1]) for i in range(first, last + 1)}
        near = [index for index, own in metres.items() if own <= radius * (1 + MARGIN)]
        passed = {steps[index].place for index in near if steps[index].action == "pass"}
        near = [i for i in near if steps[i].action == "pass" or steps[i].place not in passed]
        for stop in {self._times.stop_of[index] for index in near if metres[index] > radius / 2}:
            (x, y), (to_x, to_y) = self._times.stops.stops[stop].xy, point[0]
            distance = cones.length((to_x - x, to_y - y), self._times.metre_unit)
            cones.at_least(Affine(radius * (1 - MARGIN)), distance)
        gap = 10 * MARGIN * self._times.second_unit
        if near and near[0] > first and metres[near[0]] > radius * _AT_THE_LIMIT:
            cones.at_least(reached, self._times.arrive[near[0]] - self._times.set_up(near[0]) + gap)
        if near and near[-1] < last and metres[near[-1]] > radius * _AT_THE_LIMIT:
            cones.at_least(self._times.leave[near[-1]], left)

    def _beyond_level_flight(self, number: int) -> Effort:
        """Returns what slopes and speed changes add to a flight now. They are taken to stay as they are."""
        world, steps, flight = self._world, self._routing.steps, self._routing.flights[number]
        if not world.is_three_dimensional:
            return Effort(0.0, 0.0)
        model, launch = world.flight_models[flight.drone], self._times.launch.get(number)
        origin = origin_of(world, flight.drone, None if launch is None else steps[launch].place)
        legs = [
            *legs_for(world, flight.visits),
            Leg(steps[self._times.recovery[number]].place.xy, "recover", is_stop=True),
        ]
        real, level = (
            own.along(origin, legs)[0] for own in (model, FlightModel(model.drone, model.airspace))
        )
        if real.seconds >= UNREACHABLE:
            return Effort(0.0, 0.0)
        margin = level.seconds * (
            _SLOPE_MARGIN * bool(world.mission.terrain) + _DELAY_MARGIN * bool(model.clear_time)
        )
        return Effort(real.seconds - level.seconds, real.energy - level.energy + margin)

    def _path(self, number: int) -> list[tuple[tuple[Vector, Point], int | None]]:
        """Lists each point of a flight: as variables, as it is now, and the target served there."""
        world, steps, flight = self._world, self._routing.steps, self._routing.flights[number]
        model, drone = world.flight_models[flight.drone], world.drones[flight.drone]

        def fixed(point: Floats) -> tuple[Vector, Point]:
            return (Affine(point[0]), Affine(point[1])), (point[0], point[1])

        def stop(index: int) -> tuple[Vector, Point]:
            return self._times.stops.stops[self._times.stop_of[index]].xy, steps[index].place.xy

        path: list[tuple[tuple[Vector, Point], int | None]] = []
        path.append(
            (
                fixed(world.point(drone.airborne_at))
                if drone.airborne_at and number not in self._times.launch
                else stop(self._times.launch[number]),
                None,
            )
        )
        for visit in flight.visits:
            if visit.scan:
                # Each end of a scan lies within the window, as a service of no length would.
                ends = zip(self._scans.ends(visit), visit.scan, strict=True)
                path += [(end, visit.target) for end in ends]
            else:
                path.append((fixed(world.target_points[visit.target]), visit.target))
        path.append((stop(self._times.recovery[number]), None))
        detours = model.airspace.detours(model.speed, np.array([now for (_, now), _ in path]))
        for leg in sorted(detours, reverse=True):
            path[leg + 1 : leg + 1] = [(fixed(corner), None) for corner in detours[leg]]
        return path

    def _leg(
        self, speed: float, cost_per_metre: float, step: Vector, now: Floats
    ) -> tuple[Affine, Affine]:
        """Bounds a leg's seconds from above and below. Both are exact for the leg as it is now."""
        wind = self._world.mission.wind
        strength = math.hypot(wind.east, wind.north)
        east, north = (wind.east / strength, wind.north / strength) if strength else (1.0, 0.0)
        margin = speed**2 - strength**2
        along = (east * speed / margin, north * speed / margin)
        across = (-north / margin**0.5, east / margin**0.5)
        stretched = (
            step[0] * along[0] + step[1] * along[1],
            step[0] * across[0] + step[1] * across[1],
        )
        drift = step[0] * (wind.east / margin) + step[1] * (wind.north / margin)
        seconds = self._cones.length(stretched, self._times.metre_unit / speed) - drift
        if cost_per_metre:
            self.costs.append(
                (self._cones.length(step, self._times.metre_unit) if strength else seconds * speed)
                * cost_per_metre
            )
        heading = now[0] * along[0] + now[1] * along[1], now[0] * across[0] + now[1] * across[1]
        size = math.hypot(*heading) or math.inf
        tangent = stretched[0] * (heading[0] / size) + stretched[1] * (heading[1] / size) - drift
        return seconds, tangent
