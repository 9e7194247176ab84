"""Each feature of a file of zones becomes the zone that its author meant, or the file is refused."""

import json

import pytest
import shapely

from drone_mothership_planner import InvalidInputError, LimitExceededError, write_report
from support import shared_data, xy
from support.maps import (
    area,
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
    zipped,
)

MAST = {"id": "mast", "position": place(2000)}
PARKED = {"rendezvous": "locations"}
STRAIGHT, ROUND_400_M = 266.7, 288.5
ABOVE_GROUND = {"lowerReference": "AGL", "upperReference": "AGL", "upper": 500}
KML = "<kml><Document>{}</Document></kml>"
KML_AREA = (
    "<Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>5.01,52 5.02,52 5.02,52.01 "
    "5.01,52</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
)


@pytest.fixture
def job(tmp_path):
    def with_zones(content, name="z.json", drone=None, **entry):
        zones = {"file": name, **entry}
        return load(tmp_path, {name: content}, PARKED, drone, targets=[MAST], zones=zones)

    return with_zones


def ed318(kind="PROHIBITED", layer=None, **tags):
    members = {
        "extent": {"subType": "Circle", "radius": 400},
        **({"layer": layer} if layer else {}),
    }
    return feature("Point", lonlat(1000), {"identifier": "Z2", "type": kind, **tags}, **members)


def ed269(radius, unit="M", **members):
    circle = {"type": "Circle", "center": lonlat(1000), "radius": radius}
    volume = {"uomDimensions": unit, "lowerLimit": 0, "lowerVerticalReference": "AGL"}
    zone = {"identifier": "Z2", "type": "COMMON", "restriction": "PROHIBITED", **members}
    return {**zone, "geometry": [{**volume, "horizontalProjection": circle}]}


def centre_row(columns, cells):
    lon, lat = lonlat(1000)
    return f"name,lat,lon{columns}\nZ2,{lat},{lon}{cells}\n"


@pytest.mark.parametrize(
    ("name", "content", "entry"),
    [
        ("z.json", geojson(ed318(layer={"lower": 0, "upper": 120, "uom": "m"})), {}),
        ("z.json", geojson(ed318()), {"only": "polygons"}),
        ("z.json", json.dumps({"features": [ed269(400)]}), {}),
        ("z.json", json.dumps({"UASZoneList": [ed269(400 / 0.3048, "FT")]}), {}),
        ("z.json", json.dumps([ed269("400")]), {}),
        ("z.json", geojson(spot(1000, name="Z2", radius=400)), {}),
        ("z.json", geojson(spot(1000, name="Z2")), {"radius": 400}),
        ("z.csv", centre_row(",Radius (km)", ",0.4"), {}),
        ("z.csv", centre_row(",radius,unit", f",{400 / 1852},NM"), {}),
    ],
)
def test_a_circle_is_flown_round(job, name, content, entry):
    mission = job(content, name, **entry)
    assert [zone.id for zone in mission.zones] == ["Z2"]
    assert planned(mission).summary.makespan == pytest.approx(ROUND_400_M, abs=0.5)


def test_a_circle_in_a_mission_in_metres(read):
    (zone,) = read("zones", "z.csv", "x,y,radius\n500,0,5\n", xy(0))
    inner = shapely.Polygon([(p.x, p.y) for p in zone.polygon]).exterior.distance(
        shapely.Point(500, 0)
    )
    assert inner == pytest.approx(5)


def test_a_line_with_a_radius_is_a_corridor(job):
    (zone,) = job(geojson(way((1000, -300), (1000, 300))), radius=50).zones
    assert sorted(set(map(metres, zone.polygon))) == [
        (950, -350),
        (950, 350),
        (1050, -350),
        (1050, 350),
    ]


def test_names_in_several_languages(job):
    names = [{"text": "Gasfabriek", "lang": "nl"}, {"text": "Gas plant", "lang": "en-GB"}]
    official = area(900, -90, 1100, 90, identifier="Z1", name=names, type="PROHIBITED")
    assert [zone.id for zone in job(geojson(official, official)).zones] == ["Z1 (1)", "Z1 (2)"]
    assert [zone.id for zone in job(geojson(area(900, -90, 1100, 90, name=names))).zones] == [
        "Gas plant"
    ]


@pytest.mark.parametrize(
    ("layer", "floor", "words"),
    [
        ({**ABOVE_GROUND, "lower": 100}, 100, ""),
        ({**ABOVE_GROUND, "lower": 100, "uom": "ft"}, 30.48, ""),
        ({**ABOVE_GROUND, "lower": 900, "lowerReference": "AMSL"}, 0, "not given above the ground"),
        ({"lower": 100}, 0, "not given above the ground"),
        ({**ABOVE_GROUND, "lower": 0, "upper": 30}, 0, "flown round, and not over"),
    ],
)
def test_a_floor_is_read_only_above_the_ground(job, layer, floor, words):
    mission = job(geojson(ed318(layer=layer)), floor=110)
    assert mission.zones[0].floor == pytest.approx(floor)
    assert (words in said(mission), bool(mission.notices)) == (True, bool(words))
    is_straight = planned(mission).summary.makespan < STRAIGHT + 1
    assert is_straight == (floor == 100)


def test_limits_that_a_gis_keeps_as_properties(job):
    limits = {"lowerLimit": 300, "lowerVerticalReference": "AGL", "uomDimensions": "FT"}
    (zone,) = job(geojson(area(900, -90, 1100, 90, restriction="PROHIBITED", **limits))).zones
    assert zone.floor == pytest.approx(91.44)


def test_a_floor_does_not_ask_for_an_altitude(job):
    mission = job(geojson(ed318(layer={**ABOVE_GROUND, "lower": 100})), drone={"altitude": None})
    assert (mission.zones[0].floor, "a drone has no `altitude`" in said(mission)) == (0, True)


@pytest.mark.parametrize(
    ("zone", "entry", "count", "words"),
    [
        (ed318("NO_RESTRICTION"), {}, 0, "only inform (NO_RESTRICTION): Z2"),
        (ed318("REQ_AUTHORIZATION"), {}, 1, "need an authorisation"),
        (ed318("SOMETHING_NEW"), {}, 1, ""),
        (ed318("CONDITIONAL"), {"allow": "identifier=Z2"}, 0, "under `allow`: Z2"),
        (
            ed318(limitedApplicability=[{"endDateTime": "2001-01-01T00:00:00Z"}]),
            {},
            1,
            "hold always: Z2",
        ),
    ],
)
def test_what_a_zone_restricts_reaches_the_plan(job, zone, entry, count, words):
    mission = job(geojson(zone), **entry)
    assert (len(mission.zones), words in said(planned(mission))) == (count, True)


def test_notices_from_reading_reach_the_report_as_text(job, tmp_path):
    mission = job(geojson(ed318("NO_RESTRICTION", identifier="<b>Z</b>")))
    write_report(mission, planned(mission), tmp_path / "page.html")
    assert (
        "<li>z.json: flights may enter the zones that only inform (NO_RESTRICTION): &lt;b&gt;Z"
        in (tmp_path / "page.html").read_text()
    )


SQUARE = area(900, -90, 1100, 90)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("z.json", geojson(SQUARE, spot(1500)), "feature 2: is a point"),
        ("z.json", geojson(SQUARE, way((0, 500), (90, 500), (90, 590))), "line that is not closed"),
        ("z.json", geojson(SQUARE, {"type": "Feature", "geometry": None}), "no geometry: 2"),
        ("z.kml", KML.format(KML_AREA + "<NetworkLink/>"), "1 NetworkLink"),
        ("z.kml", KML.format(KML_AREA + "<GroundOverlay/>"), "1 GroundOverlay"),
        (
            "z.kmz",
            zipped({name: KML.format(KML_AREA) for name in ("doc.kml", "more.kml")}),
            "more.kml",
        ),
    ],
)
def test_what_may_be_a_zone_is_never_dropped_unless_the_entry_says_so(job, name, content, words):
    with pytest.raises(InvalidInputError, match=words):
        job(content, name)
    assert len(job(content, name, only="polygons").zones) == 1


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("z.json", geojson(spot(1000, radius=2)), "may not be metres"),
        ("z.json", geojson(spot(1000, radius="wide")), "radius should be metres"),
        (
            "z.json",
            geojson(SQUARE, feature("Point", lonlat(1000), extent={"subType": "Circle"})),
            "is a point",
        ),
        ("z.json", json.dumps([ed269(400, "NM")]), "neither M nor FT"),
        ("z.json", json.dumps([{**ed269(400), "geometry": []}]), "has no `geometry`"),
        (
            "z.json",
            geojson(
                feature(
                    "MultiPolygon", [[ring(0, 0, 9, 9)], [ring(20, 0, 29, 9)]], {"kind": "keep_in"}
                )
            ),
            "several parts",
        ),
        ("z.json", geojson(feature("Polygon", [[[0, 0], *ring(0, 0, 9, 9)]])), "position 0, 0"),
        (
            "z.csv",
            "id,lat,lon\na,52,5\na,52.1,5\na,52,5.1\nb,51,5\nb,51.1,5\nb,51,5.1\na,52.1,5.1\n",
            "sort the rows",
        ),
    ],
)
def test_a_doubtful_zone_is_refused(job, name, content, words):
    with pytest.raises(InvalidInputError, match=words):
        job(content, name)


def test_a_pin_in_a_zone_is_its_label(job):
    mission = job(geojson(SQUARE, spot(1000)))
    assert (len(mission.zones), "its labels: feature 2" in said(mission)) == (1, True)


@pytest.mark.parametrize("tags", [{"kind": "Keep In"}, {"type": "inclusion"}, {"inclusion": True}])
def test_a_keep_in_zone_by_other_names(job, tags):
    mission = job(geojson(area(-900, -900, 3000, 900, **tags)))
    assert (mission.zones[0].kind, mission.notices) == ("keep_in", ())


def test_a_hole_stays_open_if_the_work_is_in_it(job):
    doughnut = feature("Polygon", [ring(-900, -900, 3000, 900), ring(-200, -200, 2200, 200)])
    mission = job(geojson(doughnut))
    barred = shapely.union_all(
        [shapely.Polygon(map(metres, zone.polygon)) for zone in mission.zones]
    )
    assert barred.area == pytest.approx(3900 * 1800 - 2400 * 400, rel=1e-3)
    assert planned(mission).summary.makespan == pytest.approx(STRAIGHT, abs=0.1)


def test_a_countrys_zones_are_cut_and_flights_stay_where_they_were_read(job):
    far = [
        area(x, 50_000, x + 90, 50_090, identifier=f"F{x}", type="PROHIBITED")
        for x in range(0, 50_000, 100)
    ]
    mission = job(geojson(ed318(), *far))
    near, bounds = mission.zones
    assert (near.id, bounds.kind, "leaves out 500 zones" in said(mission)) == (
        "Z2",
        "keep_in",
        True,
    )
    assert sorted(map(metres, bounds.polygon))[::3] == [(-10_000, -10_000), (12_000, 10_000)]
    assert planned(mission).summary.makespan == pytest.approx(ROUND_400_M, abs=0.5)
    with pytest.raises(LimitExceededError, match="2,000 zone vertices; a `within`"):
        job(geojson(*({**own, "properties": {}} for own in far)))


@pytest.mark.parametrize(
    ("name", "start", "floors"),
    [
        (
            "ed269-ch.json",
            (47, 8),
            {
                "CH-GT9990": 0,
                "CH-AGL-NOCAP": 0,
                "CH-ZH-120": 0,
                "CH-MV-2VOL-1": 0,
                "CH-MV-2VOL-2": 0,
            },
        ),
        ("ed318-ie.json", (53, -8), {"U901": 0, "T901": 0, "U902": 0}),
        ("Example_Collection.json", (49, 2.5), {"NFZ6547-1": 50, "NFZ6547-2": 0, "ABC1234": 50}),
        ("Example_GeoZone_2_Layers.json", (49, 2.5), {"NFZ6547-1": 50, "NFZ6547-2": 0}),
        ("Example_GeoZone_Circle.json", (50, 2.5), {"ABC1234": 50}),
    ],
)
def test_real_geo_zones(read, name, start, floors):
    zones = read(
        "zones", shared_data(f"files/{name}"), start=dict(zip(("lat", "lon"), start, strict=True))
    )
    assert {zone.id: zone.floor for zone in zones} == floors
