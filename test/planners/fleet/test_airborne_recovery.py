import pytest

from drone_mothership_planner import check_plan, solve
from support import at, box, flyable_plan, line, mission, plan, point, xy

ROAD = [{"path": line((0, 0), (5000, 0))}]


def flying(battery, ship=None, drone=None, **settings):
    """1,500 m out, where it meets a van that drives towards it after 100 s."""
    state = {"airborne_at": xy(1500), "battery": battery, "reserve": 0.2}
    return mission(ship, {**state, **(drone or {})}, **settings)


def planned(job):
    return flyable_plan(job, iterations=500)


def test_with_battery_to_spare_it_works_on_its_way_back():
    (sortie,) = planned(flying(0.9, targets=[point("t", 2000)])).sorties
    assert (sortie.targets, sortie.on_reserve) == (("t",), False)


@pytest.mark.parametrize(
    "ground",
    [{}, {"roads": ROAD}, {"ship": {"movement": "course", "path": ROAD[0]["path"]}}],
)
def test_on_its_reserve_it_makes_the_earliest_recovery_and_the_rest_is_still_done(ground):
    first, second = planned(flying(0.25, targets=[point("t", 1400, 50)], **ground)).sorties
    assert (first.on_reserve, first.targets, second.targets) == (True, (), ("t",))
    assert first.end == pytest.approx(100, abs=0.01)


def test_one_that_may_land_keeps_its_reserve_by_waiting_for_the_van():
    (sortie,) = planned(flying(0.25, drone={"waiting": "land"})).sorties
    assert not sortie.on_reserve


def test_a_drone_that_cannot_get_back_is_stranded_and_another_takes_over():
    job = flying(0.05, targets=[point("t", 500)])
    spare = job.drones[0].replace(id="spare", airborne_at=None, battery=1.0)
    found = planned(job.replace(drones=[*job.drones, spare]))
    assert (found.stranded, [s.drone for s in found.sorties]) == (("hawk",), ["spare"])


def test_the_van_stays_between_two_drones_if_going_to_one_would_lose_the_other():
    east = flying(0.155).drones[0]
    job = mission(drones=[east, east.replace(id="kite", airborne_at=xy(-1500))])
    found = planned(job)
    assert (found.stranded, [s.on_reserve for s in found.sorties]) == ((), [True, True])


def test_from_a_far_dock_it_hops_on_to_the_end():
    docks = [point("near", 800), point("far", 1600)]
    job = flying(0.5, {"movement": "stations"}, {"endurance": 110}, locations=docks)
    assert [s.waypoints[-1].position.x for s in planned(job).sorties] == [1600, 800, 0]


def test_what_only_a_stranded_drone_could_reach_is_skipped_with_the_reason():
    found = solve(flying(0.05, targets=[point("t", 500)]), iterations=10, skip_unreachable=True)
    assert (found.status, found.stranded) == ("partial", ("hawk",))
    assert "could fly to it is stranded (hawk: its battery" in found.unserved[0].reason
    assert "hawk is stranded: its battery does not last" in found.notices[0]


def test_from_a_course_it_lands_at_a_base_that_is_nearer_than_the_ship():
    ship = {"movement": "course", "path": line((0, 0), (1600, 0)), "end_is_base": True}
    (sortie,) = planned(flying(0.22, ship)).sorties
    assert (sortie.end, sortie.on_reserve) == (pytest.approx(10), False)


@pytest.mark.parametrize("serves_targets", [True, False])
def test_under_single_visit_it_lands_at_a_target_that_is_served_there(serves_targets):
    ship = {"rendezvous": "targets", "single_visit": True, "serves_targets": serves_targets}
    ship |= {"start": xy(9000), "at": xy(1200)}
    found = planned(flying(0.3, ship, targets=[point("t", 1300, window=[0, 5000])]))
    assert (found.stranded, found.sorties[0].waypoints[-1].position.x) == ((), 1300)


def test_check_refuses_to_give_up_a_drone_or_a_reserve_without_need():
    home = {"drone": "hawk", "waypoints": [at(1500, 0, 0), at(0, 0, 150, 150, "recover")]}
    slow = plan([at(0, 0, 0, 150)], {**home, "on_reserve": True})
    faults = [
        check_plan(job, wrong)[0].message
        for job, wrong in (
            (flying(0.11), plan([at(0, 0, 0)], stranded=["hawk"])),
            (flying(0.31), slow),
            (flying(0.25), slow),
        )
    ]
    assert faults == [
        "is listed as stranded, but can be recovered at 100 s",
        "can get back without its reserve",
        "could be recovered sooner, at 100.0 s",
    ]


def test_one_that_has_strayed_into_a_margin_flies_on():
    zones = [{"id": "z", "polygon": box(1400, 10, 1600, 300), "margin": 30}]
    found = planned(flying(0.9, zones=zones))
    assert (found.stranded, len(found.sorties)) == ((), 1)
    assert "the `margin` of zone z is cut" in found.notices[0]


def test_two_that_may_not_share_a_stop_on_a_course_land_apart():
    path = line((0, 0), (-8366, 4854), (-4812, -3565), (2859, 3467), (40_000, 0))
    ship = {"movement": "course", "path": path, "speed": 8, "recoveries_per_stop": 1}
    drone = {"count": 2, "speed": 16, "endurance": 2160, "airborne_at": xy(3654, 6956)}
    found = planned(mission(ship, drone, targets=[point("t", 6821, -6974)]))
    assert found.stranded == ()
