"""Orienteering by PyVRP, as a tour with prizes and a longest distance."""

import numpy as np

from drone_mothership_planner import Mission, UnsupportedMissionError
from drone_mothership_planner.planners.contract import Job, Options, Planner, Result
from drone_mothership_planner.schedule.routing import Routing, Step

# PyVRP counts in whole numbers; the longest leg becomes this many.
_UNITS = 100_000


class PyvrpTour(Planner[Options]):
    name = "pyvrp"
    summary = "A closed tour of the mothership alone."
    options = Options

    def refusals(self, mission: Mission) -> list[str]:
        is_plain = mission.mothership.serves_targets and not mission.mothership.end
        return (
            []
            if is_plain and not any(t.window or t.service_time for t in mission.targets)
            else ["this mission"]
        )

    def plan(self, job: Job, options: Options) -> Result | None:
        try:
            import pyvrp
            from pyvrp.stop import MaxRuntime
        except ImportError:
            raise UnsupportedMissionError(
                "this baseline needs `pip install -r requirements/benchmarks.txt`"
            ) from None
        world, mission = job.world, job.mission
        places = [world.first, *(world.target_places[target][0] for target in job.targets)]
        seconds = world.ground.travel_times(places)
        scale = _UNITS / seconds.max()
        legs = np.ceil(seconds * scale).astype(int)
        targets = [mission.targets[target] for target in job.targets]
        # Even the least prize outweighs the longest detour.
        per_reward = 2 * _UNITS / min(target.reward for target in targets)
        limit = {"max_distance": int(mission.max_duration * scale)} if mission.max_duration else {}
        data = pyvrp.ProblemData(
            [pyvrp.Location(*place.xy) for place in places],
            [
                pyvrp.Client(n, prize=int(t.reward * per_reward), required=mission.requires(t))
                for n, t in enumerate(targets, 1)
            ],
            [pyvrp.Depot(0)],
            [pyvrp.VehicleType(1, **limit)],
            [legs],
            [np.zeros_like(legs)],
        )
        found = pyvrp.solve(
            data, MaxRuntime(job.budget.seconds_left), seed=job.seed, collect_stats=False
        )
        if not found.is_feasible():
            return None
        visits = [
            visit.idx for route in found.best.routes() for visit in route if visit.is_client()
        ]
        return Result(Routing(tuple(Step("serve", job.targets[v], places[v + 1]) for v in visits)))
