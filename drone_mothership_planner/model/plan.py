"""The plan: timed waypoints for every vehicle."""

from typing import Literal

from pydantic import ConfigDict, Field

from drone_mothership_planner.model.values import Count, Id, Model, Position, Remark
from drone_mothership_planner.model.vehicles import Drone

Action = Literal["pass", "wait", "launch", "recover", "serve", "scan", "break"]
Status = Literal["feasible", "optimal", "partial"]


class _PlanPart(Model):
    # The format lets other programs add keys of their own.
    model_config = ConfigDict(extra="ignore")


class Waypoint(_PlanPart):
    """A timed point of a plan.

    `battery` is the share that a drone has left on departure. In three dimensions a drone's
    `altitude` is its metres above the terrain's datum.
    """

    position: Position
    arrive: float
    depart: float
    action: Action
    target: Id | None = None
    battery: float | None = None
    altitude: float | None = None


class Sortie(_PlanPart):
    drone: Id
    waypoints: tuple[Waypoint, ...] = Field(min_length=2)
    on_reserve: bool = False
    pack: Id | None = None
    loses_link: bool | None = None
    number: Count | None = None

    @property
    def start(self) -> float:
        return self.waypoints[0].arrive

    @property
    def end(self) -> float:
        return self.waypoints[-1].depart

    @property
    def targets(self) -> tuple[str, ...]:
        """The targets that it serves or scans, each once, in order."""
        return tuple(dict.fromkeys(point.target for point in self.waypoints if point.target))

    @property
    def has_altitudes(self) -> bool:
        """Whether it is planned in three dimensions."""
        return all(point.altitude is not None for point in self.waypoints)

    def battery_curve(self, drone: Drone) -> list[tuple[float, float]]:
        """Returns the time and the share left, on arriving at and on leaving each waypoint."""
        first = self.waypoints[0]
        drain = drone.launch_drain if first.action == "launch" else drone.hover_drain
        time = first.arrive
        share = (first.battery or 0.0) + (first.depart - time) * drain / drone.endurance
        climb_rate = drone.climb_rate if self.has_altitudes else None
        if climb_rate and first.action == "launch":
            # The plan does not give the ground's height, so all of the extra time counts as climb.
            climb = max(first.depart - time - drone.launch_time, 0.0)
            share = min(share + climb * max(drone.climb_drain - drain, 0.0) / drone.endurance, 1.0)
        curve = []
        for before, point in zip((first, *self.waypoints), self.waypoints, strict=False):
            used = point.arrive - time
            if climb_rate:
                rise = max((point.altitude or 0.0) - (before.altitude or 0.0), 0.0)
                used += rise / climb_rate * (drone.climb_drain - 1)
            curve.append((point.arrive, share - used / drone.endurance))
            time, share = point.depart, curve[-1][1] if point.battery is None else point.battery
            curve.append((time, share))
        return curve


class Charging(_PlanPart):
    """A pack's time on a charger."""

    pack: Id
    start: float
    end: float


class Unserved(_PlanPart):
    target: Id
    reason: Remark = ""


class Covered(_PlanPart):
    """The share of an area's ground that is within half a spacing of a scan."""

    target: Id
    share: float


class Summary(_PlanPart):
    """A plan's totals. `bound` is a proven limit on the objective, where the planner has one."""

    makespan: float
    cost: float = 0.0
    reward: float = 0.0
    planning_time: float = 0.0
    bound: float | None = None


class Plan(_PlanPart):
    """A plan. Times are seconds from the mission's start, and `stranded` lists drones by id."""

    version: Literal[1] = 1
    planner: Remark = ""
    seed: int = 0
    status: Status = "feasible"
    summary: Summary
    mothership: tuple[Waypoint, ...] = ()
    sorties: tuple[Sortie, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    stranded: tuple[Id, ...] = ()
    notices: tuple[Remark, ...] = ()
    covered: tuple[Covered, ...] | None = None
    charging: tuple[Charging, ...] | None = None

    @property
    def sortie_numbers(self) -> tuple[int, ...]:
        """What people call each sortie. They count from 1, and carry on through replans.

        Each names a sortie's files, so if two have one `number`, all go by their place in the list.
        """
        places = range(1, len(self.sorties) + 1)
        numbers = [own.number or place for place, own in zip(places, self.sorties, strict=True)]
        return tuple(numbers if len(set(numbers)) == len(numbers) else places)
