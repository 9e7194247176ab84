"""Whatever the mission, a planner refuses it, finds nothing, or gives a plan that can be flown."""

import pytest
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st

from drone_mothership_planner import InfeasibleError, InvalidInputError, PlanNotFoundError, solve
from drone_mothership_planner.planners.registry import get_planner
from support import assert_flyable
from support.strategies import missions


@st.composite
def inspections(draw):
    """Any mission, less what `matheuristic` refuses."""
    job = draw(missions())
    assume(job.drones and job.movement in ("free", "route", "roads"))
    rules = {"serves_targets": False, "single_visit": False, "end_is_base": False}
    return job.replace(
        objective="cost" if job.objective == "cost" else "makespan",
        mothership=job.mothership.replace(rendezvous="anywhere", recoveries_per_stop=None, **rules),
        drones=[job.drones[0].replace(count=1, airborne_at=None)],
        targets=[target.replace(window=None) for target in job.targets],
        locations=[],
        zones=[],
    )


@pytest.mark.parametrize("preset", ["default", "paper"])
@settings(max_examples=settings().max_examples // 2)
@given(job=inspections())
def test_matheuristic(preset, job):
    assert not get_planner("matheuristic").refusals(job)
    try:
        plan = solve(
            job,
            "matheuristic",
            iterations=60,
            threads=2,
            options={"preset": preset},
            skip_unreachable=True,
        )
    except (InfeasibleError, InvalidInputError, PlanNotFoundError):
        reject()
    assert_flyable(job, plan)
