import json
import signal
import subprocess

import pytest

from drone_mothership_planner import load_mission, load_plan, save_mission
from support import EXAMPLES, assert_flyable, mission, point
from support.command import COMMAND, mothership, mothership_process
from support.replenishment import random_mission

TOWERS = EXAMPLES / "power_towers" / "mission.yaml"


def test_a_plan_is_written_summarised_and_checked(tmp_path):
    output = tmp_path / "plan.json"
    done = mothership("plan", TOWERS, "--iterations", 200, "-o", output)
    assert (done.returncode, done.stdout) == (0, "")
    assert "91 of 91 targets served" in done.stderr
    assert mothership("check", TOWERS, output).returncode == 0

    data = json.loads(output.read_text())
    data["sorties"][0]["waypoints"][1]["position"]["lat"] += 0.01
    output.write_text(json.dumps(data))
    broken = mothership("check", TOWERS, output)
    assert broken.returncode == 1
    assert "[position]" in broken.stdout
    assert "[speed]" in broken.stdout


def test_without_a_file_the_plan_goes_to_standard_output():
    done = mothership_process("plan", TOWERS, "--iterations", 10)
    assert json.loads(done.stdout)["status"] == "feasible"


@pytest.mark.parametrize(
    ("target", "arguments", "code", "words"),
    [
        (point("t", 9), ["--planner", "nope"], 2, "unknown planner 'nope'"),
        (point("t", 9), ["--option", "p"], 2, "KEY=VALUE"),
        (point("t", 9, window=[0, 99]), ["--planner", "vlsn"], 2, "does not support window"),
        (point("far", 9000), [], 3, "far: needs 1800 s"),
    ],
)
def test_a_failure_has_its_exit_code_and_leaves_the_output_alone(
    tmp_path, target, arguments, code, words
):
    save_mission(mission({"rendezvous": "locations"}, targets=[target]), tmp_path / "job.yaml")
    (tmp_path / "plan.json").write_text("precious")
    done = mothership("plan", "job.yaml", "-o", "plan.json", *arguments, cwd=tmp_path)
    assert done.returncode == code
    assert words in done.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"job.yaml", "plan.json"}
    assert (tmp_path / "plan.json").read_text() == "precious"


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ("no/plan.json", "there is no folder"),
        (TOWERS, "is also an input"),
        (TOWERS.with_name("towers.csv"), "is also an input"),
    ],
)
def test_a_bad_output_path_is_refused_before_planning(tmp_path, output, words):
    done = mothership("plan", TOWERS, "--time-limit", 3600, "-o", output, cwd=tmp_path)
    assert done.returncode == 2
    assert words in done.stderr


def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    job = random_mission(0, 400)
    save_mission(job, tmp_path / "job.json")
    command = [*COMMAND, "plan", "job.json", "--time-limit", "3600", "-o", "plan.json"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "makespan" in line)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=120)
    assert process.returncode == 0
    assert_flyable(job, load_plan(tmp_path / "plan.json"))


def test_planners_lists_options_and_judges_a_mission():
    assert "preset=default" in mothership("planners").stdout
    assert "accepts this mission" in mothership("planners", TOWERS).stdout


def test_the_demo_completes(tmp_path):
    done = mothership_process("demo", cwd=tmp_path)
    assert done.returncode == 0
    for words in ("COMPLETED: 31 of 31", "packs flown", "its link range is", "Hidden by hills"):
        assert words in done.stdout


def test_without_the_extra_for_terrain_the_demo_is_on_flat_ground():
    lacking = "import sys; sys.modules.update(rasterio=None, rclpy=None)"
    program = f"{lacking}; from drone_mothership_planner.cli.app import main; main()"
    done = subprocess.run([COMMAND[0], "-c", program, "demo"], capture_output=True, text=True)
    assert (done.returncode, "COMPLETED: 91 of 91" in done.stdout) == (0, True), done.stderr
    assert "needs the extra [gis]" in done.stderr


@pytest.mark.parametrize(
    "table", ["Name;Breite;Länge\nA;50,01;11,02\nB;50,02;11\n", "x,y\n0,9\n800,70\n"]
)
def test_from_a_file_of_targets_to_a_report_and_a_rehearsal(tmp_path, table):
    (tmp_path / "my: masts.csv").write_text(table)
    for command in (
        ["init", "my: masts.csv"],
        ["plan", "mission.yaml", "--iterations", 50, "-o", "plan.json", "--report", "page.html"],
        ["plan", "mission.yaml", "--iterations", 5, "-o", "plan.json", "--start-from", "plan.json"],
        ["export", "mission.yaml", "plan.json", "--format", "csv", "-o", "schedule.csv"],
        ["simulate", "mission.yaml", "plan.json", "--runs", 3],
    ):
        done = mothership(*command, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("3 of 3 runs complete (100%)\nlowest battery: ")
    assert "2 of 2" in (tmp_path / "page.html").read_text()
    for command in (["init"], ["report", "mission.yaml", "plan.json", "-o", "my: masts.csv"]):
        assert mothership(*command, cwd=tmp_path).returncode == 2
    assert (tmp_path / "my: masts.csv").read_text() == table


def test_the_examples_are_copied_and_never_over_anything(tmp_path):
    assert mothership("examples", cwd=tmp_path).returncode == 0
    assert load_mission(tmp_path / "examples/power_towers/mission.yaml") == load_mission(TOWERS)
    raster = "hill_country/hills.tif"
    assert (tmp_path / "examples" / raster).read_bytes() == (EXAMPLES / raster).read_bytes()
    assert mothership("examples", cwd=tmp_path).returncode == 2


def test_a_report_can_be_planned_without_map_tiles(tmp_path):
    page = tmp_path / "page.html"
    assert (
        mothership(
            "plan", TOWERS, "--iterations", 10, "--report", page, "--tiles", "none"
        ).returncode
        == 0
    )
    assert "tile.openstreetmap.org/{z}" not in page.read_text()
    assert "only with --report" in mothership("plan", TOWERS, "--tiles", "none").stderr
