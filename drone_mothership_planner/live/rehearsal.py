"""Flies a plan in the simulator under chance disturbances, with or without replanning."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.live.watch import Tolerances, Watch
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.simulate.faults import Disturbances, Faults
from drone_mothership_planner.simulate.simulation import Simulation

_REPORT_PERIOD, _LEAD, _STATE_TIMEOUT = 10.0, 5.0, 60.0
_ITERATIONS = 500
_MOST_REPLANS = 200


@dataclass(frozen=True)
class Run:
    """`missed` are the targets that were wanted and not served; `replans` gives each one's reason."""

    seconds: float
    missed: tuple[str, ...]
    ran_flat: tuple[str, ...]
    lowest_battery: float
    replans: tuple[str, ...] = ()

    @property
    def is_complete(self) -> bool:
        return not (self.missed or self.ran_flat)


def rehearse(
    mission: Mission,
    plan: Plan,
    runs: int = 100,
    disturbances: Disturbances | None = None,
    *,
    seed: int = 0,
    replan: bool = False,
) -> list[Run]:
    """Each run of a plan, flown with its own disturbances."""
    found = []
    for number in range(runs):
        faults = (disturbances or Disturbances()).draw(plan, np.random.default_rng([seed, number]))
        if replan:
            found.append(ClosedLoop(mission, plan, faults).run())
        else:
            flight = Simulation(Fleet.of(mission), plan, faults)
            flight.run()
            found.append(_outcome(mission, plan, flight, ()))
    return found


class ClosedLoop:
    """The simulator, with the planner node's way of watching it and planning again."""

    def __init__(self, mission: Mission, plan: Plan, faults: Faults) -> None:
        self.flight = Simulation(Fleet.of(mission), plan, faults)
        self.situation = Situation(mission)
        self._first = plan
        self._watch = Watch(self.situation)
        self._tolerances = Tolerances()
        self._reasons: list[str] = []
        self.situation.begin(Basis(mission, mission), plan, "0", 0.0, continues=False)

    def run(self, on_report: Callable[["ClosedLoop"], None] = lambda _: None) -> Run:
        flight, idle_since = self.flight, math.inf
        while (
            flight.time < idle_since + self._tolerances.interval
            and len(self._reasons) < _MOST_REPLANS
        ):
            flight.advance_to(flight.time + _REPORT_PERIOD)
            self._report()
            on_report(self)
            emergency = self._watch.emergency(self._tolerances)
            if reason := emergency or self._watch.reason(flight.time, self._tolerances):
                self._replan(reason, is_emergency=bool(emergency))
            idle_since = math.inf if flight.state == "running" else min(idle_since, flight.time)
        return _outcome(self.situation.mission, self._first, flight, tuple(self._reasons))

    def _report(self) -> None:
        flight, situation = self.flight, self.situation
        situation.set_clock(flight.time)
        for state in flight.vehicles():
            situation.sightings.add(state, flight.time)
        assert situation.underway
        situation.note_status(
            situation.underway.id, flight.served, flight.time, flight.plan_time, 1.0
        )
        situation.follow(_STATE_TIMEOUT)

    def _replan(self, reason: str, is_emergency: bool) -> None:
        flight, found = self.flight, None
        self._reasons.append(reason)
        with suppress(MothershipError):
            found = self._watch.replanning(
                self._tolerances,
                _STATE_TIMEOUT,
                _LEAD,
                is_emergency,
                iterations=_ITERATIONS,
                threads=1,
            )()
        if found and found.plan:
            basis = found.handover.basis
            flight.advance_to(flight.time + (found.handover.time or 0.0) - flight.plan_time)
            flight.follow(Fleet.of(basis.mission), found.plan)
            self.situation.begin(
                basis, found.plan, str(len(self._reasons)), flight.time, continues=True
            )
        if not found or found.failure:
            self._watch.note_failure(flight.time)


def _outcome(mission: Mission, plan: Plan, flight: Simulation, reasons: tuple[str, ...]) -> Run:
    accounted = {*flight.served, *(entry.target for entry in plan.unserved)}
    missed = tuple(t.id for t in mission.targets if t.id not in accounted and t.needs_work)
    return Run(flight.ended, missed, tuple(flight.ran_flat), flight.lowest_battery, reasons)
