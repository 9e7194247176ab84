"""OpenStreetMap's own files."""

import gzip

import pytest

from drone_mothership_planner import InvalidInputError
from support import shared_data, xy
from support.maps import HOME, load, lonlat, metres, place, planned, said

osmium = pytest.importorskip("osmium")


def tagged(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def node(number, east, north=0, extra="", **tags):
    lon, lat = lonlat(east, north)
    return f'<node id="{number}" {extra} lat="{lat:.7f}" lon="{lon:.7f}">{tagged(tags)}</node>'


def way(number, nodes, extra="", **tags):
    members = "".join(f'<nd ref="{own}"/>' for own in nodes)
    return f'<way id="{number}" {extra}>{members}{tagged(tags)}</way>'


def osm(*objects):
    return '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{}\n</osm>'.format(
        "\n".join(objects)
    )


NODES = [
    node(1, 0),
    node(2, 500, barrier="bollard"),
    node(3, 1000),
    node(4, 0, 1000),
    node(5, 1000, 1000),
    node(6, 100, 200, power="tower", name="Mühle", altitude="412", height="38"),
    node(7, 700, 200, power="pole"),
    node(8, 60_000, power="tower"),
    node(9, 61_000, power="tower"),
]
WAYS = [
    way(10, [1, 2, 3], highway="service"),
    way(11, [1, 4, 5, 3], highway="residential"),
    way(12, [1, 3], highway="footway"),
    way(13, [6, 7, 8, 9], power="line"),
    way(14, [8, 9], highway="primary"),
    way(15, [1, 3, 5, 4, 1], amenity="parking"),
]
MAP = osm(*NODES, *WAYS)


def as_pbf(folder):
    with osmium.SimpleWriter(folder / "made.osm.pbf") as writer:
        for own in osmium.FileProcessor(osmium.io.FileBuffer(MAP.encode(), "osm")):
            writer.add(own)
    return (folder / "made.osm.pbf").read_bytes()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("m.osm", lambda _: MAP),
        ("M.OSM.GZ", lambda _: gzip.compress(MAP.encode())),
        ("m.osm.pbf", as_pbf),
        ("m.osm", lambda _: MAP.replace("\n", "\r\n").encode("utf-16")),
        ("m.osm", lambda _: osm(*WAYS, *NODES[::-1], node(6, 100, 200))),
        (
            "m.osm",
            lambda _: osm(*NODES, *WAYS, way(16, [1, 3], "action='delete'", highway="primary")),
        ),
    ],
)
def test_one_file_gives_towers_and_their_roads(tmp_path, name, content):
    job = load(tmp_path, {name: content(tmp_path)}, {"end": place(1000)}, targets=name, roads=name)
    assert sorted((own.id, metres(own.position), own.altitude) for own in job.targets) == [
        ("6", (100, 200), None),
        ("7", (700, 200), None),
    ]
    assert len(job.roads) == 3
    plan = planned(job)
    assert plan.summary.makespan == pytest.approx(150, abs=0.1)
    for words in (
        "within 50 km",
        "within 10 km",
        "highway=footway (1)",
        "barrier=bollard (1)",
        "`height`",
    ):
        assert words in said(plan)


def test_targets_and_locations_by_tag(read):
    (line,) = read("targets", "m.osm", MAP, HOME, tags="power=line")
    assert (line.id, [metres(own)[0] for own in line.lines[0]]) == ("way-13", [100, 700, 60_000])
    assert len(read("targets", "m.osm", MAP, HOME, tags={"power": "tower"}, within=70_000)) == 3
    (tower,) = read("targets", "m.osm", MAP, HOME, tags="power and name=mühle")
    assert tower.id == "6"
    (parking,) = read("locations", "m.osm", MAP, HOME, tags="amenity=parking")
    assert metres(parking.position) == (500, 500)
    (field,) = read("targets", "m.osm", MAP, HOME, tags="amenity", spacing=250)
    assert len(field.lines) >= 4


def test_a_mission_in_metres(read):
    (pole,) = read("targets", "m.osm", MAP, xy(0), {"origin": HOME}, tags="power=pole")
    assert (pole.position.x, pole.position.y) == pytest.approx((700, 200), abs=0.02)


def test_ways_that_were_drawn_in_an_editor_or_carry_their_own_positions(read):
    drawn = osm(node(1, 0), node(-1, 300), way(-2, [1, -1], highway="track"))
    ends = "".join(
        '<nd ref="{}" lon="{:.7f}" lat="{:.7f}"/>'.format(n, *lonlat(n)) for n in (0, 300)
    )
    whole = osm(f'<way id="2">{ends}{tagged({"highway": "track"})}</way>')
    for text in (drawn, whole):
        (road,) = read("roads", "m.osm", text, HOME)
        assert list(map(metres, road.path)) == [(0, 0), (300, 0)]


def test_a_missing_node_leaves_a_gap_and_no_short_cut(read, notices):
    roads = read("roads", "m.osm", osm(*NODES, way(20, [1, 4, 99, 5, 3], highway="primary")), HOME)
    assert [len(road.path) for road in roads] == [2, 2]
    assert notices[0].endswith("have gaps there: way 20")


@pytest.mark.parametrize(
    ("section", "name", "content", "words"),
    [
        ("roads", "m.osm", lambda _: MAP[:-40], "not an OpenStreetMap file"),
        ("roads", "m.osm.gz", lambda _: gzip.compress(MAP.encode())[:-20], "not a gzip file"),
        ("roads", "m.osm.pbf", lambda folder: as_pbf(folder)[:-20], "cut short"),
        ("roads", "m.osm.pbf", lambda _: MAP, "not an OpenStreetMap PBF"),
        (
            "roads",
            "m.osm",
            lambda _: '<!DOCTYPE osm [<!ENTITY a SYSTEM "b.txt">]><osm/>',
            "entities",
        ),
        (
            "roads",
            "m.osm",
            lambda _: osm(*NODES, *WAYS, "<remark> runtime error: timed out</remark>"),
            "incomplete",
        ),
        ("roads", "m.osm", lambda _: osm(*NODES, WAYS[4]), "no roads within 10 km"),
        (
            "roads",
            "m.osm",
            lambda _: '<osmChange version="0.6"><create/></osmChange>',
            "holds changes",
        ),
        (
            "targets",
            "m.osm",
            lambda _: MAP.replace('lat="52.', 'lat="52,'),
            "not an OpenStreetMap file",
        ),
        ("zones", "m.osm", lambda _: MAP, "export them as GeoJSON"),
        ("locations", "m.osm", lambda _: MAP, "give its entry the `tags`"),
    ],
)
def test_faults_are_named(read, tmp_path, section, name, content, words):
    with pytest.raises(InvalidInputError, match=words):
        read(section, name, content(tmp_path), HOME)


def test_a_real_country(read):
    roads = read(
        "roads",
        shared_data("terrain/andorra.osm.pbf"),
        start={"lat": 42.51, "lon": 1.52},
        within=50_000,
    )
    assert 1250 < len(roads) < 1340
    assert any(not road.stopping for road in roads)


def test_wires_are_its_power_lines_near_the_mission(tmp_path):
    (wire,) = load(tmp_path, {"m.osm": MAP}, wires="m.osm").wires
    assert [round(metres(own)[0]) for own in wire.path[:2]] == [100, 700]
    far = load(tmp_path, {"m.osm": osm(*NODES, way(13, [8, 9], power="line"))}, wires="m.osm")
    assert far.wires == ()
    assert "has no power lines near the mission" in said(far)


def test_a_kind_of_road_may_be_driven_but_not_stopped_on(tmp_path):
    entry = {"file": "m.osm", "no_stopping": ["highway=residential", "highway=mian"]}
    job = load(tmp_path, {"m.osm": MAP}, roads=entry)
    parts = {
        (road.stopping, *(round(metres(own)[0]) for own in road.path[:: len(road.path) - 1]))
        for road in job.roads
        if len(road.path) < 4
    }
    # The side road has a bollard halfway, and is closed for 20 m from each junction.
    assert {own for own in parts if not own[0]} == {(False, 0, 20), (False, 980, 1000)}
    assert len(parts) == 4
    assert [road.stopping for road in job.roads if len(road.path) == 4] == [False]
    ends = [end for road in job.roads for end in (road.path[0], road.path[-1])]
    assert len(set(ends)) == 6
    assert "nothing in it fits `no_stopping`: highway=mian" in said(job)
