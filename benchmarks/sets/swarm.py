"""A swarm from a ship on a straight course, over TSPLIB's points (Savuran and Karakaya, Table 1)."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from benchmarks.baselines.serial_swarm import SerialSwarm
from benchmarks.cases import BenchmarkSet, Case, Entrant, data_path, data_rows, xy
from drone_mothership_planner import Mission, Plan
from drone_mothership_planner.formats.readers.tsplib import parse_tsplib
from drone_mothership_planner.numerics.arrays import Floats

_SHIP_SPEED, _DRONE_SPEED = 40, 300
_BEST_ON_A280 = 210


def swarm_mission(points: Floats, drones: int, reach: float) -> Mission:
    """The ship sails from the origin along x = y, until well past the last point."""
    course = [xy((0, 0)), xy([points.max() + reach] * 2)]
    drone = {
        "id": "drone",
        "count": drones,
        "speed": _DRONE_SPEED,
        "endurance": reach / _DRONE_SPEED,
    }
    return Mission.model_validate(
        {
            "objective": "reward",
            "mothership": {
                "id": "ship",
                "start": course[0],
                "speed": _SHIP_SPEED,
                "movement": "course",
                "path": course,
            },
            "drones": [{**drone, "reserve": 0, "max_sorties": 1}],
            "targets": [{"id": n, "position": xy(point)} for n, point in enumerate(points, 1)],
        }
    )


def _cases() -> list[Case]:
    cases = []
    for row in data_rows("tsplib/reference.csv"):
        path = data_path(f"tsplib/{row['instance']}.tsp")
        nodes = parse_tsplib(path.read_text(), path).sections["NODE_COORD_SECTION"]
        mission = swarm_mission(
            np.array([cells[1:] for _, cells in nodes], float),
            int(row["drones"]),
            float(row["range"]),
        )
        cases.append(
            Case(
                f"{row['instance']}-{row['drones']}",
                mission,
                {"best coverage": float(row["best_coverage"])},
            )
        )
    return cases


def _ten_runs() -> list[Case]:
    """The scenario of Figure 29, which has the paper's only absolute figures."""
    (case,) = (case for case in _cases() if case.name == "a280-3")
    references = {"the paper's best": _BEST_ON_A280}
    return [Case(f"seed {seed}", case.mission, references, seed) for seed in range(10)]


def _flown(plan: Plan) -> float:
    tracks: list[list[Any]] = [
        [point.position for point in sortie.waypoints] for sortie in plan.sorties
    ]
    return sum(math.hypot(b.x - a.x, b.y - a.y) for track in tracks for a, b in pairwise(track))


def _distance_a_target(_: Mission, plan: Plan) -> float:
    return _flown(plan) / plan.summary.reward


def _range_used(mission: Mission, plan: Plan) -> float:
    return 100 * _flown(plan) / sum(drone.speed * drone.endurance for drone in mission.aircraft)


_METRICS = {"distance a target": _distance_a_target, "range used, %": _range_used}
_COMPLETE_RUNS = tuple(
    entrant
    for start in ("random", "nearest")
    for options in [{"preset": "paper", "start": start}]
    for entrant in (
        Entrant(f"EOSRP, {start}", "eosrp", options),
        Entrant(f"serial, {start}", SerialSwarm(), options, is_reference=True),
    )
)

SETS = {
    "swarm": BenchmarkSet(
        "3 to 5 drones from a ship that never stops",
        _cases,
        5,
        (Entrant("eosrp", "eosrp"),),
        _METRICS,
    ),
    "swarm-complete": BenchmarkSet(
        "the same, with EOSRP and serial GA-CMoD run to their end from each kind of start",
        _cases,
        600,
        _COMPLETE_RUNS,
        _METRICS,
    ),
    "swarm-a280": BenchmarkSet(
        "ten such runs on a280 with three drones",
        _ten_runs,
        600,
        (Entrant("eosrp", "eosrp", time_limit=5), *_COMPLETE_RUNS),
    ),
}
