"""What may go wrong in a simulated flight."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.plan import Plan


@dataclass(frozen=True)
class Faults:
    """What goes wrong in one run.

    From the time `since`, `slowness` divides speeds and `drain` multiplies battery use. `lost`
    gives the time of loss by drone.
    """

    slowness: float = 1.0
    drain: float = 1.0
    lost: Mapping[str, float] = field(default_factory=dict)
    since: float = 0.0


@dataclass(frozen=True)
class Disturbances:
    """The range from which each run's faults are drawn.

    A run is up to `slower` and `drain` (shares) worse than planned, and loses one drone with the
    probability `loss`.
    """

    slower: float = 0.1
    drain: float = 0.1
    loss: float = 0.0

    def __post_init__(self) -> None:
        for name, most in (("slower", 10), ("drain", 10), ("loss", 1)):
            if not 0 <= getattr(self, name) <= most:
                raise InvalidOptionError(
                    f"{name} should be from 0 to {most}, not {getattr(self, name)}"
                )

    def draw(self, plan: Plan, rng: np.random.Generator) -> Faults:
        slowness, drain = (1 + share * rng.random() for share in (self.slower, self.drain))
        if not plan.sorties or rng.random() >= self.loss:
            return Faults(slowness, drain)
        sortie = plan.sorties[rng.integers(len(plan.sorties))]
        return Faults(slowness, drain, {sortie.drone: rng.uniform(sortie.start, sortie.end)})
