"""Who gets what, on jobs that are small enough to work out by hand."""

import math
import threading
from itertools import pairwise, permutations, product

import numpy as np
import pytest
import shapely

from drone_mothership_planner import (
    InfeasibleError,
    PlanNotFoundError,
    UnreachableTargetsError,
    check_sharing,
    share,
    solve,
)
from support import box, line, point, xy
from support.areas import area, rectangle
from support.crews import crew, job_of, scans, served, shared

DOCK = {"movement": "stations"}


def test_each_crew_takes_the_work_near_its_own_start():
    targets = [
        point(f"{side}{n}", x, 300 * n) for side, x in (("w", 0), ("e", 9000)) for n in (1, 2)
    ]
    sharing = shared(job_of(crew("west"), crew("east", 9000), targets=targets))
    assert served(sharing) == {"west": {"w1", "w2"}, "east": {"e1", "e2"}}
    assert sharing.summary.reward == 4


def test_a_crew_with_three_drones_takes_three_times_the_work():
    targets = [point(f"t{n}", 10 + n, service_time=300) for n in range(12)]
    job = job_of(crew("small"), crew("large", drone={"count": 3}), targets=targets)
    assert {name: len(own) for name, own in served(shared(job)).items()} == {"small": 3, "large": 9}


@pytest.mark.parametrize("seed", range(3))
def test_vans_with_their_own_starts_and_speeds_reach_the_optimum(seed):
    points = np.random.default_rng(seed).uniform(0, 1000, (7, 2)).tolist()
    vans = (((0, 0), 5), ((1000, 500), 8))

    def best_tour(start, speed, own):
        tours = ((start, *order, start) for order in permutations(own))
        return min(sum(math.dist(*leg) for leg in pairwise(tour)) for tour in tours) / speed

    optimum = min(
        max(
            best_tour(*van, [p for p, owner in zip(points, owners, strict=True) if owner == number])
            for number, van in enumerate(vans)
        )
        for owners in product(range(2), repeat=len(points))
    )
    crews = (crew(f"van{speed}", *start, drone=False, speed=speed) for start, speed in vans)
    job = job_of(*crews, targets=[point(f"t{n}", *own) for n, own in enumerate(points)])
    assert shared(job).summary.makespan == pytest.approx(optimum)


def test_a_river_keeps_each_van_on_its_own_bank():
    # The banks are 100 m apart, and the only bridge is 20 km upstream.
    roads = [{"path": line((3000, 0), (0, 0), (-20_000, 0), (-20_000, 100), (0, 100), (3000, 100))}]
    targets = [
        point(f"{bank}{n}", 500 * n, y) for bank, y in (("s", 0), ("n", 100)) for n in range(1, 7)
    ]
    vans = crew("south", drone=False), crew("north", 0, 100, drone=False)
    sharing = shared(job_of(*vans, roads=roads, targets=targets))
    assert sharing.summary.makespan == pytest.approx(1200)


def test_under_cost_the_cheaper_crew_does_it_all():
    crews = (
        crew(name, drone=False, cost_per_metre=rate) for name, rate in (("dear", 3), ("cheap", 1))
    )
    targets = [point("a", 1000), point("b", 1000, 1000), point("c", 0, 1000)]
    sharing = shared(job_of(*crews, objective="cost", targets=targets))
    assert (sharing.summary.cost, served(sharing)["dear"]) == (pytest.approx(4000), set())


def test_under_cost_a_deadline_brings_in_the_dearer_crew():
    crews = (
        crew(name, drone=False, cost_per_metre=rate) for name, rate in (("dear", 3), ("cheap", 1))
    )
    targets = [point("far", 1000), point("near", -500)]
    sharing = shared(job_of(*crews, objective="cost", max_duration=450, targets=targets))
    assert served(sharing) == {"dear": {"near"}, "cheap": {"far"}}


def test_under_reward_both_crews_go_to_the_rich_side():
    targets = [point(f"rich{n}", 500 + n, service_time=200, reward=10) for n in range(4)]
    targets += [point(f"poor{n}", -500 - n, service_time=200) for n in range(4)]
    job = job_of(crew("a"), crew("b"), objective="reward", max_duration=520, targets=targets)
    assert shared(job).summary.reward == 40


def test_under_reward_what_one_crew_has_no_sorties_for_goes_to_the_other():
    targets = [point(f"t{n}", 100 + n, service_time=600) for n in range(4)]
    crews = crew("near", drone={"max_sorties": 1}), crew("far", 3000, drone={"max_sorties": 3})
    assert shared(job_of(*crews, objective="reward", targets=targets)).summary.reward == 4


def test_windows_that_one_crew_cannot_keep_are_split():
    targets = [
        point(name, 300, y, service_time=200, window=[0, 150]) for name, y in (("a", 0), ("b", 9))
    ]
    targets += [point(f"t{n}", 1200, n, service_time=200) for n in range(2)]
    found = served(shared(job_of(crew("west"), crew("east", 1500), targets=targets)))
    assert [len(own & {"a", "b"}) for own in found.values()] == [1, 1]


def test_tight_windows_are_kept_where_the_tours_must_cross():
    rng, targets = np.random.default_rng(1), []
    for van in range(3):
        here, time = (2000 * van, 0), 0
        for number, there in enumerate(rng.uniform(0, 4000, (10, 2)).tolist()):
            here, time = there, time + math.dist(here, there) / 5
            window = [max(time - 30, 0), time + 30]
            targets.append(point(f"t{van}{number}", *there, window=window))
    vans = (crew(f"van{n}", 2000 * n, drone=False) for n in range(3))
    found = served(shared(job_of(*vans, targets=targets), iterations=600))
    assert sum(map(len, found.values())) == 30


def test_too_few_sorties_in_all_is_reported_with_what_did_not_fit():
    targets = [point(f"t{n}", 100 + n, service_time=600) for n in range(3)]
    job = job_of(*(crew(name, drone={"max_sorties": 1}) for name in "ab"), targets=targets)
    with pytest.raises(PlanNotFoundError, match=r"crew [ab] had no room for t\d\."):
        shared(job, iterations=300)


def test_a_target_goes_to_the_only_crew_that_can_serve_it():
    crews = crew("van", drone=False), crew("far", 5000)
    targets = [point("mast", 100, drone_only=True), point("gate", 200)]
    assert "mast" in served(shared(job_of(*crews, targets=targets)))["far"]


def test_each_crew_keeps_the_rules_of_its_own_day():
    roads = [{"path": line((0, 0), (3000, 0))}]
    packs = {"spare_batteries": 1, "chargers": 1, "charge_time": 600}
    rest = {"stop_time": 60, "breaks": [{"duration": 100, "window": [0, 200]}]}
    crews = crew("short", drone={"link_range": 300}), crew("long", 3000, drone=packs, **rest)
    targets = [point("aside", 200, 900), *(point(f"t{n}", 500 * n, 100) for n in range(6))]
    found = served(shared(job_of(*crews, roads=roads, targets=targets), iterations=300))
    assert ("aside" in found["long"], bool(found["short"])) == (True, True)


def test_a_target_that_no_crew_can_serve_is_named_with_each_ones_reason():
    crews = crew("dock", **DOCK), crew("van", drone=False)
    job = job_of(*crews, targets=[point("near", 100), point("island", 9000, drone_only=True)])
    with pytest.raises(UnreachableTargetsError) as raised:
        share(job)
    assert list(raised.value.reasons) == ["island"]
    assert raised.match("for dock: needs 1800 s .*; for van: the mission has no drones")
    plans = [own.plan for own in shared(job, skip_unreachable=True).shares]
    left_out = [(plan.status, own.reason) for plan in plans for own in plan.unserved]
    assert left_out == [("partial", raised.value.reasons["island"])]


def test_a_fault_of_one_crew_names_it():
    job = job_of(crew("a"), crew("b", end=xy(9000)), max_duration=100, targets=[point("t", 9)])
    with pytest.raises(InfeasibleError, match="crew b: no plan exists"):
        share(job)


def test_a_line_that_neither_dock_reaches_whole_is_cut_between_them():
    targets = [{"id": "cable", "lines": [line((0, 0), (4000, 0), (8000, 0))], "reward": 8}]
    sharing = shared(job_of(crew("west", **DOCK), crew("east", 8000, **DOCK), targets=targets))
    assert served(sharing) == {"west": {"cable"}, "east": {"cable"}}
    assert shapely.union_all(scans(sharing)).length == pytest.approx(8000)
    assert sum(own.length for own in scans(sharing)) == pytest.approx(8000)
    assert (sharing.summary.makespan, sharing.summary.reward) == pytest.approx((800, 8))


def test_of_a_line_with_a_gap_in_reach_both_ends_are_flown():
    targets = [{"id": "cable", "lines": [line((0, 0), (12_000, 0))]}]
    job = job_of(crew("west", **DOCK), crew("east", 12_000, **DOCK), targets=targets)
    with pytest.raises(UnreachableTargetsError, match=r"cable: no crew can fly about 2,0\d\d m"):
        share(job)
    flown = shapely.union_all(scans(shared(job, skip_unreachable=True)))
    assert 9500 < flown.length <= 10_000


def test_each_edge_keeps_its_own_share_across_a_cut():
    shares = {"edge_coverage": [1, 0, 0.5]}
    targets = [{"id": "cable", "lines": [line((0, 0), (3000, 0), (3500, 0), (4500, 0))], **shares}]
    sharing = shared(job_of(crew("west"), crew("east", 4500), targets=targets))
    flown = shapely.union_all(scans(sharing))
    metres = [(flown & shapely.box(a, -1, b, 1)).length for a, b in ((0, 3000), (3500, 4500))]
    assert (metres, all(served(sharing).values())) == (pytest.approx([3000, 500], abs=1), True)


@pytest.mark.parametrize("settings", [{"one_sortie": True}, {"required": False}])
def test_lines_that_count_only_as_a_whole_stay_with_one_crew(settings):
    targets = [{"id": "cable", "lines": [line((0, 0), (3000, 0))], "required": True} | settings]
    job = job_of(crew("west"), crew("east", 3000), objective="reward", targets=targets)
    assert sorted(map(len, served(shared(job)).values())) == [0, 1]


def test_an_area_is_cut_between_lanes_and_all_of_its_open_ground_is_covered():
    zones = [{"id": "farm", "polygon": box(900, 400, 1100, 600)}]
    targets = [area(rectangle(0, 0, 2000, 1000), 100)]
    job = job_of(crew("south"), crew("north", 0, 1000), targets=targets, zones=zones)
    sharing = shared(job, iterations=500)
    missed = shapely.box(0, 0, 2000, 1000) - shapely.union_all(shapely.buffer(scans(sharing), 50.6))
    assert (missed - shapely.box(899, 399, 1101, 601)).area < 1
    assert (
        sharing.summary.makespan < 0.62 * solve(job.missions[0], iterations=1500).summary.makespan
    )
    assert all("no-fly zone farm" in own.plan.notices[-1] for own in sharing.shares)
    for own in sharing.shares:
        swath = shapely.union_all(shapely.buffer(scans(sharing.replace(shares=[own])), 50))
        ground = swath & shapely.box(0, 0, 2000, 1000) - shapely.box(900, 400, 1100, 600)
        (covered,) = own.plan.covered
        assert covered.share == pytest.approx(ground.area / 2e6, abs=0.01)
    first, second = sharing.shares
    boast = first.replace(plan=first.plan.replace(covered=[{"target": "field", "share": 0.98}]))
    faults = check_sharing(job, sharing.replace(shares=[boast, second]))
    assert [own.rule for own in faults] == ["covered"]


def test_another_crews_mast_still_stands():
    low = {"altitude": 20, "max_height": 30}
    targets = [point("mast", 500, structure_height=60), point("beyond", 1000, service_time=100)]
    crews = crew("low", drone=low, **DOCK), crew("high", 500, 900, drone={"altitude": 90}, **DOCK)
    sharing = shared(job_of(*crews, targets=targets))
    plan = sharing.shares[0].plan
    track = shapely.LineString([(p.position.x, p.position.y) for p in plan.sorties[0].waypoints])
    assert track.distance(shapely.Point(500, 0)) >= 30
    assert [(own.target, own.reason) for own in plan.unserved] == [("mast", "belongs to crew high")]


@pytest.mark.parametrize("targets", [[], [point("t", 100)], [point("t", 100, required=False)]])
@pytest.mark.parametrize("count", [1, 3])
def test_a_crew_with_nothing_to_do_still_has_a_plan(count, targets):
    sharing = shared(
        job_of(*(crew(f"van{n}") for n in range(count)), targets=targets), iterations=200
    )
    assert len(sharing.shares) == count


def test_iterations_repeat_on_several_threads():
    points = np.random.default_rng(1).uniform(0, 3000, (20, 2))
    job = job_of(
        crew("a"), crew("b"), targets=[point(f"t{n}", *own) for n, own in enumerate(points)]
    )
    first, second = (shared(job, iterations=600, threads=2) for _ in range(2))
    assert [own.plan.sorties for own in first.shares] == [own.plan.sorties for own in second.shares]


def test_a_cancel_keeps_the_best_so_far():
    cancel, told = threading.Event(), []
    job = job_of(crew("a"), crew("b"), targets=[point(f"t{n}", 300 * n, n % 2) for n in range(6)])

    def hear(progress):
        told.append(progress.best)
        cancel.set()

    sharing = shared(job, cancel=cancel, on_progress=hear)
    assert told == [sharing.summary.makespan] * 2
