"""`mothership replan`, as a crew would use it."""

import csv

import pytest
from typer.testing import CliRunner

from drone_mothership_planner import (
    XY,
    InvalidInputError,
    InvalidOptionError,
    export_plan,
    load_mission,
    load_plan,
    save_mission,
    save_plan,
)
from drone_mothership_planner.cli.app import app
from support import assert_flyable
from support.command import mothership
from support.exported import ORIGIN
from support.worked_day import day, day_plan

SEARCH = ["--iterations", "200", "--threads", "1"]


def files(folder, **settings):
    job = day(drone={"altitude": 20}, start_time="08:00", origin=ORIGIN, **settings)
    save_mission(job, folder / "day.yaml")
    save_plan(day_plan(), folder / "day.plan.json")
    return [str(folder / "day.yaml"), str(folder / "day.plan.json")]


def test_the_clock_and_the_numbers_carry_on_into_the_exports(tmp_path):
    corrections = ["--battery", "hawk-P1=45%", "--position", "hawk=500,400", "--redo", "a"]
    done = mothership("replan", *files(tmp_path), "--at", "08:13", *corrections, *SEARCH)
    assert done.returncode == 0, done.stderr
    job = load_mission(tmp_path / "day-081300.mission.json")
    plan = load_plan(tmp_path / "day-081300.plan.json")
    assert_flyable(job, plan)
    assert (job.start_time, job.drones[0].airborne_at) == ("08:13:00", XY(x=500, y=400))
    assert [(pack.id, pack.battery) for pack in job.drones[0].spares] == [("hawk-P1", 0.45)]
    export_plan(job, plan, tmp_path / "day.csv", "csv", on_notice=id)
    with (tmp_path / "day.csv").open(encoding="utf-8-sig") as table:
        assert {row["sortie"] for row in csv.DictReader(table)} - {""} == {"2", "3", "4"}
    sorties = export_plan(job, plan, tmp_path / "sorties", "qgc", on_notice=id)
    assert {file.stem for file in sorties} >= {"02-hawk", "03-hawk", "04-hawk"}


def test_after_a_failure_it_writes_the_way_home_and_the_work_that_is_left(tmp_path):
    given = [*files(tmp_path, max_duration=2100), "--at", "2050", "--delay", "1950", *SEARCH]
    done = CliRunner().invoke(app, ["replan", *given, "-o", str(tmp_path / "home.json")])
    assert done.exit_code == 3
    plan = load_plan(tmp_path / "home.json")
    assert_flyable(load_mission(tmp_path / "home.mission.json"), plan)
    assert [sortie.targets for sortie in plan.sorties] == [()]
    assert load_mission(tmp_path / "home.mission.unplanned.json").max_duration == 50


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--battery", "hawk"], "should be NAME=VALUE"),
        (["--battery", "hawk=low"], "0.4 or 40%"),
        (["--battery", "hawk=nan"], "from 0 to 1"),
        (["--battery", "hawk=0.4", "--battery", "hawk=0.5"], "is given twice"),
        (["--position", "van=5"], "should be X,Y"),
        (["--position", "van=5,inf"], "--position of van"),
        (["--lost", "hawk=soon"], "the loss of hawk"),
        (["--battery", "van/hawk=0.4", "--battery", "hawk=0.5"], "is given twice"),
        (["--report", "day.yaml"], "would be overwritten"),
        (["--iterations", "0"], "iterations"),
        (["--remaining", "day.yaml"], "would be overwritten"),
        (["-o", "x.json", "--remaining", "x.json"], "would be overwritten"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(app, ["replan", *files(tmp_path), "--at", "100", *arguments])
    assert isinstance(done.exception, InvalidOptionError | InvalidInputError)
    assert words in str(done.exception)
    assert len(list(tmp_path.iterdir())) == 2
