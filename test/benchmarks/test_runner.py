import math
import os
import subprocess
import sys

from benchmarks.results import Outcome, Run, SetResult
from benchmarks.running import run_here
from benchmarks.sets import SETS
from benchmarks.sets.replenishment import table3_mission
from benchmarks.table import summary_table
from support import ROOT


def benchmark(*arguments):
    environment = {**os.environ, "MOTHERSHIP_DATA": "nowhere"}
    command = [sys.executable, "-m", "benchmarks", *arguments]
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


def test_a_generated_set_runs_without_the_data_folder():
    done = benchmark("table3-small", "--sample", "2", "--planner", "exact", "--time-limit", "600")
    assert "2/2, 2 proven" in done.stdout


def test_a_stored_set_says_what_it_lacks():
    done = benchmark("towers")
    assert done.returncode == 1
    assert "MOTHERSHIP_DATA" in done.stderr


def test_the_generator_follows_table_3():
    job = table3_mission("LocLow", 100, 0)
    assert (
        len(job.targets),
        len(job.locations),
        job.mothership.speed,
        job.drones[0].endurance,
    ) == (100, 36, 5, 2000)
    assert max(location.position.x for location in job.locations) == 2500 * 20


def test_gaps_are_means_over_the_missions_that_have_a_plan():
    runs = [Run(value, 1.0, "feasible", {}) for value in (100.0, 110.0, math.nan)]
    result = SetResult(
        objective="makespan",
        tolerance=0,
        cases=list("abc"),
        outcomes={"x": Outcome(runs, 9, 1)},
        references={"best": [100.0] * 3},
    )
    table = summary_table(SetResult.model_validate_json(result.model_dump_json()))
    assert [cell.strip() for cell in table.splitlines()[2].split("|")[2:5]] == [
        "2/3",
        "105",
        "+5.00% (1/2)",
    ]


def test_the_search_case_keeps_the_papers_two_dimensions():
    (case,) = SETS["search"].cases()
    (drone,) = case.mission.drones
    assert not case.mission.is_three_dimensional
    assert (drone.launch_time, drone.recovery_time, drone.launch_drain) == (33, 67, 1.1151)


def test_pract_is_valid_and_slower_than_the_split_of_its_own_tour():
    group = SETS["search"]
    pract, *_, rts = (
        run_here(group, entrant, group.cases(), 0, 1).runs[0]
        for entrant in (group.entrants[0], group.entrants[-1])
    )
    assert pract.value > rts.value
