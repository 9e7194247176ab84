"""A truck and six drones serve every target at the least cost (Tian et al., Tables 2 to 4)."""

from functools import partial

import numpy as np

from benchmarks.baselines.surveillance import Annealing, Nncs, TabuSearch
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


def provable_mission(size: int, seed: int) -> Mission:
    """A few targets, each a stop once at most, as in the paper's constraint 15."""
    mission = surveillance_mission(size, 8000, seed)
    return mission.replace(mothership=mission.mothership.replace(single_visit=True))


def _provable() -> list[Case]:
    return [
        Case(f"{size}-{seed}", provable_mission(size, seed))
        for size in (5, 6, 7)
        for seed in range(3)
    ]


def _truck_only(mission: Mission) -> Mission:
    return mission.replace(drones=())


_PAPER = {"preset": "paper"}
_ENTRANTS = (
    Entrant("truck only", "asaln", variant=_truck_only, is_reference=True),
    Entrant("asaln", "asaln"),
    Entrant("ASALN", "asaln", _PAPER, 600, is_reference=True),
    Entrant("ASALN, fixed weights", "asaln", {**_PAPER, "adaptive": False}, 600),
    Entrant("SA", Annealing(), time_limit=600),
    Entrant("TS", TabuSearch(), time_limit=600),
    Entrant("NNCS", Nncs(), time_limit=600, is_reference=True),
)

SETS = {
    "surveillance": BenchmarkSet(
        "a truck and six drones, generated here",
        partial(_cases, *_SCALES),
        2,
        _ENTRANTS,
        mean_references=("Table 4",),
    ),
    "surveillance-exact": BenchmarkSet(
        "the same with 5 to 7 targets, against proven optima",
        _provable,
        1,
        (
            Entrant("exact", "exact", time_limit=600, is_reference=True),
            Entrant("asaln", "asaln"),
            Entrant("ASALN", "asaln", _PAPER, 600),
        ),
    ),
    **{
        f"surveillance-{scale}": BenchmarkSet(
            f"those with {size} targets",
            partial(_cases, scale),
            2,
            _ENTRANTS,
            mean_references=("Table 4",),
        )
        for scale, (size, _, _) in _SCALES.items()
    },
}
