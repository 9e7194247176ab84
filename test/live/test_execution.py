"""Following the executor from plan to plan, and carrying on from a snapshot. No ROS."""

import pytest

from drone_mothership_planner import XY, solve
from drone_mothership_planner.live import snapshot
from drone_mothership_planner.live.loop import Cause, ReplanningLoop, ReplanParams, SupersededError
from drone_mothership_planner.live.rehearsal import ClosedLoop
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.live.watch import Tolerances
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.simulate.faults import Faults
from support import box, line, mission, point
from support.areas import area, rectangle
from support.faults import SURVEY

JOB = mission(
    drone={"reserve": 0.2},
    targets=[point("weir", 0, 500), point("mast", 0, 3500)],
    locations=[point("lay-by", 0)],
)
ASKED = Cause("on request")


class Flight:
    """The drone flies north at 10 m/s, whatever it is told."""

    def __init__(self, situation=None, has_plan=True):
        self.now, self.delivered, self.situation = 0.0, [], situation or Situation(JOB)
        params = ReplanParams({"iterations": 50}, 2.0, 5.0, Tolerances())
        self.loop = ReplanningLoop(
            self.situation, lambda: params, lambda: self.now, self.delivered.append
        )
        if has_plan:
            self.first = self.loop.issue(Basis(JOB, JOB), solve(JOB, iterations=50)).id

    def report(self, now, plan_id, elapsed=0.0, served=(), state="running", offered=""):
        self.now = now
        self.loop.read_clock()
        hawk = VehicleState("hawk", XY(x=0, y=10 * now), 1 - now / 1000, True)
        for own in (VehicleState("van", XY(x=0, y=0)), hawk):
            self.situation.sightings.add(own, now)
        self.situation.note_status(plan_id, served, now, elapsed, 1.0, state, "", offered)
        self.situation.follow(5.0)
        cause = self.loop.poll(now)
        return cause and cause.reason


def test_a_missed_plan_is_replaced_from_the_one_that_is_flown_with_ever_more_time():
    flight, leads = Flight(), []
    flight.report(100, flight.first)
    flight.loop.replan(ASKED)
    for allowed in (3, 6):
        start = flight.delivered[-1].start
        assert flight.report(start + allowed, flight.first) is None
        assert "did not take" in flight.report(start + allowed + 0.2, flight.first)
        flight.loop.replan(ASKED)
        issued = flight.delivered[-1]
        leads.append(issued.start - flight.now)
        assert issued.replaces == flight.first
        assert issued.plan.sorties[0].waypoints[0].position.y == pytest.approx(10 * issued.start)
    assert leads == pytest.approx([5, 8])


def test_a_plan_that_waits_for_the_crew_is_given_as_long_as_a_late_vehicle():
    flight = Flight()
    flight.report(100, flight.first)
    flight.loop.replan(ASKED)
    reasons = [flight.report(t, flight.first, offered=flight.delivered[0].id) for t in (160, 163)]
    assert reasons == [None, "the executor did not take the last plan"]


def test_a_plan_that_is_taken_late_voids_a_search_from_the_one_before():
    flight = Flight()
    flight.report(100, flight.first)
    flight.loop.replan(ASKED)
    flight.report(106, flight.first)
    search = flight.loop.prepare(ASKED)
    flight.report(107, (late := flight.delivered[0].id))
    flight.loop.note_outcome(outcome := flight.loop.take_over(search()))
    assert isinstance(outcome, SupersededError)
    assert (flight.situation.underway.id, flight.loop.watch.has_failed) == (late, False)


def test_after_a_failure_the_vehicles_stand_and_replans_grow_rarer():
    flight = Flight()
    times = [t for t in range(100, 120) if flight.report(t, flight.first, state="failed")]
    assert times == [100, 101, 103, 107, 115]
    flight.loop.replan(ASKED)
    assert flight.delivered[0].plan.sorties[0].waypoints[0].position.y == 1190


def test_what_an_earlier_mission_served_does_not_count():
    flight = Flight()
    flight.report(1, "yesterday's", elapsed=900.0, served=["mast"], state="completed")
    assert flight.situation.served == set()


def test_a_failure_from_before_the_planner_started_launches_nothing():
    flight = Flight(has_plan=False)
    assert flight.report(100, "other", 100.0, ["weir"], "failed") is None
    flight.loop.replan(ASKED)
    (issued,) = flight.delivered
    assert (issued.replaces, [s.targets for s in issued.plan.sorties]) == ("other", [("mast",)])


def test_targets_that_arrive_during_a_search_are_kept():
    flight = Flight(has_plan=False)
    basis = flight.situation.fresh_basis(5.0)
    flight.situation.replace(targets=JOB.targets[:1])
    flight.loop.issue(basis, solve(JOB, iterations=10))
    assert flight.situation.mission.targets == JOB.targets[:1]


def saved(situation):
    parts = snapshot.plans_of(situation, {}), snapshot.progress_of(situation, situation.underway)
    return [type(own).model_validate_json(own.model_dump_json()) for own in parts]


def test_a_restored_situation_replans_as_the_original_would_at_any_moment():
    fence = {"id": "fence", "lines": [line((0, 300), (2500, 300), (2500, 900))]}
    job = SURVEY.replace(targets=[*SURVEY.targets[:6], fence])
    plan = solve(job, iterations=100, threads=1)
    bases = restored_at_each_step(job, plan, Faults(drain=1.2, lost={"hawk_1": 150.0}))
    assert any(any(own.rests.values()) for own in bases)
    assert max(max(own.derating.values()) for own in bases) > 1.1


def test_areas_notices_and_lines_flown_in_part_survive_a_restart():
    wire = {"id": "wire", "lines": [line((0, 100), (2000, 100))]}
    job = mission(
        {"rendezvous": "locations"},
        {"count": 2, "endurance": 700},
        targets=[wire, area(rectangle(800, -300, 1500, -60))],
        zones=[{"id": "farm", "polygon": box(1000, -100, 1300, 300)}],
        notices=["a column was not used"],
    )
    plan = solve(job, iterations=100, threads=1, skip_unreachable=True)
    bases = restored_at_each_step(job, plan, Faults(lost={plan.sorties[0].drone: 150.0}))
    assert {own.mission.notices for own in bases} == {job.notices}
    assert {target.id for own in bases for target in own.rests} == {"wire", "field"}
    assert "wire" in {target.id for target in bases[-1].mission.targets}


def restored_at_each_step(job, plan, faults):
    """Flies a plan, checks that a restored situation always agrees, and returns its bases."""
    bases = []

    def compare(loop):
        original, restored = loop.situation, Situation(None)
        plans, progress = saved(original)
        snapshot.restore(restored, plans.mission, plans, progress)
        restored.set_clock(original.now)
        for state in loop.flight.vehicles():
            restored.sightings.add(state, original.now)
        ours, theirs = (own.handover(60, 5) for own in (restored, original))
        assert (ours.basis, ours.previous, ours.time) == (
            theirs.basis,
            theirs.previous,
            theirs.time,
        )
        bases.append(ours.basis)

    ClosedLoop(job, plan, faults).run(compare)
    return bases


def test_a_snapshot_takes_a_new_zone_but_not_another_fleet_and_grows_old():
    flight = Flight()
    flight.report(100, flight.first)
    plans, progress = saved(flight.situation)
    zones = [{"id": "fire", "polygon": box(100, 100, 200, 200)}]
    restored = Situation(None)
    snapshot.restore(restored, snapshot.updated_mission(plans, {"zones": zones}), plans, progress)
    assert Flight(restored, has_plan=False).report(101, flight.first) == "the zones have changed"
    with pytest.raises(InvalidInputError, match="other vehicles"):
        snapshot.updated_mission(plans, {"drones": [JOB.drones[0].replace(id="kite")]})
    in_flight = [snapshot.is_in_flight(plans, progress, now) for now in (5, 600, 86400)]
    assert in_flight == [False, True, False]


def test_a_snapshot_whose_clock_stands_still_is_damaged():
    for part in saved(Flight().situation):
        with pytest.raises(ValueError, match="time_scale"):
            part.replace(time_scale=0.0)
