"""A sortie summed up in four numbers, whatever the windows on its way (Vidal et al., 2013)."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.jit import inner


class Flown(NamedTuple):
    """From the end of the launch onwards.

    Leaving at a time between `earliest` and `latest`, the drone takes `seconds`, of which it
    spends `hovering` at targets. Leaving sooner it waits for a window; later, it misses one.
    """

    seconds: float
    hovering: float
    earliest: float
    latest: float


@inner
def leaving(is_airborne: bool) -> Flown:
    return Flown(0.0, 0.0, 0.0, 0.0 if is_airborne else np.inf)


@inner
def after_leg(flown: Flown, seconds: float) -> Flown:
    return Flown(flown.seconds + seconds, flown.hovering, flown.earliest, flown.latest)


@inner
def after_service(flown: Flown, seconds: float, opens: float, closes: float, waits: bool) -> Flown:
    """A window that cannot be met leaves `latest` below `earliest`."""
    wait = max(opens - flown.seconds - flown.latest, 0.0) if waits else 0.0
    return Flown(
        flown.seconds + wait + seconds,
        flown.hovering + wait + seconds,
        max(opens - flown.seconds - wait, flown.earliest),
        min(closes - flown.seconds, flown.latest),
    )
