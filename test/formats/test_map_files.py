"""KML, GPX, autopilots' files and route graphs, as targets, locations, roads and zones."""

import io
import json
import math
import zipfile

import jsonschema
import pytest
import yaml

from drone_mothership_planner import (
    XY,
    InvalidInputError,
    LatLon,
    LimitExceededError,
    Survey,
    load_mission,
    solve,
)
from drone_mothership_planner.formats.schema import mission_schema, plan_schema
from drone_mothership_planner.world.projection import Projection
from support import EXAMPLES, assert_flyable, box, mission, point, shared_data, xy

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>
<Placemark><name>Mühle</name><Point><coordinates> 11.01, 50.02,0 </coordinates></Point>
 <ExtendedData><Data name="Service time"><value>45</value></Data></ExtendedData></Placemark>
<Placemark><name>007</name><MultiGeometry>
 <LineString><coordinates>11,50 11.01,50</coordinates></LineString>
 <LineString><coordinates>11,50.01 11.01,50.01</coordinates></LineString></MultiGeometry></Placemark>
<Placemark><name>field</name><Polygon><outerBoundaryIs><LinearRing><coordinates>
 11,50 11.01,50 11.01,50.001 11,50.001 11,50</coordinates>
</LinearRing></outerBoundaryIs></Polygon></Placemark>
</Document></kml>"""
GPX = """<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
<wpt lat="50.02" lon="11.01"><name>no</name></wpt>
<trk><name>fence</name><trkseg><trkpt lat="50" lon="11"/><trkpt lat="50" lon="11.01"/>
<trkpt lat="50.01" lon="11"/><trkpt lat="50" lon="11"/></trkseg></trk><trk/></gpx>"""
WAYPOINTS = """QGC WPL 110
0\t1\t0\t16\t0\t0\t0\t0\t50\t11\t400\t1
1\t0\t3\t22\t0\t0\t0\tnan\t50\t11\t30\t1
2\t0\t3\t16\t12\t0\t0\tnan\t50.02\t11.01\t55\t1
3\t0\t0\t16\t0\t0\t0\t0\t50.03\t11.01\t480\t1
"""
ZURICH = {"lat": 47.398, "lon": 8.546}


def zipped(content, name="doc.kml"):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def metres(a, b):
    return math.dist(*Projection(a).to_plane([a, b]))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.kml", KML),
        ("a.KMZ", zipped(KML, "files/map.kml")),
        ("a.kml", KML.encode("utf-16")),
        ("a.kml", KML.replace("UTF-8", "ISO-8859-1").encode("latin-1")),
    ],
)
def test_kml(read, notices, name, content):
    mill, wires = read("targets", name, content)
    assert (mill.id, mill.position, mill.service_time) == (
        "Mühle",
        LatLon(lat=50.02, lon=11.01),
        45,
    )
    assert (wires.id, len(wires.lines)) == ("007", 2)
    assert "1 NetworkLink" in notices[0]
    assert "for want of a `spacing`: placemark 3 (field)" in notices[1]


def test_an_area_becomes_lines_along_its_long_side(read):
    (field,) = read("targets", "a.kml", KML, only="polygons", spacing=40)
    assert [round(metres(*line)) for line in field.lines] == [717] * 3
    assert metres(field.lines[0][1], field.lines[1][0]) == pytest.approx(40, abs=0.01)


def test_survey_lines_leave_out_holes_and_follow_a_bearing():
    area = Survey(
        polygon=box(0, 0, 300, 100), holes=[box(100, 20, 200, 80)], spacing=100, bearing=0
    )
    ends = sorted(sorted((round(p.x), round(p.y)) for p in line) for line in area.lines())
    assert ends == [
        [(50, 0), (50, 100)],
        [(150, 0), (150, 20)],
        [(150, 80), (150, 100)],
        [(250, 0), (250, 100)],
    ]


def test_gpx_and_a_closed_track_as_a_zone(read, notices):
    assert [(t.id, t.edge_count) for t in read("targets", "a.gpx", GPX)] == [
        ("no", 0),
        ("fence", 3),
    ]
    assert "lines of no length: track 2" in notices[0]
    assert [zone.id for zone in read("zones", "a.gpx", GPX, only="polygons")] == ["fence"]
    with pytest.raises(InvalidInputError, match="waypoint 1: is a point"):
        read("zones", "a.gpx", GPX)


@pytest.mark.parametrize("name", ["a.waypoints", "a.txt"])
def test_a_home_row_is_no_target_and_a_height_above_the_sea_is_no_altitude(read, notices, name):
    targets = read("targets", name, WAYPOINTS.replace("\n", "\r\n"))
    assert [(t.id, t.service_time, t.altitude) for t in targets] == [
        ("wp2", 12, 55),
        ("wp3", 0, None),
    ]
    assert [notice.partition("not used: ")[2] for notice in notices] == [
        "the home position: line 2",
        "items that are not waypoints: line 3 (take-off)",
        "heights that are not above the launch point: line 5",
    ]


def test_a_plan_in_an_older_form_with_rally_points(read):
    item = {
        "type": "missionItem",
        "command": 16,
        "frame": 3,
        "param1": 9,
        "coordinate": [50.1, 11, 30],
    }
    rally = {"points": [[50.2, 11, 0], {"coordinate": [50.3, 11, 0], "frame": 3}]}
    text = json.dumps({"fileType": "Plan", "mission": {"items": [item]}, "rallyPoints": rally})
    assert [
        (t.position.lat, t.service_time, t.altitude) for t in read("targets", "a.plan", text)
    ] == [(50.1, 9, 30)]
    assert [own.position.lat for own in read("locations", "a.plan", text)] == [50.2, 50.3]


def test_a_nav2_graph_is_in_metres_and_its_edges_are_one_way(read):
    nodes = [
        {"properties": {"id": n}, "geometry": {"type": "Point", "coordinates": [n, 2]}}
        for n in (0, 1)
    ]
    edge = {"properties": {"id": 7, "startid": 1, "endid": 0, "metadata": {"abs_speed_limit": 0.5}}}
    text = json.dumps({"type": "FeatureCollection", "features": [*nodes, edge]})
    (road,) = read("roads", "g.geojson", text, xy(0))
    assert (road.path, road.oneway, road.speed) == ((XY(x=1, y=2), XY(x=0, y=2)), True, 0.5)
    with pytest.raises(InvalidInputError, match="in metres"):
        read("roads", "g.geojson", text)


def test_a_mission_in_metres_takes_degrees_once_it_has_an_origin(read):
    with pytest.raises(InvalidInputError, match="has no `origin`"):
        read("locations", "a.gpx", GPX, xy(0))
    (place,) = read("locations", "a.gpx", GPX, xy(0), {"origin": {"lat": 50.02, "lon": 11}})
    assert (place.position.x, place.position.y) == pytest.approx((716.7, 0), abs=0.1)


@pytest.mark.parametrize(
    ("section", "name", "content", "words"),
    [
        ("targets", "a.kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        (
            "targets",
            "a.gpx",
            '<!DOCTYPE gpx [<!ENTITY a SYSTEM "b.txt">]><gpx>&a;</gpx>',
            "entities",
        ),
        ("targets", "a.kml", "<kml>\n<Placemark></kml>", "line 2: is not valid XML"),
        ("targets", "a.kml", KML.replace("11.01, 50.02,0", "11,01,50,02"), "with decimal points"),
        ("targets", "a.kmz", zipped("", "photo.jpg"), "holds no KML"),
        ("targets", "a.kmz", zipped(KML)[:200], "not a KMZ archive"),
        ("targets", "a.gpx", '<gpx><wpt lat="north" lon="1"/></gpx>', "not valid GPX"),
        ("targets", "a.waypoints", "QGC WPL 110\n0\t1\t0\n", "line 2: should be 12 numbers"),
        (
            "targets",
            "a.plan",
            '{"fileType": "Plan", "mission": {"items": [3]}}',
            r"mission.items\[0\]",
        ),
        ("targets", "a.csv", "lat,lon\n11.01,50.02\n", "line 2: is 5,.* km .* look swapped"),
        ("zones", "a.waypoints", "QGC WPL 110\n0 0 3 5002 4 0 0 0 50 11 0 1\n", "fewer corners"),
        ("targets", "a.csv", 'lat,lon,note\n50,11,"tall\n50,12,\n', "line 2: a quote opens"),
        ("targets", "a.csv", "lat;lon;reward\n50,001;11,001;1.200\n", "may mean 1200 or 1.200"),
        ("targets", "a.csv", "lat,lon\n50°00'30s,11\n", "seconds or in south"),
        ("targets", "a.csv", "lat,lon\n111.01,50.02\n", "look swapped"),
        ("zones", "a.csv", "lat,lon\n11,50\n11.1,50\n11,50.1\n", "look swapped"),
    ],
)
def test_faults_are_named(read, section, name, content, words):
    with pytest.raises(InvalidInputError, match=words):
        read(section, name, content)


def test_a_file_of_fences_has_no_home_row(read):
    rows = (f"{n} 0 3 5002 4 0 0 0 {50 + n // 2} {11 + (n in (1, 2))} 0 1\n" for n in range(4))
    (zone,) = read("zones", "a.waypoints", "QGC WPL 110\n" + "".join(rows), margin=10)
    assert (len(zone.polygon), zone.margin) == (4, 10)


def test_a_no_fly_zone_is_never_surveyed(read):
    kind = '<ExtendedData><Data name="Kind"><value>No-fly</value></Data></ExtendedData>'
    text = KML.replace("<name>field</name>", kind)
    assert [target.id for target in read("targets", "a.kml", text, spacing=40)] == ["Mühle", "007"]


def test_a_receivers_altitude_and_rows_above_the_header_are_named(read, notices):
    (target,) = read("targets", "a.csv", "50.1,11,9\nlat,lon,GPS Altitude\n50,11,3.2\n")
    assert target.altitude is None
    assert [own.rpartition(": ")[2] for own in notices] == ["line 1", "gps_altitude"]


def test_a_tiny_spacing_is_refused_before_the_lines_are_made(read):
    with pytest.raises(LimitExceededError, match="survey lines"):
        read("targets", "a.kml", KML, spacing=1e-6)


@pytest.mark.parametrize(
    ("name", "section", "start", "count"),
    [
        ("qgc_simple.plan", "targets", ZURICH, 3),
        ("qgc_survey.plan", "targets", ZURICH, 1),
        ("px4_geofence.plan", "targets", ZURICH, 3),
        ("MissionPlanner.waypoints", "targets", {"lat": 47.66, "lon": -122.1}, 5),
        ("dronekit_mpmission.waypoints", "targets", {"lat": -35.36, "lon": 149.16}, 5),
        ("google_kmlsamples.kml", "locations", {"lat": 37.4, "lon": -122.1}, 4),
        ("google_kmlsamples.kml", "roads", {"lat": 36.1, "lon": -112.1}, 6),
        ("cerknicko-jezero.gpx", "locations", {"lat": 45.77, "lon": 14.35}, 7),
        ("route.gpx", "targets", {"lat": 45.28, "lon": 13.73}, 1),
        ("unicode_with_bom.gpx", "targets", {"lat": 43.3, "lon": 3.5}, 1),
        ("nav2_sample_graph.geojson", "roads", xy(0), 24),
        ("nav2_depot_graph.geojson", "roads", xy(0), 78),
    ],
)
def test_real_files_load(read, name, section, start, count):
    assert len(read(section, shared_data(f"files/{name}"), start=start)) == count


def test_a_real_kml_of_everything_gives_zones_only_when_told_which(read):
    file, start = shared_data("files/google_kmlsamples.kml"), {"lat": 37.4, "lon": -122.1}
    with pytest.raises(InvalidInputError, match="a zone may be lost"):
        read("zones", file, start=start)
    assert len(read("zones", file, start=start, only="polygons")) == 9


def test_a_real_survey_gives_its_passes_without_the_turnarounds(read):
    (survey,) = read("targets", shared_data("files/qgc_survey.plan"), start=ZURICH)
    ends = [end.lon for line in survey.lines for end in line]
    assert ends == pytest.approx([8.5462068, 8.5457443, 8.5457645, 8.5462092], abs=2e-6)
    assert survey.altitude == 50


def test_a_real_structure_scan_is_refused_by_name(read):
    with pytest.raises(InvalidInputError, match=r"store no waypoints: item 2 \(StructureScan\)"):
        read("targets", shared_data("files/qgc_structure_scan.plan"), start=ZURICH)


def test_a_real_fence_circle_is_flown_round(read):
    file = shared_data("files/px4_geofence.plan")
    targets, zones = (read(section, file, start=ZURICH) for section in ("targets", "zones"))
    job = mission({"start": ZURICH, "rendezvous": "locations"}, targets=targets, zones=zones)
    (sortie,) = solve(job, iterations=50).sorties
    centre = LatLon(lat=47.395306422855064, lon=8.54286777893347)
    assert 111.05 < min(metres(centre, own.position) for own in sortie.waypoints) < 115


@pytest.mark.parametrize(("lat", "lon"), [(-17.0, 179.995), (-0.004, 32.0), (50.0, 11.995)])
def test_missions_across_the_antimeridian_the_equator_and_a_utm_boundary(lat, lon):
    here, across = {"lat": lat, "lon": lon}, {"lat": lat + 0.008, "lon": (lon + 180.01) % 360 - 180}
    targets = [{"id": "a", "position": across}, {"id": "again", "position": across}]
    job = mission({"start": here, "rendezvous": "locations"}, targets=targets)
    plan = solve(job, iterations=20)
    assert_flyable(job, plan)
    assert plan.summary.makespan == pytest.approx(
        metres(LatLon(**here), LatLon(**across)) / 5, rel=1e-4
    )


def test_the_schemas_accept_the_examples_and_refuse_a_misspelt_key():
    schema = mission_schema()
    for file in EXAMPLES.glob("*/mission.yaml"):
        jsonschema.validate(data := yaml.safe_load(file.read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({**data, "targets": [{"file": "a.csv", "servce_time": 3}]}, schema)
    plan = solve(mission(targets=[point("t", 9)]), iterations=5)
    jsonschema.validate(plan.model_dump(mode="json", exclude_none=True), plan_schema())


def test_an_area_may_be_written_in_the_mission_itself(tmp_path):
    ship = {"id": "van", "start": xy(0), "speed": 5}
    area = {"id": "field", "polygon": box(0, 0, 400, 100), "spacing": 50, "altitude": 40}
    (tmp_path / "m.json").write_text(json.dumps({"mothership": ship, "targets": [area]}))
    (field,) = load_mission(tmp_path / "m.json").targets
    assert (sorted(line[0].y for line in field.lines), field.altitude) == (
        pytest.approx([25, 75]),
        40,
    )
