"""`mothership init` writes a mission that means what its files mean, or nothing."""

import pytest
from typer.testing import CliRunner

from drone_mothership_planner import (
    MothershipError,
    check_plan,
    load_mission,
    solve,
)
from drone_mothership_planner.cli.app import app
from support import EXAMPLES, shared_data
from support.maps import feature, geojson, lonlat, metres, on_grid, way

CORNERS = [(0, 0), (6000, 0), (6000, 5000), (0, 5000)]


@pytest.fixture
def init(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        for name, content in files.items():
            (tmp_path / name.replace("_", ".")).write_text(content)
        done = CliRunner().invoke(app, ["init", *map(str, arguments)], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return load_mission("mission.yaml", on_notice=lambda _: None)

    return run


def table(points):
    return "X,Y\n" + "".join(f"{x},{y}\n" for x, y in points)


DEGREES = table(lonlat(*own) for own in CORNERS)
UTM = table(on_grid(32631, *own) for own in CORNERS)


def mercator(crs=None):
    return geojson(*(feature("Point", on_grid(3857, *own)) for own in CORNERS), crs=crs)


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        (["t.json"], {"t_json": mercator("urn:ogc:def:crs:EPSG::3857")}),
        (["t.csv", "--coordinates", "lonlat"], {"t_csv": DEGREES}),
        (["t.csv", "--crs", "EPSG:32631"], {"t_csv": UTM}),
    ],
)
def test_a_job_keeps_its_size(init, arguments, files):
    assert [metres(own.position) for own in init(*arguments, **files).targets] == CORNERS


@pytest.mark.parametrize(
    ("arguments", "files", "words"),
    [
        (["t.csv"], {"t_csv": DEGREES}, "`--coordinates lonlat` for degrees"),
        (["t.json"], {"t_json": mercator()}, "`--crs` with the code"),
        (["t.json"], {"t_json": mercator("EPSG:1")}, "is unknown"),
        (["t.csv"], {"t_csv": "lat,lon\n111,52\n"}, "look swapped"),
        (["t.csv", "--coordinates", "feet"], {"t_csv": UTM}, "--coordinates: should be"),
        (["t.csv", "--roads-layer", "a"], {"t_csv": UTM}, "no file of roads"),
        (
            ["t.csv", "--terrain", "t.csv"],
            {"t_csv": "lat,lon\n52,5\n"},
            "cannot be read as a GeoTIFF",
        ),
        (["--zones", "z.json"], {}, "need a file of targets"),
    ],
)
def test_a_doubt_is_refused_and_nothing_is_written(init, tmp_path, arguments, files, words):
    with pytest.raises(MothershipError, match=words):
        init(*arguments, **files)
    assert not (tmp_path / "mission.yaml").exists()


def test_columns_that_can_only_be_metres_are_taken_so_with_a_note(init, caplog):
    assert not init("t.csv", t_csv=UTM).is_geographic
    assert "give its code with `--crs`" in caplog.text


def test_the_van_starts_on_the_main_network_and_a_crs_goes_to_the_files_that_need_it(init):
    roads = geojson(
        way((0, -900), (6000, -900)), way((0, 30), (50, 30)), way((0, 0), (0, -900), highway="path")
    )
    zone = geojson(
        feature("Polygon", [[on_grid(32631, *own) for own in ((900, 900), (990, 900), (900, 990))]])
    )
    arguments = "t.csv", "--crs", "32631", "--roads", "r.json", "--zones", "z.json"
    job = init(*arguments, t_csv=UTM, r_json=roads, z_json=zone)
    assert (metres(job.mothership.start)[1], metres(job.zones[0].polygon[0])) == (-900, (900, 900))


def test_roads_and_terrain(init):
    hills = EXAMPLES / "hill_country"
    job = init(
        hills / "towers.csv", "--roads", hills / "road.geojson", "--terrain", hills / "hills.tif"
    )
    assert (job.terrain, len(job.roads)) == ((str(hills / "hills.tif"),), 1)
    assert check_plan(job, solve(job, iterations=5, threads=1)) == []


def test_a_real_extract_alone_gives_its_towers_their_roads_and_a_plan(init):
    job = init(shared_data("terrain/north-bayreuth.osm.gz"))
    assert (len(job.targets), job.movement) == (437, "roads")
    # In two dimensions, since the files are under test and heights take many times as long.
    drone = job.drones[0].replace(climb_rate=None, descent_rate=None, acceleration=None)
    job = job.replace(separation=None, drones=(drone,))
    plan = solve(job, iterations=1, threads=1)
    assert (plan.unserved, check_plan(job, plan)) == ((), [])


def test_an_extract_of_only_towers_needs_no_roads(init):
    tower = '<node id="1" lat="52" lon="5"><tag k="power" v="tower"/></node>'
    job = init("t.osm", t_osm=f'<osm version="0.6">{tower}</osm>')
    assert (len(job.targets), job.movement) == (1, "free")
