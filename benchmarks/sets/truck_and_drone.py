"""The travelling salesman with a drone (Agatz, Bouman and Schmidt)."""

import re
from functools import partial

import numpy as np

from benchmarks.cases import BenchmarkSet, Case, Entrant, data_path, data_rows, xy
from drone_mothership_planner import Mission
from drone_mothership_planner.numerics.arrays import Floats

_ENDLESS = 1e6


def truck_mission(
    points: Floats, truck_pace: float, drone_pace: float, endurance: float = _ENDLESS
) -> Mission:
    truck = {"id": "truck", "start": xy(points[0]), "speed": 1 / truck_pace}
    drone = {"id": "drone", "speed": 1 / drone_pace, "endurance": endurance, "reserve": 0}
    return Mission.model_validate(
        {
            "mothership": {**truck, "serves_targets": True, "rendezvous": "targets"},
            "drones": [{**drone, "max_targets": 1, "waiting": "land"}],
            "targets": [
                {"id": f"t{n}", "position": xy(point)} for n, point in enumerate(points[1:])
            ],
        }
    )


def agatz_mission(text: str) -> Mission:
    """Reads an instance, in which `#MAXFLY` may limit a sortie's flying time."""
    limit = re.search(r"#MAXFLY\s+(\S+)", text)
    lines = re.sub(r"/\*.*?\*/|#.*", "", text).splitlines()
    truck, drone, _, *nodes = (line.split() for line in lines if line.strip())
    points = np.array([node[:2] for node in nodes], float)
    endurance = min(float(limit[1]), _ENDLESS) if limit else _ENDLESS
    return truck_mission(points, float(truck[0]), float(drone[0]), endurance)


def _proven() -> list[Case]:
    return [
        Case(
            row["instance"],
            agatz_mission(data_path(f"tspd/{row['instance']}.txt").read_text()),
            {"optimum": float(row["optimum"])},
        )
        for row in data_rows("tspd/reference.csv")
    ]


def _large(size: int) -> list[Case]:
    instances = np.loadtxt(data_path(f"tspd_large/TSPD_n{size}_instances.txt"))
    values = np.loadtxt(data_path(f"tspd_large/TSPD_n{size}_TSP_ep_all_solutions.txt"))
    return [
        Case(f"n{size}-{n}", truck_mission(row.reshape(-1, 2), 1.0, 0.5), {"TSP-ep-all": value})
        for n, (row, value) in enumerate(zip(instances, values, strict=True))
    ]


_FLEET = (Entrant("fleet", "fleet"),)

SETS = {
    "tspd": BenchmarkSet("a truck and a drone, against proven optima", _proven, 2, _FLEET),
    **{
        f"tspd-{n}": BenchmarkSet(
            f"the same with {n} nodes, against a heuristic", partial(_large, n), 10, _FLEET
        )
        for n in (50, 100)
    },
}
