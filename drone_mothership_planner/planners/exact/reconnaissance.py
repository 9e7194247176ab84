"""A mothership that serves targets too, for the most reward: the missions of Zhao et al."""

import math
import time
from functools import partial

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.planners.at_targets import (
    problem_at_targets,
    refusals_at_targets,
)
from drone_mothership_planner.planners.contract import Job, Result
from drone_mothership_planner.planners.exact.apart import run_apart
from drone_mothership_planner.planners.exact.single_visits import SingleVisits
from drone_mothership_planner.planners.exact.verdict import verdict
from drone_mothership_planner.planners.features import FEATURES
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.search.lns.routings import routing_of
from drone_mothership_planner.search.lns.search import improve
from drone_mothership_planner.search.lns.state import empty_state, is_valid

_MOST_TARGETS, _MOST_DRONES = 10, 6
_HEURISTIC_ITERATIONS = 3000


def refusals(mission: Mission) -> list[str]:
    return refusals_for(mission, "reward", _MOST_TARGETS)


def refusals_for(mission: Mission, objective: str, most_targets: int) -> list[str]:
    sizes = (
        ("targets", len(mission.targets), most_targets),
        ("drones", len(mission.aircraft), _MOST_DRONES),
    )
    too_large = [
        f"{count} {things} (for {objective} it holds {most})"
        for things, count, most in sizes
        if count > most
    ]
    return (
        refusals_at_targets(mission, objective)
        + too_large
        + ["pads"] * bool(FEATURES["pads"](mission))
    )


def plan(job: Job) -> Result | None:
    problem, mission = problem_at_targets(job), job.mission
    quick = job.briefly(0.2, _HEURISTIC_ITERATIONS)
    known = improve(problem, empty_state(problem.data), quick)
    routing = routing_of(problem, known) if is_valid(known) else None
    reward = float(known.totals["reward"]) if routing else -math.inf

    # With no limit, no plan need take longer than one that serves every target.
    takes_all = routing and not known.totals["left_out"]
    horizon = float(known.totals["makespan"]) if takes_all else mission.max_duration
    if horizon is None:
        return verdict(
            routing, False, ["a mission with no `max_duration` whose targets cannot all be served"]
        )
    try:
        model = SingleVisits(problem, horizon * (1 + 1e-9) + 1e-6, job.budget)
    except TimeoutError:
        return verdict(routing, False, inexact_settings(mission))
    if routing:
        model.programme.require(model.uncollected_reward, high=-reward * (1 - 1e-7))
    deadline = time.monotonic() + job.budget.seconds_left
    found = run_apart(
        partial(
            model.programme.minimise_in_turn, model.uncollected_reward, model.makespan, deadline
        ),
        job.budget,
    )
    if found is None or found.chosen is None:
        return verdict(
            routing, bool(found and found.is_finished and not routing), inexact_settings(mission)
        )

    # The solver's tolerance may pass a plan that is a hair too long, so the schedule has the last word.
    table = timetable(job.world, model.routing(found.chosen))
    is_sound = table is not None and table.makespan <= (mission.max_duration or math.inf) + 1e-6
    if (
        table
        and is_sound
        and (-found.value > reward + 1e-6 or table.makespan <= known.totals["makespan"])
    ):
        routing = table.routing
    return verdict(routing, found.is_finished and is_sound, inexact_settings(mission), -found.bound)


def inexact_settings(mission: Mission) -> list[str]:
    ship, drones = mission.mothership, mission.drones
    positions = [
        ship.start,
        *([mission.end] if mission.end != ship.start else []),
        *(data.position for data in mission.targets),
    ]
    settings = {
        "a `climb_rate` or a `descent_rate`": mission.is_three_dimensional,
        "`single_visit: false`": not ship.single_visit,
        "`at`": ship.at,
        "`waiting: never`": mission.objective == "reward"
        and any(drone.waiting == "never" for drone in drones),
        "a `hover_drain` above 1": any(d.waiting == "hover" and d.hover_drain > 1 for d in drones),
        "a part-used `battery`": any(d.battery < 1 and d.swap_time > d.ready_at for d in drones),
        "`zones`": mission.zones,
        "`wires`": mission.wires,
        "targets that share a place": len(set(positions)) < len(positions),
    }
    return [name for name, applies in settings.items() if applies and drones]
