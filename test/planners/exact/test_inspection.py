import sys

import pytest

from drone_mothership_planner import UnsupportedMissionError, solve
from support import assert_flyable, line, mission, point

CORNER = line((0, 0), (1000, 0), (1000, 800))
TARGETS = [
    point("mast", 300, 400),
    {
        "id": "wire",
        "lines": [line((1200, 100), (1400, 500))],
        "edge_coverage": 0.5,
        "one_sortie": True,
    },
]
DRONE = {"endurance": 150, "max_targets": 1, "swap_time": 20, "recovery_time": 10}


@pytest.mark.parametrize(
    ("ship", "settings"),
    [({}, {}), ({"movement": "route", "path": CORNER}, {}), ({}, {"roads": [{"path": CORNER}]})],
    ids=["free", "route", "roads"],
)
def test_the_heuristic_meets_the_proven_optimum(ship, settings):
    job = mission(ship, DRONE, targets=TARGETS, **settings)
    plan = solve(job, "exact", time_limit=600)
    assert_flyable(job, plan)
    assert plan.status == "optimal"
    assert plan.summary.bound == pytest.approx(plan.summary.makespan, rel=2e-4)
    found = solve(job, "matheuristic", iterations=1500, threads=1).summary.makespan
    assert plan.summary.bound <= found * (1 + 1e-5) <= plan.summary.makespan * 1.005


def test_no_proof_where_targets_may_share_a_sortie():
    job = mission(drone={"endurance": 150}, targets=[point("a", 300, 400), point("b", 350, 400)])
    plan = solve(job, "exact", time_limit=600)
    assert (plan.status, plan.summary.bound) == ("feasible", None)
    assert "`max_targets`" in plan.notices[-1]


def test_a_missing_solver_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(UnsupportedMissionError, match="pip install pyscipopt"):
        solve(mission(drone=DRONE, targets=TARGETS), "exact")
