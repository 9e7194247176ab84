import pytest

from benchmarks.sets.surveillance import surveillance_mission
from drone_mothership_planner import load_mission
from support import EXAMPLES, flyable_plan, line, mission, point

PRESETS = pytest.mark.parametrize("preset", ["default", "paper"])
TRUCK = {"serves_targets": True, "rendezvous": "targets", "cost_per_metre": 1, "speed": 10}


def planned(job, **options):
    return flyable_plan(job, "asaln", iterations=3000, options=options)


@PRESETS
def test_a_cheap_drone_takes_the_far_target(preset):
    targets = [point("near", 100, drone_only=False), point("far", 100, 2000)]
    job = mission(
        TRUCK,
        {"cost_per_metre": 0.1, "endurance": 400.2, "max_targets": 1, "max_sorties": 1},
        targets=targets,
        objective="cost",
    )
    assert planned(job, preset=preset).summary.cost == pytest.approx(200 + 400)


@PRESETS
def test_no_drone_waits_or_flies_twice_and_drones_save_money(preset):
    job = surveillance_mission(30, 10_000, 0)
    plan = planned(job, preset=preset)
    assert not [p for sortie in plan.sorties for p in sortie.waypoints if p.action == "wait"]
    assert 0 < len(plan.sorties) == len({sortie.drone for sortie in plan.sorties})
    assert plan.summary.cost < planned(job.replace(drones=())).summary.cost


@PRESETS
def test_targets_off_the_roads_or_for_drones_only_are_flown(preset):
    targets = [point("gate", 3000), point("field", 3000, 900), point("roof", 1000, drone_only=True)]
    job = mission(
        TRUCK,
        {"cost_per_metre": 5, "endurance": 300},
        targets=targets,
        roads=[{"path": line((0, 0), (5000, 0))}],
        objective="cost",
    )
    assert {t for sortie in planned(job, preset=preset).sorties for t in sortie.targets} == {
        "field",
        "roof",
    }


def test_the_example():
    assert planned(load_mission(EXAMPLES / "traffic_count" / "mission.yaml")).sorties


@PRESETS
@pytest.mark.parametrize(
    ("rendezvous", "more"),
    [("anywhere", []), ("targets", [point("layby", 10_000, required=False)])],
)
def test_the_truck_stops_where_it_has_nothing_to_serve(preset, rendezvous, more):
    job = mission(
        {**TRUCK, "rendezvous": rendezvous},
        {"endurance": 300},
        targets=[point("field", 10_000, 500), *more],
        roads=[{"path": line((0, 0), (20_000, 0))}],
        objective="cost",
    )
    assert planned(job, preset=preset).summary.cost == pytest.approx(20_000)
