"""Lines and areas that can be flown only in part."""

import pytest
import shapely

from drone_mothership_planner import UnreachableTargetsError, check_plan, solve
from drone_mothership_planner.live.rehearsal import ClosedLoop
from drone_mothership_planner.simulate.faults import Faults
from support import box, line, mission, point
from support.areas import area, farthest, rectangle, scans

AT_THE_START = {"rendezvous": "locations"}
FARM = {"id": "farm", "polygon": box(1000, -100, 1300, 300)}


def wire(east=2000, **settings):
    return {"id": "wire", "lines": [line((0, 100), (east / 2, 100), (east, 100))], **settings}


def in_part(job, **settings):
    plan = solve(job, iterations=300, threads=1, skip_unreachable=True, **settings)
    assert (check_plan(job, plan), plan.status) == ([], "partial")
    return plan


def test_a_line_through_a_zone_is_flown_on_both_sides_only_on_request():
    job = mission(targets=[wire(), point("mast", 0, 500)], zones=[FARM])
    with pytest.raises(UnreachableTargetsError):
        solve(job, iterations=10)
    plan = in_part(job)
    assert scans(job, plan).length == pytest.approx(1700)
    ((name, reason),) = ((own.target, own.reason) for own in plan.unserved)
    assert (name, plan.summary.reward) == ("wire", 1)
    assert reason.endswith("the 1,700 m within reach are flown")


def test_a_line_is_flown_as_far_as_the_battery_goes():
    job = mission(AT_THE_START, targets=[wire(9000)])
    # A battery takes the drone 5,000 m out, of which 3% are kept spare.
    assert scans(job, in_part(job)).bounds[::2] == pytest.approx((0, 4850), abs=15)


def test_a_share_of_each_edge_is_kept_to_where_it_can_be():
    job = mission(targets=[wire(edge_coverage=[0.5, 0.9])], zones=[FARM])
    assert scans(job, in_part(job)).length == pytest.approx(500 + 700)


def test_the_rest_is_planned_if_the_part_does_not_fit():
    job = mission(targets=[wire(), point("mast", 0, 300)], zones=[FARM], max_duration=100)
    assert [sortie.targets for sortie in in_part(job).sorties] == [("mast",)]


def test_a_plan_that_leaves_out_the_part_is_not_kept_for_being_quicker():
    job = mission(targets=[wire()], zones=[FARM])
    nothing = in_part(job.replace(max_duration=1))
    assert scans(job, in_part(job, start_from=nothing)).length == pytest.approx(1700)


def test_the_near_part_of_an_area_is_covered_and_its_share_is_given():
    job = mission(AT_THE_START, {"endurance": 400}, targets=[area(rectangle(100, -60, 3100, 60))])
    plan = in_part(job)
    assert farthest(shapely.box(100, -60, 1900, 60), scans(job, plan)) <= 20.001
    assert plan.covered[0].share == pytest.approx(1850 / 3000, abs=0.01)


def test_a_line_that_is_flown_in_part_stays_unserved_through_a_replan():
    job = mission(AT_THE_START, targets=[wire()], zones=[FARM])

    def add_target(loop):
        if loop.flight.time > 200 and loop.situation.mission is job:
            loop.situation.replace(targets=[*job.targets, point("mast", 0, 500)])

    loop = ClosedLoop(job, in_part(job), Faults())
    assert loop.run(add_target).replans == ("the targets have changed",)
    last = loop.situation.underway.plan
    assert ([own.target for own in last.unserved], loop.flight.served) == (["wire"], ["mast"])
    assert 0 < scans(job, last).length < 1700
