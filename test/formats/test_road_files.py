"""Where the roads in a file let a van drive and stop."""

import pytest
import shapely

from benchmarks.cases import real_mission
from drone_mothership_planner import InvalidInputError, load_mission, load_plan, save_plan
from support import shared_data
from support.maps import (
    feature,
    geojson,
    load,
    lonlat,
    metres,
    place,
    planned,
    ring,
    said,
    spot,
    way,
)

DETOUR = ((0, 0), (0, 1000), (1000, 1000), (1000, 0))
SHORT_CUT = ((0, 0), (500, 0), (1000, 0))
LONG, SHORT = 150, 50


@pytest.fixture
def drive(tmp_path):
    """Plans a drive of 1,000 m as the crow flies, beside which lies a road of 3,000 m."""

    def plan(*features, detour=None, **entry):
        files = {"r.geojson": geojson(detour or way(*DETOUR, highway="residential"), *features)}
        roads = {"file": "r.geojson", **entry}
        return planned(load(tmp_path, files, {"end": place(1000)}, roads=roads))

    return plan


def seconds(plan):
    return round(plan.summary.makespan)


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        ({"highway": "footway"}, "highway=footway"),
        ({"highway": "steps", "motor_vehicle": "yes"}, "highway=steps"),
        ({"highway": "proposed"}, "highway=proposed"),
        ({"highway": "path", "access": "yes"}, "highway=path"),
        ({"HIGHWAY": " Cycleway"}, "highway=cycleway"),
        ({"fclass": "pedestrian"}, "highway=pedestrian"),
        ({"highway": ["residential", "footway"]}, "highway=footway"),
        ({"highway": "['steps', 'service']"}, "highway=steps"),
        ({"tags": {"highway": "bridleway"}}, "highway=bridleway"),
        ({"highway": "service", "other_tags": '"lit"=>"no","access"=>"private"'}, "access=private"),
        ({"access": "no"}, "access=no"),
        (
            {"access": "yes", "motor_vehicle": "agricultural;forestry"},
            "access=agricultural;forestry",
        ),
        ({"highway": "service", "service": "emergency_access"}, "service=emergency_access"),
        ({"highway": "service", "area": "yes"}, "area=yes"),
        ({"highway": "primary", "construction": "yes"}, "construction=yes"),
        ({"highway": "primary", "oneway": "reversible"}, "oneway=reversible"),
        ({"highway": "track", "smoothness": "impassable"}, "smoothness=impassable"),
        ({"highway": "service", "maxheight": "6'2\""}, "maxheight=6'2\""),
        ({"highway": "service", "maxweight": "1500 kg"}, "maxweight=1500 kg"),
        ({"waterway": "stream"}, "waterway=stream"),
        ({"route": "ferry"}, "route=ferry"),
        ({"@id": "way/7", "name": "Boundary"}, "highway=none"),
    ],
)
def test_a_closed_way_is_left_out_and_named_in_the_plan(drive, tags, reason):
    plan = drive(way(*SHORT_CUT, **tags))
    assert seconds(plan) == LONG
    assert (
        f"r.geojson: left out as closed to a van, unless its entry has an `allow`: {reason} (1)"
        in plan.notices
    )


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({"highway": "track"}, "may use 1 track"),
        ({"fclass": "track_grade3"}, "may use 1 track"),
        ({"highway": "service", "access": "destination"}, "only to local traffic"),
        ({"highway": "service", "access:conditional": "no @ (22:00-06:00)"}, "only at times"),
        ({"highway": "A 9"}, "not known, and are taken to be roads: a 9"),
        ({"highway": "path", "motorcar": "yes"}, ""),
        ({"highway": "service", "access": "no", "motor_vehicle": "permissive"}, ""),
        ({"highway": "primary", "construction": "minor", "maxheight": "3.5"}, ""),
        ({"width": 1, "construction": "gravel"}, "not used: construction, width"),
    ],
)
def test_an_open_way_is_driven(drive, tags, words):
    plan = drive(way(*SHORT_CUT, **tags))
    assert (seconds(plan), words in said(plan), bool(plan.notices)) == (SHORT, True, bool(words))


@pytest.mark.parametrize(
    ("tags", "entry", "expected"),
    [
        ({"highway": "service", "motor_vehicle": "private"}, {"allow": "access=private"}, SHORT),
        ({"highway": "footway", "access": "private"}, {"allow": "access=private"}, LONG),
        ({"highway": "track", "access": "no"}, {"allow": "highway=track"}, LONG),
        ({"fclass": "path"}, {"allow": ["highway=path|cycleway"]}, SHORT),
        (
            {"highway": "path", "access": "no", "name": "Mill Lane"},
            {"allow": "name=Mill Lane"},
            SHORT,
        ),
        ({"fclass": "track_grade1"}, {"avoid": "highway=track"}, LONG),
        ({"highway": "service", "surface": "mud"}, {"avoid": {"surface": ["mud", "sand"]}}, LONG),
        ({"highway": "service", "maxheight": "2.4"}, {"vehicle": {"height": 2.6}}, LONG),
    ],
)
def test_an_entry_allows_more_or_less(drive, tags, entry, expected):
    assert seconds(drive(way(*SHORT_CUT, **tags), **entry)) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"fclass": "residential", "oneway": "T", "maxspeed": 50}, LONG),
        ({"fclass": "residential", "oneway": "F", "maxspeed": 36}, 100),
        ({"fclass": "residential", "oneway": "B", "maxspeed": 0}, SHORT),
        ({"oneway": "TF"}, LONG),
        ({"oneway": "no", "oneway:motor_vehicle": "-1"}, LONG),
        ({"motor_vehicle:forward": "no"}, LONG),
        ({"motor_vehicle:backward": "no"}, SHORT),
        ({"maxspeed": ["72", "36"]}, 100),
        ({"maxspeed": "3.6E+01"}, 100),
        ({"maxspeed:forward": "36"}, 100),
        ({"speed (km/h)": 36}, 100),
        ({"speed": 36, "speed_unit": "km/h"}, 100),
    ],
)
def test_directions_and_limits(drive, tags, expected):
    plan = drive(way(*SHORT_CUT, **tags))
    assert (seconds(plan), "taken as m/s" in said(plan), "not understood" in said(plan)) == (
        expected,
        False,
        False,
    )


def test_a_speed_that_looks_like_kilometres_an_hour_is_named(drive):
    assert "`speed` is taken as m/s, so 30 is 108 km/h" in said(drive(way(*SHORT_CUT, SPEED=30)))
    assert drive(way(*SHORT_CUT, SPEED=8)).notices == ()


@pytest.mark.parametrize(
    ("barrier", "entry", "expected"),
    [
        (spot(500, barrier="bollard"), {}, LONG),
        (spot(300, 1.5, barrier="block"), {}, LONG),
        (spot(500, barrier="bollard"), {"only": "lines", "tags": "highway"}, LONG),
        (spot(500, barrier="bollard"), {"allow": "barrier=bollard"}, SHORT),
        (spot(500, barrier="bollard", bollard="rising"), {}, SHORT),
        (spot(500, barrier="chain", motorcar="yes"), {}, SHORT),
        (spot(500, barrier="gate"), {}, SHORT),
        (spot(500, barrier="gate"), {"avoid": "barrier=gate"}, LONG),
        (spot(500, barrier="gate", access="private"), {}, LONG),
        (spot(500, barrier="gate", locked="yes"), {}, LONG),
        (spot(500, barrier="gate", locked="yes"), {"allow": "access=private"}, SHORT),
        (spot(500, barrier="height_restrictor", maxheight="1.8"), {}, LONG),
        (spot(300, 1.5, barrier="bollard", osm_id=4), {}, SHORT),
    ],
)
def test_barriers(drive, barrier, entry, expected):
    plan = drive(way(*SHORT_CUT, highway="service"), barrier, **entry)
    assert (seconds(plan), "cut at barriers" in said(plan)) == (expected, expected == LONG)


def test_a_barrier_between_two_ways_cuts_them_whichever_file_it_is_in(tmp_path):
    files = {
        "a.geojson": geojson(way((0, 0), (500, 0)), way((500, 0), (1000, 0))),
        "b.geojson": geojson(way(*DETOUR), spot(500, barrier="bollard")),
    }
    assert seconds(planned(load(tmp_path, files, {"end": place(1000)}, roads=list(files)))) == LONG


def test_a_barrier_on_a_footway_leaves_the_road_beside_it_open(drive):
    path = way((500, 0), (500, 2), (500, 90), highway="footway")
    assert seconds(drive(way(*SHORT_CUT), path, spot(500, 2, barrier="bollard"))) == SHORT


@pytest.mark.parametrize(
    "tags",
    [
        {"tunnel": "yes"},
        {"tunnel": "T"},
        {"covered": "yes"},
        {"bridge": "viaduct"},
        {"layer": -1},
        {"fclass": "trunk"},
    ],
)
def test_no_drone_takes_off_where_it_cannot(tmp_path, tags):
    roads = geojson(
        way((0, 0), (400, 0), tunnel="F"),
        way((400, 0), (1600, 0), **tags),
        way((1600, 0), (2000, 0)),
    )
    mast = {"id": "mast", "position": place(1000, 20)}
    job = load(tmp_path, {"r.json": roads}, {"end": place(2000)}, roads="r.json", targets=[mast])
    ((launch, *_, recovery),) = (own.waypoints for own in planned(job).sorties)
    assert [400 < metres(own.position)[0] < 1600 for own in (launch, recovery)] == [False, False]


def test_a_loop_that_was_exported_as_a_polygon_is_a_road(drive):
    loop = feature(
        "Polygon",
        [[lonlat(0), lonlat(500, -1), lonlat(1000), lonlat(500, -900), lonlat(0)]],
        {"highway": "service"},
    )
    square = feature("Polygon", [ring(0, 0, 1000, 5)], {"highway": "pedestrian", "area": "yes"})
    assert (seconds(drive(loop)), seconds(drive(square))) == (SHORT, LONG)


CROSS_ROAD = way((0, 0), (0, 1000), (1000, 1000), (1000, 0), (1000, -200))


@pytest.mark.parametrize("east", [1000, 998.5, 1001.5])
def test_an_end_on_short_of_or_past_a_road_is_joined(drive, east):
    plan = drive(way((0, 0), (east, -100)), detour=CROSS_ROAD)
    assert plan.summary.makespan == pytest.approx(55.25, abs=0.2)
    assert [own.partition(" at ")[0] for own in plan.notices] == [
        "r.geojson: ends within 2 m of a road (`join`) are joined to it: feature 2"
    ]


def test_two_ends_that_almost_meet_are_joined_in_a_one_way_roads_direction(drive):
    halves = way((0, 0), (499.5, 0), oneway="yes"), way((500.5, 0), (1000, 0), oneway="yes")
    assert seconds(drive(*halves)) == SHORT


def test_a_wider_gap_is_named_and_may_be_joined(drive):
    short_of = way((0, 0), (992, -100))
    plan = drive(short_of, detour=CROSS_ROAD)
    assert (seconds(plan), "loose ends" in said(plan), "feature 2 at 51.999" in said(plan)) == (
        LONG,
        True,
        True,
    )
    assert seconds(drive(short_of, detour=CROSS_ROAD, join=10)) == 55


def test_a_crossing_without_a_vertex_is_named_unless_it_is_a_bridge(drive):
    across = (0, 0), (1200, -120)
    assert "do not meet: feature 1 and feature 2" in said(drive(way(*across), detour=CROSS_ROAD))
    assert drive(way(*across, bridge="yes"), detour=CROSS_ROAD).notices == ()


@pytest.mark.parametrize(("tags", "entry"), [({"osm_id": 9}, {}), ({}, {"join": 0})])
def test_mapped_ways_meet_only_at_their_nodes(drive, tags, entry):
    near = way((0, 0), (999, -100), highway="service", **tags)
    assert seconds(drive(near, detour=CROSS_ROAD, **entry)) == LONG


def test_a_file_of_only_closed_ways_is_refused_with_the_reason(tmp_path):
    with pytest.raises(
        InvalidInputError, match=r"no road that a van may drive.*highway=path \(1\)"
    ):
        load(tmp_path, {"r.json": geojson(way(*SHORT_CUT, highway="path"))}, roads="r.json")


def test_no_road_of_a_real_overpass_export_is_a_footway(read):
    file = shared_data("files/overpass_campus.geojson")
    start = {"lat": 22.315, "lon": 87.31}
    every = read("roads", file, start=start, allow=["highway", "access"])
    open_roads = read("roads", file, start=start)
    paths = read(
        "roads", file, start=start, tags="highway=footway|path", allow=["highway", "access"]
    )
    lines = [
        shapely.LineString([(p.lon, p.lat) for p in own.path]) for own in (*paths, *open_roads)
    ]
    assert len(paths) == 2
    assert 220 < len(open_roads) < len(every)
    assert (shapely.union_all(lines[:2]) & shapely.union_all(lines[2:])).length == 0


def test_the_towers_benchmarks_keep_every_road():
    job = load_mission(shared_data("real/towers.yaml"), on_notice=lambda _: None)
    measured_on = real_mission("towers").roads
    assert (len(job.roads), len(measured_on)) == (1707, 1781)
    assert sum(not road.stopping for road in measured_on) == 97


def test_a_misspelt_avoid_is_named(drive):
    assert drive(avoid="highway=trak").notices == (
        "r.geojson: nothing in it fits `avoid`: highway=trak",
    )


def test_a_notice_from_any_text_can_be_saved(drive, tmp_path):
    save_plan(plan := drive(way(*SHORT_CUT, oneway="\ud800\x1b?")), tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json").notices == plan.notices != ()
