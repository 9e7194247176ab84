"""The mothership's script. It keeps to its own speed, and is never ahead of the plan."""

import math
from functools import partial

from drone_mothership_planner.model.plan import Waypoint
from drone_mothership_planner.simulate.bodies import Script
from drone_mothership_planner.simulate.scene import SAME_PLACE, SAME_TIME, Scene


class Driver:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    def drive(self) -> Script:
        scene = self._scene
        route, ship = scene.route, scene.ship
        waypoints = route.plan.mothership
        yield lambda: not any(drone.holds_ship for drone in scene.drones.values())
        for index, (point, goal) in enumerate(zip(waypoints, route.track, strict=True)):
            stop = route.stops[index]
            if stop != scene.stop and not route.course:
                scene.stop = -1
                # The plan's own time for a leg holds the road's speed limit.
                planned = point.arrive - waypoints[index - 1].depart if index else 0.0
                seconds = math.dist(ship.goal, goal) / route.fleet.mothership.speed * scene.slowness
                if scene.stand and math.dist(scene.stand, goal) > (SAME_PLACE if not index else 0):
                    scene.stand = None
                yield ship.head_for(goal, scene.time, max(seconds, planned))
                if not scene.stand:
                    scene.set_up_at = scene.time + route.fleet.mothership.stop_time
                scene.stop, scene.stand = stop, goal
            if point.action == "break":
                yield partial(self._are_all_back_for, point)
                yield max(scene.time, scene.began + point.arrive) + point.depart - point.arrive
                scene.breaks_to_come.pop(0)
            if point.action == "serve":
                yield max(scene.time, scene.began + point.arrive) + point.depart - point.arrive
                scene.note_served(point)
            yield scene.began + point.depart
            if route.stops[index + 1 : index + 2] != [stop]:
                yield partial(self._is_done_at, stop)

    def _are_all_back_for(self, rest: Waypoint) -> bool:
        return all(own.next_end > rest.arrive + SAME_TIME for own in self._scene.drones.values())

    def _is_done_at(self, stop: int) -> bool:
        return not any(drone.duties[stop] for drone in self._scene.drones.values())
