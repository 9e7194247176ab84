"""The solutions that the search may begin from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.arrays import Floats, Ints
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.planners.fleet.homecoming import Homecoming
from drone_mothership_planner.planners.fleet.seeds import may_tour
from drone_mothership_planner.planners.fleet.splits import one_drone_split, shared_between_docks
from drone_mothership_planner.planners.search.chance import new_dice
from drone_mothership_planner.planners.search.orders import first_order, sweep_order
from drone_mothership_planner.planners.steps.problem import Problem
from drone_mothership_planner.planners.steps.routings import routing_of
from drone_mothership_planner.planners.steps.starts import ship_tour
from drone_mothership_planner.planners.subtours.own_tour import own_tour
from drone_mothership_planner.schedule.paths import ends_of
from drone_mothership_planner.schedule.routing import Routing, Step
from drone_mothership_planner.world.ground import coordinates

_OWN_TOUR_SHARE = 0.1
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


def fresh_starts(problem: Problem, job: Job, home: Homecoming) -> Iterator[Start]:
    """The likeliest first, since there may be no time for the others."""
    world, mission, jobs = job.world, job.mission, problem.tables.jobs
    centres = ends_of(world, problem.work).mean(axis=1)
    if not len(centres):
        yield Start(home.routing)
        return
    order = _by_windows(problem, np.array(first_order(job, centres)))
    if mission.mothership.serves_targets and mission.objective == "reward" and may_tour(job):
        yield Start(_after(home, own_tour(job.part(_OWN_TOUR_SHARE))))
    elif (jobs["is_for_ship"] & jobs["is_required"]).any() and may_tour(job):
        tour = ship_tour(problem, new_dice(job.seed), job.budget.twin(0.2))
        yield Start(_after(home, routing_of(problem, tour)), order)
    if len(problem.drones) == 1 or mission.movement == "stations":
        yield from _splits(problem, job, home, order)
    yield Start(home.routing, order)
    yield from (Start(home.routing, own) for own in _sweeps(job, centres))
    if len(problem.drones) > 1 and mission.movement != "stations":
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
    usable = problem.tables.places["is_rendezvous"]
    places = [p for p, ok in zip(problem.places, usable, strict=True) if ok]
    if routing := one_drone_split(world, works, places, strongest):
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
