import math
from itertools import pairwise

import pytest

from benchmarks.sets.inspection import small_inspection
from benchmarks.sets.scale import MISSIONS
from drone_mothership_planner import UnsupportedMissionError, load_mission, solve
from support import EXAMPLES, flyable_plan, line, mission, point, xy

PRESETS = pytest.mark.parametrize("preset", ["default", "paper"])
ROAD = line((0, 0), (2000, 0))


def planned(job, **options):
    return flyable_plan(job, "matheuristic", iterations=1500, options=options)


def metres_flown(plan):
    legs = (pairwise(p.position for p in sortie.waypoints) for sortie in plan.sorties)
    return sum(math.hypot(b.x - a.x, b.y - a.y) for own in legs for a, b in own)


@PRESETS
def test_the_mothership_goes_no_further_than_the_battery_demands(preset):
    job = mission(drone={"endurance": 100}, targets=[point("far", 2000)])
    assert planned(job, preset=preset).summary.makespan == pytest.approx(300 + 100 + 300, rel=1e-4)


@pytest.mark.parametrize(
    ("ship", "settings"),
    [
        ({"end": xy(2000)}, {}),
        ({"end": xy(2000)}, {"roads": [{"path": ROAD}]}),
        ({"movement": "route", "path": ROAD}, {}),
    ],
    ids=["free", "roads", "route"],
)
def test_a_sortie_between_two_points_of_the_way_costs_no_time(ship, settings):
    job = mission(ship, {"endurance": 80}, targets=[point("t", 1000, 300)], **settings)
    assert planned(job).summary.makespan == pytest.approx(2000 / 5, rel=1e-4)


@pytest.mark.parametrize(
    ("share", "metres"),
    [({}, 3000), ({"coverage": 0.25}, 1000), ({"edge_coverage": [0, 0.5]}, 2500)],
)
def test_no_more_is_flown_than_the_share_needs(share, metres):
    """The line runs straight away from a mothership that is too dear to move."""
    wire = {"id": "wire", "lines": [line((0, 166.6667), (0, 1000), (0, 1500))], **share}
    job = mission({"cost_per_metre": 100}, {"cost_per_metre": 1}, targets=[wire], objective="cost")
    assert metres_flown(planned(job)) == pytest.approx(metres, rel=1e-3)


def test_a_line_too_long_for_one_battery_is_split():
    job = mission(drone={"endurance": 150}, targets=[{"id": "wire", "lines": [ROAD]}])
    assert len(planned(job).sorties) >= 2


@pytest.mark.parametrize("movement", ["free", "route", "roads"])
@pytest.mark.parametrize("seed", range(4))
def test_the_default_is_no_worse_than_the_five_steps(movement, seed):
    job = small_inspection(movement, seed)
    ours, theirs = (
        getattr(planned(job, preset=preset).summary, job.objective)
        for preset in ("default", "paper")
    )
    assert ours <= theirs * (1 + 1e-3)


def test_a_long_mission_is_placed_over_windows():
    """Every sortie fits into the drive, which the start that launches at each target misses."""
    targets = [point(f"t{n}", 500 + 1000 * n, 200 * (-1) ** n) for n in range(120)]
    job = mission({"end": xy(120_000)}, {"max_targets": 1, "endurance": 100}, targets=targets)
    assert planned(job).summary.makespan == pytest.approx(120_000 / 5, rel=1e-3)


def test_several_drones_are_refused_by_name():
    with pytest.raises(UnsupportedMissionError, match="several drones"):
        solve(mission(drone={"count": 2}, targets=[point("t", 100)]), "matheuristic")


def test_the_example():
    assert len(planned(load_mission(EXAMPLES / "pipelines" / "mission.yaml")).sorties) > 2


def test_between_two_rows_of_points_the_mothership_takes_both_in_one_pass():
    rows = [point(f"{x},{y}", 100 * x, y) for x in range(1, 21) for y in (-120, 120)]
    job = mission({"end": xy(2100)}, {"max_targets": 1, "speed": 50}, targets=rows)
    plan = solve(job, "matheuristic", iterations=6000, threads=1)
    assert plan.summary.makespan == pytest.approx(2100 / 5, rel=0.01)


def test_a_large_mission_starts_from_sorties_that_are_good_already():
    """600 services take 18,000 s, and a tour of these targets about 12,000 s."""
    _, generated = MISSIONS["matheuristic"]
    plan = flyable_plan(generated(600), "matheuristic", iterations=5)
    assert plan.summary.makespan < 35_000
