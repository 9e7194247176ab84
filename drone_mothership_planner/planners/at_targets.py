"""What `asa` and `asaln` have in common: drones launched at the targets that the mothership serves."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.planners.contract import Job, PaperOptions, Result
from drone_mothership_planner.planners.features import RATES, features_beyond
from drone_mothership_planner.schedule.routing import Visit
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import routing_of
from drone_mothership_planner.search.lns.state import State, is_valid

_SUPPORTED = (
    *("movement: free", "movement: roads", "rendezvous: targets", "rendezvous: anywhere"),
    *("no drones", "several drones", "pads", "max_sorties", "waiting: never"),
    *("serves_targets", "recoveries_per_stop", "single_visit", "end_is_base", "wind", "zones"),
    *("applies_to", "wires", *RATES),
)


class AdaptiveOptions(PaperOptions):
    paper_only = ("adaptive",)

    adaptive: bool = Field(
        True, description="With `preset=paper`: operators are chosen by adaptive weights"
    )


def refusals_at_targets(mission: Mission, objective: str) -> list[str]:
    idle = [] if mission.mothership.serves_targets else ["serves_targets: false"]
    return features_beyond(mission, (f"objective: {objective}", *_SUPPORTED)) + idle


def problem_at_targets(job: Job) -> Problem:
    """Builds the problem. A target that is not worth serving may still be worth stopping at."""
    world, mission, targets = job.world, job.mission, job.targets
    stops: Sequence[int] = range(len(mission.targets)) if mission.drones else targets
    if mission.mothership.single_visit:
        # Whoever stops there serves it, which only the search for reward can choose to do.
        stands = (target for target in stops if world.target_places[target])
        stops = targets = tuple(
            sorted({*targets, *(stands if mission.objective == "reward" else ())})
        )
    own = [place for target in stops for place in world.target_places[target]]
    if mission.rendezvous == "anywhere" and (
        away := [t for t in targets if not world.target_places[t]]
    ):
        own += world.ground.nearest_stops(world.target_points[away])
    ends = [place for place in world.rendezvous_places if place in (world.start, world.last)]
    places = world.open_to_drones([*ends, *own])
    return Problem.of(world, [(Visit(target),) for target in targets], places)


def earlier_twins(data: ProblemData) -> Ints:
    """Returns for each drone the last one before it that is just like it, or NONE."""
    drones, twins = data.drones.copy(), np.full(len(data.drones), NONE)
    drones["number"] = drones["flown"] = 0
    latest: dict[tuple[float, ...], int] = {}
    for index, record in enumerate(drones.tolist()):
        twins[index], latest[record] = latest.get(record, NONE), index
    return twins


def result_of(problem: Problem, state: State) -> Result | None:
    return Result(routing_of(problem, state)) if is_valid(state) else None
