"""What is planned from states that are stale, partial or far from the plan."""

import pytest

from drone_mothership_planner import XY, LatLon, solve
from drone_mothership_planner.live.replanning import recovery, replan
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.live.watch import Tolerances, Watch
from drone_mothership_planner.model.errors import StateUnknownError
from drone_mothership_planner.model.fleet import VehicleState
from support import box, line, mission, point

JOB = mission(
    {"rendezvous": "locations"},
    {"count": 2, "reserve": 0.2, "swap_time": 60},
    targets=[point("north", 0, 3000), point("south", 0, -3000)],
    roads=[{"path": line((0, 0), (900, 0))}],
    zones=[{"id": "farm", "polygon": box(30, 900, 200, 1100)}],
    notices=["roads.csv: the van may use 1 track"],
)
USUAL = Tolerances()


class Flying:
    """100 s into the plan, with the drone `north` at (0, 1000) and the drone `south` at (0, -1000)."""

    def __init__(self):
        plan = solve(JOB, iterations=100, threads=1)
        self.north, self.south = (s.drone for s in sorted(plan.sorties, key=lambda s: s.targets))
        self.situation = Situation(JOB)
        self.watch = Watch(self.situation)
        self.situation.begin(Basis(JOB, JOB), plan, "first", 0.0, continues=False)
        self.hear(
            100,
            self.at("van", 0, 0),
            self.at(self.north, 0, 1000, 0.9),
            self.at(self.south, 0, -1000, 0.9),
        )

    @staticmethod
    def at(name, x, y, battery=None):
        return VehicleState(
            name, XY(x=float(x), y=float(y)), battery, None if battery is None else True
        )

    def hear(self, time, *states):
        self.situation.set_clock(time)
        for state in states:
            self.situation.sightings.add(state, time)
        self.situation.follow(5)

    def replanned(self):
        handover = self.situation.handover(5, 0)
        return handover, replan(handover, True, iterations=100).plan


@pytest.fixture
def flying():
    return Flying()


def test_a_silent_drone_stops_a_replan_but_not_the_recovery_of_all(flying):
    flying.hear(110, flying.at("van", 0, 0), flying.at(flying.north, 0, 1100, 0.45))
    assert flying.watch.endangered(USUAL)
    with pytest.raises(StateUnknownError, match=f"{flying.south} may be in the air"):
        flying.situation.handover(5, 0)
    home = recovery(flying.situation.handover(5, 0, is_emergency=True)).plan
    assert [
        s.waypoints[0].position.y
        for s in sorted(home.sorties, key=lambda s: s.drone != flying.north)
    ] == pytest.approx([1100, -1100])
    assert f"{flying.south} has no fresh state" in home.notices[-1]


def test_a_missions_notice_stands_once_in_each_new_plan(flying):
    for number in range(2):
        handover, plan = flying.replanned()
        assert plan.notices.count(JOB.notices[0]) == 1
        flying.situation.begin(handover.basis, plan, f"plan {number}", 100.0, continues=True)
    home = recovery(flying.situation.handover(5, 0, is_emergency=True)).plan
    assert home.notices.count(JOB.notices[0]) == 1


def test_a_van_off_the_road_and_a_drone_in_a_zone_are_still_planned_for(flying):
    flying.hear(101, flying.at("van", 300, 70), flying.at(flying.north, 90, 1000, 0.9))
    _, plan = flying.replanned()
    assert (plan.stranded, plan.mothership[0].position) == ((), XY(x=300.0, y=0.0))
    assert next(
        s.waypoints[0].position.x for s in plan.sorties if s.drone == flying.north
    ) == pytest.approx(28)


def test_a_drone_that_was_given_up_and_is_heard_again_is_brought_home(flying):
    flying.hear(101, VehicleState(flying.south, is_lost=True))
    handover, plan = flying.replanned()
    flying.situation.begin(handover.basis, plan, "second", 101.0, continues=True)
    flying.hear(102, flying.at(flying.south, 0, -1000, 0.8))
    assert flying.watch.reason(102, USUAL) == f"{flying.south} is in the air, and not in the plan"
    assert flying.south in {sortie.drone for sortie in flying.replanned()[1].sorties}


def test_a_drone_that_says_only_that_it_is_aboard_is_aboard(flying):
    flying.hear(103, VehicleState(flying.north, battery=0.3, is_airborne=False))
    (drone,) = (d for d in flying.replanned()[0].basis.mission.drones if d.id == flying.north)
    assert (drone.airborne_at, drone.battery) == (None, 0.3)


def test_a_drone_far_off_its_track_calls_for_a_replan_and_is_not_safe(flying):
    flying.hear(101, flying.at(flying.north, -4000, 1010, 0.899))
    assert flying.watch.reason(101, USUAL) == f"{flying.north} is 4,000 m off its track"
    assert flying.watch.endangered(USUAL) == [flying.north]


def test_failures_make_it_wait_but_not_for_a_loss(flying):
    flying.hear(101, flying.at(flying.north, 0, 1010, 0.7))
    for _ in range(3):
        flying.watch.note_failure(101)
    assert [bool(flying.watch.reason(time, USUAL)) for time in (220, 222)] == [False, True]
    flying.hear(102, VehicleState(flying.south, is_lost=True))
    assert flying.watch.reason(102, USUAL) == f"{flying.south} is lost"


def test_a_battery_that_was_low_when_last_heard_is_swapped():
    situation = Situation(JOB)
    situation.sightings.add(VehicleState("hawk_1", battery=0.25, is_airborne=False), 0.0)
    situation.set_clock(60.0)
    assert [drone.battery for drone in situation.fresh_basis(5).mission.drones] == [0, 1]


def test_positions_of_another_kind_are_forgotten_with_their_mission(flying):
    other = mission({"start": LatLon(lat=50.0, lon=11.0)})
    flying.situation.begin(
        Basis(other, other), solve(other, iterations=1), "new", 100.0, continues=False
    )
    assert flying.situation.follow(5)["van"].position is None
