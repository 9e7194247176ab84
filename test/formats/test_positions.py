"""Whatever changes the meaning of a position is honoured or refused."""

import pyproj
import pytest

from drone_mothership_planner import XY, InvalidInputError, Mission
from support import xy
from support.maps import HOME, feature, geojson, load, lonlat, metres, on_grid, said, spot

EAST, NORTH = 3000, 4000
UTM = on_grid(32631, EAST, NORTH)


def table(code, columns="", cells=""):
    x, y = on_grid(code, EAST, NORTH)
    return f"name,Easting,Northing{columns}\nT1,{x:.2f},{y:.2f}{cells}\n"


def point_in(code, name=None):
    return geojson(feature("Point", on_grid(code, EAST, NORTH)), crs=name)


def angles(code, columns="", cells=""):
    lon, lat = on_grid(code, EAST, NORTH)
    return f"lat,lon{columns}\n{lat},{lon}{cells}\n"


@pytest.mark.parametrize(
    ("name", "content", "entry"),
    [
        ("t.json", point_in(3857, "urn:ogc:def:crs:EPSG::3857"), {}),
        ("t.json", point_in(28992, "http://www.opengis.net/def/crs/EPSG/0/28992"), {}),
        ("t.json", point_in(4326, "urn:ogc:def:crs:OGC:1.3:CRS84"), {}),
        ("t.json", point_in(4230, "EPSG:4230"), {}),
        ("t.json", point_in(25832), {"crs": "EPSG:25832"}),
        ("t.json", point_in(25832, "EPSG:4326"), {"crs": 25832}),
        ("t.json", point_in(25831, "EPSG:25831"), {"crs": "epsg:32631"}),
        ("t.csv", table(25832), {"crs": "EPSG:25832"}),
        ("t.csv", table(31466), {"crs": "EPSG:31466", "coordinates": "xy"}),
        ("t.csv", table(32631, ",EPSG", ",32631"), {}),
        ("t.csv", table(32631, ",CRS", ",WGS 84 / UTM zone 31N"), {}),
        ("t.csv", table(28992, ",CRS", ",RD New (EPSG:28992)"), {}),
        ("t.csv", angles(4326, ",NS", ",400 V"), {}),
        ("t.csv", "Masts (EPSG:32631)\n" + table(32631), {}),
        (
            "t.csv",
            f"wkt\nSRID=32631;POINT ({UTM[0]} {UTM[1]})\n".replace("wkt", "id,wkt").replace(
                "SRID", "a,SRID"
            ),
            {},
        ),
        ("t.csv", angles(4230), {"crs": "EPSG:4230"}),
        ("t.csv", angles(4230, ",Datum", ",ED 50"), {}),
        ("t.csv", angles(4326, ",Datum", ",Mai 2024"), {}),
        ("t.csv", angles(4326, ",epsg,x,y", ",32631,1,2"), {}),
    ],
)
def test_a_coordinate_system_is_converted(read, name, content, entry):
    (target,) = read("targets", name, content, HOME, **entry)
    assert metres(target.position) == (EAST, NORTH)


def test_a_system_in_feet(read):
    x, y = pyproj.Transformer.from_crs(4326, 2263, always_xy=True).transform(-73.9, 40.7)
    (target,) = read("targets", "t.csv", f"x,y\n{x},{y}\n", {"lat": 40.7, "lon": -74}, crs=2263)
    assert (target.position.lat, target.position.lon) == pytest.approx((40.7, -73.9), abs=1e-6)


@pytest.mark.parametrize(
    "content",
    [
        "lat,NS,lon,EW\n33.51,S,70.755,W\n",
        "GPSLatitude,GPSLongitude,GPSLatitudeRef,GPSLongitudeRef\n33.51,70.755,South,West\n",
        "lat,,lon,\n33.51,S,70.755,W\n",
        "lat,a,lon,b\n-33.51,S,70.755,W\n",
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n-33,30,36,-70,45,18\n",
        "Lat deg;Lat min;Lat dir;Lon deg;Lon min;Lon dir\n33;30,6;S;70;45,3;W\n",
    ],
)
def test_neighbouring_columns_are_part_of_an_angle(read, notices, content):
    (target,) = read("targets", "t.csv", content, {"lat": -33.5, "lon": -70.7})
    assert (target.position.lat, target.position.lon) == pytest.approx((-33.51, -70.755))
    assert notices == []


@pytest.mark.parametrize(
    ("name", "content", "entry", "words"),
    [
        ("t.json", point_in(25832), {}, "are not degrees; give its entry a `crs`"),
        ("t.json", point_in(25832, "EPSG:4326"), {}, "are not degrees"),
        ("t.json", point_in(4326, "EPSG:99999"), {}, "'EPSG:99999' is unknown"),
        ("t.json", point_in(4326, "+proj=longlat +nadgrids=other.gsb"), {}, "is unknown"),
        ("t.json", point_in(25832, "EPSG:25832"), {"crs": 25833}, "says that it is in EPSG:25832"),
        (
            "t.json",
            point_in(25832, "EPSG:25832"),
            {"coordinates": "lonlat"},
            "has `coordinates: lonlat`",
        ),
        (
            "t.json",
            '{"type": "Point", "coordinates": [5, 52], "crs": {"type": "link"}}',
            {},
            "not followed",
        ),
        ("t.json", geojson(spot(0), spot(900, 900)), {"crs": 25832}, "look like degrees"),
        ("t.csv", table(25832), {}, "give its entry a `crs`"),
        ("t.csv", table(25832), {"crs": "UTM"}, "is no map's code"),
        ("t.csv", table(25832), {"crs": 5703}, "is no map's code"),
        (
            "t.csv",
            table(25832).replace("Easting,Northing", "y,x"),
            {"crs": 25832},
            "outside the area",
        ),
        ("t.csv", table(32631, ",zone", ",32U"), {"crs": 32631}, "UTM zones 32"),
        ("t.csv", angles(4326), {"crs": 25832}, "has latitudes and longitudes"),
        ("t.csv", angles(4326, ",crs", ",local"), {}, "'local' is unknown"),
        ("t.csv", "lat,lon\n52,5\n0,0\n", {}, "line 3: has the position 0, 0"),
        ("t.csv", "lat,ns,lon\n-52,N,5\n", {}, "is not the hemisphere"),
        ("t.csv", "lat,ns,lon,ew\n52,N,5,O\n", {}, "'O' is not the hemisphere"),
        ("t.csv", "lat,lon,units\n0.9076,0.0873,rad\n", {}, "`units` says rad"),
        ("t.csv", "lat,lat_min,lon\n52.5,30,5\n", {}, "not degrees, then minutes"),
        ("t.gpx", '<gpx><wpt lat="52" lon="5"/></gpx>', {"crs": 25832}, "always in WGS84"),
        ("t.csv", angles(4326), {"layer": "masts"}, "has no layers"),
        ("t.csv", angles(4326), {"join": 3}, "join: applies only to roads"),
        ("t.csv", angles(4326), {"tags": "power="}, "should be a tag"),
    ],
)
def test_a_doubt_is_refused(read, name, content, entry, words):
    with pytest.raises(InvalidInputError, match=words):
        read("targets", name, content, HOME, **entry)


def test_the_wrong_zone_of_a_grid_is_noticed(read, notices):
    read("zones", "z.csv", table(32631), HOME, crs=32632, radius=100)
    assert "all of it lies 41" in notices[0]


@pytest.mark.parametrize(
    ("name", "content", "entry"),
    [
        ("t.csv", table(32631), {"crs": 32631}),
        ("t.json", point_in(3857, "EPSG:3857"), {}),
        ("t.csv", "x,y\n{},{}\n".format(*lonlat(EAST, NORTH)), {"coordinates": "lonlat"}),
        ("t.json", geojson(feature("Point", [EAST, NORTH]), crs="EPSG:3857"), {}),
        ("t.csv", f"x,y,xy_unit\n{EAST / 0.3048},{NORTH / 0.3048},ft\n", {}),
    ],
)
def test_a_mission_in_metres_takes_any_system_round_its_origin(read, name, content, entry):
    (target,) = read("targets", name, content, xy(0), {"origin": HOME}, **entry)
    assert (target.position.x, target.position.y) == pytest.approx((EAST, NORTH), abs=0.1)


def test_a_grid_that_is_true_to_scale_may_be_the_missions_metres(read):
    (target,) = read("targets", "t.json", point_in(32631, "EPSG:32631"), xy(*UTM))
    assert target.position == XY(x=UTM[0], y=UTM[1])


@pytest.mark.parametrize(
    ("name", "content", "more", "words"),
    [
        ("t.json", point_in(3857, "EPSG:3857"), {}, "EPSG:3857.* is 0.62 m on the ground"),
        ("t.csv", table(32631), {"origin": HOME}, "5,80. km from `origin`.*export it as EPSG:4326"),
        ("t.csv", "X,Y\n5.0,52.0\n5.0873642,52.044937\n", {}, "look like degrees"),
        ("t.csv", "x,y,units\n900,0,ft\n", {}, "`units` is not metres"),
        ("t.csv", table(32631, ",zone", ",31U\nT2,290000,5760000,32U"), {}, "UTM zones 31, 32"),
    ],
)
def test_what_is_not_metres_does_not_pass_for_them(read, name, content, more, words):
    with pytest.raises(InvalidInputError, match=words):
        read("targets", name, content, xy(*UTM), more)


def test_two_grids_do_not_pass_for_one(tmp_path):
    files = {f"{code}.json": point_in(code, f"EPSG:{code}") for code in (32631, 32632)}
    with pytest.raises(InvalidInputError, match=r"is in EPSG:32632.* in EPSG:32631"):
        load(tmp_path, files, {"start": xy(*UTM)}, targets=list(files))


def test_a_far_off_origin_is_refused_without_any_file():
    with pytest.raises(ValueError, match=r"5,80. km from `origin`"):
        Mission(mothership={"id": "van", "start": xy(*UTM), "speed": 5}, origin=HOME)


def test_degrees_that_are_called_metres_are_named(tmp_path):
    files = {"t.csv": "X,Y\n5.0,52.0\n5.0873642,52.044937\n"}
    job = load(
        tmp_path, files, {"start": xy(5, 52)}, targets={"file": "t.csv", "coordinates": "xy"}
    )
    assert "is 0.087 m across; its coordinates look like degrees" in said(job)


def test_local_metres_keep_their_meaning_under_a_label_that_a_gis_gave_them(read, notices):
    (target,) = read(
        "targets", "t.json", geojson(feature("Point", [500, 300]), crs="EPSG:31467"), xy(0)
    )
    assert (target.position, "is read as local metres" in notices[0]) == (XY(x=500, y=300), True)
