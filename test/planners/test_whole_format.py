"""Whatever the mission, a planner refuses it, finds nothing, or gives a plan that can be flown."""

import pytest
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st

from drone_mothership_planner import (
    InfeasibleError,
    InvalidInputError,
    PlanNotFoundError,
    UnsupportedMissionError,
    solve,
)
from drone_mothership_planner.planners.features import FEATURES
from drone_mothership_planner.planners.registry import get_planner, planner_names
from support import assert_flyable
from support.known_plans import missions_with_a_plan
from support.strategies import missions


@given(job=missions())
def test_every_planner_on_any_mission(job):
    refusals = {}
    for name in planner_names():
        try:
            limit = {"time_limit": 0.5} if name == "exact" else {"iterations": 150}
            plan = solve(job, name, threads=1, skip_unreachable=True, **limit)
        except UnsupportedMissionError as error:
            refusals[name] = str(error).partition(";")[0]
        except (InfeasibleError, InvalidInputError, PlanNotFoundError):
            continue
        else:
            assert_flyable(job, plan)
    assert not refusals.keys() & {"auto", "fleet"}
    named = [setting for setting, is_used in FEATURES.items() if is_used(job)]
    for text in refusals.values():
        assert any(setting in text for setting in (*named, "serves_targets: false", "it holds"))


@settings(max_examples=settings().max_examples * 2 // 3)
@given(known=missions_with_a_plan())
def test_auto_plans_a_mission_that_was_built_round_a_plan(known):
    job, plan = known
    assert_flyable(job, solve(job, iterations=3000, threads=1))
    again = solve(job, iterations=20, threads=1, start_from=plan)
    sign = -1 if job.objective == "reward" else 1
    before, after = (sign * getattr(own.summary, job.objective) for own in (plan, again))
    assert after <= before + 1e-6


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
