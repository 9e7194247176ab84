"""Sequences of real messages whose order and timing matter, applied by hand."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import pytest
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Header

from drone_mothership_planner import XY, MothershipError, log, msg
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import state_to_message, to_message, to_stamp
from drone_mothership_planner.ros.intake import Intake
from drone_mothership_planner.ros.planner_settings import SETTINGS
from support import mission, point

JOB = mission(targets=[point("mast", 3000), point("weir", 500)])


class Ears:
    def __init__(self, job=JOB, **settings):
        self.now, self.situation = 1.0, Situation(job)
        settings = {name: own.default for name, own in SETTINGS.items()} | settings
        self.intake = Intake(self.situation, settings, lambda: self.now, log)

    def fix(self, name, x):
        state = VehicleState(name, XY(x=x, y=0.0))
        self.intake.take(names.VEHICLE_STATES, state_to_message(state, to_stamp(0)))

    def odometry(self, x, after=0.1):
        """Returns where the drone is then taken to be."""
        self.now += after
        message = Odometry()
        message.pose.pose.position.x = x
        self.intake.take("hawk/odom", message)
        return self.hawk.position.x

    @property
    def hawk(self):
        return self.situation.sightings.fresh("hawk", 0.0)


def test_odometry_goes_on_from_the_last_fix_until_its_origin_changes():
    ears = Ears()
    ears.fix("hawk", 1300.0)
    assert [ears.odometry(0.0), ears.odometry(30.0, 3), ears.odometry(60.0, 3)] == [
        1300,
        1300,
        1360,
    ]
    with pytest.raises(MothershipError, match="origin of its own"):
        ears.odometry(0.0, after=40)
    ears.fix("hawk", 2000.0)
    assert [ears.odometry(0.0), ears.odometry(50.0, 6)] == [2000, 2050]


def test_a_drone_that_reads_zero_far_from_the_van_is_not_believed_even_once_it_flies():
    ears = Ears()
    assert ears.odometry(0.0) == 0
    ears.fix("van", 1300.0)
    for x in (0.0, 25.0, 50.0):
        with pytest.raises(MothershipError, match="origin of its own"):
            ears.odometry(x, after=1)
    assert ears.hawk.position is None


def test_the_origin_may_be_stated():
    ears = Ears(odometry_origin="map")
    ears.fix("van", 1300.0)
    assert ears.odometry(0.0) == 0
    with pytest.raises(MothershipError, match="origin of its own"):
        Ears(odometry_origin="own").odometry(400.0)


@pytest.mark.parametrize(
    ("readings", "share"),
    [
        ([("a", 0.0, False)], None),
        ([("a", 0.0, True)], 0.0),
        ([("a", 0.5, False), ("b", 0.0, False)], 0.5),
        ([("b", 0.25, False), ("a", 0.5, True), ("b", 0.25, False)], 0.5),
        ([("b", 0.25, True), ("b", 0.25, False), ("a", 0.5, True)], 0.5),
    ],
)
def test_an_empty_bay_is_no_empty_battery(readings, share):
    ears = Ears()
    for bay, charge, is_present in readings:
        ears.intake.take(
            "hawk/battery", BatteryState(location=bay, percentage=charge, present=is_present)
        )
    assert ears.hawk.battery == share


def test_after_a_restart_a_latched_set_counts_only_if_it_is_news():
    old, new = (msg.TargetArray(targets=[to_message(own)]) for own in JOB.targets)
    (before := Ears()).intake.take(names.TARGETS, old)
    again = msg.TargetArray(header=Header(stamp=to_stamp(0.9)), targets=old.targets)
    for message, is_news in ((old, False), (new, True), (again, True)):
        early, late = Ears(None), Ears()
        with pytest.raises(MothershipError, match="no fleet"):
            early.intake.take(names.TARGETS, message)
        news = early.intake.carry_on(before.intake.digests, 0.5)
        assert news == [(names.TARGETS, message)] * is_news
        late.intake.carry_on(before.intake.digests, 0.5)
        late.intake.take(names.TARGETS, message)
        assert len(late.situation.mission.targets) == (1 if is_news else 2)
