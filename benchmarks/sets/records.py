"""Problems with published records that the mission format expresses exactly."""

from functools import partial

import numpy as np

from benchmarks.cases import BenchmarkSet, Case, Entrant, data_path, data_rows, xy
from benchmarks.sets.truck_and_drone import agatz_mission
from drone_mothership_planner import Mission
from drone_mothership_planner.numerics.arrays import Floats

_ENDLESS = 1e7


def from_a_dock(dock: Floats, points: Floats, drones: int, **settings: object) -> Mission:
    """Each drone flies one tour from the dock, at a speed of 1."""
    drone = {"id": "drone", "count": drones, "speed": 1, "endurance": _ENDLESS, "max_sorties": 1}
    return Mission.model_validate(
        {
            "mothership": {"id": "dock", "movement": "stations", "start": xy(dock), "speed": 1},
            "drones": [drone],
            "targets": [{"id": f"t{n}", "position": xy(point)} for n, point in enumerate(points)],
            **settings,
        }
    )


def minmax_cases() -> list[Case]:
    cases = []
    for row in data_rows("records/minmax/reference.csv"):
        path = data_path(f"records/minmax/{row['instance']}.txt")
        points = np.loadtxt(path, comments="EOF", skiprows=1)[:, 1:]
        mission = from_a_dock(points[0], points[1:], int(row["salesmen"]))
        cases.append(Case(row["instance"], mission, {"best known": float(row["best"])}))
    return cases


def _team_orienteering() -> list[Case]:
    cases = []
    for row in data_rows("records/top/reference.csv"):
        rows = np.loadtxt(data_path(f"records/top/{row['instance']}.txt"), skiprows=3)
        targets = [
            {"id": f"t{n}", "position": xy(own), "reward": float(own[2])}
            for n, own in enumerate(rows[1:-1])
        ]
        mission = from_a_dock(
            rows[0],
            rows[1:-1],
            int(row["vehicles"]),
            objective="reward",
            max_duration=float(row["tmax"]),
            targets=targets,
        )
        cases.append(Case(row["instance"], mission, {"best known": float(row["best"])}))
    return cases


def _truck_and_drone(files: str) -> list[Case]:
    row = next(row for row in data_rows("records/tspd/reference.csv") if row["files"] == files)
    return [
        Case(path.stem, agatz_mission(path.read_text()), {"record": float(row["record"])})
        for path in sorted(data_path("records/tspd").glob(files))
    ]


def _single_visit(mission: Mission) -> Mission:
    return mission.replace(mothership=mission.mothership.replace(single_visit=True))


def _time_windows() -> list[Case]:
    cases = []
    for row in data_rows("records/tsptw/reference.csv"):
        depot, *stops = data_rows(f"records/tsptw/{row['instance']}.csv")
        ship = {"id": "van", "start": xy((depot["x"], depot["y"])), "speed": 1}
        targets = [
            {
                "id": stop["id"],
                "position": xy((stop["x"], stop["y"])),
                "service_time": float(stop["service_time"]),
                "window": [float(stop["earliest"]), float(stop["latest"])],
            }
            for stop in stops
        ]
        mission = {"mothership": {**ship, "serves_targets": True}, "targets": targets}
        references = {"optimum": float(row["optimum"])}
        cases.append(Case(row["instance"], Mission.model_validate(mission), references))
    return cases


_FLEET = Entrant("fleet", "fleet")
_BOTH_RULES = (_FLEET, Entrant("fleet, single_visit", "fleet", variant=_single_visit))
_TRUCK_SETS = {
    "n100": 2,
    "n100-maxradius-15": 2,
    "n100-maxradius-30": 2,
    "n250": 5,
    "n500": 12,
}

SETS = {
    "minmax": BenchmarkSet("tours shared evenly among drones", minmax_cases, 10, (_FLEET,)),
    "top": BenchmarkSet("team orienteering", _team_orienteering, 2, (_FLEET,)),
    "tsptw": BenchmarkSet(
        "a van and time windows, against proven optima", _time_windows, 2, (_FLEET,), tolerance=1e-4
    ),
    **{
        f"tspd-{name}": BenchmarkSet(
            "a truck and a drone, against the record",
            partial(_truck_and_drone, f"uniform-[0-9]*-{name}.txt"),
            seconds,
            _BOTH_RULES,
            mean_references=("record",),
        )
        for name, seconds in _TRUCK_SETS.items()
    },
}
