"""Follows each tutorial from its first command to its last."""

import re

import pytest

from drone_mothership_planner import load_mission, load_plan
from support import EXAMPLES
from support.manual import blocks, run

# A failed command must not leave the nodes running.
ENDS_ITS_JOBS = "trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT\n"


def follow(page, folder):
    return run(["bash", "-ec", ENDS_ITS_JOBS + "".join(blocks("bash", page))], folder)


def form_of(text):
    """Drops the figures and the spaces, which any better search would change."""
    return re.sub(r"[\d\s.,:]|none|only", "", text)


def test_the_crews_tutorial_shows_the_mission_that_it_plans():
    (shown,) = blocks("yaml", "tutorial.md")
    assert shown == (EXAMPLES / "hill_country" / "tower_day.yaml").read_text().partition("\n")[2]


def test_the_crews_tutorial(tmp_path):
    pytest.importorskip("rasterio")
    printed, folder = follow("tutorial.md", tmp_path), tmp_path / "tutorial" / "hill_country"
    printed += (folder / "sorties" / "checklist.txt").read_text()
    for quote in blocks("text", "tutorial.md"):
        assert form_of("".join(quote.splitlines()[:3])) in form_of(printed)
    assert float(re.search(r"lowest battery: ([\d.]+)%", printed)[1]) >= 20

    day, rest = load_plan(folder / "plan.json"), load_plan(folder / "rest.json")
    for plan, files in ((day, "sorties"), (rest, "rest")):
        assert len(list((folder / files).glob("*.plan"))) == len(plan.sorties)
    assert (day.unserved, bool(day.charging)) == ((), True)
    assert {sortie.drone for sortie in rest.sorties} == {"kite_1"}
    assert {own.reason for own in rest.unserved} == {"was served before this plan"}
    assert "<h1>Rest</h1>" in (folder / "rest.html").read_text()
    assert len(load_mission(folder / "first.yaml").targets) == 31


def test_the_ros_tutorial(tmp_path, monkeypatch):
    pytest.importorskip("rclpy", reason="needs ROS: run the tests with `make test`")
    pytest.importorskip("drone_mothership_planner.msg", reason="needs our messages")
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "ros_home"))
    for block in (*blocks("yaml", "ros-tutorial.md"), *blocks("python", "ros-tutorial.md")):
        (tmp_path / block.splitlines()[0].removeprefix("# ")).write_text(block)
    printed = follow("ros-tutorial.md", tmp_path)
    masts = load_mission(EXAMPLES / "first_flight" / "mission.yaml").targets
    for words in ("hawk_2 is lost", f"\n{len(masts)} targets served\n", "2 passed"):
        assert words in printed
