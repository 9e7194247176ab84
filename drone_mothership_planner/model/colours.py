"""One colour for each vehicle, the same in every picture of a plan."""

from collections.abc import Iterable
from itertools import cycle
from typing import TypeVar

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Zone

# These stay apart for most kinds of colour blindness.
_DRONES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7b4fa3", "#8c8c00")
NO_FLY, SERVED, UNUSED = "#d62728", "#2e9e5b", "#8a919c"
WIRE = "#e8590c"
_MOTHERSHIP, _CLOSED_GROUND = "#3b4252", "#8c5a2b"
_Key = TypeVar("_Key")


def zone_colour(zone: Zone) -> str:
    if zone.applies_to == "mothership":
        return _CLOSED_GROUND
    return NO_FLY if zone.kind == "no_fly" else SERVED


def vehicle_colours(mission: Mission) -> dict[str, str]:
    drones = series_colours(drone.id for drone in mission.aircraft)
    return {mission.mothership.id: _MOTHERSHIP, **drones}


def series_colours(keys: Iterable[_Key]) -> dict[_Key, str]:
    return dict(zip(keys, cycle(_DRONES)))
