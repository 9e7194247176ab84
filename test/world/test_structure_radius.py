"""A wide structure, such as a wind turbine, is kept clear of out to its own radius."""

from itertools import pairwise

import numpy as np
import pytest
from pydantic import ValidationError

from drone_mothership_planner import check_plan, remaining_mission, solve
from support import assert_flyable, mission, point, xy
from support.maps import said

TURBINE = {"structure_height": 140, "structure_radius": 85}
OBSTACLE = {"required": False, "reward": 0}
DRONE = {"altitude": 60, "climb_rate": 4, "descent_rate": 3}


def farm(**turbine):
    """The straight way to the second turbine passes 50 m from the first, and from a thin mast."""
    targets = [
        point("passed", 500, 50, **turbine, **OBSTACLE),
        point("mast", 250, -50, structure_height=140, **OBSTACLE),
        point("served", 1000, service_time=60, **turbine),
    ]
    return mission({"rendezvous": "locations"}, DRONE, targets=targets)


def nearest_below(plan, centre, height):
    rows = [(p.position.x, p.position.y, p.altitude) for s in plan.sorties for p in s.waypoints]
    path = np.concatenate([np.linspace(a, b, 400) for a, b in pairwise(rows)])
    return np.hypot(*(path[path[:, 2] < height - 0.1, :2] - centre).T).min()


def test_each_structure_is_cleared_by_its_own_radius():
    job = farm(**TURBINE)
    plan = solve(job, iterations=20, threads=1)
    assert_flyable(job, plan)
    for centre in ((500, 50), (1000, 0)):
        assert 85 <= nearest_below(plan, centre, 150) < 90
    assert nearest_below(plan, (250, -50), 150) < 50
    assert "above their `max_height` of 120 m, to 150 m, over the structures served" in said(plan)


def test_the_check_names_a_flight_through_the_rotor():
    plan = solve(farm(structure_height=140), iterations=20, threads=1)
    faults = "\n".join(map(str, check_plan(farm(**TURBINE), plan)))
    assert "within 85 m of passed" in faults
    assert "within 85 m of served" in faults
    assert "mast" not in faults


def test_a_free_mothership_launches_outside_the_radius():
    job = mission({"speed": 30}, DRONE, targets=[point("t", 3000, **TURBINE)])
    (sortie,) = solve(job, iterations=50, threads=1).sorties
    for end in (sortie.waypoints[0].position, sortie.waypoints[-1].position):
        assert np.hypot(end.x - 3000, end.y) >= 85


def test_a_served_turbine_keeps_its_radius_in_a_replan():
    job = farm(**TURBINE)
    plan = solve(job, iterations=20, threads=1)
    rest = remaining_mission(job, plan, plan.summary.makespan - 30).mission
    (served,) = (target for target in rest.targets if target.id == "served")
    assert (served.is_landmark, served.structure_radius) == (True, 85)


@pytest.mark.parametrize("given", [{"structure_radius": 85}, {**TURBINE, "structure_radius": 20}])
def test_a_radius_needs_a_height_and_cannot_shrink(given):
    with pytest.raises(ValidationError, match="structure_radius"):
        farm(**given)


@pytest.mark.parametrize(("stand_off", "is_warned"), [(0, True), (100, False)])
def test_a_vessel_that_sails_through_a_turbine_is_warned_of(stand_off, is_warned):
    turbine = point("t", 1500, structure_height=160, structure_radius=90, required=False, reward=0)
    job = mission({"end": xy(3000), "stand_off": stand_off}, {"altitude": 60}, targets=[turbine])
    notices = solve(job, iterations=10, threads=1).notices
    assert any("through the structures t;" in own for own in notices) == is_warned
