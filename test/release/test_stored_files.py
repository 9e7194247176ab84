"""Missions and plans that a release stored still open whole, and can be put to every use."""

import pytest

import drone_mothership_planner as package
from drone_mothership_planner import (
    Disturbances,
    check_plan,
    export_plan,
    load_mission,
    load_plan,
    rehearse,
    solve,
    write_report,
)
from drone_mothership_planner.planners.contract import features_beyond
from drone_mothership_planner.planners.registry import get_planner
from release import RELEASES, read_json
from release.compatibility import losses

FOLDERS = [folder for release in RELEASES for folder in sorted((release / "missions").iterdir())]
each_mission = pytest.mark.parametrize(
    "folder", FOLDERS, ids=lambda own: f"{own.parts[-3]}-{own.name}"
)
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda own: own.name)


def stored(folder):
    return load_mission(folder / "mission.yaml"), load_plan(folder / "plan.json")


@each_mission
def test_a_mission_opens_whole(folder):
    then = read_json(folder / "opened.json")
    (saved,) = folder.glob("saved.*")
    for file in (folder / "mission.yaml", saved):
        notices = []
        mission = load_mission(file, on_notice=notices.append)
        assert losses(then["mission"], mission.model_dump(mode="json")) == []
        assert len(notices) <= then["notices"], notices


@each_mission
def test_the_planners_that_accepted_a_mission_still_do(folder):
    then, mission = read_json(folder / "opened.json"), load_mission(folder / "mission.yaml")
    assert [name for name in then["planners"] if get_planner(name).refusals(mission)] == []
    # Another package's planner refuses any feature whose name it does not know.
    assert sorted(features_beyond(mission, ())) == sorted(then["features"])


@each_mission
def test_a_plan_opens_whole_passes_its_check_and_flies(folder):
    mission, plan = stored(folder)
    assert losses(read_json(folder / "plan.json"), plan.model_dump(mode="json")) == []
    assert check_plan(mission, plan) == []
    (run,) = rehearse(mission, plan, 1, Disturbances(0, 0))
    assert (run.missed, set(run.ran_flat) - set(plan.stranded)) == ((), set())
    assert run.seconds == pytest.approx(plan.summary.makespan, rel=1e-3)


@each_mission
def test_a_plan_is_a_warm_start(folder):
    mission, plan = stored(folder)
    again = solve(mission, iterations=1, threads=1, skip_unreachable=True, start_from=plan)
    before, after = (getattr(own.summary, mission.objective) for own in (plan, again))
    assert (before - after if mission.objective == "reward" else after - before) <= 1e-6
    assert check_plan(mission, again) == []


@each_release
def test_a_plan_is_exported_and_reported(release, tmp_path):
    mission, plan = stored(release / "missions" / "roads")
    for name in ("geojson", "kml", "gpx", "csv"):
        (file,) = export_plan(mission, plan, tmp_path / f"plan.{name}", name)
        assert plan.sorties[0].drone in file.read_text("utf-8")
    for name, autopilot in (("qgc", "ardupilot"), ("wpl", "px4")):
        files = export_plan(mission, plan, tmp_path / name, name, autopilot=autopilot)
        assert len(files) == len(plan.sorties)
    write_report(mission, plan, tmp_path / "report.html")
    assert plan.sorties[0].drone in (tmp_path / "report.html").read_text("utf-8")


def keys_in_use(value):
    if isinstance(value, tuple):
        return {key for own in value for key in keys_in_use(own)}
    fields = getattr(type(value), "model_fields", {})
    given = [name for name, own in fields.items() if getattr(value, name) != own.default]
    inner = keys_in_use(tuple(getattr(value, name) for name in given)) if given else set()
    return {f"{package.__name__}.{type(value).__name__}.{name}" for name in given} | inner


@each_release
def test_the_files_set_every_key_of_both_formats(release):
    used = keys_in_use(tuple(map(stored, (release / "missions").iterdir())))
    models = {key.rpartition(".")[0] for key in used}
    surface = read_json(release / "surface.json")
    keys = {
        key for key, facts in surface.items() if facts.get("of") in models and "accepts" in facts
    }
    assert len(models) == 15
    assert sorted(key.split(".", 1)[1] for key in keys - used) == [
        "Mission.version",
        "Plan.version",
    ]


def test_a_value_that_is_lost_or_changed_is_noticed():
    then = {"a": [{"x": 1.0}, {"x": 2.0}], "b": "text"}
    assert losses(then, {"a": [{"x": 1.0, "new": 0}, {"x": 2.0}], "b": "text", "new": 0}) == []
    assert losses(then, {"a": [{"x": 1.001}, {}]}) == [
        "/b: is gone",
        "/a/0/x: was 1.0, and is 1.001",
        "/a/1/x: is gone",
    ]
    assert losses([1, 2], [1]) == [": was [1, 2], and is [1]"]
