"""What a state file that an earlier run has left does to a start."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import functools
import os
import time

import pytest
from rclpy.node import Node
from rclpy.parameter import Parameter

from drone_mothership_planner import XY, log, solve
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.ros.intake import Intake
from drone_mothership_planner.ros.planner_settings import SETTINGS
from drone_mothership_planner.ros.state_file import StateFile
from support import mission, point

JOB = mission(targets=[point("mast", 3000), point("weir", 500)])
DAY = 86400


@functools.cache
def plan():
    return solve(JOB, iterations=10, threads=1)


class Run:
    def __init__(self, node, path, job=JOB):
        self.situation = Situation(job)
        settings = {name: own.default for name, own in SETTINGS.items()} | {"state_file": str(path)}
        intake = Intake(self.situation, settings, lambda: self.situation.now, log)
        self.file = StateFile(node, settings, self.situation, intake)

    def fly(self, state="running"):
        self.situation.set_clock(100.0)
        self.situation.begin(Basis(JOB, JOB), plan(), "old", 100.0, continues=False)
        self.situation.set_clock(200.0)
        self.situation.note_status("old", ["weir"], 200.0, 100.0, 1.0, state)
        self.situation.follow(5.0)
        self.file.save(at_once=True)

    def carries_on_at(self, now, state=None):
        """Whether a drone in the air, or else the executor in this state, brings the plan back."""
        self.situation.set_clock(now)
        if state:
            self.situation.note_status("old", [], now, 100.0, 1.0, state)
        else:
            self.situation.sightings.add(VehicleState("hawk", XY(x=900, y=0), 0.8, True), now)
        self.file.resume(lambda *_: None)
        return bool(self.situation.underway)


@pytest.fixture
def run(ros, tmp_path):
    node = Node("keeper", parameter_overrides=[Parameter("use_sim_time", value=True)])
    yield lambda job=JOB, path=tmp_path / "state.json": Run(node, path, job)
    node.destroy_node()


def test_another_run_of_a_simulation_does_not_inherit_the_mission(run, tmp_path):
    run().fly()
    assert run().carries_on_at(210)
    rewound = run()
    assert [rewound.carries_on_at(now) for now in (1, 210)] == [False, False]
    for path in tmp_path.glob("state.json*"):
        os.utime(path, (time.time() - DAY,) * 2)
    assert not run().carries_on_at(210)
    assert run().carries_on_at(210, "running")


def test_with_another_mission_file_only_the_executor_brings_the_mission_back(run):
    run().fly()
    other = JOB.replace(targets=[point("weir", 0, 700)])
    assert not run(other).carries_on_at(210)
    assert run(other).carries_on_at(210, "running")
    assert run(JOB.replace(notices=["a column was not used"])).carries_on_at(210)


def test_a_mission_that_ended_long_ago_does_not_replace_the_mission_file(run):
    run().fly("completed")
    assert [run().carries_on_at(now, "completed") for now in (210, DAY)] == [True, False]


def test_a_file_that_can_be_neither_read_nor_moved_stays_and_stops_nothing(run, tmp_path):
    # Unlike a missing permission, a name that leaves no room for a suffix stops root too.
    (path := tmp_path / ("n" * 240)).write_text("notes")
    (started := run(path=path)).fly()
    assert "cannot be moved away" in started.file.trouble
    assert path.read_text() == "notes"
    assert "cannot be read" in run(path=tmp_path / ("n" * 300)).file.trouble
