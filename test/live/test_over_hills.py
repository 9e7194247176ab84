"""The closed loop in three dimensions."""

import pytest

from drone_mothership_planner import check_plan, solve
from drone_mothership_planner.live.rehearsal import ClosedLoop
from drone_mothership_planner.simulate.faults import Faults
from support import assert_flyable, line, point
from support.hills import masts_on_hills

SHIPS = {
    "free": {},
    "stations": {"movement": "stations"},
    "course": {"movement": "course", "speed": 1, "path": line((0, 0), (2500, 0), (-2500, 0))},
}


@pytest.fixture(scope="module", params=SHIPS)
def planned(request, tmp_path_factory):
    docks = [point("east", 1400), point("middle", 700)] * (request.param == "stations")
    job = masts_on_hills(tmp_path_factory.mktemp("hills"), SHIPS[request.param], locations=docks)
    return job, solve(job, iterations=500, threads=1)


def test_a_plan_that_is_kept_to_is_never_replanned(planned):
    assert_flyable(*planned)
    run = ClosedLoop(*planned, Faults()).run()
    assert (run.is_success, run.replans) == (True, ())


@pytest.mark.parametrize("share", [0.1, 0.3, 0.6])
def test_the_others_take_over_from_a_lost_drone_where_they_are(planned, share):
    job, plan = planned
    unlucky = max(plan.sorties, key=lambda sortie: sortie.end).drone
    loop = ClosedLoop(job, plan, Faults(lost={unlucky: share * plan.summary.makespan}))
    plans, jumps, follow = [], [], loop.flight.follow

    def take_over(fleet, new):
        plans.append((loop.situation.underway.basis.mission, new))
        actual = {state.id: state.altitude for state in loop.flight.vehicles()}
        for sortie in new.sorties:
            if sortie.waypoints[0].action == "pass" and actual[sortie.drone] is not None:
                jumps.append(sortie.waypoints[0].altitude - actual[sortie.drone])
        follow(fleet, new)

    loop.flight.follow = take_over
    run = loop.run()
    assert (run.missed, run.below_reserve, run.replans[0]) == ((), (), f"{unlucky} is lost")
    assert jumps == pytest.approx([0] * len(jumps), abs=1)
    structures = {t.id: t.structure_height for t in job.targets if t.structure_height}
    for rest, new in plans:
        # A published plan does not list the structures that were served before it as unserved.
        standing = [{"target": t.id} for t in rest.targets if not rest.requires(t)]
        assert check_plan(rest, new.replace(unserved=[*new.unserved, *standing])) == []
        assert {t.id: t.structure_height for t in rest.targets if t.structure_height} == structures
        assert (rest.terrain, rest.separation) == (job.terrain, job.separation)
