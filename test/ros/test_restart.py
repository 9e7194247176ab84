"""The planner is killed in mid-mission. MOTHERSHIP_KILLED_MISSIONS=20 makes it a measurement."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import os
import random
import time

import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rosgraph_msgs.msg import Clock

from drone_mothership_planner import MothershipError, Plan, msg
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import from_message, to_stamp
from support.faults import SURVEY

JOB = SURVEY.replace(targets=SURVEY.targets[:20])
STEP = 20.0
PARAMETERS = {
    "use_sim_time": True,
    "auto_replan": True,
    "state_timeout": 10 * STEP,
    "replan_time_limit": 3 * STEP,
    "replan_iterations": 200,
    "threads": 1,
}


class Flight:
    """Both nodes on a clock that waits for them, so that a busy machine changes nothing."""

    def __init__(self, stack):
        self.stack, self.now, self._unfinished = stack, 1000.0, 0
        self.plans = stack.listen(msg.Plan, names.PLAN, names.RELIABLE)
        self.statuses = stack.listen(msg.MissionStatus, names.MISSION_STATUS, names.RELIABLE)
        self.decisions = stack.listen(msg.Decision, names.DECISIONS, names.RELIABLE)
        stack.run("mock_executor", use_sim_time=True, rate=40.0)
        self._clock = stack.publisher(Clock, names.CLOCK, listeners=2)
        self.hold_until(lambda: stack.stamp == self.now and stack.client.is_planner_ready)

    @property
    def is_replanning(self):
        replans = sum(own.kind != own.REQUEST for own in self.decisions)
        return self.stack.log.count("replanning:") > replans + self._unfinished

    def hold_until(self, is_done):
        def tick():
            self._clock.publish(Clock(clock=to_stamp(self.now)))
            return is_done()

        self.stack.wait(tick, timeout=300)

    def step(self, waits=True):
        self.now += STEP
        stamp, statuses = to_stamp(self.now), self.statuses
        self.hold_until(lambda: statuses and statuses[-1].header.stamp == stamp)
        self.hold_until(lambda: not (waits and self.is_replanning))

    def fly_until(self, is_done):
        while not is_done(self.statuses[-1] if self.statuses else msg.MissionStatus()):
            assert self.now < 9000, "the mission does not end"
            self.step()

    def kill(self, steps_down, meanwhile=lambda: None):
        self.stack.planner.kill()
        self.stack.planner.wait()
        meanwhile()
        for _ in range(steps_down + 1):
            self.step(waits=False)
        self._unfinished += self.is_replanning
        self.hold_until(self.stack.restart_planner())

    def finish(self):
        self.fly_until(lambda status: len(status.served) == len(JOB.targets))
        self.fly_until(lambda status: status.state == status.COMPLETED)
        for number, status in enumerate(self.statuses[1:]):
            if status.plan_id != (before := self.statuses[number]).plan_id:
                plan = from_message(Plan, next(p for p in self.plans if p.id == status.plan_id))
                again = {t for sortie in plan.sorties for t in sortie.targets} & set(before.served)
                assert again == set()
        assert [bool(own.replaces) for own in self.plans].count(False) == sum(
            own.id == self.plans[0].id for own in self.plans
        )


@pytest.mark.parametrize("seed", range(int(os.environ.get("MOTHERSHIP_KILLED_MISSIONS", 1))))
def test_a_mission_survives_kills_at_random_moments_with_no_target_served_twice(start, seed):
    rng, stack = random.Random(seed), start(**PARAMETERS)
    flight = Flight(stack)
    # The node has no mission file, so all that it knows after a restart is what it kept.
    plan = stack.client.plan(JOB, iterations=500, seed=seed)
    first, second = sorted(rng.uniform(0.1, 0.6) * plan.summary.makespan for _ in range(2))
    flight.fly_until(lambda status: status.elapsed > first)
    flight.kill(rng.randrange(6))
    served = str(len(flight.statuses[-1].served))
    flight.hold_until(lambda: stack.facts("planning")["targets served"] == served)
    assert stack.facts("planning")["plan"] == stack.client.plan_id
    assert {own.id for own in flight.plans} == {stack.client.plan_id}

    flight.fly_until(lambda status: status.elapsed > second)
    stack.set("mock_executor", lost_drone=rng.choice(JOB.aircraft).id)
    # The second kill falls before, in or after the replan for that loss.
    time.sleep(rng.uniform(0, 0.5))
    flight.kill(rng.randrange(6))
    flight.finish()
    assert "is lost" in stack.log
    assert stack.log.count("carrying on") == 2


def test_with_its_file_damaged_it_adopts_what_is_served_and_answers_a_loss(start, tmp_path):
    path = tmp_path / "state.json"
    stack = start(JOB, state_file=str(path), **PARAMETERS)
    flight = Flight(stack)
    stack.client.plan(iterations=500)
    flight.fly_until(lambda status: len(status.served) >= 8)
    flight.kill(0, lambda: path.write_bytes(path.read_bytes()[:500]))
    served = str(len(flight.statuses[-1].served))
    flight.hold_until(lambda: stack.facts("planning")["targets served"] == served)
    assert "is not known here" in stack.health("executor").message
    assert "not a state file" in stack.health("planning").message
    assert [own.stat().st_size for own in tmp_path.glob("state.json.unread-*")] == [500]

    stack.set("mock_executor", lost_drone="hawk_1")
    flight.hold_until(lambda: flight.plans[-1].replaces == flight.plans[0].id)
    flight.finish()


def test_with_no_sign_of_the_saved_mission_it_warns_and_publishes_nothing(start):
    stack = start(JOB, auto_replan=True)
    executor = stack.run("mock_executor")
    stack.client.plan(iterations=10)
    stack.wait(lambda: "is being flown" in stack.health("executor").message, timeout=300)
    executor.terminate()
    executor.wait(60)
    # A clean-up leaves the node with nothing but its file, as a restart does.
    for label in ("deactivate", "cleanup", "configure", "activate"):
        change = Transition(label=label)
        assert stack.call(ChangeState, "planner/change_state", transition=change).success
    plans = stack.listen(msg.Plan, names.PLAN)
    with pytest.raises(MothershipError, match="nothing was heard of plan"):
        stack.client.replan()
    assert (plans, stack.facts("planning")["plan"]) == ([], "")
