import numpy as np
import pytest

from drone_mothership_planner import LatLon, Plan, solve
from drone_mothership_planner.report.canvas import Canvas
from drone_mothership_planner.report.profile_plot import profile_data
from drone_mothership_planner.report.profiles import profiles_of
from drone_mothership_planner.report.relief import relief_of
from support import box, mission, point, xy
from support.hills import local_terrain


def out_and_back(*points):
    """A plan through (x, altitude) pairs, a second apart."""
    actions = ["launch", *["pass"] * (len(points) - 2), "recover"]
    waypoints = [
        {"position": xy(x), "altitude": z, "arrive": n, "depart": n, "action": action}
        for n, ((x, z), action) in enumerate(zip(points, actions, strict=True))
    ]
    return Plan(summary={"makespan": 9}, sorties=[{"drone": "hawk", "waypoints": waypoints}])


@pytest.fixture
def ridge(tmp_path):
    """Level at 100 m, but for a ridge of 40 m at x = 500."""
    return local_terrain(
        tmp_path / "r.tif", lambda x, y: 100 + np.maximum(40 - abs(x - 500) / 5, 0)
    )


def test_the_least_height_may_lie_between_waypoints_and_the_greatest_on_a_vertical_leg(ridge):
    job = mission(drone={"altitude": 60}, terrain=[ridge])
    (profile,) = profiles_of(job, out_and_back((0, 190), (1000, 190), (1000, 215), (0, 190)))
    assert (profile.least_height, profile.greatest_height) == pytest.approx((50, 115))
    data = profile_data(profile, "red")
    assert data["band"] == (50, 120)
    assert data["flight"] == {"x": [0, 0, 1, 1, 2, 2], "y": [100, 190, 190, 215, 190, 100]}
    assert data["ground"]["x"] == [0, 0.3, 0.5, 0.7, 1.3, 1.5, 1.7, 2]
    assert data["ground"]["y"] == [100, 100, 140, 100, 100, 140, 100, 100]


def test_structures_and_floors_show_each_time_that_the_track_meets_them(ridge):
    near, far = point("mast", 500, 18, structure_height=30), point("far", 9, 40, structure_height=9)
    zone = {"id": "z", "polygon": box(410, -50, 790, 50), "floor": 100, "margin": 12}
    job = mission(drone={"altitude": 60}, terrain=[ridge], targets=[near, far], zones=[zone])
    (profile,) = profiles_of(job, out_and_back((0, 190), (1000, 190), (0, 190)))
    data = profile_data(profile, "red")
    structures, floors = data["structures"], data["floors"]
    assert (structures["x"], structures["top"]) == ([0.5, 1.5], [170, 170])
    assert structures["begin"] == pytest.approx([0.476, 1.476], abs=0.005)
    assert [(min(xs), max(xs)) for xs in floors["xs"]] == [(0.4, 0.8), (1.2, 1.6)]
    assert floors["ys"][0][:4] == [220, 240, 200, 200]


def test_the_legs_that_scan_are_marked():
    plan = out_and_back((0, 60), (200, 30), (700, 40), (0, 60))
    points = list(plan.sorties[0].waypoints)
    points[2] = points[2].replace(action="scan", target="pipe")
    plan = plan.replace(sorties=[plan.sorties[0].replace(waypoints=points)])
    (profile,) = profiles_of(mission(drone={"altitude": 60, "climb_rate": 3}), plan)
    scans = profile_data(profile, "red")["scans"]
    assert scans == {"x0": [0.2], "y0": [30], "x1": [0.7], "y1": [40]}


def test_two_dimensions_have_no_profile_and_no_relief():
    job = mission(targets=[point("t", 100)])
    plan = solve(job, iterations=5)
    assert (profiles_of(job, plan), relief_of(job, plan, Canvas(job))) == ([], None)


@pytest.mark.parametrize("origin", [None, LatLon(lat=60, lon=179.999)])
def test_the_relief_lies_where_the_map_has_it(tmp_path, origin):
    raster = local_terrain(tmp_path / "r.tif", lambda x, y: 300 - np.hypot(x - 700, y - 200) / 10)
    job = mission(drone={"altitude": 60}, terrain=[raster], origin=origin)
    canvas = Canvas(job)
    relief = relief_of(job, out_and_back((0, 290), (1000, 330), (0, 290)), canvas)
    row, column = np.unravel_index(relief.heights.argmax(), relief.heights.shape)
    summit = canvas.points([job.mothership.start.replace(x=700, y=200)])[0]
    assert (relief.x[column], relief.y[row]) == pytest.approx(summit, abs=5 * canvas.stretch)
    assert relief.interval == 20


def test_the_relief_reaches_past_targets_that_no_sortie_goes_near(tmp_path):
    raster = local_terrain(tmp_path / "r.tif", lambda x, y: 100 + x / 10)
    job = mission(drone={"altitude": 60}, terrain=[raster], targets=[point("served", -900)])
    relief = relief_of(job, out_and_back((0, 160), (100, 170), (0, 160)), Canvas(job))
    assert (relief.x[0], relief.x[-1]) == pytest.approx((-1400, 600))
