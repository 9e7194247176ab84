"""`python -m benchmarks.responses`: how long a user waits, apart from the search itself."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from statistics import median
from typing import Any

import yaml

from benchmarks.cases import ROOT, xy
from benchmarks.sets.scale import MISSIONS
from benchmarks.table import markdown

_EXAMPLE = ROOT / "examples" / "power_towers" / "mission.yaml"
_GRID = 317


def _command(*arguments: object, **environment: str) -> tuple[float, str]:
    began = time.monotonic()
    command = [sys.executable, ROOT / "scripts" / "mothership", *map(str, arguments)]
    done = subprocess.run(
        command, check=True, capture_output=True, text=True, env=os.environ | environment
    )
    return time.monotonic() - began, done.stdout


def _beyond_planning(mission: Path, **environment: str) -> float:
    seconds, plan = _command("plan", mission, "--time-limit", 1, **environment)
    return seconds - json.loads(plan)["summary"]["planning_time"]


def _flat_example(folder: Path) -> Path:
    """Copies the example without its rates and separation."""
    mission = yaml.safe_load(_EXAMPLE.read_text())
    del mission["separation"]
    drone = {"id": "hawk", "count": 3, "speed": 15, "endurance": 1800, "altitude": 80}
    mission["drones"] = [drone | {"launch_time": 30, "recovery_time": 45, "swap_time": 120}]
    copy = shutil.copytree(_EXAMPLE.parent, folder / "example") / _EXAMPLE.name
    copy.write_text(yaml.safe_dump(mission))
    return copy


def _road_grid(folder: Path) -> Path:
    """Streets that cross at every vertex, so that none can be merged into a longer link."""
    rows = [[[30 * x, 30 * y] for x in range(_GRID)] for y in range(_GRID)]
    streets = {"type": "MultiLineString", "coordinates": [*rows, *zip(*rows, strict=True)]}
    (folder / "roads.geojson").write_text(json.dumps(streets))
    mission = {
        "mothership": {"id": "van", "start": xy((0, 0)), "speed": 10},
        "drones": [{"id": "drone", "speed": 15, "endurance": 900}],
        "roads": "roads.geojson",
        "locations": [{"id": f"l{n}", "position": xy((300 * n, 300 * n))} for n in range(30)],
        "targets": [{"id": f"t{n}", "position": xy((300 * n, 300 * n + 500))} for n in range(30)],
    }
    (folder / "roads.json").write_text(json.dumps(mission))
    return folder / "roads.json"


def _cancel_seconds() -> float:
    """The longest of five, from cancelling a 60 s action on 400 targets to having its plan."""
    import rclpy

    from drone_mothership_planner.ros.client import PlannerClient
    from drone_mothership_planner.ros.processes import node_process

    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    namespace = f"/benchmark_{os.getpid()}"
    mission = MISSIONS["fleet"][1](400)
    waits = []
    rclpy.init(args=[])
    with node_process("planner", namespace, {}), PlannerClient(namespace, 600) as client:
        for turn in range(5):
            cancel, asked = threading.Event(), []

            def watch(
                news: Any,
                after: float = 1 + turn,
                cancel: threading.Event = cancel,
                asked: list[float] = asked,
            ) -> None:
                if news.elapsed > after and news.has_plan:
                    asked.append(time.monotonic())
                    cancel.set()

            client.compute(mission, watch, cancel, time_limit=60, threads=1)
            waits.append(time.monotonic() - asked[0])
    rclpy.shutdown()
    return max(waits)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        example = _flat_example(Path(folder))
        rows = {
            "the first `plan`, with an empty cache": _beyond_planning(
                example, NUMBA_CACHE_DIR=folder
            )
        }
        _command("warm-up")
        rows["`plan`, beyond its planning time"] = median(
            _beyond_planning(example) for _ in range(3)
        )
        rows["`--help`"] = median(_command("--help")[0] for _ in range(5))
        roads = _road_grid(Path(folder))
        rows[f"a whole 1 s `plan` on {2 * _GRID**2:,} road vertices"] = _command(
            "plan", roads, "--time-limit", 1
        )[0]
    if all(map(importlib.util.find_spec, ("rclpy", "drone_mothership_planner.msg"))):
        rows["cancelling `compute_plan`, the longest of five"] = _cancel_seconds()
    print(markdown([["", "s"], *([name, f"{seconds:.2f}"] for name, seconds in rows.items())]))


if __name__ == "__main__":
    main()
