"""Puts a mission's vehicles where their states have them."""

import math
from collections.abc import Mapping
from dataclasses import replace

from drone_mothership_planner.live.on_the_map import (
    onto_the_roads,
    out_of_the_structures,
    out_of_the_zones,
)
from drone_mothership_planner.live.packs import (
    stated_stock,
    with_stock,
)
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.simulate.elevation import Elevation
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.world import World

SAME_PLACE = 30.0


def in_states(mission: Mission, states: Mapping[str, VehicleState]) -> Mission:
    """Returns the mission with the vehicles where they are, less any drone that has no state."""
    ship, frame = mission.mothership, Projection.of(mission)
    if mission.movement != "stations" and ship.id in states and (at := states[ship.id].position):
        is_unmoved = math.dist(*frame.to_plane([at, ship.at or ship.start])) <= SAME_PLACE
        if ship.stop_time and is_unmoved:
            ship = ship.replace(set_up_at=ship.first_set_up)
        ship = ship.replace(at=onto_the_roads(mission, at))
    drones: list[Drone] = []
    docked = []
    for drone in (drone for drone in mission.aircraft if drone.id in states):
        state = states[drone.id]
        is_away = (
            state.position and math.dist(*frame.to_plane([state.position, ship.start])) > SAME_PLACE
        )
        if mission.movement == "stations" and is_away and not state.is_airborne:
            docked.append(len(drones))
            drones.append(drone.replace(airborne_at=state.position, airborne_altitude=None))
        else:
            clear = out_of_the_structures(mission, _in_state(mission, drone, state))
            drones.append(out_of_the_zones(mission, clear))
    if len(drones) < len(mission.aircraft) and (pools := mission.pools):
        lost = [drone.id for drone in mission.aircraft if drone.id not in states]
        drones = with_stock(drones, pools, stated_stock(pools, lost))
    if docked:
        world = World(mission.replace(mothership=ship, drones=drones))
        for number in docked:
            drones[number] = _at_a_dock(world, number, states[drones[number].id])
    return mission.replace(mothership=ship, drones=drones)


def _height_of(mission: Mission, state: VehicleState) -> float | None:
    """Returns an airborne drone's height above the ground, if it is known and the mission needs it."""
    if not (mission.is_three_dimensional and state.is_airborne and state.position):
        return None
    height = state.height
    if height is None and state.altitude is not None:
        ground = Elevation(mission, [state.position]).required_at([state.position], state.id)
        height = state.altitude - float(ground[0])
    return None if height is None else max(height, 0.0)


def _in_state(mission: Mission, drone: Drone, state: VehicleState) -> Drone:
    if state.is_airborne is not None:
        drone = drone.replace(
            airborne_at=state.position if state.is_airborne else None,
            airborne_altitude=_height_of(mission, state),
        )
    if state.ready_in and not state.is_airborne:
        drone = drone.replace(ready_at=max(state.ready_in, drone.ready_at))
        state = replace(state, battery=1.0) if drone.spare_batteries is None else state
    return drone if state.battery is None else drone.replace(battery=state.battery)


def _at_a_dock(world: World, number: int, state: VehicleState) -> Drone:
    """Returns the drone as hovering over its dock, since the format starts every drone at `start`."""
    model, drone = world.flight_models[number], world.drones[number]
    charge = 1.0 if state.ready_in and drone.spare_batteries is None else state.battery or 0.0
    assert drone.airborne_at
    dock = world.point(drone.airborne_at)
    # In three dimensions even a landing on the spot takes some flying.
    (approach,) = model.to_recoveries(model.airborne_origin(tuple(dock)), dock[None]).energy
    landing = model.recovery_energy + (float(approach) if approach < math.inf else 0.0)
    to_land = drone.reserve + landing / drone.endurance + 1e-3
    battery = min(max(charge - model.launch_energy / drone.endurance, to_land), 1.0)
    return drone.replace(battery=battery)
