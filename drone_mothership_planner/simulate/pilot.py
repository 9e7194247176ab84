"""A drone's script.

It follows its waypoints at its own speed, and is never ahead of the plan. A launch or a recovery
waits until both vehicles are really there and a pad is free. In three dimensions nothing takes
less than its planned time, which allows for acceleration and turns.
"""

import math
from functools import partial

from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.simulate.bodies import Lift, Phase, Script, SimulatedDrone
from drone_mothership_planner.simulate.itinerary import Column, Leg, SortieTrack
from drone_mothership_planner.simulate.scene import SAME_TIME, Scene
from drone_mothership_planner.world.wind import Air, flight_time


class Pilot:
    def __init__(self, scene: Scene, drone: SimulatedDrone) -> None:
        self._scene, self._drone = scene, drone

    def fly_all(self, sorties: list[SortieTrack]) -> Script:
        drone = self._drone
        if drone.phase == "handled":
            yield from self._finish_handling()
        yield from self._fall_in_with_plan(sorties)
        drone.holds_ship = False
        ends = [*(sortie.waypoints[-1].depart for sortie in sorties), math.inf]
        for sortie, next_end in zip(sorties, ends[1:], strict=True):
            if sortie.is_launched:
                yield from self._launch(sortie)
            if drone.phase == "flying":
                yield from self._fly(sortie)
            drone.duties[sortie.recovery_stop] -= 1
            drone.next_end = next_end
            self._scene.stock.strike_off(drone.spec.id, sortie.waypoints)

    def _fall_in_with_plan(self, sorties: list[SortieTrack]) -> Script:
        """Launches or recovers a drone whose phase a new plan has wrong. The mothership waits."""
        scene, drone = self._scene, self._drone
        should_fly = bool(sorties) and not sorties[0].is_launched
        if drone.phase == "flying" and not should_fly:
            yield from self._fly_to(self._meeting_point() or scene.ship_point())
            column = scene.route.column_at(drone.goal, drone.altitude(scene.time))
            yield from self._handle(None, "aboard" if scene.route.track else "parked", column)
        elif drone.phase != "flying" and should_fly and any(p.target for p in sorties[0].waypoints):
            yield drone.swapped_at if drone.swapped_at < math.inf else scene.time
            column = scene.route.column(sorties[0].waypoints[0])
            column = column and column._replace(seconds=0.0)
            yield from self._launch_with_pack(sorties[0], None, column)

    def _launch(self, sortie: SortieTrack) -> Script:
        scene, drone = self._scene, self._drone
        first = sortie.waypoints[0]
        yield scene.began + first.arrive
        # Only a plan's first sortie may leave on a battery that is not full.
        is_planned_unswapped = (
            sortie is scene.route.sorties[drone.spec.id][0] and first.arrive < drone.spec.swap_time
        )
        if drone.swapped_at < math.inf and (drone.handled_until or not is_planned_unswapped):
            yield drone.swapped_at
        yield lambda: all(end > first.arrive + SAME_TIME for end in scene.breaks_to_come[:1])
        yield from self._launch_with_pack(sortie, sortie.launch_stop, scene.route.column(first))
        drone.duties[sortie.launch_stop] -= 1

    def _launch_with_pack(
        self, sortie: SortieTrack, stop: int | None, column: Column | None
    ) -> Script:
        scene, drone = self._scene, self._drone
        yield partial(scene.stock.is_settled, sortie.pack, sortie.waypoints)
        if scene.stock.is_lost(sortie.pack):
            scene.troubles.append(f"{drone.spec.id} leaves out a sortie, as {sortie.pack} is lost")
        else:
            yield from self._handle(stop, "flying", column, sortie.pack)

    def _fly(self, sortie: SortieTrack) -> Script:
        scene, drone = self._scene, self._drone
        *earlier, last = sortie.waypoints
        if (altitude := earlier[0].altitude) is None:
            drone.lift = None
        elif not drone.lift:
            drone.lift = Lift(altitude, altitude)
        for index in range(sortie.is_launched, len(earlier)):
            point, goal = earlier[index], sortie.points[index]
            if (
                point.action == "wait"
                and math.dist(goal, sortie.points[-1]) < 1e-4
                and point is earlier[-1]
                and not drone.lift
            ):
                break
            if index:
                yield from self._fly_to(goal, sortie.leg_to(index))
            drone.drain = drone.spec.hover_drain
            if point.action == "serve":
                yield scene.time + point.depart - point.arrive
            elif point.depart > point.arrive:
                yield scene.began + point.depart
            scene.note_served(point)

        meeting: Point | None = sortie.points[-1]
        leg = sortie.leg_to(-1)
        if scene.route.course and not sortie.lands_alone:
            arrives = scene.plan_time + self._seconds_to(sortie.points[-1], leg)
            meeting = self._meeting_point(leg) if arrives > last.arrive + 0.01 else meeting
        if meeting is None:
            scene.lose(drone, "could not catch the mothership")
            return
        yield from self._fly_to(meeting, leg)
        has_landed = drone.spec.waiting == "land" and not drone.lift
        drone.drain = 0.0 if has_landed else drone.spec.hover_drain
        yield scene.began + last.arrive
        phase_after: Phase = "parked" if sortie.lands_alone else "aboard"
        yield from self._handle(sortie.recovery_stop, phase_after, scene.route.column(last))

    def _seconds_to(self, goal: Point, leg: Leg | None = None) -> float:
        scene, drone = self._scene, self._drone
        wind, (x, y) = scene.route.fleet.wind, drone.point(scene.time)
        air = Air(drone.spec.speed, wind.east, wind.north)
        if math.hypot(wind.east, wind.north) >= air.speed:
            return 1e9
        seconds = flight_time(air, goal[0] - x, goal[1] - y)
        if leg and drone.lift:
            rise = leg.altitude - drone.lift.altitude(scene.time)
            seconds = max(seconds, leg.seconds, drone.vertical_seconds(rise))
        return seconds * scene.slowness

    def _fly_to(self, goal: Point, leg: Leg | None = None) -> Script:
        scene, drone = self._scene, self._drone
        drone.drain, seconds = 1.0, self._seconds_to(goal, leg)
        if drone.lift:
            here = drone.lift.altitude(scene.time)
            drone.lift = Lift(here, leg.altitude if leg else here, scene.time, scene.time + seconds)
            if climb := drone.vertical_seconds(max(drone.lift.goal - here, 0.0)) * scene.slowness:
                drone.drain += (drone.spec.climb_drain - 1) * climb / seconds
        yield drone.head_for(goal, scene.time, seconds)

    def _meeting_point(self, leg: Leg | None = None) -> Point | None:
        """Returns where a drone first catches a mothership on a course; None if it never does."""
        scene, drone = self._scene, self._drone
        route, time = scene.route, scene.plan_time
        if not route.course:
            return None
        wind = math.hypot(route.fleet.wind.east, route.fleet.wind.north)
        # The drone's lead cannot grow faster than this, so no step passes the first meeting.
        rate = 1 + route.fleet.mothership.speed * scene.slowness / max(
            drone.spec.speed - wind, 1e-3
        )
        while time <= route.course_ends + 0.01:
            lack = scene.plan_time + self._seconds_to(route.course_point(time), leg) - time
            if lack < 1e-3:
                return route.course_point(time)
            time += max(lack / rate, 1e-2)
        return None

    def _handle(
        self,
        stop: int | None,
        phase_after: Phase,
        column: Column | None,
        pack: str | None = None,
    ) -> Script:
        """Launches or recovers a drone. Recoveries go first when pads are short."""
        scene, drone = self._scene, self._drone
        spec, is_launch = drone.spec, phase_after == "flying"
        seconds = spec.launch_time if is_launch else spec.recovery_time
        if stop is not None:
            yield lambda: scene.stop == stop
            yield scene.set_up_at
        vertical = 0.0
        if column:
            height = max(column.top - column.ground, 0.0)
            least = drone.vertical_seconds(height if is_launch else -height)
            vertical = least * scene.slowness
            seconds = max(seconds + least, column.seconds) + vertical - least
        drone.wants_pad = not is_launch and seconds > 0
        if seconds:
            yield partial(self._has_free_pad, is_launch)
        if is_launch and scene.stock.serves(spec.id):
            drone.battery = scene.stock.take(spec.id, pack)
        drone.phase, drone.phase_after, drone.wants_pad = "handled", phase_after, False
        drone.drain = spec.launch_drain if is_launch else spec.recovery_drain
        drone.handled_until, drone.swapped_at = scene.time + seconds, math.inf
        if column and is_launch:
            ends = drone.handled_until
            drone.lift = Lift(column.ground, column.top, ends - vertical, ends)
        elif column:
            drone.lift = Lift(column.top, column.ground, scene.time, scene.time + vertical)
        if vertical:
            extra = max((spec.climb_drain if is_launch else 1.0) - drone.drain, 0.0)
            drone.drain += extra * vertical / seconds
        yield from self._finish_handling()

    def _has_free_pad(self, for_launch: bool) -> bool:
        scene = self._scene
        others = scene.drones.values()
        taken = sum(c.phase == "handled" or (for_launch and c.wants_pad) for c in others)
        return taken < (scene.route.fleet.mothership.pads or math.inf)

    def _finish_handling(self) -> Script:
        scene, drone = self._scene, self._drone
        yield drone.handled_until
        drone.origin = drone.goal = scene.drone_point(drone)
        drone.phase = drone.phase_after
        drone.drain = drone.spec.hover_drain if drone.phase == "flying" else 0.0
        if drone.phase != "flying":
            drone.lift, drone.reserve = None, drone.spec.reserve
            drone.swapped_at = scene.time + drone.spec.swap_time
            if scene.stock.serves(drone.spec.id):
                scene.stock.put_back(drone.spec.id, drone.battery)
            scene.pass_time(scene.time)
