from itertools import permutations

import pytest

from drone_mothership_planner import InfeasibleError, UnsupportedMissionError, load_mission, solve
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.planners.exact.subsets import best_tour
from drone_mothership_planner.search.budget import Budget
from support import assert_flyable, shared_data
from support.replenishment import brute_force, problem_of, random_mission


@pytest.mark.parametrize("seed", range(10))
def test_it_matches_brute_force_with_and_without_a_bound(seed):
    job = random_mission(seed, 6)
    best = min(map(brute_force(job), permutations(range(6))))
    for known in (UNREACHABLE, best * 1.0001):
        tour, is_finished = best_tour(problem_of(job).network, known, Budget())
        assert (tour.makespan, is_finished) == (pytest.approx(best), True)
    plan = solve(job, "exact", time_limit=600)
    assert_flyable(job, plan)
    assert (plan.status, plan.summary.makespan, plan.summary.bound) == (
        "optimal",
        pytest.approx(best),
        pytest.approx(best),
    )


def test_a_duration_below_the_optimum_is_proven_infeasible():
    job = random_mission(0, 6)
    best = solve(job, "exact", time_limit=600).summary.makespan
    with pytest.raises(InfeasibleError, match="proven"):
        solve(job.replace(max_duration=best - 1), "exact", time_limit=600)


def test_it_refuses_what_it_cannot_hold():
    with pytest.raises(
        UnsupportedMissionError, match=r"30 targets \(with 6 places it holds 20\).*vlsn"
    ):
        solve(random_mission(0, 30), "exact")


def test_no_claim_without_the_time_or_an_exact_model():
    job = random_mission(1, 18)
    hurried = solve(job, "exact", time_limit=1e-6)
    assert (hurried.status, hurried.notices) == (
        "feasible",
        ("not proven optimal: the search needs more time",),
    )
    thirsty = job.replace(
        targets=job.targets[:4], drones=[job.drones[0].replace(hover_drain=1.2, waiting="hover")]
    )
    plan = solve(thirsty, "exact", time_limit=600)
    assert plan.status == "feasible"
    assert "hover_drain" in plan.notices[0]


def test_a_reference_optimum():
    job = load_mission(shared_data("replenishment/small-SpLow-2.json"))
    assert solve(job, "exact", time_limit=600).summary.makespan == pytest.approx(15868.55, abs=0.01)
