"""The replanning loop by itself, driven by hand with no simulator and no ROS."""

import pytest

from drone_mothership_planner import XY, solve
from drone_mothership_planner.live.loop import Cause, ReplanningLoop, ReplanParams
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.live.watch import Tolerances
from drone_mothership_planner.model.errors import StateUnknownError
from drone_mothership_planner.model.fleet import VehicleState
from support import mission, point

JOB = mission(
    drone={"reserve": 0.2}, targets=[point("mast", 0, 3500)], locations=[point("lay-by", 0)]
)


class Flight:
    """The drone has flown 100 s of its 350 s to the mast, and nothing replans by itself."""

    def __init__(self):
        self.now, self.delivered, self.situation = 0.0, [], Situation(JOB)
        params = ReplanParams({"iterations": 50}, 2.0, 5.0, Tolerances(), is_automatic=False)
        self.loop = ReplanningLoop(
            self.situation, lambda: params, lambda: self.now, self.delivered.append
        )
        self.first = self.loop.issue(Basis(JOB, JOB), solve(JOB, iterations=50))
        self.report(100, battery=0.9)

    def report(self, now, battery):
        self.now = now
        self.loop.read_clock()
        self.situation.sightings.add(VehicleState("van", XY(x=0, y=0)), now)
        self.situation.sightings.add(VehicleState("hawk", XY(x=0, y=10 * now), battery, True), now)
        self.situation.follow(5.0)


def test_a_replan_takes_over_from_where_the_drone_will_be():
    flight = Flight()
    outcome = flight.loop.replan(Cause("on request"))
    (issued,) = flight.delivered
    assert outcome == f"published plan {issued.id}"
    assert (issued.replaces, issued.start) == (flight.first.id, 102)
    assert issued.plan.sorties[0].waypoints[0].position.y == pytest.approx(1020)
    assert flight.situation.underway.id == issued.id


def test_an_unsafe_plan_is_ended_only_after_a_replan_has_failed():
    flight = Flight()
    flight.report(110, battery=0.8)
    assert flight.loop.poll(0.0) is None
    flight.now = 120
    assert isinstance(flight.loop.replan(Cause("on request")), StateUnknownError)
    assert flight.delivered == []

    cause = flight.loop.poll(0.0)
    assert cause == Cause("the last plan is no longer safe for hawk", is_emergency=True)
    assert [flight.loop.poll(time) for time in (0.5, 1.0)] == [None, cause]
    flight.loop.replan(cause)
    (issued,) = flight.delivered
    assert [sortie.targets for sortie in issued.plan.sorties] == [()]
    assert flight.loop.poll(5.0) is None
