"""What a planner knows: a mission, and the vehicles' latest states."""

from typing import Any

from drone_mothership_planner.live.sightings import Sightings
from drone_mothership_planner.model.errors import NoMissionError, StateUnknownError
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.validation import validated
from drone_mothership_planner.model.vehicles import Drone


class Situation:
    def __init__(self, mission: Mission | None) -> None:
        self._mission = mission
        self.sightings = Sightings()

    @property
    def mission(self) -> Mission:
        if not self._mission:
            raise NoMissionError("no fleet is known: set `mission_file`, or send a whole mission")
        return self._mission

    def replace(self, **sections: Any) -> None:
        """Takes a whole new set of targets, locations or roads, or changes nothing if it is bad."""
        self._mission = validated(Mission, {**dict(self.mission), **sections})

    def mission_from_states(self, since: float) -> Mission:
        mission = self.mission
        ship = mission.mothership
        if mission.movement != "stations" and (at := self.sightings.fresh(ship.id, since).position):
            ship = ship.replace(at=at)
        states = [(drone, self.sightings.fresh(drone.id, since)) for drone in mission.aircraft]
        drones = [_in_state(drone, state) for drone, state in states if not state.is_lost]
        return mission.replace(mothership=ship, drones=drones)


def _in_state(drone: Drone, state: VehicleState) -> Drone:
    if state.is_airborne and (state.position is None or state.battery is None):
        raise StateUnknownError(f"{drone.id} is in the air, and its position or battery is unknown")
    if state.is_airborne is not None:
        drone = drone.replace(airborne_at=state.position if state.is_airborne else None)
    if state.ready_in and not state.is_airborne:
        return drone.replace(battery=1.0, ready_at=state.ready_in)
    return drone if state.battery is None else drone.replace(battery=state.battery)
