"""Missions in YAML and JSON: what loads, how a fault is located, and what is saved."""

import json

import pytest
from hypothesis import given

from drone_mothership_planner import (
    InvalidInputError,
    LimitExceededError,
    load_mission,
    save_mission,
)
from support import shared_data
from support.strategies import missions

FLEET = "mothership: {id: van, start: {lat: 50, lon: 11}, speed: 14}\n"


@pytest.fixture
def load(tmp_path):
    def load(text, notices=None, **files):
        for name, content in files.items():
            (tmp_path / name.replace("_", ".")).write_text(
                content if isinstance(content, str) else json.dumps(content)
            )
        (tmp_path / "job.yaml").write_text(text)
        return load_mission(
            tmp_path / "job.yaml", on_notice=([] if notices is None else notices).append
        )

    return load


def collection(*features):
    members = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": where}, "properties": tags}
        for kind, where, tags in features
    ]
    return {"type": "FeatureCollection", "features": members}


def test_an_entry_gives_defaults_and_the_files_own_columns_win(load):
    notices = []
    job = load(
        FLEET
        + "targets:\n- {file: t.csv, service_time: 30}\n- {id: mast, position: {lat: 50.1, lon: 11}}",
        notices,
        t_csv="id,lat,lon,service_time,colour\na,50.01,11,,red\nb,50.02,11,5,blue\n",
    )
    assert [(t.id, t.service_time) for t in job.targets] == [("a", 30), ("b", 5), ("mast", 0)]
    assert [notice.rpartition("/")[2] for notice in notices] == [
        "t.csv: columns or properties not used: colour"
    ]


@pytest.mark.parametrize("name", ["007", "no", "1.10", "null", "1e3", "10:30"])
def test_ids_stay_as_written(load, name):
    inline = f"locations:\n- id: {name}\n  position: {{lat: 50, lon: 11}}\n"
    job = load(FLEET + inline + "targets: t.csv", t_csv=f"id,lat,lon\n{name},50,11\n")
    assert job.targets[0].id == job.locations[0].id == name


def test_items_without_an_id_keep_theirs_when_rows_come_and_go(load):
    few = load(FLEET + "targets: t.csv", t_csv="lat,lon\n50.1,11\n50.2,11\n")
    more = load(FLEET + "targets: t.csv", t_csv="lat,lon\n50.3,11\n50.2,11\n50.1,11\n50.1,11\n")
    assert [t.id for t in few.targets] == [more.targets[2].id, more.targets[1].id]
    assert len({t.id for t in more.targets}) == 4


@pytest.mark.parametrize(
    ("tags", "oneway", "speed", "stopping", "first_lon"),
    [
        ({"highway": "residential"}, False, None, True, 11),
        ({"oneway": "yes", "maxspeed": "36"}, True, 10, True, 11),
        ({"oneway": "-1", "maxspeed": "10 mph"}, True, 4.4704, True, 11.1),
        ({"highway": "motorway", "maxspeed": "none"}, True, None, False, 11),
        ({"highway": "trunk_link", "oneway": "no", "maxspeed": "72;54"}, False, 15, False, 11),
        ({"junction": "roundabout", "maxspeed": "DE:zone:18"}, True, 5, True, 11),
        ({"oneway": True, "speed": 3, "stopping": False}, True, 3, False, 11),
    ],
)
def test_openstreetmap_tags(load, tags, oneway, speed, stopping, first_lon):
    (road,) = load(
        FLEET + "roads: r.geojson",
        r_geojson=collection(("LineString", [[11, 50], [11.1, 50]], tags)),
    ).roads
    assert (road.oneway, road.stopping, road.path[0].lon) == (oneway, stopping, first_lon)
    assert road.speed == pytest.approx(speed)


def test_what_cannot_be_used_is_named(load):
    notices = []
    roads = collection(
        ("LineString", [[11, 50], [11.1, 50]], {"maxspeed": "brisk"}), ("Point", [11, 50], {})
    )
    load(FLEET + "roads: r.geojson", notices, r_geojson=roads)
    assert "points (feature 2)" in notices[0]
    assert "maxspeed=brisk" in notices[1]


def test_defaults_go_to_the_shapes_that_they_fit(load):
    both = collection(
        ("Point", [11, 50], {"id": 7}),
        ("MultiLineString", [[[11, 50], [11.1, 50]]], {"id": "wire"}),
    )
    job = load(
        FLEET + "targets: [{file: t.geojson, service_time: 9, coverage: 0.5}]", t_geojson=both
    )
    assert [(t.id, t.service_time, t.coverage) for t in job.targets] == [
        ("7", 9, 1),
        ("wire", 0, 0.5),
    ]


@pytest.mark.parametrize(
    ("text", "files", "message"),
    [
        ("", {}, "job.yaml: is empty"),
        ("a: [1\n", {}, "job.yaml, line 2, column 1: is not valid YAML"),
        (
            FLEET + "drones:\n- {id: a, sped: 1, endurance: 9}",
            {},
            "line 3: drones[0].sped: unknown key 'sped'; did you mean 'speed'?",
        ),
        (FLEET + "drones:\n- {id: a, speed: 1}", {}, "line 3: drones[0].endurance: is required"),
        (
            FLEET + "drones:\n- {id: a, speed: fast, endurance: 9}",
            {},
            "speed: should be a number, not 'fast'",
        ),
        (
            FLEET + "objective: speed",
            {},
            "line 2: objective: should be 'makespan', 'cost' or 'reward'",
        ),
        (FLEET + "version: 2", {}, "line 2: version: should be 1"),
        (FLEET + FLEET, {}, "line 2: the key 'mothership' is given twice"),
        (
            FLEET + "targets: [{id: a, position: {lat: 50, lng: 11}}]",
            {},
            "targets[0].position.lng: unknown key",
        ),
        (FLEET + "targets: gone.csv", {}, "gone.csv: cannot be read: no such file"),
        (
            FLEET + "targets: t.csv",
            {"t_csv": "id,lat,lon\na,50,11\nb,x,11"},
            "t.csv, line 3: `lat` 'x' is not an angle",
        ),
        (
            FLEET + "targets: t.csv",
            {"t_csv": "id,lat,lon\na,95,11"},
            "t.csv, line 2: position.lat: should be less than or equal to 90",
        ),
        (
            FLEET + "targets: t.csv",
            {"t_csv": "id,lat,lon\na,50,11\na,50,12"},
            "t.csv, line 3: the id 'a' is already used at",
        ),
        (FLEET + "targets: t.csv", {"t_csv": "id,lat,lon\n"}, "holds no targets"),
        (
            FLEET + "targets:\n- {file: t.csv, servce_time: 3}",
            {"t_csv": "lat,lon\n50,11"},
            "job.yaml, line 3: targets[0].servce_time: unknown key",
        ),
        (
            FLEET + "targets: t.geojson",
            {"t_geojson": "{"},
            "t.geojson, line 1, column 2: is not valid JSON",
        ),
        (
            FLEET + "targets: t.geojson",
            {"t_geojson": collection(("Point", [11], {}))},
            "feature 1: the coordinates do not have the form",
        ),
        (FLEET + "targets: t.dwg", {"t_dwg": "x"}, "cannot tell its format"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(load, text, files, message):
    with pytest.raises(InvalidInputError) as error:
        load(text, **files)
    assert message in str(error.value)
    assert "\n" not in str(error.value)


def test_anchors_and_merges_work_but_cannot_explode(load):
    job = load(FLEET + "drones:\n- &d {id: a, speed: 9, endurance: 99}\n- {<<: *d, id: b}")
    assert [(d.id, d.speed) for d in job.drones] == [("a", 9), ("b", 9)]
    levels = "".join(f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 10)}]\n" for n in range(1, 10))
    with pytest.raises(LimitExceededError, match="aliases"):
        load("k0: &k0 x\n" + levels)


@pytest.mark.parametrize("name", ["job.yaml", "job.json"])
@given(job=missions())
def test_a_saved_mission_loads_unchanged(tmp_path, name, job):
    save_mission(job, tmp_path / name)
    assert load_mission(tmp_path / name) == job


def test_the_real_towers():
    job = load_mission(shared_data("real/towers.yaml"))
    assert (len(job.targets), len(job.locations), job.targets[0].id) == (437, 80, "353299808")
    assert sum(not road.stopping for road in job.roads) == 97


def test_rows_of_one_road_are_told_apart_by_any_kind_of_id(load):
    rows = "osm_id,lat,lon,oneway\n1,50,11,no\n1,50,12,no\n2,51,11,yes\n2,51,12,yes\n"
    assert [(len(r.path), r.oneway) for r in load(FLEET + "roads: r.csv", r_csv=rows).roads] == [
        (2, False),
        (2, True),
    ]


def test_degrees_in_wkt_do_not_pass_as_metres(load):
    with pytest.raises(InvalidInputError, match="look like degrees"):
        load(
            "mothership: {id: van, start: {x: 0, y: 0}, speed: 1}\ntargets: t.csv",
            t_csv="wkt\nPOINT (11.5 50)\n",
        )
