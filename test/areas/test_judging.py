"""The check of plans over areas, those of release 1.0 included."""

import pytest

from drone_mothership_planner import Target, load_plan, solve
from support import line, mission, rules_broken
from support.areas import CASES, area, case, rectangle, scans


def released(name):
    return case(name), load_plan(CASES / name / "plan-1.0.json")


def without_scans(plan, is_dropped):
    """The same flights, with the camera off on the legs that end where `is_dropped` says."""
    sorties = [
        sortie.replace(
            waypoints=[
                p.replace(action="pass", target=None)
                if p.action == "scan" and is_dropped(a, p)
                else p
                for a, p in zip((None, *sortie.waypoints), sortie.waypoints, strict=False)
            ]
        )
        for sortie in plan.sorties
    ]
    return plan.replace(sorties=sorties)


@pytest.mark.parametrize("name", ["survey-thin-arm", "survey-over-nofly", "slanted"])
def test_a_plan_of_the_released_lanes_still_passes(name):
    assert rules_broken(*released(name)) == set()


def test_a_plan_of_the_released_lanes_fails_if_it_skips_one():
    job, plan = released("survey-thin-arm")
    assert "coverage" in rules_broken(job, without_scans(plan, lambda _, end: end.position.y < 40))


def test_a_new_plan_may_not_leave_out_what_the_released_lanes_did():
    job = case("survey-thin-arm")
    plan = solve(job, iterations=100)
    armless = without_scans(plan, lambda a, b: max(a.position.x, b.position.x) > 400)
    assert scans(job, armless).length == pytest.approx(1800)
    assert rules_broken(job, armless) >= {"coverage", "covered"}


def test_a_released_plan_that_misses_an_arm_is_not_kept_for_being_quicker():
    job, old = released("survey-thin-arm")
    assert solve(job, iterations=100, start_from=old).covered[0].share == 1


def test_any_lanes_pass_that_cover_the_ground_and_keep_near_it():
    job = mission(targets=[area(rectangle(0, 0, 400, 200))])

    def flown(lines):
        return solve(job.replace(targets=[Target(id="field", lines=lines)]), iterations=100)

    across = [line((x, 0), (x, 200)) for x in range(20, 400, 40)]
    assert rules_broken(job, flown(across)) == set()
    assert "coverage" in rules_broken(job, flown(across[:4] + across[5:]))
    assert rules_broken(job, flown([*across, line((600, 0), (600, 200))])) == {"scan"}
