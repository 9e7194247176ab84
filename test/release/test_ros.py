"""The nodes still offer all that each release did, and its bag still replays whole."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
from contextlib import suppress

import numpy as np
import pytest
from rclpy.qos import QoSProfile
from rosbags.highlevel import AnyReader

from drone_mothership_planner import Plan, check_plan, load_mission, msg, solve
from drone_mothership_planner.ros.conversions import from_message
from release import RELEASES, read_json
from release.compatibility import breaks, losses
from release.ros_surface import as_data, graph_surface, settled_surface, start_nodes
from support.command import mothership_process

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda own: own.name)


def test_nothing_that_was_released_is_gone_or_changed(release, start):
    released, stack = read_json(release / "ros_surface.json"), start_nodes(start)
    settled = settled_surface(stack)

    def found():
        return breaks(released, settled | graph_surface(stack))

    with suppress(TimeoutError):
        stack.wait(lambda: not found(), "discovery", 20)
    assert found() == []


def decoded(value):
    if isinstance(value, list | np.ndarray):
        return [decoded(own) for own in value]
    if hasattr(value, "__msgtype__"):
        return {name: decoded(own) for name, own in vars(value).items() if name[0].islower()}
    return value


def test_the_bag_replays_whole_and_its_plan_is_a_warm_start(release, start):
    recorded, kinds = {}, {}
    # The bag's own definitions decode it, with none of our code.
    with AnyReader([release / "bag"]) as bag:
        for own, _, data in bag.messages():
            kinds[own.topic[1:]] = getattr(msg, own.msgtype.rpartition("/")[2])
            recorded.setdefault(own.topic[1:], []).append(
                decoded(bag.deserialize(data, own.msgtype))
            )
    assert len(recorded) == 5
    stack = start(autostart=False)
    heard = {
        topic: stack.listen(kind, topic, QoSProfile(depth=1000)) for topic, kind in kinds.items()
    }
    done = mothership_process(
        "replay", release / "bag", "--namespace", stack.namespace, "--wait", "--rate", 10
    )
    assert done.stderr == f"Published {sum(map(len, recorded.values()))} messages\n"

    # A latched publisher keeps only its last message, so a slow listener may miss earlier ones.
    recorded["mission_status"] = recorded["mission_status"][-1:]

    def lost():
        last = {
            topic: list(map(as_data, heard[topic][-len(own) :])) for topic, own in recorded.items()
        }
        return losses(recorded, last)

    with suppress(TimeoutError):
        stack.wait(
            lambda: all(len(heard[t]) >= len(own) for t, own in recorded.items()) and not lost(),
            timeout=20,
        )
    assert lost() == []

    mission = load_mission(release / "missions" / "roads" / "mission.yaml")
    plan = from_message(Plan, heard["plan"][-1])
    assert check_plan(mission, plan) == []
    again = solve(mission, iterations=1, threads=1, start_from=plan)
    assert again.summary.makespan <= plan.summary.makespan + 1e-6
