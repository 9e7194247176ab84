"""A planner that was written against the released contract still plans."""

import json
import os
import re
from pathlib import Path

import pytest

from drone_mothership_planner import UnsupportedMissionError, save_mission, solve
from release import outside_planner
from release.python_surface import WORLD
from support import assert_flyable, box, line, mission, point, xy
from support.command import mothership_process

JOB = mission(
    {"serves_targets": True, "end": xy(3000)},
    {"count": 2},
    wind={"east": 2},
    locations=[point("near", 1000), point("far", 2000)],
    zones=[{"id": "mast", "polygon": box(950, 200, 1050, 300)}],
    targets=[
        point("gate", 500),
        point("tower", 1000, 600),
        {"id": "wire", "lines": [line((2000, 300), (2200, 300), (2200, 500))]},
    ],
)
ON_ROADS = JOB.replace(roads=[{"path": line((0, 0), (3000, 0))}])


def test_it_uses_every_public_attribute_of_the_world():
    source = Path(outside_planner.__file__).read_text()
    assert [name for name in WORLD if not re.search(rf"world\.{name}\b", source)] == []


@pytest.mark.parametrize(
    ("job", "sorties"),
    [(JOB, [("wire", 2000)]), (ON_ROADS, [("tower", 1000), ("wire", 2000)])],
)
def test_it_plans_through_the_library(job, sorties):
    plan = solve(job, outside_planner.Nearest(), iterations=10, seed=4)
    assert_flyable(job, plan)
    assert [(*s.targets, s.waypoints[0].position.x) for s in plan.sorties] == sorties
    assert (plan.planner, plan.unserved) == ("nearest", ())
    assert "planned with seed 4" in plan.notices


def test_it_refuses_by_name():
    with pytest.raises(UnsupportedMissionError, match="nearest does not support objective: cost"):
        solve(JOB.replace(objective="cost"), outside_planner.Nearest())


def test_the_command_finds_it_by_its_entry_point(tmp_path):
    (installed := tmp_path / "outside-1.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: outside\nVersion: 1\n")
    (installed / "entry_points.txt").write_text(
        "[drone_mothership_planner.planners]\nnearest = outside:Nearest\n"
    )
    (tmp_path / "outside.py").write_text(Path(outside_planner.__file__).read_text())
    save_mission(ON_ROADS, tmp_path / "job.yaml")
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    done = mothership_process(
        *("plan", tmp_path / "job.yaml", "--planner", "nearest", "--option", "backwards=true"),
        env={**os.environ, "PYTHONPATH": path},
    )
    launches = [own["waypoints"][0]["position"]["x"] for own in json.loads(done.stdout)["sorties"]]
    assert launches == [2000, 1000]
