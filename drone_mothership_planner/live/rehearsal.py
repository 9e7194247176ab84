"""Flies a plan in the simulator under random disturbances, with or without replanning."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from drone_mothership_planner.live.loop import IssuedPlan, ReplanningLoop, ReplanParams
from drone_mothership_planner.live.pack_names import with_packs_named_as_in
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.live.watch import Tolerances
from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.request.arguments import check_limits
from drone_mothership_planner.simulate.faults import Disturbances, Faults
from drone_mothership_planner.simulate.itinerary import Itinerary
from drone_mothership_planner.simulate.simulation import Simulation

_PARAMS = ReplanParams(
    {"iterations": 500, "threads": 1}, delivery=5.0, state_timeout=60.0, tolerances=Tolerances()
)
_REPORT_PERIOD = 10.0
_MOST_REPLANS = 200


@dataclass(frozen=True)
class Run:
    """The outcome of one simulated flight.

    `missed` are the targets that were wanted and not served; `replans` gives each replan's reason.
    `below_reserve` are the drones that used some of their reserve, but for a sortie that the plan
    itself marks `on_reserve`, and `reserve_used` is the largest share of a battery that one took.
    `lost_link` are those that passed their `link_range`, by at most `beyond_link` metres.
    """

    seconds: float
    missed: tuple[str, ...]
    ran_flat: tuple[str, ...]
    lowest_battery: float
    replans: tuple[str, ...] = ()
    below_reserve: tuple[str, ...] = ()
    lost_link: tuple[str, ...] = ()
    reserve_used: float = 0.0
    beyond_link: float = 0.0

    @property
    def is_complete(self) -> bool:
        """Whether the work was done and no battery ran flat, even at the cost of the reserve."""
        return not (self.missed or self.ran_flat)

    @property
    def is_success(self) -> bool:
        """Whether it is complete, and every drone kept its reserve."""
        return self.is_complete and not self.below_reserve


def rehearse(
    mission: Mission,
    plan: Plan,
    runs: int = 100,
    disturbances: Disturbances | None = None,
    *,
    seed: int = 0,
    replan: bool = False,
    iterations: int | None = None,
    on_run: Callable[[Run], object] | None = None,
) -> list[Run]:
    """Flies a plan `runs` times, each with its own disturbances, and returns the outcomes.

    `iterations` are for each replan, 500 by default. `on_run` gets each outcome as it is known.
    """
    check_limits(None, iterations, 0, None)
    if iterations and not replan:
        raise InvalidOptionError("iterations apply only to a rehearsal that replans")
    mission = with_packs_named_as_in(mission, plan)
    found, fleet = [], Fleet.of(mission)
    route = Itinerary(fleet, plan, Itinerary.frame_for(fleet, plan))
    for number in range(runs):
        faults = (disturbances or Disturbances()).draw(plan, np.random.default_rng([seed, number]))
        if replan:
            found.append(ClosedLoop(mission, plan, faults, iterations).run())
        else:
            flight = Simulation(fleet, plan, faults, route)
            flight.run()
            found.append(_outcome(mission, plan, flight, ()))
        if on_run:
            on_run(found[-1])
    return found


class ClosedLoop:
    """The simulator, driven by the same replanning loop as the planner node."""

    def __init__(
        self, mission: Mission, plan: Plan, faults: Faults, iterations: int | None = None
    ) -> None:
        search = {**_PARAMS.search, **({"iterations": iterations} if iterations else {})}
        params = replace(_PARAMS, search=search)
        self.flight = Simulation(Fleet.of(mission), plan, faults)
        self.situation = Situation(mission)
        self._first = plan
        self._loop = ReplanningLoop(
            self.situation, lambda: params, lambda: self.flight.time, self._deliver
        )
        self._loop.issue(Basis(mission, mission), plan)

    def run(self, on_report: Callable[["ClosedLoop"], None] = lambda _: None) -> Run:
        flight, idle_since = self.flight, math.inf
        reasons: list[str] = []
        while (
            flight.time < idle_since + _PARAMS.tolerances.interval and len(reasons) < _MOST_REPLANS
        ):
            flight.advance_to(flight.time + _REPORT_PERIOD)
            self._report()
            on_report(self)
            if cause := self._loop.poll(flight.time):
                reasons.append(cause.reason)
                self._loop.replan(cause)
            idle_since = math.inf if flight.state == "running" else min(idle_since, flight.time)
        return _outcome(self.situation.mission, self._first, flight, tuple(reasons))

    def _report(self) -> None:
        flight, situation = self.flight, self.situation
        situation.set_clock(flight.time)
        for state in flight.vehicles():
            situation.sightings.add(state, flight.time)
        assert situation.underway
        situation.note_status(
            situation.underway.id,
            flight.served,
            flight.time,
            flight.plan_time,
            1.0,
            packs=flight.packs(),
        )
        situation.follow(_PARAMS.state_timeout)

    def _deliver(self, issued: IssuedPlan) -> None:
        self.flight.advance_to(issued.start)
        self.flight.follow(Fleet.of(issued.basis.mission), issued.plan)


def _outcome(mission: Mission, plan: Plan, flight: Simulation, reasons: tuple[str, ...]) -> Run:
    accounted = {*flight.served, *(entry.target for entry in plan.unserved)}
    missed = tuple(t.id for t in mission.targets if t.id not in accounted and t.needs_work)
    return Run(
        flight.ended,
        missed,
        tuple(flight.ran_flat),
        flight.lowest_battery,
        reasons,
        below_reserve=tuple(flight.below_reserve),
        lost_link=tuple(flight.lost_link),
        reserve_used=max(flight.reserve_used.values(), default=0.0),
        beyond_link=max(flight.beyond_link.values(), default=0.0),
    )
