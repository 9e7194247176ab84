import threading
from importlib.metadata import EntryPoint

import pytest

import drone_mothership_planner as library
from drone_mothership_planner import solve
from drone_mothership_planner.planners import registry
from drone_mothership_planner.planners.contract import Options, Planner, Result
from drone_mothership_planner.schedule.routing import Routing
from support import assert_flyable, mission, point
from support.replenishment import random_mission

NEAR_AND_FAR = mission(
    {"rendezvous": "locations"}, targets=[point("near", 100), point("far", 6000)]
)


class Idle(Planner):
    name, summary, options = "idle", "Does nothing.", Options

    def refusals(self, mission):
        return []

    def plan(self, job, options):
        return Result(Routing())


@pytest.fixture
def idle_planner(monkeypatch):
    entry = EntryPoint("idle", f"{__name__}:Idle", registry.ENTRY_POINT_GROUP)
    monkeypatch.setattr(registry, "entry_points", lambda group: [entry] * (group == entry.group))
    registry._entries.cache_clear()
    yield
    registry._entries.cache_clear()


@pytest.mark.parametrize("threads", [1, 2])
def test_iterations_and_a_seed_give_the_same_plan(threads):
    job = random_mission(0, 60)
    first, again, other = (
        solve(job, iterations=150, seed=seed, threads=threads) for seed in (1, 1, 2)
    )
    assert first.sorties == again.sorties != other.sorties


def test_cancel_returns_the_best_plan_so_far():
    job, cancel, seen = random_mission(0, 300), threading.Event(), []

    def watch(progress):
        seen.append(progress.best)
        if len(seen) == 3:
            cancel.set()

    plan = solve(job, time_limit=3600, on_progress=watch, cancel=cancel)
    assert_flyable(job, plan)
    assert seen[0] >= seen[2] >= plan.summary.makespan - 1e-6


def test_a_converged_search_stops_early():
    assert solve(random_mission(0, 5), time_limit=3600).summary.planning_time < 600


def test_a_target_out_of_reach_is_named_or_skipped():
    with pytest.raises(library.UnreachableTargetsError, match=r"far: needs 1200 s.*200 s short"):
        solve(NEAR_AND_FAR)
    plan = solve(NEAR_AND_FAR, skip_unreachable=True, iterations=10)
    assert (plan.status, [entry.target for entry in plan.unserved]) == ("partial", ["far"])


def test_missing_max_duration_is_not_called_proven():
    job = NEAR_AND_FAR.replace(targets=[point("east", 100), point("west", -100)], max_duration=30)
    with pytest.raises(library.PlanNotFoundError, match="may still exist"):
        solve(job, "vlsn", iterations=10)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"planner": "fast"}, library.UnknownPlannerError, "the planners are auto, vlsn"),
        (
            {"planner": "vlsn", "options": {"prest": "paper"}},
            library.InvalidOptionError,
            "did you mean 'preset'",
        ),
        (
            {"planner": "vlsn", "options": {"p": "0"}},
            library.InvalidOptionError,
            "option p: should be greater",
        ),
        ({"time_limit": float("nan")}, library.InvalidOptionError, "time limit"),
        ({"seed": -1}, library.InvalidOptionError, "seed"),
        ({"seed": None}, library.InvalidOptionError, "seed should be a whole number, not None"),
        ({"threads": "2"}, library.InvalidOptionError, "threads should be a whole number, not '2'"),
        ({"time_limit": "5"}, library.InvalidOptionError, "above 0 seconds, not '5'"),
        ({"threads": 0}, library.InvalidOptionError, "threads"),
    ],
)
def test_bad_arguments(arguments, error, words):
    with pytest.raises(error, match=words):
        solve(NEAR_AND_FAR, **arguments)


@pytest.mark.usefixtures("idle_planner")
def test_a_refusal_names_the_setting_and_the_planners_that_accept_it():
    job = NEAR_AND_FAR.replace(targets=[point("t", 1, window=[0, 9])])
    with pytest.raises(
        library.UnsupportedMissionError, match=r"vlsn does not support window.*idle"
    ):
        solve(job, "vlsn")


@pytest.mark.usefixtures("idle_planner")
def test_no_plan_leaves_unchecked():
    with pytest.raises(library.InvalidPlanError, match="target near: is required"):
        solve(NEAR_AND_FAR, "idle", skip_unreachable=True)
