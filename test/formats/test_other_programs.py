"""Files as GIS programs, spreadsheets and map services write them."""

import json
import struct
import zlib
from itertools import pairwise

import pytest
import shapely

from drone_mothership_planner import InvalidInputError, load_mission, save_mission
from support.maps import (
    area,
    feature,
    geojson,
    load,
    lonlat,
    metres,
    on_grid,
    planned,
    ring,
    said,
    spot,
    way,
    workbook,
    write_layer,
)

TWO_ROWS = "id,lat,lon,service_time\nT1,52.001,5.001,30\nT2,52.003,5.003,30\n"


@pytest.fixture
def job(tmp_path):
    def with_file(section, content, name="f.json", **entry):
        return load(tmp_path, {name: content}, **{section: {"file": name, **entry}})

    return with_file


@pytest.mark.parametrize(
    ("value", "kind"), [(True, "keep_in"), (1.0, "keep_in"), ("T", "keep_in"), (0, "no_fly")]
)
def test_a_shapefiles_inclusion_is_read(tmp_path, value, kind):
    fence = shapely.Polygon(ring(-500, -500, 500, 500) if value else ring(100, 100, 500, 500))
    write_layer(tmp_path / "z.shp", [fence], fields={"inclusion": [value]})
    assert load(tmp_path, {}, zones="z.shp").zones[0].kind == kind


@pytest.mark.parametrize(
    ("tags", "kind", "is_doubted"),
    [
        ({"inclusion": 1}, "keep_in", False),
        ({"type": "Keep-in zone"}, "keep_in", False),
        ({"kind": "No-Fly Zone", "name": "Keep in mind"}, "no_fly", False),
        ({"name": "Flight Geography"}, "no_fly", True),
        ({"name": "Hospital"}, "no_fly", False),
    ],
)
def test_a_zone_to_stay_in_is_read_or_doubted(job, tags, kind, is_doubted):
    bounds = (-500, -500, 500, 500) if kind == "keep_in" else (100, 100, 500, 500)
    found = job("zones", geojson(area(*bounds, **tags)))
    assert (found.zones[0].kind, "ones to stay in" in said(found)) == (kind, is_doubted)


def test_a_unit_whose_name_a_shapefile_has_cut_is_read(tmp_path):
    fields = {"radius": [12], "radius_unit": ["km"], "margin": [100], "margin_unit": ["ft"]}
    write_layer(tmp_path / "z.shp", [shapely.Point(lonlat(20_000))], fields=fields)
    (zone,) = load(tmp_path, {}, zones="z.shp").zones
    assert min(map(metres, zone.polygon))[0] == pytest.approx(8000, abs=100)
    assert zone.margin == pytest.approx(30.48)


@pytest.mark.parametrize(
    ("neighbour", "altitude"),
    [({"altitude_mode": ["absolute"]}, None), ({"altitude_unit": ["ft"]}, 30.48)],
)
def test_a_shapefiles_altitude_keeps_its_meaning(tmp_path, neighbour, altitude):
    fields = {"altitude": [100], **neighbour}
    write_layer(tmp_path / "t.shp", [shapely.Point(lonlat(300))], fields=fields)
    assert load(tmp_path, {}, targets="t.shp").targets[0].altitude == pytest.approx(altitude)


def test_tags_that_a_shapefile_has_cut_short_are_named(tmp_path):
    tags = [f'"note"=>"{"x" * size}","access"=>"private"' for size in (5, 240)]
    lines = [shapely.LineString([lonlat(0), lonlat(900, north)]) for north in (0, 900)]
    write_layer(tmp_path / "r.shp", lines, fields={"highway": ["service"] * 2, "other_tags": tags})
    assert "`access` may be lost: feature 2" in said(load(tmp_path, {}, roads="r.shp"))


def outer_boundary(corners):
    text = " ".join(",".join(map(str, own)) for own in corners)
    return f"<outerBoundaryIs><LinearRing><coordinates>{text}</coordinates></LinearRing></outerBoundaryIs>"


def test_an_airspace_that_is_drawn_as_a_solid_is_one_zone(job):
    corners = ring(100, 100, 300, 300)
    faces = [[(*own, height) for own in corners] for height in (0, 150)]
    faces += [[(*a, 0), (*b, 0), (*b, 150), (*a, 150), (*a, 0)] for a, b in pairwise(corners)]
    solid = "".join(f"<Polygon>{outer_boundary(own)}</Polygon>" for own in faces)
    text = f"<kml><Placemark><MultiGeometry>{solid}</MultiGeometry></Placemark></kml>"
    (zone,) = job("zones", text, "z.kml").zones
    assert set(map(metres, zone.polygon)) == {(100, 100), (300, 100), (300, 300), (100, 300)}


def test_each_outer_boundary_of_a_kml_polygon_is_a_zone(job):
    bounds = "".join(outer_boundary(ring(west, 100, west + 200, 300)) for west in (100, 900))
    found = job("zones", f"<kml><Placemark><Polygon>{bounds}</Polygon></Placemark></kml>", "z.kml")
    assert [min(map(metres, own.polygon)) for own in found.zones] == [(100, 100), (900, 100)]


def test_a_point_with_a_size_is_not_taken_for_a_label(job):
    with pytest.raises(InvalidInputError, match=r"feature 2: .*`buffer` is not read as a radius"):
        job("zones", geojson(area(900, -50, 1100, 50), spot(1000, buffer=900)))


def test_heights_in_feet_do_not_shrink_a_geo_zones_circle(job):
    tags = {"identifier": "Z", "type": "PROHIBITED", "lowerReference": "AGL", "uom": "ft"}
    found = job("zones", geojson(spot(1000, radius=300, **tags)))
    assert min(map(metres, found.zones[0].polygon))[0] == pytest.approx(700, abs=2)
    assert "name it `radius_ft`" in said(found)


def test_an_ed269_zone_may_keep_its_members_under_properties(job):
    volume = {"horizontalProjection": {"type": "Circle", "center": lonlat(1000), "radius": 100}}
    zones = [
        {"properties": {"identifier": name, "restriction": name}, "geometry": [volume]}
        for name in ("PROHIBITED", "NO_RESTRICTION")
    ]
    assert [own.id for own in job("zones", geojson(*zones)).zones] == ["PROHIBITED"]


@pytest.mark.parametrize(
    ("tags", "is_driven"),
    [
        ({"osm_id": 4, "type": "steps"}, False),
        ({"osm_id": 4, "type": "path"}, False),
        ({"osm_id": 4, "type": "service"}, True),
        ({"subtype": "road", "class": "path"}, False),
        ({"class": "path", "subclass": "footway"}, False),
        ({"type": "path"}, True),
        ({"type": "motorway"}, True),
    ],
)
def test_a_way_for_walkers_is_known_by_other_names(job, tags, is_driven):
    found = job("roads", geojson(way((0, 0), (0, 100)), way((0, 0), (900, 0), **tags)))
    assert len(found.roads) == 1 + is_driven
    assert not any(road.oneway for road in found.roads)


@pytest.mark.parametrize(
    ("tags", "is_stop"),
    [({"level": "-1"}, False), ({"location": "underground"}, False), ({"level": "1"}, True)],
)
def test_no_drone_takes_off_in_an_underground_car_park(job, tags, is_stop):
    found = job("roads", geojson(way((0, 0), (900, 0), highway="service", **tags)))
    assert (found.roads[0].stopping, "not used" in said(found)) == (is_stop, is_stop)


def test_an_unknown_access_is_named(job):
    found = job("roads", geojson(way((0, 0), (900, 0), highway="service", access="Privat")))
    assert "`access` is not understood, unless its entry has an `avoid`: privat" in said(found)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ({"generator": "Overpass API", "elements": []}, "is Overpass's JSON"),
        ({"geometryType": "esriGeometryPolygon", "features": []}, "is Esri's JSON"),
        ({"type": "Topology", "objects": {}}, "is TopoJSON"),
        ({"error": {"code": 499, "message": "Token Required"}}, "server's error.*Token Required"),
    ],
)
def test_other_kinds_of_json_are_named(job, document, words):
    with pytest.raises(InvalidInputError, match=words):
        job("zones", json.dumps(document))


@pytest.mark.parametrize(
    "name", ["urn:ogc:def:crs,crs:EPSG::28992,crs:EPSG::5709", "EPSG:28992+5709"]
)
def test_a_grid_may_come_with_a_system_of_heights(job, name):
    found = job("targets", geojson(feature("Point", on_grid(28992, 100)), crs=name))
    assert metres(found.targets[0].position) == (100, 0)


@pytest.mark.parametrize(
    "table",
    [
        "POINT_X,POINT_Y\n{},{}\n",
        "xcoord,ycoord\n{},{}\n",
        "X,Y,POINT_X,POINT_Y\n{},{},1,2\n",
    ],
)
def test_the_columns_that_a_gis_adds_give_the_position_if_no_others_do(job, table):
    found = job("targets", table.format(*on_grid(25831, 100)), "t.csv", crs="EPSG:25831")
    assert metres(found.targets[0].position) == (100, 0)


@pytest.mark.parametrize(
    ("last", "is_target"),
    [
        ("Avg,52.002,5.002,30", False),
        ("Max,52.003,5.003,30", False),
        ("North line Total,,,60", False),
        ("North line Total,104.004,10.004,60", False),
        ("Max,52.002,5.002,30", True),
        ("Station Total,52.002,5.002,30", True),
    ],
)
def test_subtotals_and_statistics_are_no_targets(job, last, is_target):
    assert len(job("targets", TWO_ROWS + last, "t.csv").targets) == 2 + is_target


def test_a_window_may_be_in_minutes(job):
    found = job("targets", "lat,lon,earliest (min),latest (min)\n52,5.001,2,30\n", "t.csv")
    assert found.targets[0].window == (120, 1800)


@pytest.mark.parametrize("words", ["above sea level", "EGM2008", "NHN"])
def test_an_altitude_above_the_sea_sets_no_flying_height(job, words):
    found = job("targets", f"lat,lon,altitude,altitude_ref\n52,5.001,95,{words}\n", "t.csv")
    assert found.targets[0].altitude is None


@pytest.mark.parametrize(
    ("heading", "cell", "shown", "lon", "seconds"),
    [
        ("service_time", "C2", '0" min"', 0.5, 180),
        ("service_time", "C2", r"0\ \m\i\n", 0.5, 180),
        ("service_time (min)", "C2", '0" min"', 0.5, 180),
        ("service_time", "C2", '0" s"', 0.5, 3),
        ("service_time", "B2", '0.000"° W"', -0.5, 3),
        ("service_time", "B2", '0.000"E";0.000"W"', 0.5, 3),
    ],
)
def test_what_a_cells_format_shows_is_read(job, heading, cell, shown, lon, seconds):
    def change(sheet):
        sheet[cell].number_format = shown

    book = workbook(change, Masts=[["lat", "lon", heading], [52, 0.5, 3]])
    (target,) = job("targets", book, "t.xlsx").targets
    assert (target.position.lon, target.service_time) == (lon, seconds)


def test_a_way_with_only_overpasss_center_is_a_point(job):
    pytest.importorskip("osmium")
    lon, lat = lonlat(300)
    text = (
        f'<osm version="0.6">\n<way id="7">\n<center lat="{lat}" lon="{lon}"/>\n<nd ref="1"/>'
        '<nd ref="2"/><nd ref="3"/><nd ref="1"/><tag k="amenity" v="parking"/></way></osm>'
    )
    found = job("locations", text, "p.osm", tags="amenity=parking")
    assert [(own.id, metres(own.position)) for own in found.locations] == [("way-7", (300, 0))]
    assert "only a `center`" in said(found)


def packed(number, content):
    return bytes([number << 3 | 2, len(content)]) + content


def pbf_of_a_tower(name, is_zipped):
    def block(kind, content):
        blob = packed(1, content)
        if is_zipped:
            blob = bytes([16, len(content)]) + packed(3, zlib.compress(content))
        header = packed(1, kind) + bytes([24, len(blob)])
        return struct.pack(">I", len(header)) + header + blob

    strings = b"".join(packed(1, own) for own in (b"", b"power", b"tower", b"name", name))
    at_52_north_5_east = b"\x40\x80\xc8\xf4\xef\x03\x48\x80\xc2\xd7\x2f"
    node = b"\x08\x02" + packed(2, b"\x01\x03") + packed(3, b"\x02\x04") + at_52_north_5_east
    data = packed(1, strings) + packed(2, packed(1, node))
    return block(b"OSMHeader", packed(4, b"OsmSchema-V0.6")) + block(b"OSMData", data)


@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_nul_in_a_pbfs_tag_is_refused(job, is_zipped):
    pytest.importorskip("osmium")
    for name in (b"Mill", b""):
        (tower,) = job("targets", pbf_of_a_tower(name, is_zipped), "m.osm.pbf").targets
        assert metres(tower.position) == (0, 0)
    with pytest.raises(InvalidInputError, match="holds a NUL character"):
        job("targets", pbf_of_a_tower(b"Mi\0ll", is_zipped), "m.osm.pbf")


def test_the_same_job_from_two_files_is_equal_whatever_their_notices(job):
    plain = job("targets", TWO_ROWS, "t.csv")
    noted = job("targets", TWO_ROWS + "Total,,,60", "u.csv")
    assert plain.notices != noted.notices
    assert len({plain, noted}) == 1
    assert plain != plain.replace(max_duration=900)


def test_saved_notices_are_not_doubled_and_end_with_their_cause(tmp_path):
    files, path = {"t.csv": TWO_ROWS + "Total,,,60"}, tmp_path / "saved.yaml"
    first = again = load(tmp_path, files, drone={"endurance": 45}, targets="t.csv")
    assert len(first.notices) == 2
    for _ in range(2):
        save_mission(again, path)
        heard = []
        again = load_mission(path, on_notice=heard.append)
        assert again.notices == tuple(heard) == first.notices
    path.write_text(path.read_text().replace("endurance: 45", "endurance: 2700"))
    corrected = load_mission(path, on_notice=heard.append)
    assert corrected.notices == first.notices[:1]
    assert planned(corrected).notices.count(first.notices[0]) == 1
