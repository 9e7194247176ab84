"""A solution, and the three of them that one search keeps."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.rng import Rng, new_rng
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.numerics.sequences import copy_all, copy_range
from drone_mothership_planner.schedule.steps import (
    FINISH,
    LAUNCH,
    RECOVER,
    SORTIE_FIELDS,
    STEP_FIELDS,
)
from drone_mothership_planner.search.lns.data import ProblemData

# What carries a task, besides a sortie's number and NONE.
SHIP, NEW = -2, -3
DROPPED = -1
TOLERATED_VIOLATION = 1e-6

STEP = record_type(
    **STEP_FIELDS,
    via=int,  # a place that the mothership passes on its way here, or NONE
    post=int,  # with `link_range`: the one at its stop
    airborne=int,  # a bit for each drone that is in the air just before it
    latest_start=float,  # the latest begin that keeps the makespan
    latest_arrival=float,  # the same for reaching it and the rest of its stop
    latest_departure=float,  # the same for leaving its stop
    forward_slack=float,  # how late the mothership may get here before a window or a battery is missed
)
SORTIE = record_type(
    **SORTIE_FIELDS,
    is_open=bool,
    is_stale=bool,
    is_new=bool,  # it has never been evaluated
    is_outbound=bool,  # it is recovered after the end of a window
    first=int,  # tasks
    last=int,
    targets=int,
    stretches=int,  # how often it begins a new stretch of scanning
    launch=int,  # steps, as of the last evaluation
    recovery=int,
    origin=int,  # nodes
    goal=int,
    launch_place=int,  # on a course
    lag=int,  # on a course: places let pass before its recovery; NONE keeps that where it is
    metres=float,
    saving=float,  # seconds, from the tasks that it flies through without a stop
    span=float,  # the mothership's time from leaving the launch to reaching the recovery
    lacks=float,  # how much of its spare energy its pack cannot give
    reach=float,  # with `link_range`: the metres to its farthest point from its origin
    beyond=float,  # the sum of the metres by which its points are out of range of its origin
    turn_x=float,  # where the mothership is farthest from the line between its ends
    turn_y=float,
    first_fix=int,  # NONE unless its link depends on the timing
    last_fix=int,
)
LINK = record_type(before=int, after=int, carrier=int, visit=int, step=int)
TOTALS = record_type(
    steps=int,
    slots=int,  # no sortie from here on is open
    culprit=int,  # the step that breaks the structure
    left_out=int,
    missing=int,  # required tasks left out
    uncollected_prize=float,  # their prizes
    reward=float,
    makespan=float,
    crowd=float,  # how many drones finish about last
    violation=float,
    guided_cost=float,  # the objective, plus terms that reward slack
    objective=float,
    rank=float,  # what the best solution is chosen by
)


class State(NamedTuple):
    """A solution. `steps` begins and ends with a FINISH step, at the first and the last place."""

    steps: Records
    sorties: Records
    links: Records  # [task]
    totals: Record


class Search(NamedTuple):
    current: State
    trial: State
    best: State
    rng: Rng
    waiting: Ints  # tasks to be inserted
    keys: Floats


def new_search(start: State, seed: int, stream: int = 0) -> Search:
    size = 3 * len(start.links) + 20
    current, trial, best = (duplicate(start) for _ in range(3))
    best.totals["rank"] = np.inf
    return Search(
        current, trial, best, new_rng(seed, stream), np.zeros(size, np.int64), np.zeros(size)
    )


def is_valid(state: State) -> bool:
    totals = state.totals
    return bool(
        totals["missing"] == 0
        and totals["violation"] <= TOLERATED_VIOLATION
        and totals["rank"] < np.inf
    )


def objective_of(state: State) -> float | None:
    """Returns the objective as the user sees it, or None unless the solution is valid."""
    return abs(float(state.totals["objective"])) if is_valid(state) else None


def empty_state(data: ProblemData, more_slots: int = 0) -> State:
    tasks, drones = data.tasks, len(data.drones)
    slots = 2 * len(tasks) + 2 * drones + (len(data.places) if drones else 0) + 4 + more_slots
    state = State(
        np.zeros(2 * slots + len(tasks) + 2, STEP),
        np.zeros(slots, SORTIE),
        np.zeros(len(tasks), LINK),
        np.zeros(1, TOTALS)[0],
    )
    state.links["carrier"], state.links["visit"] = NONE, 2 * np.arange(len(tasks))
    ends = state.steps[:2]
    state.steps["via"] = NONE
    ends["action"], ends["deadline"] = FINISH, np.inf
    ends["place"] = data.rules["first"], data.rules["last"]
    state.totals["steps"] = 2
    recount(tasks, state)
    return state


def recount(tasks: Records, state: State) -> None:
    """Sets the totals that follow from which tasks are left out."""
    totals, is_left_out = state.totals, state.links["carrier"] == NONE
    totals["left_out"] = is_left_out.sum()
    totals["missing"] = tasks["is_required"][is_left_out].sum()
    totals["uncollected_prize"] = tasks["prize"][is_left_out].sum()
    totals["reward"] = tasks["reward"][~is_left_out].sum()


def duplicate(state: State) -> State:
    steps, sorties, links = (np.zeros(len(part), part.dtype) for part in state[:3])
    copy = State(steps, sorties, links, np.zeros(1, TOTALS)[0])
    overwrite(state, copy)
    return copy


@kernel
def overwrite(source: State, target: State) -> None:
    copy_state(source, target)


@inner
def copy_state(source: State, target: State) -> None:
    copy_range(source.steps, target.steps, 0, source.totals.steps)
    copy_range(source.sorties, target.sorties, 0, source.totals.slots)
    copy_all(source.links, target.links)
    copy_totals(source.totals, target.totals)


@inner
def copy_totals(a: Record, b: Record) -> None:
    b.steps, b.slots, b.left_out, b.missing = a.steps, a.slots, a.left_out, a.missing
    b.uncollected_prize = a.uncollected_prize
    b.reward = a.reward
    b.makespan = a.makespan
    b.violation = a.violation
    b.crowd, b.guided_cost, b.objective, b.rank = a.crowd, a.guided_cost, a.objective, a.rank


@inner
def stop_bounds(state: State, index: int) -> tuple[int, int]:
    """Returns the first and last step of a step's stop, the two FINISH steps aside."""
    steps, first, last = state.steps, index, index
    while first > 1 and steps[first - 1].place == steps[index].place:
        first -= 1
    while last < state.totals.steps - 2 and steps[last + 1].place == steps[index].place:
        last += 1
    return first, last


@inner
def is_handling(step: Record) -> bool:
    return step.action == LAUNCH or step.action == RECOVER


@inner
def step_near(state: State, task: int, at_end: bool) -> int:
    """Returns the step that serves a task, or one end of the sortie that does; NONE if it is left out."""
    link = state.links[task]
    if link.carrier < 0:
        return link.step if link.carrier == SHIP else NONE
    sortie = state.sorties[link.carrier]
    return sortie.recovery if at_end or sortie.is_airborne else sortie.launch
