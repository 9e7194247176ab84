"""Heights in paths and markers, and from sensors."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import math

import pytest
from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix
from std_msgs.msg import Header

from drone_mothership_planner import XY
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.ros.conversions import to_seconds
from drone_mothership_planner.ros.markers import plan_markers, vehicle_markers
from drone_mothership_planner.ros.paths import elevation_of, paths_of, tracks_of
from drone_mothership_planner.ros.sensors import altitude_in
from drone_mothership_planner.world.frames import MapFrame
from support import at, box, line, mission, plan, point
from support.hills import over_a_slope


def paths(job, flown, vehicle, datum_height=math.nan):
    track = tracks_of(job, flown, elevation_of(job, flown))[vehicle]
    path, geo_path = paths_of(track, MapFrame(job), Header(), 0.0, datum_height)
    poses = [
        (to_seconds(own.header.stamp), own.pose.position.x, round(own.pose.position.z, 3))
        for own in path.poses
    ]
    return poses, [own.pose.position.altitude for own in geo_path.poses]


def test_a_flat_plan_changes_height_only_vertically():
    wire = {"id": "wire", "lines": [line((3000, 0), (4000, 0), (5000, 0))], "altitude": 30}
    job = mission(drone={"altitude": 80}, targets=[point("weir", 2000, altitude=15), wire])
    sortie = [
        at(0, 0, 0, 10, "launch"),
        at(2000, 0, 210, 230, "serve", target="weir"),
        at(3000, 0, 330),
        at(4000, 0, 430, action="scan", target="wire"),
        at(5000, 0, 530, action="scan", target="wire"),
        at(0, 0, 1030, 1050, "recover"),
    ]
    assert paths(job, plan([at(0, 0, 0)], sortie), "hawk")[0] == [
        *[(0, 0, 0), (10, 0, 80)],
        *[(210, 2000, 80), (210, 2000, 15), (230, 2000, 15), (230, 2000, 80)],
        *[(330, 3000, 80), (330, 3000, 30), (430, 4000, 30), (530, 5000, 30), (530, 5000, 80)],
        *[(1030, 0, 80), (1050, 0, 0)],
    ]


def test_a_path_over_terrain_has_the_plans_altitudes(tmp_path):
    job, flown = over_a_slope(tmp_path)
    poses, unknown = paths(job, flown, "hawk")
    assert poses == [
        *[(0, 0, 500), (14, 0, 550)],
        *[(119, 1000, 650), (131, 1000, 620), (147, 1000, 650)],
        *[(252, 0, 550), (272, 0, 500)],
    ]
    assert list(map(math.isnan, unknown)) == [True] * 7
    assert paths(job, flown, "hawk", 47.0)[1] == pytest.approx([z + 47 for _, _, z in poses])
    assert paths(job, flown, "van")[0] == [(0, 0, 500)]


def test_markers_stand_on_the_ground(tmp_path):
    job, flown = over_a_slope(tmp_path)
    job = job.replace(
        targets=[point("weir", 1000, structure_height=8)],
        zones=[{"id": "approach", "polygon": box(200, -50, 400, 50), "floor": 90}],
    )
    elevation = elevation_of(job, flown)
    drawn = plan_markers(job, flown, tracks_of(job, flown, elevation), elevation, Header())
    assert {own.ns: {round(p.z) for p in own.points} for own in drawn.markers[1:]} == {
        "zones": {610, 630},
        "structures": {600, 608},
        "targets": {600},
        "hawk": {500, 550, 620, 650},
    }
    for heights in ({"altitude": 570.0}, {"height": 40.0}):
        states = {
            "van": VehicleState("van", XY(x=100, y=0)),
            "hawk": VehicleState("hawk", XY(x=300, y=0), is_airborne=True, **heights),
        }
        vehicles = vehicle_markers(job, states, elevation, Header()).markers
        assert [own.points[0].z for own in vehicles] == pytest.approx([510, 570])


def test_a_sensors_height_counts_only_where_its_datum_is_known():
    flat, hilly = mission(), mission(drone={"altitude": 50}, terrain="hills.tif")
    fix, odometry = NavSatFix(altitude=647.0), Odometry()
    assert [altitude_in(fix, hilly, datum) for datum in (47.0, math.nan)] == [600, None]
    assert altitude_in(NavSatFix(altitude=math.nan), hilly, 47.0) is None
    assert altitude_in(odometry, flat, math.nan) is None
    odometry.pose.pose.position.z = 40.0
    assert [altitude_in(odometry, job, 47.0) for job in (flat, hilly)] == [40, None]
