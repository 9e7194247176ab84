"""Missions that are known to have a plan, being drawn tight round a random one."""

import math

from hypothesis import assume, reject
from hypothesis import strategies as st

from drone_mothership_planner import InvalidPlanError, MothershipError
from drone_mothership_planner.planners.contract import Result
from drone_mothership_planner.request.assembly import assemble
from drone_mothership_planner.schedule.routing import Flight, Routing, Step, Visit
from drone_mothership_planner.world.reach import mothership_can_serve
from drone_mothership_planner.world.world import World
from support.strategies import missions

_PLENTY = 1e5


@st.composite
def missions_with_a_plan(draw):
    job = draw(missions())
    assume(job.drones and job.targets)
    assume(all(drone.speed > math.hypot(job.wind.east, job.wind.north) for drone in job.drones))
    free = {"endurance": _PLENTY, "max_sorties": None, "max_targets": None, "battery": 1.0}
    loose = job.replace(
        max_duration=None,
        drones=[drone.replace(**free) for drone in job.drones],
        targets=[target.replace(window=None, required=True) for target in job.targets],
    )
    try:
        routing = _any_routing(World(loose), draw(st.randoms(use_true_random=False)))
        slack = draw(st.sampled_from([1.1, 1.5]))
        tight = _drawn_tight(job, loose, _plan_of(loose, routing), slack)
        return tight, _plan_of(tight, routing)
    except MothershipError:
        reject()


def _plan_of(job, routing):
    return assemble(World(job), Result(routing), "by chance", {})


def _any_routing(world, rng):
    """Steps at random places, which along a path or between docks are then put in order."""
    mission, places = world.mission, list(world.rendezvous_places)
    if mission.rendezvous == "anywhere":
        places += world.ground.nearest_stops(world.target_points * 0.8)
    if not places:
        raise InvalidPlanError("there is nowhere to launch")
    flights = [Flight(n, ()) for n, drone in enumerate(world.drones) if drone.airborne_at]
    out, steps = {flight.drone: number for number, flight in enumerate(flights)}, []
    for target in range(len(mission.targets)):
        drone = rng.randrange(len(world.drones))
        if (
            not mission.mothership.path
            and mothership_can_serve(world, target)
            and rng.random() < 0.3
        ):
            steps.append(Step("serve", target, world.target_places[target][0]))
            continue
        if drone in out and rng.random() < 0.6:
            steps.append(Step("recover", out.pop(drone), rng.choice(places)))
        if drone not in out:
            out[drone] = len(flights)
            steps.append(Step("launch", len(flights), rng.choice(places)))
            flights.append(Flight(drone, ()))
        edges = zip(*world.edges[target], strict=True) if target in world.edges else ()
        scans = [Visit(target, (tuple(a), tuple(b)), n) for n, (a, b) in enumerate(edges)]
        flight = flights[out[drone]]
        flights[out[drone]] = flight._replace(visits=(*flight.visits, *(scans or [Visit(target)])))
    steps += [Step("recover", number, rng.choice(places)) for number in out.values()]
    if mission.mothership.path:
        ordered = sorted((step.place for step in steps), key=lambda place: place.offset)
        steps = [step._replace(place=place) for step, place in zip(steps, ordered, strict=True)]
    if mission.movement == "stations":
        steps = _from_dock_to_dock(world, steps, flights)
    return Routing(tuple(steps), tuple(flights))


def _from_dock_to_dock(world, steps, flights):
    latest = {}
    for index, step in enumerate(steps):
        drone = flights[step.subject].drone
        if step.action == "launch":
            dock = steps[latest[drone]].place if drone in latest else world.first
            steps[index] = step._replace(place=dock)
        latest[drone] = index
    for index in latest.values():
        steps[index] = steps[index]._replace(place=world.last)
    return steps


def _drawn_tight(job, loose, plan, slack):
    """Each limit that the mission had is set a little beyond what the plan needs."""
    drones = []
    for drone, given in zip(loose.drones, job.drones, strict=True):
        own = [s for s in plan.sorties if s.drone.startswith(drone.id)]
        used = max((1 - s.waypoints[-1].battery for s in own), default=0.0) * _PLENTY
        sorties = max((sum(s.drone == other.drone for other in own) for s in own), default=1)
        targets = max((len(sortie.targets) for sortie in own), default=1)
        drones.append(
            drone.replace(
                endurance=(used * slack + 1) / (1 - drone.reserve),
                max_sorties=given.max_sorties and sorties,
                max_targets=given.max_targets and max(targets, 1),
            )
        )
    tracks = plan.mothership, *(sortie.waypoints for sortie in plan.sorties)
    served = {point.target: point.arrive for track in tracks for point in track}
    margin = (slack - 1) * plan.summary.makespan + 1
    targets = [
        target.replace(window=(max(served[target.id] - margin, 0), served[target.id] + margin))
        if given.window
        else target
        for target, given in zip(loose.targets, job.targets, strict=True)
    ]
    limit = job.max_duration and math.ceil(plan.summary.makespan * slack + 1)
    return loose.replace(drones=drones, targets=targets, max_duration=limit)
