"""A truck and six drones serve every target at the least cost (Tian et al., Tables 2 to 4)."""

from functools import partial

import numpy as np

from benchmarks.cases import BenchmarkSet, Case, Entrant, xy
from drone_mothership_planner import Mission

_SPEED, _RANGE = 14, 14_000
# Targets, the side of the area, and the mean cost in Table 4.
_SCALES = {
    "small": (50, 10_000, 47.4),
    "medium": (80, 15_000, 116.4),
    "large": (100, 20_000, 174.9),
}


def surveillance_mission(size: int, side: float, seed: int) -> Mission:
    """The base is in the centre, and each quarter of the area has as many targets as the next."""
    quarters = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])[np.arange(size) % 4]
    points = np.random.default_rng([size, seed]).uniform(0, side / 2, (size, 2)) * quarters
    drone = {"id": "drone", "count": 6, "speed": _SPEED, "endurance": _RANGE / _SPEED, "reserve": 0}
    return Mission.model_validate(
        {
            "objective": "cost",
            "mothership": {
                "id": "truck",
                "start": xy((0, 0)),
                "speed": _SPEED,
                "serves_targets": True,
                "rendezvous": "targets",
                "cost_per_metre": 1.201e-3,
            },
            "drones": [{**drone, "waiting": "never", "max_sorties": 1, "cost_per_metre": 0.498e-3}],
            "targets": [{"id": f"t{n}", "position": xy(point)} for n, point in enumerate(points)],
        }
    )


def _cases(*scales: str) -> list[Case]:
    return [
        Case(f"{scale}-{seed}", surveillance_mission(size, side, seed), {"Table 4": cost})
        for scale in scales
        for size, side, cost in [_SCALES[scale]]
        for seed in range(5)
    ]


def _truck_only(mission: Mission) -> Mission:
    return mission.replace(drones=())


_PAPER = {"preset": "paper"}
_ENTRANTS = (
    Entrant("truck only", "asaln", variant=_truck_only, is_reference=True),
    Entrant("asaln", "asaln"),
    Entrant("ASALN, complete run", "asaln", _PAPER, 600),
    Entrant("ASALN, fixed weights", "asaln", {**_PAPER, "adaptive": False}, 600),
)

SETS = {
    "surveillance": BenchmarkSet(
        "a truck and six drones, generated here", partial(_cases, *_SCALES), 2, _ENTRANTS
    ),
    **{
        f"surveillance-{scale}": BenchmarkSet(
            f"those with {size} targets", partial(_cases, scale), 2, _ENTRANTS
        )
        for scale, (size, _, _) in _SCALES.items()
    },
}
