"""What it takes to fly a plan, and what the vehicles report while they do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from drone_mothership_planner.model.mission import Mission, Wind
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.values import LatLon, Model, Position
from drone_mothership_planner.model.vehicles import Drone, Mothership


class Fleet(Model):
    """A mission's vehicles, wind and terrain, with `count` and `movement` spelled out.

    `origin` is given only with `terrain`, which it places.
    """

    mothership: Mothership
    drones: tuple[Drone, ...] = ()
    wind: Wind = Wind()
    terrain: tuple[str, ...] = ()
    origin: LatLon | None = None

    @classmethod
    def of(cls, mission: Mission) -> "Fleet":
        ship = mission.mothership.replace(movement=mission.movement)
        return cls(
            mothership=ship,
            drones=mission.aircraft,
            wind=mission.wind,
            terrain=mission.terrain,
            origin=mission.origin if mission.terrain else None,
        )


@dataclass(frozen=True)
class Order:
    """A plan as an executor gets it. At `start` on its clock it takes over from the one it `replaces`."""

    id: str
    fleet: Fleet
    plan: Plan
    start: float
    replaces: str = ""


@dataclass(frozen=True)
class MissionStatus:
    """An executor's report on the plan that it flies. `elapsed` is in seconds of that plan."""

    plan_id: str
    state: Literal["running", "completed", "failed"]
    served: Sequence[str]
    message: str
    elapsed: float
    time_scale: float
    extras: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class VehicleState:
    """A vehicle's report, with None for unknown. `ready_in` is the seconds until a swap is done.

    A drone may give its `altitude` above the terrain's datum, or its `height` above the ground beneath.
    """

    id: str
    position: Position | None = None
    battery: float | None = None
    is_airborne: bool | None = None
    is_lost: bool = False
    ready_in: float = 0.0
    altitude: float | None = None
    height: float | None = None
