"""Units, heights and times are not taken on trust, and a refusal blames the right thing."""

import pytest

from drone_mothership_planner import InvalidInputError, export_plan, load_mission, save_mission
from support.maps import geojson, load, planned, said, spot, way, zipped


@pytest.fixture
def targets(tmp_path):
    def job(content, name="t.csv", **entry):
        return load(tmp_path, {name: content}, targets={"file": name, **entry})

    return job


def row(columns, cells):
    return f"name,lat,lon,{columns}\nT1,52,5.007,{cells}\n"


def test_a_column_that_sets_the_flying_height_is_named_in_the_plan_and_the_export(
    targets, tmp_path
):
    job = targets(row("altitude", "2.4") + "T2,52.003,5.007,3.1\n")
    plan, warnings = planned(job), []
    assert "`altitude` sets the flying height, to between 2.4 and 3.1 m" in said(plan)
    export_plan(job, plan, tmp_path / "out", "wpl", on_notice=warnings.append)
    assert any("flown below 10 m" in own and "T1" in own for own in warnings)


@pytest.mark.parametrize(
    ("columns", "cells", "key", "value", "words"),
    [
        ("altitude", "412", "altitude", 412, "that is above 120 m"),
        ("altitude,altitude_unit", "100,ft", "altitude", 30.48, "to 30.48 m"),
        ("altitude,Altitude mode", "412,AMSL", "altitude", None, "marked as above the sea"),
        ("altitude (ft)", "1350", "altitude", None, "not used: altitude_ft"),
        ("Structure height (ft)", "100", "structure_height", 30.48, ""),
        ("structure_height", "480", "structure_height", 480, "is over 350: line 2"),
        ("height", "48", "structure_height", 0, "not of a height by another name: `height`"),
        ("Tip height (m)", "140", "structure_height", 0, "by another name: `tip_height_m`"),
        ("structure_height,rotor", "140,120", "structure_radius", 30, "look like wind turbines"),
        ("structure_height,Structure radius (ft)", "140,250", "structure_radius", 76.2, ""),
        ("Service time (min)", "1.5", "service_time", 90, ""),
        ("earliest,latest", "930,1030", "window", (930, 1030), "not as times of day"),
        ("earliest,latest", "0.375,0.4375", "window", (0.375, 0.4375), "not as times of day"),
        ("earliest,latest", "60,3600", "window", (60, 3600), ""),
    ],
)
def test_units_and_implausible_values(targets, columns, cells, key, value, words):
    job = targets(row(columns, cells))
    assert getattr(job.targets[0], key) == pytest.approx(value)
    assert (words in said(job), bool(job.notices)) == (True, bool(words))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.csv", row("earliest,latest", "0900,1030")),
        ("t.csv", row("latest", "09:00")),
        ("t.csv", row("window", "0900 1030")),
        ("t.csv", row("earliest", "1800000000")),
        ("t.json", geojson(spot(500, earliest="0900"))),
    ],
)
def test_a_clock_time_is_no_window(targets, name, content):
    with pytest.raises(InvalidInputError, match="windows are in seconds from the start"):
        targets(content, name)


def test_nor_is_it_in_the_mission_itself(tmp_path):
    (tmp_path / "m.yaml").write_text("targets:\n- {id: a, window: [0900, 1030]}\n")
    with pytest.raises(InvalidInputError, match="line 2: 0900 looks like a time of day"):
        load_mission(tmp_path / "m.yaml")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.csv", row("earliest,latest", "9:00,10:30:00")),
        ("t.csv", row("earliest,latest", "3600,2026-06-01 10:30")),
        ("t.csv", row("window", "09:00-10:30")),
        ("t.csv", row("window", '"[09:00,10:30]"')),
        ("t.csv", row("window", "2026-06-01T07:00Z/2026-06-01T05:30-03:00")),
        ("t.json", geojson(spot(500, window=["09:00", "10:30"]))),
        ("t.json", geojson(spot(500, earliest="09:00", latest="10:30"))),
    ],
)
def test_with_a_start_time_it_is_one(tmp_path, name, content):
    job = load(tmp_path, {name: content}, targets=name, start_time="2026-06-01T08:00+02:00")
    assert job.targets[0].window == (3600, 9000)


def test_bare_clock_times_in_yaml_are_no_numbers_and_survive_saving(tmp_path):
    (path := tmp_path / "m.yaml").write_text(
        "start_time: 10:00\nmothership: {id: van, start: {x: 0, y: 0}, speed: 5}\n"
        "targets:\n- {id: a, position: {x: 1, y: 1}, window: [10:30, 11:00]}\n"
    )
    save_mission(load_mission(path), tmp_path / "saved.yaml")
    saved = load_mission(tmp_path / "saved.yaml")
    assert (saved.start_time, saved.targets[0].window) == ("10:00", (1800, 3600))
    path.write_text(path.read_text().replace("10:00", "12:00"))
    with pytest.raises(InvalidInputError, match=r"line 4: targets\[0\]: `window` closes at 11:00"):
        load_mission(path)


def test_a_waypoint_below_the_launch_point_is_named(targets):
    text = "QGC WPL 120\n1\t0\t3\t16\t0\t0\t0\t0\t52.0\t5.007\t-25\t1\n"
    assert "not above the launch point: line 2" in said(targets(text, "t.waypoints"))


def test_a_bare_dji_route(targets):
    marks = "".join(
        f"<Placemark><Point><coordinates>{lon},52</coordinates></Point>"
        "<w:executeHeight>40</w:executeHeight></Placemark>"
        for lon in (5.004, 5.008)
    )
    route = f'<kml xmlns:w="urn:wpml"><Document><Folder>{marks}</Folder></Document></kml>'
    files = {"wpmz/template.kml": "<kml><Document/></kml>", "wpmz/waylines.wpml": route}
    job = targets(zipped(files), "t.kmz")
    assert [(own.position.lon, own.altitude) for own in job.targets] == [(5.004, 40), (5.008, 40)]
    assert "states no height mode" in said(job)


def test_vehicles_in_kilometres_an_hour_and_minutes_are_named(tmp_path):
    files = {"r.json": geojson(way((0, 0), (900, 0)))}
    job = load(tmp_path, files, {"speed": 50}, {"speed": 54, "endurance": 25}, roads="r.json")
    assert job.notices == (
        "the `speed` of van is taken as m/s, so 50 is 180 km/h",
        "the `speed` of hawk is taken as m/s, so 54 is 194 km/h",
        "the `endurance` of hawk is taken as 25 seconds, not minutes",
    )
    save_mission(job, tmp_path / "saved.yaml")
    heard = []
    assert load_mission(tmp_path / "saved.yaml", on_notice=heard.append) == job
    assert tuple(heard) == job.notices


@pytest.mark.parametrize(
    "last",
    [
        "Total,,,75",
        "Summe:,104.003,10.014,75",
        ",,,75",
        "Average,52.0015,5.007,37.5",
        "Exported on 3 May by the office",
    ],
)
def test_totals_and_remarks_are_left_out_by_name(targets, last):
    job = targets(row("service_time", "30") + f"Total station,52.003,5.007,45\n{last}\n")
    assert [own.id for own in job.targets] == ["T1", "Total station"]
    assert job.notices == ("t.csv: not used: totals and remarks: line 4",)


@pytest.mark.parametrize("rows", ["T2,,,45\n", "Mast behind the old mill\n", ",,,45\nT3,52,5,1\n"])
def test_any_other_row_needs_a_position(targets, rows):
    with pytest.raises(InvalidInputError, match=r"line 3: .* has no position"):
        targets(row("service_time", "30") + rows)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.csv", 'name,lat,lon,note\n"Mast\r\n north",52,5,12" bolts\n'),
        (
            "t.csv",
            'name,lat,lon,address\nMast north,52,5,"Farm\nLane, Town, County, Land, Earth"\n',
        ),
        ("t.json", geojson(spot(0, name=["Mast\tnorth", "Mast N"]))),
        ("t.json", geojson(spot(0, id={"$oid": {}}, name={"de": "Mast Nord", "en": "Mast north"}))),
        (
            "t.kml",
            "<kml><Placemark><name>Mast\nnorth</name><Point><coordinates>5,52</coordinates></Point></Placemark></kml>",
        ),
    ],
)
def test_a_name_may_have_lines_or_be_a_list(targets, name, content):
    assert [own.id for own in targets(content, name).targets] == ["Mast north"]


def test_tags_and_a_distance_pick_from_any_file(targets):
    masts = [
        spot(east, name=f"T{east}", power=kind)
        for east, kind in ((1, "tower"), (2, "pole"), (3000, "tower"))
    ]
    job = targets(geojson(*masts), "t.json", tags="power=tower", within=1000)
    assert ([own.id for own in job.targets], "leaves out 1 feature" in said(job)) == (["T1"], True)
    with pytest.raises(InvalidInputError, match="nothing in it fits `tags`: power=line"):
        targets(geojson(*masts), "t.json", tags="power=line")


def test_a_total_that_sums_the_positions_too_is_no_place(read, notices):
    rows = "name,x,y\nA,300,100\nTotal,500,900\nB,200,0\nTotal,1000,1000\n"
    assert [own.id for own in read("targets", "t.csv", rows, {"x": 0, "y": 0})] == [
        "A",
        "Total",
        "B",
    ]
    assert notices[0].endswith("totals and remarks: line 5")


def test_a_row_of_units_is_named_as_that(targets):
    with pytest.raises(InvalidInputError, match="line 2: is a row of units"):
        targets("name,lat,lon,service_time\n-,deg,deg,min\nT1,52,5,2\n")


def test_structures_that_tags_leave_out_are_warned_of(tmp_path):
    files = {"t.csv": row("structure_height,due", "90,yes") + "T2,52.003,5.007,90,no\n"}
    due = {"file": "t.csv", "tags": "due=yes"}
    assert "that `tags` leaves out" in said(load(tmp_path, files, targets=due))
    rest = {"file": "t.csv", "tags": "due=no", "required": False, "reward": 0}
    assert "leaves out" not in said(load(tmp_path, files, targets=[due, rest]))
