"""A planner from another package, written against 1.0.0. It must keep working as it stands."""

import numpy as np

from drone_mothership_planner.planners.contract import Options, Planner, Result, features_beyond
from drone_mothership_planner.schedule.routing import Flight, Routing, Step, Visit, reversed_work


class NearestOptions(Options):
    backwards: bool = False


class Nearest(Planner[NearestOptions]):
    name = "nearest"
    summary = "A sortie for each target, from the stop with the shortest flight."
    options = NearestOptions

    def refusals(self, mission):
        supported = ["objective: makespan", "movement: roads", "movement: free", "several drones"]
        supported += ["rendezvous: locations", "serves_targets", "lines", "wind", "zones"]
        return features_beyond(mission, supported)

    def plan(self, job, options):
        world, routing = job.world, Routing()
        drone = max(range(len(world.drones)), key=lambda number: world.drones[number].speed)
        stops = [*world.rendezvous_places, world.first, world.last]
        points = np.array([stop.xy for stop in stops])
        nearest = world.ground.nearest_stops(world.target_points)
        drives = world.ground.travel_times([world.first, *nearest])[0, 1:]
        for target in sorted(job.required, key=drives.__getitem__, reverse=options.backwards):
            job.budget.spend(1)
            if world.mission.mothership.serves_targets and world.target_places[target]:
                routing = routing.then(
                    Routing((Step("serve", target, world.target_places[target][0]),))
                )
                continue
            work = (Visit(target),)
            if target in world.edges:
                tails, heads = world.edges[target]
                scans = zip(map(tuple, tails.tolist()), map(tuple, heads.tolist()), strict=True)
                work = reversed_work(tuple(Visit(target, scan, n) for n, scan in enumerate(scans)))
            seconds = world.airspace.times(
                world.drones[drone].speed, points, world.target_points[[target]]
            )
            stop = stops[seconds[:, 0].argmin()]
            routing = routing.then(Routing.in_sequence([(stop, Flight(drone, work), stop)]))
        job.report(None)
        return Result(routing, notices=(f"planned with seed {job.seed}",))
