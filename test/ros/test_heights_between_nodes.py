"""A mission over hills, between real nodes and through a bag."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import pytest
from geographic_msgs.msg import GeoPath
from nav_msgs.msg import Path
from sensor_msgs.msg import NavSatFix

from drone_mothership_planner import XY, msg
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import state_from_message, state_to_message, to_stamp
from support import assert_flyable
from support.hills import masts_on_hills, over_a_slope, random_hills


def test_a_mission_over_hills_is_planned_flown_and_replanned(start, tmp_path):
    job = masts_on_hills(tmp_path, origin={"lat": 50, "lon": 11})
    stack = start(auto_replan=True, replan_time_limit=0.3, threads=1, datum_height=47)
    plan = stack.client.plan(job, iterations=300)
    assert_flyable(job, plan)

    drone, ground = plan.sorties[0].drone, random_hills(1, 60)
    launch = plan.sorties[0].waypoints[0]
    foot, top = (own.pose.position for own in stack.latest(Path, f"{drone}/path").poses[:2])
    assert (top.x, top.y, top.z) == (foot.x, foot.y, launch.altitude)
    assert foot.z == pytest.approx(ground(foot.x, foot.y), abs=1)
    above_ellipsoid = stack.latest(GeoPath, f"{drone}/geo_path").poses[1].pose.position.altitude
    assert above_ellipsoid == launch.altitude + 47

    states = stack.listen(msg.VehicleState, names.VEHICLE_STATES, names.RELIABLE)
    plans = stack.listen(msg.Plan, names.PLAN)
    stack.run("mock_executor", time_scale=100.0, rate=20.0, lost_drone=drone, fault_time=150.0)
    stack.wait(lambda: any(own.replaces for own in plans), "a replan")
    stack.wait(lambda: len(stack.client.status.served) == len(job.targets), "every target", 120)
    assert stack.client.wait_for_end().state == msg.MissionStatus.COMPLETED
    flying = [own for own in map(state_from_message, states) if own.is_airborne]
    heights = [own.altitude - ground(own.position.x, own.position.y) for own in flying]
    assert min(heights) > -1
    assert 130 < max(heights) < 160


def test_a_plan_begins_at_the_height_that_is_reported(start, tmp_path):
    stack = start(over_a_slope(tmp_path)[0], state_timeout=600)
    states = stack.publisher(msg.VehicleState, names.VEHICLE_STATES)
    fixes = stack.publisher(NavSatFix, "hawk/fix")
    state = VehicleState("hawk", XY(x=300.0, y=0.0), 0.9, True, altitude=600.0)

    def begins_at(altitude, publisher, message):
        publisher.publish(message)
        first = stack.client.plan(iterations=10).sorties[0].waypoints[0]
        return first.altitude == pytest.approx(altitude)

    stack.wait(lambda: begins_at(600, states, state_to_message(state, to_stamp(0))))
    assert not stack.set("planner", datum_height="high").successful
    assert stack.set("planner", datum_height=47.0).successful
    fix = NavSatFix(latitude=50.0, longitude=11.004, altitude=637.0)
    fix.status.status = 0
    stack.wait(lambda: begins_at(590, fixes, fix))
