"""Following a plan in three dimensions, and what is left of its mission."""

import pytest

from drone_mothership_planner import XY
from drone_mothership_planner.live.placing import in_states
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.fleet import VehicleState
from support import at, box, line, mission, plan, point
from support.hills import over_a_slope


def hawk(x, **heights):
    return VehicleState("hawk", XY(x=x, y=0), 0.8, True, **heights)


def flying(job, flown):
    situation = Situation(job)
    situation.begin(Basis(job, job), flown, "first", 0.0, continues=False)
    return situation


def hear(situation, time, state, served=()):
    situation.set_clock(time)
    for own in (state, VehicleState("van", XY(x=0, y=0))):
        situation.sightings.add(own, time)
    situation.note_status("first", served, time, time, 1.0)
    situation.follow(5)


@pytest.mark.parametrize(
    ("heights", "expected"),
    [
        ({"altitude": 600}, 70),
        ({"height": 35, "altitude": 600}, 35),
        ({"altitude": 528}, 0),
        ({}, None),
    ],
)
def test_a_reported_height_is_where_a_plan_begins(tmp_path, heights, expected):
    job, _ = over_a_slope(tmp_path, airborne_altitude=99)
    (drone,) = in_states(job, {"hawk": hawk(300, **heights)}).drones
    assert drone.airborne_altitude == pytest.approx(expected)


def test_a_mission_in_two_dimensions_takes_no_height():
    assert in_states(mission(), {"hawk": hawk(300, height=40)}).drones[0].airborne_altitude is None


@pytest.mark.parametrize(("heights", "late"), [({"altitude": 645}, 7), ({}, 0)])
def test_a_drone_is_followed_down_a_vertical_leg(tmp_path, heights, late):
    situation = flying(*over_a_slope(tmp_path))
    hear(situation, 119, hawk(1000, **dict.fromkeys(heights, 650)))
    hear(situation, 128, hawk(1000, **heights))
    assert situation.underway.drones["hawk"].lateness == pytest.approx(late)
    # One second on it is 2.5 m lower, over ground at 600 m.
    (drone,) = situation.handover(5, 1).basis.mission.drones
    assert drone.airborne_altitude == pytest.approx(25 + 2.5 * late)


@pytest.mark.parametrize(("floor", "stays"), [(80, True), (0, False)])
def test_a_drone_under_a_floor_is_not_moved_out(floor, stays):
    zone = {"id": "approach", "polygon": box(200, -50, 400, 50), "floor": floor}
    job = mission(drone={"altitude": 50, "climb_rate": 3}, zones=[zone])
    (drone,) = in_states(job, {"hawk": hawk(300, height=50)}).drones
    assert (drone.airborne_at == XY(x=300, y=0)) == stays


@pytest.mark.parametrize("is_withdrawn", [False, True])
def test_a_served_structure_still_stands(tmp_path, is_withdrawn):
    job, flown = over_a_slope(tmp_path)
    job = job.replace(
        targets=[point("weir", 1000, structure_height=8), point("next", -500)],
        separation={"horizontal": 30, "vertical": 10},
    )
    situation = flying(job, flown)
    hear(situation, 199.5, hawk(500, altitude=600), served=["weir"])
    if is_withdrawn:
        situation.replace(targets=job.targets[1:])
    rest = situation.handover(5, 0).basis.mission
    assert [(t.id, t.structure_height, rest.requires(t), t.reward) for t in rest.targets] == [
        ("next", 0, True, 1),
        ("weir", 8, False, 0),
    ]
    assert (rest.terrain, rest.separation) == (job.terrain, job.separation)


def test_the_rest_of_a_scan_is_not_cut_where_it_only_follows_the_ground():
    wire = {"id": "wire", "lines": [line((0, 0), (900, 0), (900, 300))]}
    job = mission(drone={"altitude": 50, "climb_rate": 5}, targets=[wire])
    marks = [(300, 0, 40), (600, 0, 70), (900, 0, 100), (900, 300, 130)]
    sortie = [
        at(0, 0, 0, 10, "launch", altitude=50),
        *(at(*mark, action="scan", target="wire", altitude=50) for mark in marks),
        at(0, 0, 230, 230, "recover", altitude=50),
    ]
    situation = flying(job, plan([at(0, 0, 0, 230, "wait")], sortie))
    hear(situation, 20, hawk(100))
    (rest,) = situation.handover(5, 0).basis.mission.targets
    assert [[(p.x, p.y) for p in own] for own in rest.lines] == [
        [(100, 0), (900, 0)],
        [(900, 0), (900, 300)],
    ]
