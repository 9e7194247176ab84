"""Every setting of a mission, and how it is kept from being accepted by oversight.

A planner lists the features that it supports, and refuses the others under the name a user wrote.
"""

from collections.abc import Callable, Collection

from drone_mothership_planner.model.mission import Mission, Separation, Wind
from drone_mothership_planner.model.places import Location, Road, Target, Wire, Zone
from drone_mothership_planner.model.so_far import AreaBegun, SoFar, SortieUnderWay
from drone_mothership_planner.model.values import Model
from drone_mothership_planner.model.vehicles import Break, Drone, Mothership, Pack
from drone_mothership_planner.numerics.sentinels import UNLIMITED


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
        (m.mothership.pads or UNLIMITED) < _drone_count(m)
        and any(
            d.launch_time or d.recovery_time or d.climb_rate or d.descent_rate for d in m.drones
        )
    ),
    "serves_targets": lambda m: m.mothership.serves_targets,
    "recoveries_per_stop": lambda m: m.mothership.recoveries_per_stop,
    "so_far.recoveries": lambda m: m.mothership.recoveries_per_stop and m.so_far.recoveries,
    "single_visit": lambda m: m.mothership.single_visit,
    "end_is_base": lambda m: m.mothership.end_is_base,
    "lines": lambda m: any(t.lines for t in m.targets),
    "window": lambda m: any(t.window for t in m.targets),
    "wind": lambda m: m.wind.east or m.wind.north,
    "zones": lambda m: m.air_zones,
    # On roads and paths such a zone only closes some of the road, which `World` does for every planner.
    "applies_to": lambda m: m.movement == "free" and m.ground_zones,
    "stand_off": lambda m: m.mothership.stand_off and any(t.position for t in m.targets),
    # Fixed places that are under wires are closed by `World`, for every planner.
    "wires": lambda m: m.wires and m.rendezvous == "anywhere",
    "terrain": lambda m: m.terrain,
    "separation": lambda m: m.separation,
    "climb_rate": lambda m: any(d.climb_rate for d in m.drones),
    "descent_rate": lambda m: any(d.descent_rate for d in m.drones),
    "acceleration": lambda m: any(d.acceleration for d in m.drones),
    "structure_height": lambda m: any(t.structure_height for t in m.targets),
    "floor": lambda m: any(zone.floor for zone in m.zones),
    "link_range": lambda m: any(d.link_range for d in m.drones),
    "spare_batteries": lambda m: any(d.spare_batteries is not None for d in m.drones),
    "stop_time": lambda m: m.mothership.stop_time or m.mothership.set_up_at,
    "breaks": lambda m: m.mothership.breaks,
    "a target's altitude in three dimensions": lambda m: (
        m.is_three_dimensional and any(t.altitude for t in m.targets)
    ),
}

# How a field reaches a plan, if no feature refuses it.
INERT = "inert"  # it bears on no plan's validity or value
SHARED = "shared"  # `World` or the flight model applies it for every planner
BASIC = "basic"  # every planner plans with it; a new field cannot be, as other packages' would not

# The fields of each model, under one of those three or under the feature that refuses them.
FIELDS: dict[type[Model], dict[str, str]] = {
    Mission: {
        INERT: "version origin notices start_time",
        SHARED: "mothership locations roads so_far",
        BASIC: "max_duration targets",
        "objective": "objective",
        "several drones": "drones",
        "wind": "wind",
        **{name: name for name in ("zones", "wires", "terrain", "separation")},
    },
    SoFar: {INERT: "sorties areas", "airborne_at": "under_way", "so_far.recoveries": "recoveries"},
    SortieUnderWay: {INERT: "drone number launched_from", "airborne_at": "targets"},
    AreaBegun: {INERT: "target area scanned"},
    Separation: {"separation": "horizontal vertical"},
    Wind: {"wind": "east north"},
    Mothership: {
        INERT: "id pilot_lands",
        SHARED: "start at end speed snap_distance",
        BASIC: "cost_per_metre cost_per_second",
        "movement": "movement path",
        **{name: name for name in ("rendezvous", "pads", "serves_targets", "single_visit")},
        **{name: name for name in ("end_is_base", "recoveries_per_stop", "breaks", "stand_off")},
        "stop_time": "stop_time set_up_at",
    },
    Break: {"breaks": "duration window"},
    Pack: {"spare_batteries": "id battery"},
    Drone: {
        INERT: "id",
        SHARED: "speed endurance reserve service_factor hover_drain "
        "altitude height_tolerance max_height max_wind "
        "launch_time recovery_time launch_drain recovery_drain",
        BASIC: "swap_time max_targets cost_per_metre battery ready_at",
        "several drones": "count",
        "waiting: never": "waiting",
        "airborne_at": "airborne_at airborne_altitude",
        "climb_rate": "climb_rate climb_drain",
        **{name: name for name in ("max_sorties", "descent_rate", "acceleration", "link_range")},
        "spare_batteries": "spare_batteries chargers charge_time pool pack spares",
    },
    Target: {
        INERT: "id photo_spacing",
        "a target's altitude in three dimensions": "altitude",
        "structure_height": "structure_height structure_radius",
        SHARED: "position service_time",
        BASIC: "reward required",
        "lines": "lines area coverage edge_coverage one_sortie",
        "serves_targets": "drone_only",
        "window": "window",
    },
    Location: {INERT: "id", SHARED: "position"},
    Road: {SHARED: "path oneway speed stopping"},
    Wire: {"wires": "path margin"},
    Zone: {
        INERT: "id",
        "zones": "polygon kind margin",
        "floor": "floor",
        "applies_to": "applies_to",
    },
}

CREWS_DAY = ("link_range", "spare_batteries", "stop_time", "breaks")
# On flat ground these only lengthen the launch and the recovery, which the flight model gives free.
RATES = ("climb_rate", "descent_rate")
# The missions of two papers, each of which has both a heuristic and an exact model.
REPLENISHMENT = (
    "objective: makespan",
    *("movement: free", "movement: roads", "movement: stations"),
    *("rendezvous: locations", "rendezvous: targets"),
    *("waiting: never", "pads", "wind", "zones", "applies_to", "stand_off", *RATES),
)
INSPECTION = (
    *("objective: makespan", "objective: cost"),
    *("movement: free", "movement: roads", "movement: route"),
    *("rendezvous: anywhere", "lines", "waiting: never", "max_sorties", "wind", *RATES),
)


def features_beyond(mission: Mission, supported: Collection[str]) -> list[str]:
    """Returns the mission's features that are not among those supported."""
    return [
        name for name, is_used in FEATURES.items() if name not in supported and is_used(mission)
    ]
