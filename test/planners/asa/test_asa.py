from itertools import permutations

import numpy as np
import pytest

from benchmarks.sets.orienteering import helicopter_mission, small_helicopter_mission
from drone_mothership_planner import InvalidOptionError, load_mission, solve
from support import EXAMPLES, flyable_plan, line, mission, point

PRESETS = pytest.mark.parametrize("preset", ["default", "paper"])
RULES = {
    "serves_targets": True,
    "rendezvous": "targets",
    "single_visit": True,
    "recoveries_per_stop": 1,
}


def planned(job, iterations=4000, **options):
    return flyable_plan(job, "asa", iterations=iterations, options=options)


@pytest.mark.parametrize("seed", range(6))
def test_with_no_drones_it_finds_the_best_tour(seed):
    rng = np.random.default_rng(seed)
    spots, rewards = rng.uniform(-500, 500, (7, 2)), rng.integers(1, 9, 7)
    targets = [point(f"t{n}", *spots[n], reward=int(rewards[n]), service_time=10) for n in range(7)]

    def seconds(order):
        return np.hypot(
            *np.diff([(0, 0), *spots[list(order)], (0, 0)], axis=0).T
        ).sum() / 5 + 10 * len(order)

    tours = (
        order
        for size in range(8)
        for order in permutations(range(7), size)
        if seconds(order) <= 420
    )
    best = max((rewards[list(order)].sum(), -seconds(order)) for order in tours)
    summary = planned(
        mission(
            {"serves_targets": True},
            drones=[],
            targets=targets,
            objective="reward",
            max_duration=420,
        )
    ).summary
    assert (summary.reward, -summary.makespan) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(4))
def test_it_equals_the_proven_optimum(seed):
    job = small_helicopter_mission(5, seed)
    proven = solve(job, "exact", time_limit=600)
    assert proven.status == "optimal"
    assert planned(job).summary.reward == proven.summary.reward


def test_a_drone_serves_its_own_recovery_target_only_if_allowed():
    targets = [point("a", 500, service_time=150)]
    job = mission(
        {**RULES, "end": {"x": 1500, "y": 0}},
        {"speed": 20, "endurance": 205},
        targets=targets,
        objective="reward",
        max_duration=380,
    )
    both = planned(job)
    assert (both.summary.reward, both.sorties[0].targets) == (1, ("a",))
    assert planned(job, serve_at_recovery=False).summary.reward == 0


@PRESETS
def test_required_and_drone_only_targets_on_roads(preset):
    targets = [
        point("rich", 900, reward=50),
        point("due", -900, required=True),
        point("roof", -500, 30, drone_only=True, reward=5),
    ]
    job = mission(
        RULES,
        {"endurance": 200},
        targets=targets,
        roads=[{"path": line((-999, 0), (999, 0))}],
        objective="reward",
        max_duration=400,
    )
    plan = planned(job, preset=preset)
    assert "due" not in [entry.target for entry in plan.unserved]
    assert "roof" in [target for sortie in plan.sorties for target in sortie.targets]


def test_drones_add_to_the_tour_and_the_default_beats_the_paper():
    rng = np.random.default_rng(0)
    job = helicopter_mission(
        rng.uniform(0, 150_000, (61, 2)), rng.integers(1, 99, 61).astype(float), 0, 0.4
    )
    alone = planned(job.replace(drones=()))
    paper = planned(job, 100_000, preset="paper")
    default = planned(job, 20_000)
    assert alone.summary.reward < paper.summary.reward < default.summary.reward


@pytest.mark.parametrize("is_allowed", [True, False])
def test_the_papers_operators_hand_recovery_targets_to_drones(is_allowed):
    plans = (
        planned(
            small_helicopter_mission(8, seed), 30_000, preset="paper", serve_at_recovery=is_allowed
        )
        for seed in range(20)
    )
    ends = [sortie.waypoints for plan in plans for sortie in plan.sorties]
    assert (
        any(p.action == "serve" and p.position == way[-1].position for way in ends for p in way)
        == is_allowed
    )


def test_an_option_of_the_other_preset_is_refused():
    with pytest.raises(InvalidOptionError, match="only with `preset=paper`"):
        planned(small_helicopter_mission(5, 0), adaptive=False)


def test_the_example():
    assert planned(load_mission(EXAMPLES / "flood_survey" / "mission.yaml")).sorties


def test_an_option_for_single_visits_is_refused_without_them():
    job = mission({"serves_targets": True}, targets=[point("t", 100)], objective="reward")
    with pytest.raises(InvalidOptionError, match="only under `single_visit`"):
        planned(job, serve_at_recovery=False)


def test_the_paper_makes_room_for_required_targets_that_only_drones_may_serve():
    job = load_mission(EXAMPLES / "flood_survey" / "mission.yaml")
    urgent = [target.replace(drone_only=True, required=True) for target in job.targets[:5]]
    plan = planned(job.replace(targets=[*urgent, *job.targets[5:]]), preset="paper")
    assert {t.id for t in urgent} <= {t for sortie in plan.sorties for t in sortie.targets}


def test_a_far_cluster_is_worth_the_way_there():
    targets = [point(f"t{n}", 4000, n, drone_only=True) for n in range(5)]
    job = mission({"serves_targets": True}, targets=targets, objective="reward", max_duration=900)
    assert planned(job).summary.reward == 5
