"""Records a release. Run it on the released commit, once the folder has its `missions`:

PYTHONPATH=test python -m release.record test/release/VERSION
"""

import json
import os
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import rclpy

from drone_mothership_planner import load_mission, planner_names, save_mission, save_plan, solve
from drone_mothership_planner.planners.contract import features_beyond
from drone_mothership_planner.planners.registry import get_planner
from release.command_surface import command_surface
from release.python_surface import python_surface
from release.ros_surface import graph_surface, settled_surface, start_nodes
from support.command import mothership_process
from support.stack import Stack

_DISCOVERY_SECONDS = 5


def write(path, data):
    """Writes JSON with a line for each key, so that a difference is easy to read."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in data.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_mission(folder):
    notices = []
    mission = load_mission(folder / "mission.yaml", on_notice=notices.append)
    accepting = [name for name in planner_names() if not get_planner(name).refusals(mission)]
    planner = "exact" if folder.name == "proven" else "auto"
    plan = solve(mission, planner, iterations=500, seed=3, threads=1, skip_unreachable=True)
    save_plan(plan, folder / "plan.json")
    save_mission(mission, folder / ("saved.json" if mission.is_geographic else "saved.yaml"))
    facts = {
        "notices": len(notices),
        "features": features_beyond(mission, ()),
        "planners": accepting,
    }
    write(folder / "opened.json", {**facts, "mission": mission.model_dump(mode="json")})


def record_nodes(release):
    rclpy.init(args=[])
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as exits:
        stack = start_nodes(lambda job: Stack(exits, "/release", Path(scratch), job, {}))
        surface = settled_surface(stack)
        time.sleep(_DISCOVERY_SECONDS)
        write(release / "ros_surface.json", surface | graph_surface(stack))
    rclpy.try_shutdown()


def main(release):
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if (release / "surface.json").exists():
        sys.exit(f"{release} is recorded already")
    for folder in sorted((release / "missions").iterdir()):
        record_mission(folder)
    record_nodes(release)
    flown = release / "missions" / "roads" / "mission.yaml"
    mothership_process("demo", flown, "--record", release / "bag", check=True)
    write(release / "surface.json", python_surface() | command_surface(release / "missions"))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
