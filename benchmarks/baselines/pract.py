"""PRACT, the practitioners' rule (Lorenz et al., appendix B.2): fly on until the battery says no."""

import numpy as np

from drone_mothership_planner import Mission
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.planners.contract import Job, Options, Planner, Result
from drone_mothership_planner.planners.features import REPLENISHMENT, features_beyond
from drone_mothership_planner.search.split.network import Problem, Tour
from drone_mothership_planner.search.split.search import first_tour


class Pract(Planner[Options]):
    name = "pract"
    summary = "Follows the shortest tour, and lands at the nearest location when it must."
    options = Options

    def refusals(self, mission: Mission) -> list[str]:
        hovers = any(drone.waiting != "land" for drone in mission.drones)
        return features_beyond(mission, REPLENISHMENT) + ["any `waiting` but land"] * hovers

    def plan(self, job: Job, options: Options) -> Result | None:
        problem = Problem.of(job.world, job.targets, job.world.rendezvous_places)
        net, battery = problem.network, problem.network.drone
        if not (tour := first_tour(net, new_rng(job.seed), job.budget)):
            return None
        cuts, launches, recoveries = [], [], []
        place, energy, previous = int(net.leg[-1, :-1].argmin()), -np.inf, 0
        for position, target in enumerate(tour.order):
            service = battery.hover_drain * net.service[target]
            energy -= net.hop[previous, target] + service
            if energy < net.least_back[target] or position - cuts[-1] >= battery.max_targets:
                if cuts:
                    recoveries.append(place := int(net.back[previous].argmin()))
                if (
                    net.out[target, place] + service + net.least_back[target]
                    > battery.flight_energy
                ):
                    place = int(net.out[target].argmin())
                cuts.append(position)
                launches.append(place)
                energy = battery.flight_energy - net.out[target, place] - service
            previous = target
        recoveries.append(int(net.back[previous].argmin()))
        cuts.append(len(tour.order))
        return Result(
            problem.routing(Tour(tour.order, *map(np.array, (cuts, launches, recoveries)), np.nan))
        )
