"""Camera triggers, and DJI's routes in and out."""

import json
import zipfile

import pytest

from drone_mothership_planner import InvalidInputError, MothershipError, save_mission, save_plan
from support import line, point, shared_data
from support.command import mothership
from support.exported import ORIGIN, PLANE, export, items_in, path_in, planned, van_job, wpml_in
from support.hills import local_terrain

SHENZHEN = {"lat": 22.578, "lon": 113.94}
FIELD = {
    "id": "field",
    "lines": [line((100, y), (400, y)) for y in (0, 40)],
    "altitude": 50,
    "photo_spacing": 20,
}
ROUTE = """<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:wpml="http://www.dji.com/wpmz/1.0.2">
<Document><wpml:missionConfig/><Folder><wpml:templateType>waypoint</wpml:templateType>
<wpml:waylineCoordinateSysParam><wpml:heightMode>relativeToStartPoint</wpml:heightMode>
</wpml:waylineCoordinateSysParam>
<wpml:autoFlightSpeed>5</wpml:autoFlightSpeed><wpml:globalHeight>70</wpml:globalHeight>
<Placemark><Point><coordinates>11.02,50</coordinates></Point><wpml:index>1</wpml:index>
<wpml:useGlobalHeight>1</wpml:useGlobalHeight><wpml:height>100</wpml:height></Placemark>
<Placemark><Point><coordinates>11.01,50</coordinates></Point><wpml:index>0</wpml:index>
<wpml:useGlobalHeight>0</wpml:useGlobalHeight><wpml:height>25.5</wpml:height></Placemark>
</Folder></Document></kml>"""


def survey(*spacings):
    def item(command, first, x=0, y=0):
        place = [*PLANE(x, y, inverse=True)[::-1], 50] if command == 16 else [0, 0, 0]
        return {
            "command": command,
            "frame": 3 if command == 16 else 2,
            "params": [first, 0, 0, 0, *place],
        }

    items = [item(16, 0, *own) for own in ((100, 0), (400, 0), (400, 40), (100, 40))]
    items[1:1] = [item(206, own) for own in spacings]
    pattern = {"complexItemType": "survey", "TransectStyleComplexItem": {"Items": items}}
    return json.dumps({"fileType": "Plan", "mission": {"items": [pattern]}})


def photographed(file):
    """Returns the length of each leg on which photos are taken, and their spacing."""
    path, spacings = path_in(file), {}
    if file.suffix == ".kmz":
        for group in wpml_in(file).iterfind(".//{*}actionGroup"):
            if group.findtext(".//{*}actionTriggerType") == "multipleDistance":
                assert group.findtext(".//{*}actionActuatorFunc") == "takePhoto"
                ends = (
                    int(group.findtext(f"{{*}}actionGroup{own}Index")) for own in ("Start", "End")
                )
                spacing = float(group.findtext(".//{*}actionTriggerParam"))
                spacings |= dict.fromkeys(range(*ends), spacing)
    else:
        spacing, leg = 0, 0
        for command, first, *_ in items_in(file):
            spacing = first if command == 206 else spacing
            if command == 16:
                spacings[leg], leg = spacing, leg + 1
        assert spacing == 0
    return [(abs(path[n + 1][0] - path[n][0]), own) for n, own in spacings.items() if own]


@pytest.mark.parametrize("kind", ["qgc", "wpl", "dji"])
@pytest.mark.parametrize("drone", [{}, {"climb_rate": 2, "acceleration": 2}])
def test_an_imported_surveys_camera_runs_on_its_passes_only(read, notices, tmp_path, kind, drone):
    start = {"x": 0, "y": 0}
    targets = read("targets", "field.plan", survey(20, 0), start, {"origin": ORIGIN})
    assert (targets[0].photo_spacing, notices) == (20, [])
    (file,), _ = export(van_job(drone, targets=targets), tmp_path / "out", kind)
    assert photographed(file) == [(300, 20)] * 2


@pytest.mark.parametrize(
    ("spacings", "spacing", "words"),
    [((), None, "does not trigger the camera"), ((20, 15), 15, "varies; 15 m is used")],
)
def test_a_camera_that_cannot_be_carried_over_is_named(read, notices, spacings, spacing, words):
    (target,) = read("targets", "field.plan", survey(*spacings), ORIGIN)
    assert (target.photo_spacing, [words in own for own in notices]) == (spacing, [True])


def test_a_floor_is_never_read_from_a_column(read, notices):
    table = 'id,wkt,Floor\nz,"POLYGON((11 50,11.1 50,11.1 50.1,11 50))",300\n'
    assert read("zones", "z.csv", table)[0].floor == 0
    assert ["`floor` is not read from a column" in own for own in notices] == [True]
    assert read("zones", "z.csv", table, floor=90)[0].floor == 90


def test_a_route_has_what_the_specification_requires(tmp_path):
    job = van_job({"id": "hawk_eye"}, targets=[FIELD, point("t", 900, service_time=12.5)])
    (file,), heard = export(job, tmp_path, "dji", aircraft="M350-H20T")
    assert file.name == "01-hawk-eye.kmz"
    assert zipfile.ZipFile(file).namelist() == ["wpmz/template.kml", "wpmz/waylines.wpml"]
    for name in ("template.kml", "waylines.wpml"):
        root = wpml_in(file, name)
        settings = {
            own.tag.removeprefix("{http://www.dji.com/wpmz/1.0.2}"): own.text
            for own in root.find(".//{*}missionConfig").iter()
            if not len(own)
        }
        assert settings == {
            "flyToWaylineMode": "safely",
            "finishAction": "autoLand",
            "exitOnRCLost": "goContinue",
            "executeRCLostAction": "hover",
            "takeOffSecurityHeight": "60",
            "globalTransitionalSpeed": "10",
            "globalRTHHeight": "60",
            "droneEnumValue": "89",
            "droneSubEnumValue": "0",
            "payloadEnumValue": "43",
            "payloadSubEnumValue": "0",
            "payloadPositionIndex": "0",
        }
        for tag in ("index", "actionGroupId"):
            numbers = [int(own.text) for own in root.iterfind(f".//{{*}}{tag}")]
            assert numbers == list(range(len(numbers))) != []
        assert root.findtext(".//{*}hoverTime") == "12.5"
    payload = wpml_in(file, "template.kml").find(".//{*}Folder/{*}payloadParam")
    assert [own.text for own in payload] == ["0", "wide"]
    assert "launch point, which the mothership may have left" in heard


@pytest.mark.parametrize("name", ["template.kml", "waylines.wpml"])
def test_a_route_uses_only_elements_that_real_routes_have_in_the_same_place(tmp_path, name):
    def places(root):
        return {
            (parent.tag.rpartition("}")[2], "dji.com" in child.tag, child.tag.rpartition("}")[2])
            for parent in root.iter()
            for child in parent
        }

    samples = ("dji_psdk_waypoint_v3_test_file", "wpml_codec_waypoint", "wpml_codec_mapping3d")
    real = set().union(*(places(wpml_in(shared_data(f"files/{own}.kmz"), name)) for own in samples))
    (file,), _ = export(van_job(targets=[FIELD]), tmp_path, "dji", aircraft="m3e")
    assert places(wpml_in(file, name)) - real == set()


def test_a_lower_reserve_lets_a_route_lose_its_tailwind(tmp_path):
    drone = {"speed": 14, "endurance": 510, "launch_time": 30, "recovery_time": 60}
    job = van_job(drone, targets=[point("t", 2000, service_time=5)], wind={"east": 4})
    for reserve, words in ((0.19, "accept that with --reserve"), (0.3, "no more"), (0, "above 0")):
        with pytest.raises(MothershipError, match=words):
            export(job, tmp_path, "dji", reserve=reserve)
    files, heard = export(job, tmp_path, "dji", reserve=0.1)
    assert len(files) == 1
    assert "sortie 1 would use the `reserve`" in heard


def test_a_speed_is_for_the_leg_that_leaves_and_is_at_most_15(tmp_path):
    job = van_job({"speed": 14}, targets=[point("t", 2000, service_time=5)], wind={"east": 4})
    (file,), heard = export(job, tmp_path, "dji")
    assert [own.text for own in wpml_in(file).iterfind(".//{*}waypointSpeed")] == ["15", "10", "10"]
    assert "not at the plan's speed: sortie 1" in heard
    for drone, words in (
        ({"endurance": 400}, "22 s longer, as DJI cannot .* below its `reserve`"),
        ({"speed": 16}, "a DJI route takes 15 at most"),
    ):
        with pytest.raises(InvalidInputError, match=words):
            export(job.replace(drones=[job.drones[0].replace(**drone)]), tmp_path / "no", "dji")
    assert not (tmp_path / "no").exists()


def test_a_sortie_that_goes_nowhere_still_has_two_waypoints(tmp_path):
    (file,), _ = export(van_job(targets=[point("t", 0, service_time=9)]), tmp_path, "dji")
    assert path_in(file) == [(0, 0, 60, 9), (0, 0, 58, 0)]


def test_the_command_takes_a_model_for_each_drone_and_its_routes_read_back(tmp_path, read):
    targets = [
        point(name, 500, y, altitude=30, service_time=7) for name, y in (("a", 0), ("b", 900))
    ]
    job = van_job({"count": 2, "max_targets": 1, "max_sorties": 1}, targets=targets)
    save_mission(job, tmp_path / "m.yaml")
    save_plan(planned(job), tmp_path / "p.json")
    models = "--aircraft", "m3t", "--aircraft", "hawk_2=m30"
    done = mothership(
        "export", "m.yaml", "p.json", "--format", "dji", "-o", "out", *models, cwd=tmp_path
    )
    assert (done.returncode, "Wrote 2 sorties" in done.stderr) == (0, True)
    for number, code, cruise in ((1, "77", 60), (2, "67", 70)):
        (file,) = tmp_path.glob(f"out/*hawk-{number}.kmz")
        assert wpml_in(file).findtext(".//{*}droneEnumValue") == code
        found = [(own.altitude, own.service_time) for own in read("targets", file, start=ORIGIN)]
        assert found == [(cruise, 0), (cruise, 0), (30, 7), (cruise, 0), (cruise, 0)]


def test_a_template_alone_gives_its_waypoints_in_order(read, notices, tmp_path):
    found = [(t.id, t.position.lon, t.altitude) for t in read("targets", "template.kml", ROUTE)]
    assert (found, notices) == ([("wp1", 11.01, 25.5), ("wp2", 11.02, 70)], [])
    terrain = {"terrain": local_terrain(tmp_path / "t.tif", lambda x, y: 0, reach=50)}
    read("targets", "template.kml", ROUTE, mission=terrain)
    assert "are taken as above the `terrain`" in notices.pop()
    above_sea = read("targets", "template.kml", ROUTE.replace("relativeToStartPoint", "EGM96"))
    assert [own.altitude for own in above_sea] == [None, None]
    assert "heights in EGM96" in notices.pop()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("25.5", "25,5", "placemark 2: its `height` is '25,5'"),
        ("25.5", "nan", "its `height` is 'nan'"),
        ("index>1<", "index>0<", "`index` 0 is used twice"),
        ("11.01,50", "11,01,50,0", "is not longitude,latitude"),
        ("11.01,50", "11.01,95", "placemark 2"),
    ],
)
def test_a_bad_route_is_refused_with_its_place(read, old, new, words):
    with pytest.raises(InvalidInputError, match=words):
        read("targets", "a.kml", ROUTE.replace(old, new))


def test_real_routes(read, notices):
    def sample(name, **entry):
        return read("targets", shared_data(f"files/{name}.kmz"), start=SHENZHEN, **entry)

    route = sample("dji_psdk_waypoint_v3_test_file")
    assert (len(route), route[0].position.lon, route[0].altitude) == (14, 113.943123779504, 100)
    assert "takePhoto" in notices[-1]
    route = sample("wpml_codec_waypoint")
    assert (len(route), route[0].altitude) == (6, 54.346750023)
    surveys = sample("wpml_codec_mapping3d")
    assert (len(surveys), {own.altitude for own in surveys}) == (5, {None})
    # A photo every 4.716 s at 9 m/s, from waypoint 0 to 5 and from 6 to 7.
    assert (surveys[0].photo_spacing, [len(own) for own in surveys[0].lines]) == (42.44, [6, 2])
    assert "heights in WGS84" in notices[-1]
    (area,) = sample("wpml_codec_mapping3d", spacing=50)
    assert len(area.lines) == 5
