"""The simulator, watched and replanned as the planner node does it."""

import numpy as np
import pytest

from drone_mothership_planner import Disturbances, load_mission, rehearse, solve
from drone_mothership_planner.live.rehearsal import ClosedLoop
from drone_mothership_planner.simulate.faults import Faults
from support import EXAMPLES, line, mission, point
from support.faults import SURVEY, troubled_run


@pytest.fixture(scope="module")
def survey():
    return solve(SURVEY, iterations=2000, threads=1)


def test_a_lost_drone_a_new_target_and_more_drain_leave_no_target_unserved(survey):
    runs = [troubled_run(SURVEY, survey, seed) for seed in range(100)]
    assert sum(run.is_complete for run in runs) >= 99
    assert np.mean([len(run.replans) for run in runs]) < 6


def test_without_replanning_a_lost_drone_costs_its_targets(survey):
    assert sum(run.is_complete for run in rehearse(SURVEY, survey, 20, Disturbances(loss=1))) < 10


@pytest.mark.parametrize("example", ["power_towers", "pipelines", "coast_survey", "flood_survey"])
def test_a_plan_that_is_kept_to_is_never_replanned(example):
    job = load_mission(EXAMPLES / example / "mission.yaml")
    plan = solve(job, iterations=300, threads=1)
    run = ClosedLoop(job, plan, Faults()).run()
    assert (run.is_complete, run.replans) == (True, ())
    assert run.seconds == pytest.approx(plan.summary.makespan, rel=1e-3)


def test_replanning_saves_drones_that_would_run_flat(survey):
    heavy = Faults(drain=1.5)
    assert ClosedLoop(SURVEY, survey, heavy).run().is_complete
    assert any(run.ran_flat for run in rehearse(SURVEY, survey, 10, Disturbances(0, 0.6)))


def test_a_plan_that_stays_after_a_failed_replan_is_ended_once_it_is_unsafe():
    targets = [point(f"t{y}", 0, y, service_time=150) for y in (100, 200, 300, 400)]
    job = mission(
        drone={"endurance": 1000, "reserve": 0.2},
        targets=targets,
        locations=[point("l", 0)],
        max_duration=700,
    )
    plan = solve(job, iterations=200, threads=1)
    # Each could be served in the time that is left, but not all of them.
    extra = [point(f"extra{x}", x, 400, service_time=150) for x in (10, 20)]

    def add_targets(loop):
        if loop.situation.mission is job:
            loop.situation.replace(targets=[*job.targets, *extra])

    flown = []

    def on_report(loop):
        add_targets(loop)
        flown.append(loop.situation.underway.plan)

    run = ClosedLoop(job, plan, Faults(drain=3, since=200)).run(on_report)
    _, home, *_ = dict.fromkeys(flown)
    assert ([sortie.targets for sortie in home.sorties], home.status) == ([()], "partial")
    assert "replanning failed, so this plan only recovers the drones" in home.notices
    assert run.replans[0] == "the targets have changed"
    assert any("no longer safe" in reason for reason in run.replans)
    assert (run.ran_flat, run.lowest_battery > 0.2) == ((), True)


def test_slow_vehicles_are_noticed_and_the_planner_does_not_thrash(survey):
    run = ClosedLoop(SURVEY, survey, Faults(slowness=1.4)).run()
    assert run.is_complete
    assert any("late" in reason for reason in run.replans)
    assert len(run.replans) < run.seconds / 120


def test_of_a_line_only_the_part_that_was_not_flown_is_planned_again():
    wire = {"id": "wire", "lines": [line((0, 100), (4000, 100), (4000, 3000))]}
    job = mission(drone={"count": 2, "endurance": 600}, targets=[wire])
    plan = solve(job, iterations=1000, threads=1)
    last = max(plan.sorties, key=lambda sortie: max(p.arrive for p in sortie.waypoints if p.target))
    lost_at = max(p.arrive for p in last.waypoints if p.target) - 50
    loop = ClosedLoop(job, plan, Faults(lost={last.drone: lost_at}))
    assert loop.run().is_complete
    (rest,) = loop.situation.underway.basis.mission.targets
    metres = sum(np.hypot(a.x - b.x, a.y - b.y) for a, b in rest.lines)
    assert 0 < metres < 1500


@pytest.mark.parametrize(
    "ship",
    [
        {"movement": "stations"},
        {"movement": "route", "path": line((0, 0), (3000, 0), (0, 0), (3000, 0))},
        {
            "movement": "course",
            "rendezvous": "anywhere",
            "path": line((0, 0), (3000, 0), (0, 0), (3000, 0), (0, 0)),
        },
        {"rendezvous": "targets", "serves_targets": True, "end_is_base": True},
    ],
)
def test_every_kind_of_mothership_carries_on_without_a_drone(ship):
    targets = [
        point(f"t{x},{y}", x, y, service_time=20)
        for x in range(500, 3001, 500)
        for y in (-400, 400)
    ]
    docks = [point(f"l{x}", x) for x in (1000, 2000, 3000)]
    drone = {"count": 3, "endurance": 300, "reserve": 0.2, "recovery_time": 10, "swap_time": 20}
    job = mission(ship, drone, targets=targets, locations=docks)
    plan = solve(job, iterations=1000, threads=1)
    runs = rehearse(job, plan, 5, Disturbances(0, 0.1, 1), replan=True)
    assert [(run.missed, run.ran_flat) for run in runs] == [((), ())] * 5
