"""The solutions that the search may begin from."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.rng import new_dice
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.planners.fleet.airborne_recovery import Homecoming
from drone_mothership_planner.planners.fleet.seeds import may_tour
from drone_mothership_planner.planners.fleet.splits import one_drone_split, shared_between_docks
from drone_mothership_planner.schedule.routing import Routing, Step
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.search.lns.choosing import worth_flying
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import routing_of, state_of
from drone_mothership_planner.search.lns.search import improve
from drone_mothership_planner.search.lns.starts import ship_tour
from drone_mothership_planner.search.lns.state import is_valid
from drone_mothership_planner.search.lns.sweep_starts import WAVES_SHARE, best_waves, waves_heat
from drone_mothership_planner.search.orders import first_order, sweep_order
from drone_mothership_planner.search.orienteering.own_tour import own_tour
from drone_mothership_planner.world.ground import coordinates

_OWN_TOUR_SHARE, _WINDOWS_SHARE = 0.1, 0.25
_TRIMS = 4
_JOBS_A_CLUSTER = (10, 4, 25)


class Start(NamedTuple):
    """The jobs that `routing` leaves out are inserted in `order`."""

    routing: Routing
    order: Ints | None = None
    heat: float = 1.0


def starts_from(seed: Routing, heat: float, home: Homecoming) -> Iterator[Start]:
    """A drone that is in the air either goes on with its sortie, or comes home first."""
    launched = {step.subject for step in seed.steps if step.action == "launch"}
    going_on = {f.drone for number, f in enumerate(seed.flights) if number not in launched}
    coming_home = {f.drone for f in home.routing.flights}
    if not home.back_by and going_on == coming_home:
        yield Start(seed, None, heat)
    if coming_home or going_on:
        steps: list[Step] = []
        for step in seed.steps:
            if step.action == "recover" and step.subject not in launched:
                steps.append(step._replace(action="launch"))
            steps.append(step)
        relaunched = Routing(tuple(steps), seed.flights).keeping(
            lambda flight: flight.drone not in home.stranded and bool(flight.visits)
        )
        yield Start(_after(home, relaunched), None, heat)


def wave_starts(
    problem: Problem, job: Job, home: Homecoming, first: Routing | None = None
) -> Iterator[Start]:
    """Waves for the jobs that `first` leaves, to be flown after it."""
    first = first or Routing()
    wanted = ~np.isin(problem.tables.jobs["target"], list(first.targets))
    if waves := best_waves(problem, job.part(WAVES_SHARE), wanted):
        yield Start(_after(home, first.then(routing_of(problem, waves))), None, waves_heat(job))


def windows_first(problem: Problem, job: Job, home: Homecoming) -> Iterator[Start]:
    """Where few jobs have a window, they are planned by themselves and the rest come later."""
    jobs = problem.tables.jobs
    urgent = _by_windows(problem, np.flatnonzero(jobs["is_required"] & (jobs["closes"] < np.inf)))
    if not 0 < len(urgent) < len(jobs) / 4 or job.mission.mothership.path:
        return
    works = [problem.work[index] for index in urgent]
    small = Problem.of(job.world, works, problem.rendezvous_places, problem.drones)
    quiet = replace(job.part(_WINDOWS_SHARE), report=lambda _: None)
    state = improve(small, state_of(small, home.routing, home.back_by), quiet)
    if is_valid(state):
        yield from wave_starts(problem, job, Homecoming(), routing_of(small, state))


def own_tours(problem: Problem, job: Job, home: Homecoming) -> Iterator[Start]:
    """The mothership serves all that it can."""
    mission, jobs = job.mission, problem.tables.jobs
    if not (jobs["is_for_ship"].any() and may_tour(job)):
        return
    if mission.objective == "reward":
        yield Start(_after(home, own_tour(job.part(_OWN_TOUR_SHARE))))
    elif (jobs["is_for_ship"] & jobs["is_required"]).any():
        tour = ship_tour(problem, new_dice(job.seed), job.budget.twin(0.1))
        yield Start(_after(home, routing_of(problem, tour)))


def fresh_starts(problem: Problem, job: Job, home: Homecoming) -> Iterator[Start]:
    """The likeliest first, since there may be no time for the others."""
    mission, centres = job.mission, problem.centres
    if not len(centres):
        yield Start(home.routing)
        return
    if mission.objective == "reward" and mission.movement == "stations":
        yield from _chosen_splits(problem, job, home)
    order = _by_windows(problem, np.array(first_order(job, centres)))
    # A split takes every job, whatever the time allows.
    is_choosing = mission.objective == "reward" and mission.max_duration
    splits_first = not is_choosing and (len(problem.drones) == 1 or mission.movement == "stations")
    if splits_first:
        yield from _splits(problem, job, home, order)
    yield Start(home.routing, order)
    yield from (Start(home.routing, own) for own in _sweeps(job, centres))
    if not splits_first:
        yield from _splits(problem, job, home, order)


def _by_windows(problem: Problem, order: Ints) -> Ints:
    """The jobs whose windows close first come first."""
    return order[np.argsort(problem.tables.jobs["closes"][order], kind="stable")]


def _sweeps(job: Job, centres: Floats) -> Iterator[Ints]:
    world, rng = job.world, np.random.default_rng(job.seed)
    ends = coordinates([world.first, world.last])
    for size in _JOBS_A_CLUSTER if may_tour(job) else ():
        if len(centres) > 3 * size:
            yield sweep_order(centres, ends, len(centres) // size, rng, job.budget.twin(0.05))


def _chosen_splits(problem: Problem, job: Job, home: Homecoming) -> Iterator[Start]:
    """Of the jobs that are worth most, as many as seem to fit in `max_duration`."""
    everything, limit = np.arange(len(problem.work)), job.mission.max_duration
    order = worth_flying(problem, job.part(_OWN_TOUR_SHARE), everything) if limit else everything
    for _ in range(_TRIMS * (len(order) < len(everything))):
        start = next(_splits(problem, job, home, order), None)
        table = start and timetable(job.world, start.routing)
        if not (start and table and limit):
            return
        if table.makespan <= limit:
            yield start._replace(order=None, heat=waves_heat(job))
            return
        richest = np.argsort(-problem.tables.jobs["prize"][order], kind="stable")
        order = order[np.sort(richest[: int(0.95 * len(order) * limit / table.makespan)])]


def _splits(problem: Problem, job: Job, home: Homecoming, order: Ints) -> Iterator[Start]:
    world, jobs = job.world, problem.tables.jobs[order]
    wanted = jobs["is_for_drones"] & ~jobs["is_for_ship"]
    if (wanted & jobs["is_required"]).any():
        wanted &= jobs["is_required"]
    works = [problem.work[index] for index in order[wanted]]
    if not works or job.mission.movement == "course":
        return
    strongest = max(problem.drones, key=lambda n: world.drones[n].flight_range)
    if job.mission.movement == "stations":
        for drones in dict.fromkeys([tuple(problem.drones), (strongest,)]):
            yield Start(shared_between_docks(world, works, drones, home), order)
        return
    if routing := one_drone_split(world, works, problem.rendezvous_places, strongest):
        yield Start(_after(home, routing), order)


def _after(home: Homecoming, routing: Routing) -> Routing:
    """A landing at the base that needs no mothership stays the last step."""
    served = home.routing.targets
    steps = tuple(s for s in routing.steps if s.action != "serve" or s.subject not in served)
    whole = home.routing.then(Routing(steps, routing.flights).without(served, keeps_hops=True))
    count = len(home.routing.steps)
    first = count - home.unaided
    return Routing(
        whole.steps[:first] + whole.steps[count:] + whole.steps[first:count], whole.flights
    )
