"""The solutions that the search may begin from."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.planners.fleet.airborne_recovery import AirborneRecovery
from drone_mothership_planner.planners.fleet.seeds import may_tour
from drone_mothership_planner.planners.fleet.shares import by_regions, even_stretches, sectors
from drone_mothership_planner.planners.fleet.splits import shared_between_docks
from drone_mothership_planner.schedule.routing import Routing, Step, Work
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.search.lns.choosing import worth_flying
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import routing_of, state_of
from drone_mothership_planner.search.lns.search import improve
from drone_mothership_planner.search.lns.starts import ship_tour
from drone_mothership_planner.search.lns.state import is_valid
from drone_mothership_planner.search.lns.sweep_starts import SWEEP_SHARE, best_sweeps, sweep_heat
from drone_mothership_planner.search.orders import cluster_order, first_order
from drone_mothership_planner.search.orienteering.own_tour import own_tour
from drone_mothership_planner.search.split.one_drone import one_drone_split
from drone_mothership_planner.search.tandem.search import best_tandem, is_tandem
from drone_mothership_planner.world.ground import coordinates
from drone_mothership_planner.world.homing import only_lands
from drone_mothership_planner.world.link_reach import has_short_link
from drone_mothership_planner.world.world import World

_OWN_TOUR_SHARE, _WINDOWS_SHARE = 0.1, 0.25
_TANDEM_SHARE, _TANDEM_HOT_TARGETS = 0.75, 30
_REGIONS_SHARE, _TRIMS = 0.05, 4
_SHARED_HOT_TASKS, _SHARED_HEAT = 100, 0.45
_RIVAL_SWEEPS, _RIVAL_SWEEP_TASKS = 6, 1000
_TASKS_A_CLUSTER = (10, 4, 25)


class Start(NamedTuple):
    """The tasks that `routing` leaves out are inserted in `order`.

    One that `has_rivals` is followed by another that is as likely, and is worth the time to try.
    """

    routing: Routing
    order: Ints | None = None
    heat: float = 1.0
    has_rivals: bool = False


def starts_from(seed: Routing, heat: float, recovery: AirborneRecovery) -> Iterator[Start]:
    """Yields a seed with its airborne drones going on with their sorties, and coming home first."""
    launched = seed.launches
    going_on = {f.drone for number, f in enumerate(seed.flights) if number not in launched}
    coming_home = {f.drone for f in recovery.routing.flights}
    if not recovery.back_by and going_on == coming_home:
        yield Start(seed, None, heat)
    if coming_home or going_on:
        steps: list[Step] = []
        for step in seed.steps:
            if step.action == "recover" and step.subject not in launched:
                steps.append(step._replace(action="launch"))
            steps.append(step)
        relaunched = Routing(tuple(steps), seed.flights).keeping(
            lambda flight: flight.drone not in recovery.stranded and bool(flight.visits)
        )
        yield Start(_after(recovery, relaunched), None, heat)


def sweep_starts(
    problem: Problem, job: Job, recovery: AirborneRecovery, first: Routing | None = None
) -> Iterator[Start]:
    """Yields a sweep of the tasks that `first` leaves, to be flown after it."""
    first = first or Routing()
    wanted = ~np.isin(problem.data.tasks["target"], list(first.targets))
    sweeps = best_sweeps(problem, job.part(SWEEP_SHARE), wanted)
    # Under a short link the search keeps the order of the stops, and a sweep says little of its worth.
    has_rivals = has_short_link(job.world) and len(problem.work) <= _RIVAL_SWEEP_TASKS
    sweeps = sweeps[: _RIVAL_SWEEPS if has_rivals else 1]
    for swept in sweeps:
        routing = _after(recovery, first.then(routing_of(problem, swept)))
        yield Start(routing, None, sweep_heat(job), has_rivals)


def windows_first(problem: Problem, job: Job, recovery: AirborneRecovery) -> Iterator[Start]:
    """Yields a start that plans the tasks with windows by themselves, if they are few."""
    tasks = problem.data.tasks
    urgent = _by_windows(problem, np.flatnonzero(tasks["is_required"] & (tasks["closes"] < np.inf)))
    if not 0 < len(urgent) < len(tasks) / 4 or job.mission.mothership.path:
        return
    works = [problem.work[index] for index in urgent]
    small = Problem.of(job.world, works, problem.rendezvous_places, problem.drones)
    quiet = job.part(_WINDOWS_SHARE).quietly()
    state = improve(small, state_of(small, recovery.routing, recovery.back_by), quiet)
    if is_valid(state):
        yield from sweep_starts(problem, job, AirborneRecovery(), routing_of(small, state))


def tandem_starts(problem: Problem, job: Job) -> Iterator[Start]:
    """Yields the best split of an annealed order, if one drone takes one target at a time."""
    if is_tandem(problem):
        heat = min(_TANDEM_HOT_TARGETS / len(problem.work), 1.0) ** 2
        yield Start(best_tandem(problem, job.part(_TANDEM_SHARE)), None, heat)


def own_tours(problem: Problem, job: Job, recovery: AirborneRecovery) -> Iterator[Start]:
    """Yields a start in which the mothership serves all that it can."""
    mission, tasks = job.mission, problem.data.tasks
    if not (tasks["is_for_ship"].any() and may_tour(job)):
        return
    if mission.objective == "reward":
        yield Start(_after(recovery, own_tour(job.part(_OWN_TOUR_SHARE))))
    elif (tasks["is_for_ship"] & tasks["is_required"]).any():
        tour = ship_tour(problem, new_rng(job.seed), job.budget.twin(0.1))
        yield Start(_after(recovery, routing_of(problem, tour)))


def fresh_starts(problem: Problem, job: Job, recovery: AirborneRecovery) -> Iterator[Start]:
    """Yields the other starts, the likeliest first, since there may be no time for all."""
    mission, centres = job.mission, problem.centres
    if not len(centres):
        yield Start(recovery.routing)
        return
    if mission.objective == "reward" and mission.movement == "stations":
        yield from _chosen_splits(problem, job, recovery)
    order = _by_windows(problem, np.array(first_order(job, centres)))
    # A split takes every task, whatever the time allows.
    is_choosing = mission.objective == "reward" and mission.max_duration
    splits_first = not is_choosing and (len(problem.drones) == 1 or mission.movement == "stations")
    if splits_first:
        yield from _splits(problem, job, recovery, order)
    yield Start(recovery.routing, order)
    yield from (Start(recovery.routing, own) for own in _cluster_orders(job, centres))
    if not splits_first:
        yield from _splits(problem, job, recovery, order)


def _by_windows(problem: Problem, order: Ints) -> Ints:
    """Sorts tasks by when their windows close."""
    return order[np.argsort(problem.data.tasks["closes"][order], kind="stable")]


def _cluster_orders(job: Job, centres: Floats) -> Iterator[Ints]:
    world, generator = job.world, np.random.default_rng(job.seed)
    ends = coordinates([world.first, world.last])
    for size in _TASKS_A_CLUSTER if may_tour(job) else ():
        if len(centres) > 3 * size:
            yield cluster_order(
                centres, ends, len(centres) // size, generator, job.budget.twin(0.05)
            )


def _chosen_splits(problem: Problem, job: Job, recovery: AirborneRecovery) -> Iterator[Start]:
    """Yields a split of the richest tasks, as many as seem to fit in `max_duration`."""
    everything, limit = np.arange(len(problem.work)), job.mission.max_duration
    order = worth_flying(problem, job.part(_OWN_TOUR_SHARE), everything) if limit else everything
    for _ in range(_TRIMS * (len(order) < len(everything))):
        start = next(_splits(problem, job, recovery, order), None)
        table = start and timetable(job.world, start.routing)
        if not (start and table and limit):
            return
        if table.makespan <= limit:
            yield start._replace(order=None, heat=sweep_heat(job))
            return
        richest = np.argsort(-problem.data.tasks["prize"][order], kind="stable")
        order = order[np.sort(richest[: int(0.95 * len(order) * limit / table.makespan)])]


def _splits(problem: Problem, job: Job, recovery: AirborneRecovery, order: Ints) -> Iterator[Start]:
    world, tasks = job.world, problem.data.tasks[order]
    wanted = tasks["is_for_drones"] & ~tasks["is_for_ship"]
    if (wanted & tasks["is_required"]).any():
        wanted &= tasks["is_required"]
    works = [problem.work[index] for index in order[wanted]]
    if not works or job.mission.movement == "course":
        return
    strongest = strongest_of(world, problem.drones)
    if job.mission.movement == "stations":
        workers = [number for number in problem.drones if not only_lands(world, number)]
        for shares, drones in _sharings(job, works, workers, strongest):
            routing = shared_between_docks(world, shares, drones, recovery)
            yield Start(routing, order, _shared_heat(world, len(works)), has_rivals=len(drones) > 1)
        return
    if alone := one_drone_split(world, works, problem.rendezvous_places, strongest):
        yield Start(_after(recovery, alone), order)


def strongest_of(world: World, drones: Sequence[int]) -> int:
    """Returns the drone with the longest range, of those that may work if there are any."""
    return max(
        drones, key=lambda n: (not only_lands(world, n), world.flight_models[n].flight_range)
    )


def _shared_heat(world: World, count: int) -> float:
    """Much heat would undo the shape of the shares, which a search of many tasks cannot find again."""
    is_choosing = world.mission.objective == "reward"
    return 1.0 if is_choosing else min(max(_SHARED_HOT_TASKS / count, _SHARED_HEAT), 1.0)


def _sharings(
    job: Job, works: list[Work], drones: Sequence[int], strongest: int
) -> Iterator[tuple[list[list[Work]], Sequence[int]]]:
    # From a single dock, stretches of a tour never beat sectors.
    has_docks = len(job.world.rendezvous_places) > 2
    if len(drones) > 1 and has_docks:
        yield even_stretches(job.world, works, drones), drones
    if len(drones) > 1:
        yield sectors(job, works, drones), drones
        if shares := by_regions(job.part(_REGIONS_SHARE), works, drones):
            yield shares, drones
    if len(drones) == 1 or has_docks:
        yield [works], [strongest]


def _after(recovery: AirborneRecovery, routing: Routing) -> Routing:
    """Puts a routing after the recoveries. A landing at the base without the mothership stays last."""
    served = recovery.routing.targets
    steps = tuple(s for s in routing.steps if s.action != "serve" or s.subject not in served)
    whole = recovery.routing.then(Routing(steps, routing.flights).without(served, keeps_hops=True))
    count = len(recovery.routing.steps)
    first = count - recovery.unaided
    return Routing(
        whole.steps[:first] + whole.steps[count:] + whole.steps[first:count], whole.flights
    )
