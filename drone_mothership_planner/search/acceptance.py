"""The acceptance step of simulated annealing, which every search's loop shares."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, uniform


class Solutions(NamedTuple):
    """The three solutions that a search keeps. Any tuple with these fields will do."""

    current: Any
    trial: Any
    best: Any


@inner
def tolerated_rise(rng: Rng, temperature: float) -> float:
    """Draws the largest worsening that the Metropolis rule accepts this time."""
    return -temperature * math.log(1.0 - uniform(rng))


@inner
def accept(
    copy: Callable[[Any, Any], None], kept: Any, rise: float, tolerated: float, is_new_best: bool
) -> bool:
    """Keeps the trial as the best if it is that, and as the current one if its rise is tolerated."""
    if is_new_best:
        copy(kept.trial, kept.best)
    if rise <= tolerated:
        copy(kept.trial, kept.current)
    return rise <= tolerated
