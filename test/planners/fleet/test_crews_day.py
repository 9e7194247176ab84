"""Planning with a link's range, a stock of packs, set-up at stops, and breaks."""

import numpy as np
import pytest

from drone_mothership_planner import (
    PlanNotFoundError,
    UnreachableTargetsError,
    UnsupportedMissionError,
    check_plan,
    solve,
)
from drone_mothership_planner.planners.fleet.airborne_recovery import AirborneRecovery
from drone_mothership_planner.planners.fleet.search import FleetSearch
from drone_mothership_planner.request.warm_start import routing_from
from drone_mothership_planner.schedule.routing import Flight, Routing, Step, Visit
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.tidying import tidied
from drone_mothership_planner.world.ground import Place
from drone_mothership_planner.world.world import World
from support import box, flyable_plan, line, mission, point, xy
from support.enumeration import best_with_link, best_with_packs

AT_THE_START = {"rendezvous": "locations"}


def planned(job, iterations=1500, **settings):
    return flyable_plan(job, iterations=iterations, **settings)


def scattered(seed, count, metres):
    generator = np.random.default_rng(seed)
    return [
        point(f"t{n}", *generator.uniform(-metres, metres, 2), service_time=float(service))
        for n, service in enumerate(generator.choice([0, 60, 200], count))
    ]


def pack_mission(seed):
    spare, chargers = [(0, 1), (1, 1), (2, 1), (2, 0), (1, 2)][seed % 5]
    drone = {"spare_batteries": spare, "chargers": chargers, "swap_time": 40 * (seed % 2)}
    drone |= {"charge_time": 2500} if chargers else {}
    return mission(AT_THE_START, drone, targets=scattered(seed, 4, 2700))


def link_mission(seed):
    """Each target is near a location of its own, and often in range of the way between two."""
    stops, near = scattered(seed + 1000, 3, 1800), scattered(seed, 3, 700)
    locations = [{"id": own["id"], "position": own["position"]} for own in stops]
    for own, stop in zip(near, stops, strict=True):
        own["position"] = {axis: own["position"][axis] + stop["position"][axis] for axis in "xy"}
    return mission(None, {"link_range": 1000, "swap_time": 30}, targets=near, locations=locations)


@pytest.mark.parametrize("seed", range(5))
def test_small_plans_with_packs_are_optimal(seed):
    job = pack_mission(seed)
    assert planned(job).summary.makespan == pytest.approx(best_with_packs(job), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_small_plans_with_a_link_are_as_good_as_any_with_straight_drives(seed):
    job = link_mission(seed)
    best = best_with_link(job)
    assert best < np.inf
    assert planned(job).summary.makespan <= best * 1.002


def test_the_mothership_drives_only_as_far_as_the_link_needs_and_never_stands():
    """It must get to 2000 m and back at 5 m/s. The drone is launched and met on the way."""
    job = mission(drone={"link_range": 1000}, targets=[point("a", 3000)])
    assert planned(job).summary.makespan == pytest.approx(800, rel=2e-3)


def test_a_warm_start_keeps_the_place_that_the_mothership_drives_by():
    job = mission(drone={"link_range": 1000}, targets=[point("a", 3000)])
    routing = routing_from(World(job), planned(job), [0])
    assert [step.action for step in routing.steps] == ["launch", "pass", "recover"]
    assert routing.steps[1].place.x == pytest.approx(2000, abs=0.1)


def test_a_fast_mothership_waits_for_its_drone_along_a_line():
    ship = {"speed": 20, "end": xy(6000), "rendezvous": "locations"}
    job = mission(
        ship, {"link_range": 500}, targets=[{"id": "pipe", "lines": [line((0, 0), (6000, 0))]}]
    )
    plan = planned(job)
    assert (len(plan.sorties), plan.summary.makespan) == (1, pytest.approx(600))
    assert 3 <= sum(own.depart > own.arrive for own in plan.mothership) <= 6


def test_the_mothership_does_not_wait_where_stopping_is_forbidden():
    roads = [
        {"path": line((0, 0), (2700, 0))},
        {"path": line((2700, 0), (3400, 0)), "stopping": False},
        {"path": line((3400, 0), (6000, 0))},
    ]
    ship = {"speed": 20, "end": xy(6000), "rendezvous": "locations"}
    targets = [point(f"t{n}", 500 * n, 50) for n in range(1, 12)]
    plan = planned(mission(ship, {"link_range": 500}, roads=roads, targets=targets))
    waits = [own.position.x for own in plan.mothership if own.depart > own.arrive]
    assert len(waits) > 2
    assert not [x for x in waits if 2700 < x < 3400]


def test_a_target_beyond_the_link_is_named_with_its_shortfall():
    roads = [{"path": line((0, 0), (2000, 0))}]
    targets = [point("near", 1000, 700), point("far", 1000, 1050)]
    job = mission(drone={"link_range": 800}, roads=roads, targets=targets)
    with pytest.raises(
        UnreachableTargetsError, match=r"far.*1,050 m from the nearest stop.*250 m short"
    ):
        solve(job, iterations=100)
    assert [own.target for own in planned(job, skip_unreachable=True).unserved] == ["far"]


def test_a_target_that_only_a_passing_mothership_might_serve_is_tried_and_then_named():
    """The van can drive towards it, but this drone would outrun the link."""
    targets = [point("near", 200), point("far", 4000)]
    job = mission({"speed": 1, **AT_THE_START}, {"link_range": 500}, targets=targets)
    (unserved,) = planned(job, 300, skip_unreachable=True).unserved
    assert (unserved.target, "3,500 m short" in unserved.reason) == ("far", True)
    faster = job.replace(mothership=job.mothership.replace(speed=15))
    assert planned(faster, 300).summary.makespan == pytest.approx(800, rel=0.06)


def test_on_a_road_the_mothership_drives_out_and_back_beside_its_drone():
    job = mission(
        {"speed": 20},
        {"speed": 15, "link_range": 500},
        roads=[{"path": line((0, 0), (6000, 0))}],
        locations=[{"id": "far end", "position": xy(6000)}],
        targets=[point("a", 3000, 400)],
    )
    assert planned(job, 100).summary.makespan == pytest.approx(2 * np.hypot(3000, 400) / 15)


def test_tidying_drops_a_drive_that_the_link_does_not_need():
    world = World(mission(AT_THE_START, {"link_range": 1000}, targets=[point("a", 900)]))
    plain = Routing.in_sequence([(world.first, Flight(0, (Visit(0),)), world.first)])
    launch, recovery = plain.steps
    roundabout = Routing((launch, Step("pass", -1, Place(200.0, 0.0)), recovery), plain.flights)
    assert tidied(Job(world, (0,), Budget(iterations=1)), roundabout) == plain


def test_the_search_with_one_drone_alone_takes_a_start_that_has_several():
    job = mission(AT_THE_START, {"count": 2}, targets=[point("a", 3000), point("b", -3000)])
    world, before = World(job), planned(job, 100)
    assert len({own.drone for own in before.sorties}) == 2
    work = Job(world, (0, 1), Budget(iterations=50), start=routing_from(world, before, [0, 1]))
    search = FleetSearch(work, AirborneRecovery(), is_alone=True)
    search.run()
    assert search.best.routing.targets == {0, 1}


def test_with_nowhere_to_stop_that_is_the_reason_and_not_the_link():
    roads = [{"path": line((0, 0), (2000, 0)), "stopping": False}]
    job = mission(drone={"link_range": 500}, roads=roads, targets=[point("a", 1000, 900)])
    with pytest.raises(UnreachableTargetsError, match="every road allows no stopping"):
        solve(job, iterations=100)


def test_a_target_that_was_only_tried_in_vain_is_not_called_proven_out_of_reach():
    job = mission({"speed": 1, **AT_THE_START}, {"link_range": 500}, targets=[point("far", 4000.2)])
    with pytest.raises(UnreachableTargetsError, match=r"4,001 m.*3,501 m short; no way") as caught:
        solve(job, iterations=100)
    assert not caught.value.is_proven
    assert "proven" not in str(caught.value)


def test_a_target_that_a_passing_mothership_can_serve_is_not_blamed_for_anothers_failure():
    late = [point(name, x, window=[900, 901]) for name, x in (("east", 400), ("west", -400))]
    job = mission(
        {"speed": 15, **AT_THE_START}, {"link_range": 500}, targets=[*late, point("far", 0, 900)]
    )
    with pytest.raises(PlanNotFoundError, match=r"east|west"):
        solve(job, iterations=200)


def test_between_docks_a_drone_keeps_within_their_circles():
    docks = [{"id": "east", "position": xy(1500)}, {"id": "north", "position": xy(1500, 1500)}]
    job = mission(
        {"movement": "stations"},
        {"link_range": 800},
        locations=docks,
        targets=[point("a", 1500, 2200)],
    )
    direct = 2 * np.hypot(1500, 2200) / 10
    assert direct < planned(job).summary.makespan < 1.15 * direct
    with pytest.raises(UnreachableTargetsError, match="from the nearest dock"):
        solve(job.replace(targets=[point("a", 0, 1500)]), iterations=100)


def test_a_way_round_a_zone_keeps_the_link_too():
    zones = [{"id": "wall", "polygon": box(300, -900, 400, 900)}]
    job = mission(drone={"link_range": 800}, zones=zones, targets=[point("a", 700)])
    assert planned(job).summary.makespan < 400


def test_a_drone_that_is_out_of_range_is_brought_straight_back():
    drone = {"link_range": 500, "airborne_at": xy(2000)}
    plan = planned(mission(AT_THE_START, drone, targets=[point("a", 300)]))
    assert [(own.loses_link, own.targets) for own in plan.sorties] == [(True, ()), (None, ("a",))]
    assert "hawk flies straight back" in plan.notices[-1]


TWO_FAR = [point("a", 3000), point("b", -3000)]


def test_a_sortie_leaves_with_a_part_charged_pack_as_soon_as_that_is_enough():
    drone = {"spare_batteries": 0, "chargers": 1, "charge_time": 2000}
    plan = planned(mission(AT_THE_START, drone, targets=TWO_FAR))
    assert plan.summary.makespan == pytest.approx(600 + 400 + 600)
    assert plan.sorties[1].waypoints[0].battery == pytest.approx(0.6)
    assert [(own.pack, own.start, round(own.end)) for own in plan.charging] == [
        ("hawk-P1", 600, 1000)
    ]


def test_copies_share_their_packs_and_take_full_ones_while_there_are_any():
    targets = [point(f"t{n}", 4000 * np.cos(n), 4000 * np.sin(n)) for n in range(5)]
    plan = planned(mission(AT_THE_START, {"count": 2, "spare_batteries": 3}, targets=targets))
    assert sorted(own.pack for own in plan.sorties) == [f"hawk-P{n}" for n in range(1, 6)]
    assert plan.charging == ()


def test_too_few_packs_are_named_as_the_likely_cause():
    with pytest.raises(PlanNotFoundError, match="more `spare_batteries` or `chargers`"):
        solve(mission(AT_THE_START, {"spare_batteries": 0}, targets=TWO_FAR), iterations=200)


def test_for_reward_the_packs_go_to_the_richest_targets():
    targets = [point(f"t{n}", 4900 * np.cos(n), 4900 * np.sin(n), reward=n + 1) for n in range(6)]
    job = mission(AT_THE_START, {"spare_batteries": 1}, objective="reward", targets=targets)
    assert planned(job).summary.reward == 5 + 6


def test_a_long_set_up_makes_the_mothership_stop_less_often():
    targets = [point(f"t{n}", 1500 * n, 300, service_time=300) for n in range(1, 7)]
    quick, slow = (
        planned(mission({"speed": 15, "end": xy(10500), "stop_time": time}, targets=targets))
        for time in (0, 2000)
    )

    def stops(plan):
        return {own.waypoints[end].position for own in plan.sorties for end in (0, -1)}

    assert len(stops(slow)) < len(stops(quick))


def breaks_of(plan):
    return [(own.arrive, own.depart) for own in plan.mothership if own.action == "break"]


def with_break(window, duration=300, **ship):
    return {"breaks": [{"duration": duration, "window": window}], **ship}


@pytest.mark.parametrize(
    ("window", "taken", "makespan"),
    [
        ([500, 700], [(600, 900)], 1500),
        ([700, 800], [(700, 1000)], 1600),
        ([500, 1200], [], 1200),
        ([0, 0], [(0, 300)], 1500),
    ],
)
def test_a_break_comes_between_sorties_unless_the_mission_is_over_in_time(window, taken, makespan):
    plan = planned(mission(with_break(window, **AT_THE_START), targets=TWO_FAR))
    assert (breaks_of(plan), plan.summary.makespan) == (taken, makespan)


def two_breaks(window):
    breaks = [{"duration": 100, "window": window}, {"duration": 300, "window": [700, 700]}]
    return {"breaks": breaks, **AT_THE_START}


def test_a_break_goes_before_one_that_closes_sooner_if_it_cannot_follow_it():
    ship = two_breaks([500, 800])
    plan = planned(mission(ship, targets=TWO_FAR), 200)
    assert (breaks_of(plan), plan.summary.makespan) == ([(600, 700), (700, 1000)], 1600)
    assert breaks_of(planned(mission(ship, targets=[point("a", 3400)]), 200)) == []


def test_breaks_that_clash_are_named_as_the_cause():
    with pytest.raises(PlanNotFoundError, match="widen the windows of the `breaks`"):
        solve(mission(two_breaks([650, 800]), targets=TWO_FAR), iterations=100)


def test_a_first_set_up_that_a_nudge_of_the_mothership_would_cut_short_is_refused():
    with pytest.raises(ValueError, match="`set_up_at` is what is left of `stop_time`"):
        mission({"stop_time": 30, "set_up_at": 500})


def test_a_break_may_interrupt_a_long_drive_but_not_where_stopping_is_forbidden():
    ship = with_break([400, 700], end=xy(5000))
    assert breaks_of(planned(mission(ship))) == [(400, 700)]
    roads = [
        {"path": line((0, 0), (3000, 0)), "stopping": False},
        {"path": line((3000, 0), (5000, 0))},
    ]
    plan = planned(mission(ship, roads=roads))
    assert (breaks_of(plan), plan.summary.makespan) == ([(600, 900)], 1300)
    plan = planned(mission(with_break([400, 500], end=xy(5000)), roads=roads))
    assert (breaks_of(plan), plan.summary.makespan) == ([(400, 700)], 1700)


def test_three_drones_all_come_in_for_a_break():
    ship, drone = (
        with_break([1500, 1800], 600, pads=1),
        {"count": 3, "recovery_time": 20, "swap_time": 60},
    )
    job = mission(ship, drone, targets=scattered(1, 60, 4000))
    free = planned(job.replace(mothership=job.mothership.replace(breaks=())))
    plan = planned(job)
    assert len(breaks_of(plan)) == 1
    assert plan.summary.makespan < 1.12 * (free.summary.makespan + 600)


def test_a_long_plan_is_searched_in_windows_with_every_rule():
    drone = {
        "count": 2,
        "link_range": 1200,
        "spare_batteries": 30,
        "chargers": 4,
        "charge_time": 900,
    }
    job = mission(with_break([9000, 12000], stop_time=60), drone, targets=scattered(2, 420, 6000))
    short, long = (solve(job, iterations=count, threads=2) for count in (20, 600))
    assert check_plan(job, long) == []
    assert long.summary.makespan < 0.97 * short.summary.makespan


@pytest.mark.parametrize("setting", [{"link_range": 900}, {"spare_batteries": 3}])
def test_a_papers_planner_refuses_the_rule_by_name(setting):
    with pytest.raises(UnsupportedMissionError, match=next(iter(setting))):
        solve(mission(AT_THE_START, setting, targets=[point("a", 500)]), "vlsn")


@pytest.mark.parametrize("setting", [{"stop_time": 60}, with_break([0, 10])])
def test_what_has_no_meaning_on_a_course_is_refused_by_name(setting):
    ship = {"movement": "course", "path": line((0, 0), (900, 0)), **setting}
    with pytest.raises(ValueError, match=f"`mothership.{next(iter(setting))}` has no meaning"):
        mission(ship)
