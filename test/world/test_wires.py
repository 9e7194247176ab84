"""No drone is launched or recovered under `wires`."""

import json

import numpy as np
import pytest
import shapely

from drone_mothership_planner import (
    InvalidInputError,
    NoPlanError,
    UnsupportedMissionError,
    check_plan,
    load_mission,
    save_mission,
    solve,
)
from support import assert_flyable, line, mission, point, xy
from support.command import mothership
from support.maps import geojson, load, lonlat, said, way

SPAN = [(1000, -1500), (1000, 1500)]
WIRES = [{"path": line(*SPAN), "margin": 40}]
FEEDER = [{"id": "feeder", "lines": [line(*SPAN)]}]
ROAD = line((0, 0), (1000, 0), (1010, 1400), (2000, 1400))
GROUNDS = {
    "free": ({}, {}),
    "roads": ({}, {"roads": [{"path": ROAD}]}),
    "route": ({"movement": "route", "path": ROAD}, {}),
    "course": ({"movement": "course", "path": ROAD, "speed": 2}, {}),
    "locations": ({}, {"locations": [point("under", 1000, 0), point("beside", 950, 0)]}),
}


def clearance(plan):
    ends = [own.waypoints[end].position for own in plan.sorties for end in (0, -1)]
    return shapely.LineString(SPAN).distance(shapely.MultiPoint([(at.x, at.y) for at in ends]))


def inspection(ground):
    ship, rest = GROUNDS[ground]
    return mission({"speed": 20, **ship}, {"endurance": 330}, targets=FEEDER, **rest)


@pytest.mark.parametrize(
    ("ground", "planner"),
    [*((own, "fleet") for own in GROUNDS), ("roads", "matheuristic"), ("route", "matheuristic")],
)
def test_drones_keep_from_under_the_line_that_they_inspect(ground, planner):
    job = inspection(ground).replace(wires=WIRES)
    plan = solve(job, planner, iterations=100, threads=1)
    assert_flyable(job, plan)
    assert clearance(plan) >= 40


def test_the_check_names_a_launch_under_a_wire():
    plan = solve(inspection("locations").replace(locations=[point("under", 1000)]), iterations=20)
    wired = inspection("locations").replace(locations=[point("under", 1000)], wires=WIRES)
    assert clearance(plan) == 0
    faults = check_plan(wired, plan)
    assert "wires" in {own.rule for own in faults}
    assert any("0.0 m from a wire, whose `margin` is 40 m" in str(own) for own in faults)


def test_keeping_clear_costs_only_the_step_aside():
    job = inspection("free")
    free, wired = (
        solve(own, "fleet", iterations=200, threads=1).summary.makespan
        for own in (job, job.replace(wires=WIRES))
    )
    assert wired < 1.05 * free


@pytest.mark.parametrize("planner", ["vlsn", "exact", "asaln", "fleet"])
def test_every_planner_passes_over_a_place_under_a_wire(planner):
    targets = [point("mast", 1000), point("beyond", 1700), point("near", 900)]
    ship = {"rendezvous": "targets", "serves_targets": planner == "asaln", "cost_per_metre": 1}
    objective = "cost" if planner == "asaln" else "makespan"
    job = mission(ship, {"endurance": 170}, targets=targets, wires=WIRES, objective=objective)
    assert clearance(solve(job, planner, iterations=50, threads=1)) >= 40


def test_a_dock_under_a_wire_launches_nothing():
    ship = {"movement": "stations", "start": xy(1000)}
    with pytest.raises(NoPlanError, match="under `wires`"):
        solve(mission(ship, targets=[point("t", 1200)], wires=WIRES), iterations=5)


def test_a_planner_that_cannot_keep_clear_refuses():
    with pytest.raises(UnsupportedMissionError, match="wires"):
        solve(inspection("free").replace(wires=WIRES), "matheuristic", iterations=5)


def test_a_stand_off_says_that_it_is_not_kept_from_lines():
    job = mission({"stand_off": 40}, targets=FEEDER)
    assert "give them as `wires`" in said(solve(job, iterations=5))
    assert "wires" not in said(solve(job.replace(wires=WIRES), iterations=5))


FILES = {"grid.geojson": geojson(way((500, -900), (500, 900), power="line"))}


def test_power_lines_that_are_no_wires_are_warned_of(tmp_path):
    assert "right under the wires" in said(load(tmp_path, FILES, targets="grid.geojson"))
    for wires in ("grid.geojson", []):
        assert "wires" not in said(load(tmp_path, FILES, targets="grid.geojson", wires=wires))


def test_wires_are_read_from_a_file_and_saved(tmp_path):
    job = load(tmp_path, FILES, wires={"file": "grid.geojson", "margin": 25})
    (wire,) = job.wires
    assert wire.margin == 25
    assert np.allclose([wire.path[0].lon, wire.path[0].lat], lonlat(500, -900))
    save_mission(job, tmp_path / "saved.yaml")
    assert load_mission(tmp_path / "saved.yaml") == job


def test_a_table_of_towers_in_order_is_a_wire(tmp_path):
    rows = "id,lon,lat\n" + "".join("a,{},{}\n".format(*lonlat(0, n)) for n in (100, 400, 700))
    assert [len(own.path) for own in load(tmp_path, {"w.csv": rows}, wires="w.csv").wires] == [3]


def test_a_file_without_lines_is_refused_as_wires(tmp_path):
    spot = {"type": "Point", "coordinates": lonlat(5)}
    with pytest.raises(InvalidInputError, match="wires are lines"):
        load(tmp_path, {"w.geojson": json.dumps(spot)}, wires="w.geojson")


def test_init_takes_power_lines_for_wires(tmp_path):
    (tmp_path / "grid.geojson").write_text(FILES["grid.geojson"])
    mothership("init", tmp_path / "grid.geojson", "-o", tmp_path / "m.yaml")
    assert len(load_mission(tmp_path / "m.yaml").wires) == 1
