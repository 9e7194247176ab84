"""Damaged input ends in a clear error or a notice, and nothing in it is lost in silence."""

import json
import random
from itertools import islice

import numpy as np
import pytest

from drone_mothership_planner import (
    XY,
    Corrections,
    Disturbances,
    InvalidInputError,
    InvalidOptionError,
    load_plan,
    remaining_mission,
    save_plan,
)
from support import ROOT, at, mission, plan, xy
from support.fuzzing import fault_in, trials
from support.maps import HOME, geojson, load, way

STORED = ROOT / "test/release/1.0.0/missions"
ROAD = geojson(way((0, 0), (900, 0)))
RING = "<LinearRing><coordinates>11,50.1 11.1,50.1 11.1,50.2 11,50.1</coordinates></LinearRing>"


def test_a_few_damaged_missions_and_files(tmp_path):
    missions = [STORED / name / "mission.yaml" for name in ("roads", "open_water")]
    found = islice(trials(missions, tmp_path, random.Random(0)), 40)
    assert [(fault, file.read_bytes()) for _, file, fault in found if fault] == []
    assert fault_in(lambda: mission().replace(drones=1)).startswith("ValidationError at values.py")


@pytest.mark.parametrize("start", [{"lat": xy(0), "lon": 5}, [xy(0)], HOME | xy(0), {}, None])
def test_a_bad_start_is_named_although_files_are_read_round_it(tmp_path, start):
    with pytest.raises(InvalidInputError, match=r"mothership\.start|the mission is in x/y"):
        load(tmp_path, {"r.json": ROAD}, {"start": start}, roads="r.json")


def test_what_a_terminal_would_obey_or_choke_on_is_spelt_out(read, notices, tmp_path):
    odd, shown = "\x1b[2J\ud800", r"\x1b[2J\ud800"
    read("roads", "r.json", geojson(way((0, 0), (900, 0), oneway=odd)), start=HOME)
    assert shown.lower() in notices[0]
    with pytest.raises(InvalidInputError) as error:
        read("roads", "r.json", mission={"wind": {"speed": 1, odd: 1}}, start=HOME, content=ROAD)
    assert str(error.value).endswith(f"not {{speed, {shown}}}")
    assert mission(notices=[odd]).notices == (shown,)
    data = {"summary": {"makespan": 0}, "unserved": [{"target": "a", "reason": odd}]}
    (path := tmp_path / "plan.json").write_text(json.dumps(data | {"notices": [odd]}))
    save_plan(load_plan(path), path)
    assert (load_plan(path).notices[0], load_plan(path).unserved[0].reason) == (shown, shown)


@pytest.mark.parametrize(
    ("given", "used"), [((7, 4), (7, 4)), ((3, 3), (1, 2)), ((2, None), (1, 2))]
)
def test_no_two_sorties_share_a_number_and_so_a_file(given, used):
    sorties = [{"drone": "a", "waypoints": [at(0, 0, 0)] * 2, "number": own} for own in given]
    assert plan([at(0, 0, 0)], *sorties).sortie_numbers == used


def test_tsplib_loses_no_node_and_no_score(read, notices):
    text = "NODE_COORD_SECTION\n1 0 9\nb 5 9\nNODE_SCORE_SECTION\n1 4\n1 6\nb 7\n02 8\nEOF"
    targets = read("targets", "t.oplib", text, start=xy(0))
    assert [(own.id, own.reward) for own in targets] == [("1", 6), ("b", 7)]
    assert notices[0].endswith("scores of no node, or that a later one replaces: line 5, line 8")


def test_a_polygon_with_no_boundary_is_not_lost_beside_a_sound_one(read):
    parts = f"<Polygon><outerBoundaryIs>{RING}</outerBoundaryIs></Polygon><Polygon>{RING}</Polygon>"
    with pytest.raises(InvalidInputError, match=r"a zone may be lost.*no `outerBoundaryIs`"):
        read("zones", "z.kml", f"<Placemark><MultiGeometry>{parts}</MultiGeometry></Placemark>")


def test_a_fence_with_no_count_does_not_swallow_the_next(read):
    corners = (50.1, 11), (50.1, 11.1), (50.2, 11.1), (50.3, 11), (50.3, 11.1), (50.4, 11.1)
    rows = [
        f"{n} 0 3 5002 {3 if n else 'nan'} 0 0 0 {lat} {lon} 0 1"
        for n, (lat, lon) in enumerate(corners)
    ]
    with pytest.raises(InvalidInputError, match="line 2: the fence does not say how many corners"):
        read("zones", "f.txt", "\n".join(["QGC WPL 110", *rows]))


def test_rally_points_of_another_form_are_named(read, notices):
    item = {"command": 16, "params": [0, 0, 0, 0, 50.01, 11, 30]}
    file = {"fileType": "Plan", "mission": {"items": [item]}, "rallyPoints": [[50.02, 11, 0]]}
    assert [own.id for own in read("locations", "p.plan", json.dumps(file))] == ["wp1"]
    assert "not used: rally points that are not a list of `points`" in notices[0]


def test_a_correction_on_a_map_grid_is_refused():
    given = Corrections(positions={"van": XY(x=650_000, y=5_500_000)})
    with pytest.raises(InvalidOptionError, match="van is 5,538 km from `origin`"):
        remaining_mission(mission(origin=HOME), plan([at(0, 0, 0)]), 0, given)


def test_a_disturbance_of_minus_zero_is_none():
    faults = Disturbances(-0.0, -0.0).draw(plan([at(0, 0, 0)]), np.random.default_rng(0))
    assert (faults.slowness, faults.drain) == (1, 1)


@pytest.mark.parametrize(("height", "count"), [('78"', 1), ('80"', 2), ("6'5\"", 1), ("6'8\"", 2)])
def test_a_height_in_inches_alone_is_not_split_into_metres_and_inches(read, height, count):
    low = way((0, 0), (0, 900), highway="primary", maxheight=height)
    content = geojson(way((0, 0), (900, 0), highway="primary"), low)
    assert len(read("roads", "r.json", content, start=HOME)) == count
