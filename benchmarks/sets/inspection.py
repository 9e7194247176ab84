"""One drone that meets its mothership anywhere: graphs (Amorosi et al.) and points (CVTSP)."""

import json
import re
from typing import Any

import numpy as np

from benchmarks.cases import BenchmarkSet, Case, Entrant, data_path, data_rows, xy
from drone_mothership_planner import Mission

# The authors' code charges the mothership three times as much as the drone, and its waiting as distance.
_MOTHERSHIP_WEIGHT = 3


def _graph_mission(instance: dict[str, Any], places: dict[str, Any]) -> Mission:
    """`places` has the origin and the destination, and for a network its nodes and edges."""
    targets = []
    for number, graph in enumerate(instance["graphs"]):
        lines = [[xy(graph["nodes"][a]), xy(graph["nodes"][b])] for a, b, _ in graph["edges"]]
        by_edge = {"edge_coverage": [share for *_, share in graph["edges"]]}
        share = by_edge if instance["coverage"] == "edge" else {"coverage": graph["alpha"]}
        targets.append({"id": f"g{number}", "lines": lines, "one_sortie": True, **share})
    speed = instance["v_mothership"]
    return Mission.model_validate(
        {
            "objective": "cost",
            "mothership": {
                "id": "ship",
                "start": xy(places["origin"]),
                "end": xy(places["destination"]),
                "speed": speed,
                "cost_per_second": _MOTHERSHIP_WEIGHT * speed,
            },
            "drones": [
                {
                    "id": "drone",
                    "speed": instance["v_drone"],
                    "endurance": 1e4,
                    "max_targets": 1,
                    "cost_per_metre": 1,
                }
            ],
            "roads": [
                {"path": [xy(places["nodes"][end]) for end in edge]}
                for edge in places.get("edges", ())
            ],
            "targets": targets,
        }
    )


def _read(name: str) -> dict[str, Any]:
    return json.loads(data_path(f"mdrpg/{name}.json").read_text())


def _open_ground() -> list[Case]:
    return [
        Case(
            row["instance"],
            _graph_mission(own, own),
            {"best reported": float(row["best_reported"])},
        )
        for row in data_rows("mdrpg/reference_amdrpg.csv")
        for own in [_read(f"amdrpg/{row['instance']}")]
    ]


def _networks() -> list[Case]:
    networks = _read("nmdrpg/networks")
    return [
        Case(
            f"{row['instance']}-{row['network']}",
            _graph_mission(_read(f"nmdrpg/{row['instance']}"), networks[row["network"]]),
            {
                "best reported": np.nanmin(
                    [float(row[name] or "nan") for name in ("solver_incumbent", "matheuristic")]
                )
            },
        )
        for row in data_rows("mdrpg/reference_nmdrpg.csv")
    ]


def _carrier() -> list[Case]:
    cases = []
    for row in data_rows("cvtsp/reference.csv"):
        text = data_path(f"cvtsp/{row['file']}").read_text()
        given = {
            name: float(value)
            for name, value in re.findall(r"^(\w+)\s*=\s*([\d.]+)", text, re.MULTILINE)
        }
        depot, *points = np.array(text.rpartition("=")[2].split(), float).reshape(-1, 2)[
            : int(given["J"]) + 1
        ]
        mission = {
            "mothership": {"id": "ship", "start": xy(depot), "speed": given["Vv"]},
            "drones": [
                {
                    "id": "drone",
                    "speed": given["Vd"],
                    "endurance": given["MT"],
                    "reserve": 0,
                    "max_targets": 1,
                }
            ],
            "targets": [{"id": f"t{n}", "position": xy(point)} for n, point in enumerate(points)],
        }
        cases.append(
            Case(row["name"], Mission.model_validate(mission), {"best known": float(row["bks"])})
        )
    return cases


def small_inspection(movement: str, seed: int) -> Mission:
    """A point, a line of one edge and a bent one; or for odd seeds four points."""
    rng = np.random.default_rng(seed)
    spots = rng.uniform(-1000, 1000, (4, 2))
    targets: list[dict[str, Any]] = [
        {"id": f"t{n}", "position": xy(spot), "service_time": 10} for n, spot in enumerate(spots)
    ]
    if seed % 2 == 0:
        shares = ({"edge_coverage": 0.6}, {"coverage": 0.7})
        targets[1:] = [
            {
                "id": f"line{n}",
                "lines": [[xy(p) for p in spots[n] + rng.uniform(-250, 250, (n + 1, 2))]],
                "one_sortie": True,
                **shares[(n + seed // 2) % 2],
            }
            for n in (1, 2)
        ]
    corners = [xy(p) for p in ((0, 0), (700, -500), (500, 600), (-700, 500))]
    ground: dict[str, Any] = {"route": {"path": corners}, "roads": {}, "free": {}}[movement]
    return Mission.model_validate(
        {
            "objective": ("makespan", "cost")[seed // 2 % 2],
            "mothership": {
                "id": "ship",
                "start": corners[0],
                "speed": 4,
                "movement": movement,
                "cost_per_second": 1,
                **ground,
            },
            "drones": [
                {
                    "id": "drone",
                    "speed": 12,
                    "endurance": 420,
                    "launch_time": 10,
                    "recovery_time": 15,
                    "swap_time": 30,
                    "max_targets": 1,
                    "cost_per_metre": 0.05,
                }
            ],
            "roads": [{"path": corners}, {"path": [corners[3], corners[0]]}]
            * (movement == "roads"),
            "targets": targets,
        }
    )


def _small() -> list[Case]:
    return [
        Case(f"{movement}-{seed}", small_inspection(movement, seed))
        for movement in ("free", "route", "roads")
        for seed in range(6)
    ]


_ENTRANTS = (
    Entrant("matheuristic", "matheuristic"),
    Entrant("the paper's five steps", "matheuristic", {"preset": "paper"}),
)

SETS = {
    "amdrpg": BenchmarkSet("5 to 20 graphs, from a free mothership", _open_ground, 5, _ENTRANTS),
    "nmdrpg": BenchmarkSet("5 and 10 graphs, from a road network", _networks, 5, _ENTRANTS),
    # The best known values are rounded to two decimals.
    "cvtsp": BenchmarkSet("10 to 100 points, one a sortie", _carrier, 5, _ENTRANTS, tolerance=1e-4),
    "inspection-small": BenchmarkSet(
        "small enough to prove, generated here",
        _small,
        5,
        (Entrant("exact", "exact", time_limit=120, is_reference=True), *_ENTRANTS),
        tolerance=1e-4,
        has_one_objective=False,
    ),
}
