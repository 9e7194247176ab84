"""The settings that a planner may be unable to honour, each under the name a user wrote."""

from collections.abc import Callable, Collection

from drone_mothership_planner.model.mission import Mission


def _drone_count(mission: Mission) -> int:
    return sum(drone.count for drone in mission.drones)


def _equals(name: str, *values: str) -> dict[str, Callable[[Mission], object]]:
    def test(value: str) -> Callable[[Mission], object]:
        return lambda mission: getattr(mission, name) == value

    return {f"{name}: {value}": test(value) for value in values}


FEATURES: dict[str, Callable[[Mission], object]] = {
    **_equals("objective", "makespan", "cost", "reward"),
    **_equals("movement", "free", "roads", "route", "course", "stations"),
    **_equals("rendezvous", "locations", "targets", "anywhere"),
    "no drones": lambda m: not m.drones,
    "several drones": lambda m: _drone_count(m) > 1,
    "max_sorties": lambda m: any(d.max_sorties for d in m.drones),
    "waiting: never": lambda m: any(d.waiting == "never" for d in m.drones),
    "airborne_at": lambda m: any(d.airborne_at for d in m.drones),
    "pads": lambda m: (
        (m.mothership.pads or 1 << 30) < _drone_count(m)
        and any(d.launch_time or d.recovery_time for d in m.drones)
    ),
    "serves_targets": lambda m: m.mothership.serves_targets,
    "recoveries_per_stop": lambda m: m.mothership.recoveries_per_stop,
    "single_visit": lambda m: m.mothership.single_visit,
    "end_is_base": lambda m: m.mothership.end_is_base,
    "lines": lambda m: any(t.lines for t in m.targets),
    "window": lambda m: any(t.window for t in m.targets),
    "wind": lambda m: m.wind.east or m.wind.north,
    "zones": lambda m: m.zones,
}

# The missions of two papers, each of which has both a heuristic and an exact model.
REPLENISHMENT = (
    "objective: makespan",
    *("movement: free", "movement: roads", "movement: stations"),
    *("rendezvous: locations", "rendezvous: targets"),
    *("waiting: never", "pads", "wind", "zones"),
)
INSPECTION = (
    *("objective: makespan", "objective: cost"),
    *("movement: free", "movement: roads", "movement: route"),
    *("rendezvous: anywhere", "lines", "waiting: never", "max_sorties", "wind"),
)


def features_beyond(mission: Mission, supported: Collection[str]) -> list[str]:
    """The mission's features that are not among those supported."""
    return [
        name for name, is_used in FEATURES.items() if name not in supported and is_used(mission)
    ]
