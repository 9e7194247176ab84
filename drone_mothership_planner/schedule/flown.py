"""A sortie summed up in four numbers, whatever the windows on its way (Vidal et al., 2013)."""

from typing import Any, NamedTuple

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.world.battery import energy_used, may_wait


class Flown(NamedTuple):
    """A flight from the end of its launch onwards.

    Leaving at a time between `earliest` and `latest`, the drone takes `seconds` and uses
    `energy`. Leaving sooner it waits for a window; later, it misses one.
    """

    seconds: float
    energy: float
    earliest: float
    latest: float


@inner
def leaving(is_airborne: bool) -> Flown:
    return Flown(0.0, 0.0, 0.0, 0.0 if is_airborne else np.inf)


@inner
def after_leg(flown: Flown, leg: Any) -> Flown:
    """Adds anything that has `seconds` and `energy`."""
    return Flown(
        flown.seconds + leg.seconds, flown.energy + leg.energy, flown.earliest, flown.latest
    )


@inner
def after_service(flown: Flown, seconds: float, opens: float, closes: float, battery: Any) -> Flown:
    """Adds a service. A window that cannot be met leaves `latest` below `earliest`."""
    wait = max(opens - flown.seconds - flown.latest, 0.0) if may_wait(battery) else 0.0
    return Flown(
        flown.seconds + wait + seconds,
        energy_used(battery, flown.energy, wait + seconds, 0.0),
        max(opens - flown.seconds - wait, flown.earliest),
        min(closes - flown.seconds, flown.latest),
    )
