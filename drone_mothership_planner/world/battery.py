"""The battery's arithmetic, for `schedule` and every engine. Energy is in seconds of cruise.

Each function takes a `Battery`, or a record with the same fields.
"""

from typing import Any, NamedTuple

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import UNREACHABLE


class Battery(NamedTuple):
    """A drone's energy and drains. `wait_drain` is `hover_drain`, 0 for `land`, UNREACHABLE for `never`."""

    flight_energy: float  # what a full one leaves for the time between a launch and a recovery
    hover_drain: float
    wait_drain: float  # at the recovery point


@inner
def energy_used(battery: Any, cruise: Any, hovering: Any, waiting: Any) -> Any:
    """Adds the seconds of hovering, and of waiting for the mothership, to the energy of some legs."""
    return cruise + battery.hover_drain * hovering + battery.wait_drain * waiting


@inner
def spare_energy(battery: Any, cruise: Any, hovering: Any) -> Any:
    """Returns what a full battery leaves after legs that use `cruise`, and seconds of hovering."""
    return battery.flight_energy - cruise - battery.hover_drain * hovering


@inner
def may_wait(battery: Any) -> bool:
    return battery.wait_drain < UNREACHABLE


@inner
def holding_drain(battery: Any) -> float:
    """Returns the drain while an airborne drone waits. Even one that never waits may hold elsewhere."""
    return min(battery.wait_drain, battery.hover_drain)


@inner
def max_hover_time(spare: float, drain: float) -> float:
    """Returns the seconds for which spare energy lasts at a drain."""
    if drain >= UNREACHABLE:
        return 0.0
    return max(spare, 0.0) / drain if drain > 0 else np.inf
