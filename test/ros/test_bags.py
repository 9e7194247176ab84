"""Recording and replaying. `bags/survey` was recorded with version 1 of the messages, and stays."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from rosbags.rosbag2 import Reader, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import NavSatFix

from drone_mothership_planner import MothershipError, Plan, Target, msg
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.bag_types import installed_type, reader_for
from drone_mothership_planner.ros.client import PlannerClient
from drone_mothership_planner.ros.conversions import from_message, state_from_message, to_message
from drone_mothership_planner.ros.inputs import SENSORS, SHARED_TOPICS, input_type
from drone_mothership_planner.ros.recording import Recorder
from drone_mothership_planner.ros.testing import assert_replays
from support import assert_flyable, mission, point, shared_data
from support.command import mothership_process
from support.faults import SURVEY
from support.hills import masts_on_hills
from support.stack import manual_block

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
    stack.wait(lambda: stack.node.count_publishers(f"{stack.namespace}/mission_status"))
    statuses = stack.listen(msg.MissionStatus, names.MISSION_STATUS)
    stack.client.plan(**REQUEST)
    stack.wait(lambda: plans and sum(own.state == own.COMPLETED for own in statuses) > 3)
    recorder.close()


def plan_after_replay(start, job, bag):
    stack = start(job.replace(targets=(), locations=()), use_sim_time=True)
    topics = "--topic", names.TARGETS, "--topic", names.LOCATIONS
    stack.client.wait_for_planner()
    done = mothership_process(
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


def test_a_replay_makes_the_recorded_decisions(start, tmp_path):
    repeatable = {"replan_iterations": 200, "replan_time_limit": 0.3, "threads": 1}
    job = SURVEY.replace(targets=SURVEY.targets[:16])
    stack = start(job, auto_replan=True, state_timeout=60.0, replan_interval=1e4, **repeatable)
    recorder = Recorder(stack.node, bag := tmp_path / "bag")
    decisions = stack.listen(msg.Decision, names.DECISIONS, names.RELIABLE)
    stack.run("mock_executor", time_scale=100.0, drain=1.03, lost_drone="hawk_2", fault_time=300.0)
    stack.wait(lambda: stack.node.count_publishers(f"{stack.namespace}/mission_status"))
    stack.client.plan(**REQUEST)
    stack.wait(lambda: len(decisions) == 2 and "flown" in stack.health("executor").message)
    extra = Target.model_validate(point("extra", 2000, 900))
    news = stack.listen(msg.TargetArray, names.TARGETS, names.RELIABLE)
    stack.publisher(msg.TargetArray, names.TARGETS, listeners=5).publish(
        msg.TargetArray(targets=list(map(to_message, (*job.targets, extra))))
    )
    stack.wait(lambda: "received 17" in stack.log and news)
    due = time.monotonic() + 1.0
    stack.wait(lambda: time.monotonic() > due)
    stack.client.replan()
    stack.wait(lambda: "17 targets served" in stack.health("executor").message, timeout=200)
    recorder.close()

    found = assert_replays(bag, max_lag=10.0)
    assert len(found) == len(decisions)
    first, after_loss, after_news, *_ = (own.replayed for own in found)
    assert (after_loss.reason, after_news.reason) == ("hawk_2 is lost", "on request")
    assert len(first.targets) == 16 > len(after_loss.targets)
    assert "extra" in after_news.targets
    assert all(own.is_repeatable for own in found)
    with pytest.raises(AssertionError, match="only the bag plans: hawk_2 is lost"):
        assert_replays(bag, auto_replan=False)
    with pytest.raises(AssertionError, match="only the replay plans"):
        assert_replays(bag, max_lag=0.5, replan_interval=0.0)
    with pytest.raises(
        AssertionError, match=r"\(hawk_2 is lost\) (only one|the routes|the makespan)"
    ):
        assert_replays(bag, max_lag=10.0, replan_time_limit=3.0)
    (tmp_path / "test_manual.py").write_text(manual_block("def test_").replace("BAG", str(bag)))
    done = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


def test_a_live_planner_follows_a_replay_as_if_it_were_of_its_own_plan(start):
    stack = start(KEPT)
    stack.client.plan(**REQUEST)
    arguments = "--topic", names.MISSION_STATUS, "--namespace", stack.namespace, "--wait"
    mothership_process("replay", KEPT_BAG, *arguments)
    stack.wait(lambda: stack.facts("planning")["targets served"] == "2")
    stack.wait(lambda: stack.facts("executor")["plan reported"] == stack.client.plan_id)


def test_every_input_is_recorded_once_from_any_publisher(ros, tmp_path):
    with PlannerClient(f"/recorded_{os.getpid()}", 60) as client:
        recorder = Recorder(client.node, bag := tmp_path / "bag")
        topics = [*SHARED_TOPICS, names.VEHICLE_STATES, *(f"hawk_1/{own}" for own in SENSORS)]
        heard = []
        for number, topic in enumerate(topics):
            kind, qos = input_type(topic), names.EVERY_QOS[number % 3]
            publisher = client.node.create_publisher(kind, topic, qos)
            client.wait_until(publisher.get_subscription_count, topic)
            client.node.create_subscription(kind, topic, heard.append, qos)
            publisher.publish(kind())
        client.wait_until(lambda: len(heard) == len(topics), "the messages")
        with suppress(TimeoutError):
            client.wait_until(lambda: False, "any copies", 0.3)
        recorder.close()
    assert [len(recorded(bag, topic)) for topic in topics] == [1] * 8
    with pytest.raises(MothershipError, match="no request on `decisions`"):
        assert_replays(bag)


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
    done = mothership_process("replay", tmp_path / "old", "--namespace", stack.namespace, "--wait")
    stack.wait(lambda: states and any(tick.clock.sec == 12 for tick in ticks))
    assert states == [msg.VehicleState(id="hawk", battery=0.5)]
    assert "no longer exist: VehicleState.colour" in done.stderr


def test_bags_from_elsewhere(start):
    bag = shared_data("files/navsatfix_novatel_bestpos.db3")
    stack = start(autostart=False)
    with Reader(bag) as reader:
        topic = next(own.topic for own in reader.connections if own.msgtype.endswith("NavSatFix"))
    fixes = stack.listen(NavSatFix, topic.lstrip("/"), names.RELIABLE)
    assert (
        mothership_process(
            "replay", bag, "--namespace", stack.namespace, "--topic", topic, "--wait", "--rate", 20
        ).returncode
        == 0
    )
    stack.wait(lambda: len(fixes) == 11)
    talker = mothership_process(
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
        done = mothership_process("replay", *arguments)
        assert (done.returncode, words in done.stderr) == (2, True)
