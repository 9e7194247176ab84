"""What it takes to fly a plan, and what the vehicles report while they do."""

from dataclasses import dataclass

from drone_mothership_planner.model.mission import Mission, Wind
from drone_mothership_planner.model.values import Model, Position
from drone_mothership_planner.model.vehicles import Drone, Mothership


class Fleet(Model):
    """A mission's vehicles and wind, with `count` and `movement` spelled out."""

    mothership: Mothership
    drones: tuple[Drone, ...] = ()
    wind: Wind = Wind()

    @classmethod
    def of(cls, mission: Mission) -> "Fleet":
        ship = mission.mothership.replace(movement=mission.movement)
        return cls(mothership=ship, drones=mission.aircraft, wind=mission.wind)


@dataclass(frozen=True)
class VehicleState:
    """A vehicle's report, with None for unknown. `ready_in` is the seconds until a swap is done."""

    id: str
    position: Position | None = None
    battery: float | None = None
    is_airborne: bool | None = None
    is_lost: bool = False
    ready_in: float = 0.0
