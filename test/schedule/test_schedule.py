import pytest

from drone_mothership_planner.planners.contract import Result
from drone_mothership_planner.request.assembly import assemble
from drone_mothership_planner.schedule.routing import Flight, Routing, Step, Visit
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.world.ground import Place
from drone_mothership_planner.world.world import World
from support import assert_flyable, mission, point, xy

HOME, EAST = Place(0.0, 0.0), Place(1000.0, 0.0)


def scheduled(job, routing):
    plan = assemble(World(job), Result(routing), "test", {})
    assert_flyable(job, plan)
    return plan


def story(sortie):
    return [(p.action, round(p.arrive, 6), round(p.depart, 6)) for p in sortie.waypoints]


def one_sortie(launch=HOME, recovery=HOME):
    return Routing.in_sequence([(launch, Flight(0, (Visit(0),)), recovery)])


def test_the_formats_own_example():
    drone = {"speed": 15, "endurance": 1800, "launch_time": 30, "recovery_time": 45}
    plan = scheduled(
        mission(drone=drone, targets=[point("mast", 2306.25, service_time=30)]), one_sortie()
    )
    assert story(plan.sorties[0]) == [
        ("launch", 0, 30),
        ("serve", 183.75, 213.75),
        ("recover", 367.5, 412.5),
    ]
    assert [(p.action, p.arrive, p.depart) for p in plan.mothership] == [("wait", 0, 412.5)]
    assert plan.sorties[0].waypoints[-1].battery == pytest.approx(1 - 412.5 / 1800)


@pytest.mark.parametrize(("waiting", "battery"), [("hover", 0.85), ("land", 0.9)])
def test_an_early_drone_waits(waiting, battery):
    job = mission(
        {"end": xy(1000)}, {"waiting": waiting, "hover_drain": 0.5}, targets=[point("t", 500)]
    )
    sortie = scheduled(job, one_sortie(recovery=EAST)).sorties[0]
    assert story(sortie)[2:] == [("wait", 100, 200), ("recover", 200, 200)]
    assert sortie.waypoints[-1].battery == pytest.approx(battery)


@pytest.mark.parametrize("drone", [{"waiting": "never"}, {"endurance": 199}])
def test_no_times_fit_a_wait_that_the_drone_cannot_make(drone):
    assert (
        timetable(World(mission(drone=drone, targets=[point("t", 500)])), one_sortie(recovery=EAST))
        is None
    )


def test_a_drone_waits_for_a_window_on_deck():
    job = mission(drone={"endurance": 100}, targets=[point("t", 500, window=[2000, 2100])])
    assert story(scheduled(job, one_sortie()).sorties[0])[:2] == [
        ("launch", 1950, 1950),
        ("serve", 2000, 2000),
    ]


@pytest.mark.parametrize(("battery", "launch"), [(0.1, 0), (0.09, 60)])
def test_a_part_used_battery_is_swapped_only_if_it_is_too_low(battery, launch):
    job = mission(drone={"battery": battery, "swap_time": 60}, targets=[point("t", 500)])
    assert scheduled(job, one_sortie()).sorties[0].start == launch


def test_a_launch_is_held_back_while_another_drone_delays_the_mothership():
    drones = [
        {"id": "slow", "speed": 1, "endurance": 9000},
        {"id": "brief", "speed": 10, "endurance": 300},
    ]
    job = mission({"end": xy(1000)}, drones=drones, targets=[point("a", 500), point("b", 500)])
    steps = [
        Step("launch", 0, HOME),
        Step("launch", 1, HOME),
        Step("recover", 0, Place(500.0, 0.0)),
        Step("recover", 1, EAST),
    ]
    plan = scheduled(job, Routing(tuple(steps), (Flight(0, (Visit(0),)), Flight(1, (Visit(1),)))))
    assert [sortie.start for sortie in plan.sorties] == pytest.approx([0, 360])
    assert plan.summary.makespan == pytest.approx(600)


@pytest.mark.parametrize(("pads", "makespan"), [(1, 180), (2, 150)])
def test_drones_take_turns_on_the_pads(pads, makespan):
    job = mission(
        {"pads": pads},
        {"count": 2, "launch_time": 20, "recovery_time": 30},
        targets=[point("a", 500), point("b", -500)],
    )
    steps = tuple(
        Step(action, flight, HOME) for action in ("launch", "recover") for flight in (0, 1)
    )
    plan = scheduled(job, Routing(steps, (Flight(0, (Visit(0),)), Flight(1, (Visit(1),)))))
    assert plan.summary.makespan == pytest.approx(makespan)
