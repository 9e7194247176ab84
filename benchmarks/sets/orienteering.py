"""The most reward within a time limit: with no drones (OPLib), and with Zhao et al.'s fleet."""

from functools import partial

import numpy as np

from benchmarks.baselines.pyvrp_tour import PyvrpTour
from benchmarks.cases import BenchmarkSet, Case, Entrant, data_path, data_rows, xy
from drone_mothership_planner import Mission
from drone_mothership_planner.formats.readers.tsplib import parse_tsplib
from drone_mothership_planner.numerics.arrays import Floats

_KMH = 1 / 3.6
_HELICOPTER_SPEED, _HELICOPTER_HOURS = 350 * _KMH, 6
_DRONES = ((100 * _KMH, 2), (90 * _KMH, 4), (80 * _KMH, 5))
_METRES_PER_UNIT, _LONGEST_SERVICE = 100, 300
# Table B4's averages of ten runs of A-SA, for generations 2, 3 and 4 of each whole instance.
_TABLE_B4 = {
    "kroA100": (4303.6, 4549.2, 4269.1),
    "kroB100": (4480.4, 3909.3, 4410.1),
    "kroA150": (5271.8, 5467.4, 5300.0),
    "kroB150": (5093.3, 5639.7, 5013.9),
    "kroA200": (5960.5, 5797.9, 5988.9),
    "kroB200": (6186.5, 5827.0, 6122.9),
}


def _oplib_file(pattern: str) -> tuple[Floats, Floats, float]:
    path = next(data_path("oplib").glob(f"{pattern}.oplib"))
    found = parse_tsplib(path.read_text(), path)
    points, scores = (
        np.array([cells[1:] for _, cells in found.sections[name]], float)
        for name in ("NODE_COORD_SECTION", "NODE_SCORE_SECTION")
    )
    return points, scores[:, 0], float(found.header["COST_LIMIT"])


def _oplib() -> list[Case]:
    """The depot's own score counts, so it is a target too."""
    cases = []
    for row in data_rows("oplib/reference.csv"):
        points, scores, limit = _oplib_file(row["instance"])
        mission = {
            "objective": "reward",
            "max_duration": limit,
            "mothership": {
                "id": "walker",
                "start": xy(points[0]),
                "speed": 1,
                "serves_targets": True,
            },
            "targets": [
                {"id": n + 1, "position": xy(p), "reward": float(scores[n])}
                for n, p in enumerate(points)
            ],
        }
        cases.append(
            Case(
                row["instance"],
                Mission.model_validate(mission),
                {"best known": float(row["best_known"])},
            )
        )
    return cases


def helicopter_mission(points: Floats, rewards: Floats, seed: int, scale: float = 1.0) -> Mission:
    """Table 5's fleet from the first point. `scale` shortens every endurance."""
    service = np.random.default_rng(seed).uniform(0, _LONGEST_SERVICE, len(points))
    rules = {
        "rendezvous": "targets",
        "single_visit": True,
        "end_is_base": True,
        "recoveries_per_stop": 1,
    }
    return Mission.model_validate(
        {
            "objective": "reward",
            "max_duration": 3600 * _HELICOPTER_HOURS * scale,
            "mothership": {
                "id": "helicopter",
                "start": xy(points[0]),
                "speed": _HELICOPTER_SPEED,
                "serves_targets": True,
                **rules,
            },
            "drones": [
                {
                    "id": f"drone{n}",
                    "speed": speed,
                    "endurance": 3600 * hours * scale,
                    "reserve": 0,
                    "service_factor": _HELICOPTER_SPEED / speed,
                }
                for n, (speed, hours) in enumerate(_DRONES, 1)
            ],
            "targets": [
                {
                    "id": n + 1,
                    "position": xy(points[n]),
                    "reward": float(rewards[n]),
                    "service_time": float(service[n]),
                }
                for n in range(1, len(points))
            ],
        }
    )


def _helicopter() -> list[Case]:
    cases = []
    for name, values in _TABLE_B4.items():
        for generation, value in enumerate(values, 2):
            points, scores, _ = _oplib_file(f"{name}-gen{generation}-*")
            mission = helicopter_mission(points * _METRES_PER_UNIT, scores, len(cases))
            cases.append(Case(f"{name}-gen{generation}", mission, {"Table B4's average": value}))
    return cases


def small_helicopter_mission(size: int, seed: int) -> Mission:
    """Too little time for every target, so that the choice matters."""
    rng = np.random.default_rng([size, seed])
    return helicopter_mission(
        rng.uniform(0, 60_000, (size + 1, 2)),
        rng.integers(1, 101, size + 1).astype(float),
        seed,
        0.11,
    )


def _small(seeds: int) -> list[Case]:
    return [
        Case(f"{size}-{seed}", small_helicopter_mission(size, seed))
        for size in (6, 7, 8)
        for seed in range(seeds)
    ]


_PAPER = {"preset": "paper"}
_DEFAULT = Entrant("asa", "asa")

SETS = {
    "oplib": BenchmarkSet(
        "orienteering with no drones", _oplib, 2, (_DEFAULT, Entrant("PyVRP", PyvrpTour()))
    ),
    "helicopter": BenchmarkSet(
        "a helicopter and three drones, 100 to 200 targets",
        _helicopter,
        2,
        (
            _DEFAULT,
            Entrant("asa, no service at recovery", "asa", {"serve_at_recovery": False}),
            Entrant("A-SA", "asa", _PAPER, 600, is_reference=True),
            Entrant("SA", "asa", {**_PAPER, "adaptive": False}, 600, is_reference=True),
            Entrant(
                "A-SA, no service at recovery", "asa", {**_PAPER, "serve_at_recovery": False}, 600
            ),
        ),
    ),
    "helicopter-small": BenchmarkSet(
        "the same with 6 to 8 targets, generated here",
        partial(_small, 8),
        2,
        (
            Entrant("exact", "exact", time_limit=600, is_reference=True),
            _DEFAULT,
            Entrant("A-SA", "asa", _PAPER, 600),
        ),
    ),
}
