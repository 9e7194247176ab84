import pytest

from drone_mothership_planner import InvalidInputError, load_mission, solve
from support import EXAMPLES, assert_flyable, line, mission, point
from support.replenishment import random_mission


@pytest.fixture(scope="module", params=["power_towers", "pipelines"])
def earlier(request):
    job = load_mission(EXAMPLES / request.param / "mission.yaml")
    return job, solve(job, iterations=15_000, threads=1)


def test_a_plan_that_still_holds_is_never_made_worse(earlier):
    job, plan = earlier
    again = solve(job, iterations=1, start_from=plan)
    assert getattr(again.summary, job.objective) <= getattr(plan.summary, job.objective) + 1e-6


def test_a_new_target_is_fitted_in_at_once(earlier):
    job, plan = earlier
    more = job.replace(targets=[*job.targets, {"id": "new", "position": job.mothership.start}])
    again = solve(more, iterations=30, threads=1, start_from=plan)
    assert_flyable(more, again)
    assert getattr(again.summary, job.objective) < 1.03 * getattr(plan.summary, job.objective)


def test_scans_that_are_no_longer_asked_for_are_dropped():
    wire = {"id": "wire", "lines": [line((0, 0), (4000, 0))]}
    whole, tenth = (
        mission({"rendezvous": "locations"}, targets=[{**wire, "coverage": share}])
        for share in (1, 0.1)
    )
    again = solve(tenth, iterations=100, start_from=solve(whole, iterations=100))
    assert again.summary.makespan == pytest.approx(80)


def test_a_planner_that_cannot_search_from_it_says_so_and_keeps_it_if_better():
    job = random_mission(0, 60)
    good = solve(job, "vlsn", iterations=3000, threads=1)
    again = solve(job, "vlsn", iterations=1, options={"preset": "paper", "p": 1}, start_from=good)
    assert again.sorties == good.sorties
    assert "vlsn does not search from `start_from`" in again.notices[-1]


def test_a_plan_in_other_coordinates_is_refused(earlier):
    job, plan = earlier
    other = mission(targets=[point("t", 1)])
    if not job.is_geographic:
        other = load_mission(EXAMPLES / "power_towers" / "mission.yaml")
    with pytest.raises(InvalidInputError, match="another kind of position"):
        solve(other, start_from=plan)
