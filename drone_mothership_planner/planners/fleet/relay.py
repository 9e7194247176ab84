"""A start for several drones: one drone's best sorties, dealt out in turn and overlapped."""

from collections.abc import Sequence

from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.numerics.sentinels import capped
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.split.network import Problem
from drone_mothership_planner.search.split.search import first_tour, improve
from drone_mothership_planner.search.valuation import valued
from drone_mothership_planner.world.ground import Place

# A drone needs some battery to wait while the mothership sees to the others.
_ENERGY_SHARE = 0.98
# The main search changes these sorties again, so a long time limit is not spent here.
_ITERATIONS_A_TARGET = 2000


def weakest_drone_alone(job: Job, places: Sequence[Place], drones: Sequence[int]) -> Routing | None:
    """Plans every sortie for the weakest drone. It takes point targets without windows."""
    world = job.world
    weakest = min(drones, key=lambda n: world.flight_models[n].flight_range)
    problem = Problem.of(world, job.targets, places, weakest)
    network, drone = problem.network, problem.network.drone
    # The mothership has only a share of its time for each drone.
    shared = network._replace(
        drive=capped(network.drive * len(drones)),
        leg=capped(network.leg * len(drones)),
        drone=drone._replace(flight_energy=drone.flight_energy * _ENERGY_SHARE),
    )
    for choice in (shared, network):
        if tour := first_tour(choice, new_rng(job.seed), job.budget.twin(0.3)):
            if not any(drone.airborne_at for drone in world.drones):
                job.report(valued(world, problem.routing(tour)).objective)
            budget = job.budget.part(1.0)
            budget.iterations_left = min(
                budget.iterations_left, _ITERATIONS_A_TARGET * len(job.targets)
            )
            tour = improve(choice, tour, budget, job.seed, job.threads, lambda _: None)
            return problem.routing(tour)
    return None


def staggered(alone: Routing, drones: Sequence[int]) -> Routing:
    """Deals one drone's sorties out to several, and overlaps them. A battery may then fall short."""
    launches, recoveries, count = alone.steps[::2], alone.steps[1::2], len(drones)
    steps = list(launches[:count])
    for number, recovery in enumerate(recoveries):
        steps += recovery, *launches[number + count : number + count + 1]
    flights = (flight._replace(drone=drones[n % count]) for n, flight in enumerate(alone.flights))
    return Routing(tuple(steps), tuple(flights))


def one_at_a_time(routing: Routing) -> Routing:
    """Launches each sortie where it was, but only once all before it are back."""
    launches = {step.subject: step for step in routing.steps if step.action == "launch"}
    steps = []
    for step in routing.steps:
        if step.action == "recover" and step.subject in launches:
            steps.append(launches[step.subject])
        if step.action != "launch":
            steps.append(step)
    return Routing(tuple(steps), routing.flights)
