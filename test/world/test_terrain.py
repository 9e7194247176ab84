import zipfile

import numpy as np
import pyproj
import pytest

from drone_mothership_planner import InvalidInputError, LatLon, load_mission, save_mission, solve
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.terrain import Terrain
from support import mission
from support.hills import local_terrain, write_raster

ORIGIN = LatLon(lat=46.5, lon=8.5)
POINTS = np.random.default_rng(0).uniform(-2000, 2000, (200, 2))


def terrain(rasters, points=POINTS, **settings):
    job = mission(drone={"altitude": 60}, terrain=rasters, **settings)
    return Terrain(job, Projection(None), np.array(points, float))


def test_heights_are_bilinear_between_the_cells_centres(tmp_path):
    raster = write_raster(tmp_path / "a.tif", [[10, 20], [30, 80]], 0, 200, 100)
    points = np.array([[50, 150], [150, 50], [100, 100], [75, 150], [20, 100]])
    assert terrain(raster, points).heights(points) == pytest.approx(
        [10, 80, 35, 12.5, np.nan], nan_ok=True
    )


@pytest.mark.parametrize(
    ("crs", "cell"), [("EPSG:32632", 30), ("EPSG:4326", 3e-4), ("EPSG:2056", 25), ("EPSG:3857", 40)]
)
def test_a_raster_in_any_system_lies_in_its_place(tmp_path, crs, cell):
    to_raster = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    east, north = to_raster.transform(ORIGIN.lon, ORIGIN.lat)
    rows, columns = np.mgrid[:300, :300]
    raster = write_raster(
        tmp_path / "a.tif", 3 * columns + rows, east - 150 * cell, north + 150 * cell, cell, crs
    )
    x, y = to_raster.transform(*Projection(ORIGIN).to_degrees(*POINTS.T))
    expected = 3 * ((x - east) / cell + 149.5) + (north - y) / cell + 149.5
    assert terrain(raster, origin=ORIGIN).heights(POINTS) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("is_zipped", [False, True])
def test_srtm_tiles_are_joined_across_the_antimeridian(tmp_path, is_zipped):
    tiles = []
    for name, first in (("S17E179.hgt", 0), ("S17W180.hgt", 1200)):
        content = np.tile(first + np.arange(1201), (1201, 1)).astype(">i2").tobytes()
        tiles.append(tmp_path / (name + ".zip" * is_zipped))
        if is_zipped:
            with zipfile.ZipFile(tiles[-1], "w") as archive:
                archive.writestr(name, content)
        else:
            tiles[-1].write_bytes(content)
    origin = LatLon(lat=-16.5, lon=180)
    longitudes = Projection(origin).to_degrees(*POINTS.T)[0] % 360
    found = terrain(tiles, origin=origin)
    assert found.heights(POINTS) == pytest.approx((longitudes - 179) * 1200, abs=0.005)
    assert len(found.surface.cells) < 80 * 80


def test_tiles_that_only_touch_leave_no_seam(tmp_path):
    tiles = [write_raster(tmp_path / f"{x}.tif", np.full((2, 2), x), x, 200, 100) for x in (0, 200)]
    points = np.array([[200, 100], [175, 100]])
    assert terrain(tiles, points).heights(points) == pytest.approx([100, 50])


def test_the_first_raster_with_data_counts_and_feet_become_metres(tmp_path):
    fine = write_raster(tmp_path / "a.tif", np.full((20, 20), 1000), -100, 100, 10, unit="ft")
    coarse = local_terrain(tmp_path / "b.tif", lambda x, y: 7.0)
    points = np.array([[0, 0], [500, 0]])
    assert terrain([fine, coarse], points).heights(points) == pytest.approx([304.8, 7])


def test_a_small_void_is_filled_and_a_large_one_is_not(tmp_path):
    def height_of(x, y):
        return np.where((np.hypot(x, y) < 60) | (np.hypot(x - 1000, y) < 400), -32768, 200 + x / 10)

    found = terrain(local_terrain(tmp_path / "a.tif", height_of))
    assert found.heights(np.array([[0, 0], [1000, 0]])) == pytest.approx([200, np.nan], nan_ok=True)
    assert found.filled_voids == 1


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", "cannot be read as a GeoTIFF"),
        (
            b'<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand band="1"/></VRTDataset>',
            "cannot be read as a GeoTIFF",
        ),
        (b"PK\x05\x06" + bytes(18), "should hold one .tif or .hgt file"),
    ],
)
def test_other_files_are_refused(tmp_path, content, fault):
    (tmp_path / "a.tif").write_bytes(content)
    with pytest.raises(InvalidInputError, match=fault):
        terrain(tmp_path / "a.tif")


def test_a_raster_that_cannot_be_placed_is_refused(tmp_path):
    on_earth = write_raster(tmp_path / "a.tif", np.ones((9, 9)), 8, 47, 0.1, "EPSG:4326")
    with pytest.raises(InvalidInputError, match="needs an `origin`"):
        terrain(on_earth)
    with pytest.raises(InvalidInputError, match="no data for the mission, at x"):
        terrain(on_earth, origin=LatLon(lat=0, lon=0))
    with pytest.raises(InvalidInputError, match="there is no file"):
        terrain("/vsimem/a.tif")


def test_a_saved_mission_moves_with_its_terrain(tmp_path):
    (tmp_path / "a").mkdir()
    raster = local_terrain(tmp_path / "a" / "hills.tif", lambda x, y: 1.0, reach=50)
    save_mission(mission(drone={"altitude": 60}, terrain=raster), tmp_path / "a" / "m.yaml")
    (tmp_path / "a").rename(tmp_path / "b")
    assert load_mission(tmp_path / "b" / "m.yaml").terrain == (str(tmp_path / "b" / "hills.tif"),)
    (tmp_path / "b" / "hills.tif").unlink()
    with pytest.raises(InvalidInputError, match=r"line \d+: terrain: there is no file"):
        load_mission(tmp_path / "b" / "m.yaml")


def test_what_a_raster_leaves_in_doubt_is_named_in_the_plan(tmp_path):
    east, north = pyproj.Transformer.from_crs(4326, 2263, always_xy=True).transform(-74, 40.7)
    place = east - 15_000, north + 15_000, 1000, "EPSG:2263"
    raster = write_raster(tmp_path / "a.tif", np.full((30, 30), 200), *place)
    (tmp_path / "a.tif.aux.xml").write_text("<PAMDataset><NoDataValue>0</NoDataValue></PAMDataset>")
    job = mission(drone={"altitude": 60}, terrain=raster, origin={"lat": 40.7, "lon": -74})
    in_feet, beside = solve(job, iterations=1).notices
    assert "a.tif has its grid in feet" in in_feet
    assert "a.tif.aux.xml is not read, and has a NoDataValue" in beside
    raster = write_raster(tmp_path / "b.tif", np.full((30, 30), 200), *place, unit="ft")
    assert solve(job.replace(terrain=raster), iterations=1).notices == ()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("west", "north", "cell"), [(-1e308, 0, 25), (1e100, 0, 25), (1e100, 1e100, 25), (0, 0, 1e-100)]
)
def test_a_raster_of_absurd_place_or_size_covers_nothing(tmp_path, west, north, cell):
    far = write_raster(tmp_path / "far.tif", np.ones((3, 3)), west, north, cell)
    near = write_raster(tmp_path / "near.tif", np.full((3, 3), 7), -3000, 3000, 2000)
    assert terrain([far, near]).heights(POINTS[:1]) == pytest.approx([7])
