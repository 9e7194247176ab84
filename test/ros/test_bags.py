"""Recording and replaying. `bags/survey` was recorded with version 1 of the messages, and stays."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
from pathlib import Path

import pytest
from rosbags.rosbag2 import Reader, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import NavSatFix

from drone_mothership_planner import Plan, msg
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.bag_types import installed_type, reader_for
from drone_mothership_planner.ros.conversions import from_message, state_from_message
from drone_mothership_planner.ros.recording import Recorder
from support import assert_flyable, mission, point, shared_data
from support.command import mothership
from support.faults import SURVEY
from support.hills import masts_on_hills

KEPT_BAG = Path(__file__).parent / "bags" / "survey"
# Its best plan is plain to see, so that a better search still finds the recorded one.
KEPT = mission(
    {"end": {"x": 2000, "y": 0}},
    {"endurance": 300},
    targets=[point("mast", 500, 1000), point("weir", 1500, 1000)],
    locations=[point("lay-by", 1000)],
)
REQUEST = {"iterations": 300, "seed": 7, "threads": 1}


def recorded(bag, topic):
    with Reader(bag) as reader:
        return [
            reader_for(own, installed_type(own.msgtype), set())(data)
            for own, _, data in reader.messages()
            if own.topic == f"/{topic}"
        ]


def record(stack, job, bag, time_scale=1000.0):
    recorder = Recorder(stack.node, bag)
    plans = stack.listen(msg.Plan, names.PLAN)
    stack.client.set_targets(job.targets)
    stack.client.set_locations(job.locations)
    stack.run("mock_executor", time_scale=time_scale)
    statuses = stack.listen(msg.MissionStatus, names.MISSION_STATUS)
    stack.client.plan(**REQUEST)
    stack.wait(lambda: plans and sum(own.state == own.COMPLETED for own in statuses) > 3)
    recorder.close()


def plan_after_replay(start, job, bag):
    stack = start(job.replace(targets=(), locations=()), use_sim_time=True)
    topics = "--topic", names.TARGETS, "--topic", names.LOCATIONS
    stack.client.wait_for_planner()
    done = mothership(
        "replay", bag, *topics, "--namespace", stack.namespace, "--wait", "--rate", 10
    )
    assert done.stderr.endswith("Published 2 messages\n")
    stack.wait(lambda: stack.log.count("received") == 2)
    return stack.client.plan(**REQUEST)


def test_a_replay_gives_the_recorded_plan(start, tmp_path):
    record(start(SURVEY.replace(targets=(), locations=())), SURVEY, bag := tmp_path / "bag")
    (first,) = (from_message(Plan, own) for own in recorded(bag, names.PLAN))
    again = plan_after_replay(start, SURVEY, bag)
    assert (again.sorties, again.mothership) == (first.sorties, first.mothership)


def test_a_bag_over_terrain_keeps_every_height_and_gives_its_plan(start, tmp_path):
    job = masts_on_hills(tmp_path, locations=[point("lay-by", 700)])
    # Slowly enough for reports from the air.
    record(start(job.replace(targets=(), locations=())), job, bag := tmp_path / "bag", 100.0)
    (message,) = recorded(bag, names.PLAN)
    first = from_message(Plan, message)
    assert_flyable(job, first)
    assert from_message(Fleet, message.fleet) == Fleet.of(job)
    states = map(state_from_message, recorded(bag, names.VEHICLE_STATES))
    assert min(state.altitude for state in states if state.is_airborne) > 300
    again = plan_after_replay(start, job, bag)
    assert (again.sorties, again.mothership) == (first.sorties, first.mothership)


def test_the_kept_bag_still_opens_whole_and_gives_its_plan(start):
    (first,) = (from_message(Plan, own) for own in recorded(KEPT_BAG, names.PLAN))
    assert_flyable(KEPT, first)
    assert list(recorded(KEPT_BAG, names.MISSION_STATUS)[-1].served) == ["mast", "weir"]
    assert {state.id for state in recorded(KEPT_BAG, names.VEHICLE_STATES)} == {"van", "hawk"}
    again = plan_after_replay(start, KEPT, KEPT_BAG)
    assert again.summary.makespan == pytest.approx(first.summary.makespan)


def test_fields_are_matched_by_name(start, tmp_path):
    kind = "drone_mothership_planner/msg/VehicleState"
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg("float32 battery\nstring colour\nstring id", kind))
    with Writer(tmp_path / "old", version=8) as bag:
        connection = bag.add_connection("/vehicle_states", kind, typestore=store)
        bag.write(
            connection, 12 * 10**9, store.serialize_cdr(store.types[kind](0.5, "red", "hawk"), kind)
        )
    stack = start(autostart=False)
    states = stack.listen(msg.VehicleState, names.VEHICLE_STATES, names.RELIABLE)
    ticks = stack.listen(Clock, names.CLOCK, names.RELIABLE)
    done = mothership("replay", tmp_path / "old", "--namespace", stack.namespace, "--wait")
    stack.wait(lambda: states and any(tick.clock.sec == 12 for tick in ticks))
    assert states == [msg.VehicleState(id="hawk", battery=0.5)]
    assert "no longer exist: VehicleState.colour" in done.stderr


def test_bags_from_elsewhere(start):
    stack = start(autostart=False)
    bag = shared_data("files/navsatfix_novatel_bestpos.db3")
    with Reader(bag) as reader:
        topic = next(own.topic for own in reader.connections if own.msgtype.endswith("NavSatFix"))
    fixes = stack.listen(NavSatFix, topic.lstrip("/"), names.RELIABLE)
    assert (
        mothership(
            "replay", bag, "--namespace", stack.namespace, "--topic", topic, "--wait", "--rate", 20
        ).returncode
        == 0
    )
    stack.wait(lambda: len(fixes) == 11)
    talker = mothership(
        "replay",
        shared_data("files/rosbag2_talker_mcap"),
        "--namespace",
        stack.namespace,
        "--rate",
        100,
    )
    assert talker.returncode == 0


def test_what_is_no_bag_is_refused(tmp_path):
    (tmp_path / "torn.mcap").write_bytes((KEPT_BAG / "survey.mcap").read_bytes()[:900])
    for arguments, words in (
        ([tmp_path], "cannot be replayed"),
        ([tmp_path / "torn.mcap"], "cannot be replayed"),
        ([KEPT_BAG, "--topic", "target"], "did you mean 'targets'"),
    ):
        done = mothership("replay", *arguments)
        assert (done.returncode, words in done.stderr) == (2, True)
