"""Flies a plan in the simulator under chance disturbances, with or without replanning."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from drone_mothership_planner.live.replanning import replan
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.live.watch import Tolerances, Watch
from drone_mothership_planner.model.errors import InvalidOptionError, MothershipError
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.simulate import Faults, Simulation

_REPORT_PERIOD, _LEAD, _STATE_TIMEOUT = 10.0, 5.0, 60.0
_ITERATIONS = 500
_MOST_REPLANS = 200


@dataclass(frozen=True)
class Disturbances:
    """A run is up to `slower` and `drain` (shares) worse than planned, and loses one drone with the
    chance `loss`.
    """

    slower: float = 0.1
    drain: float = 0.1
    loss: float = 0.0

    def __post_init__(self) -> None:
        for name, most in (("slower", 10), ("drain", 10), ("loss", 1)):
            if not 0 <= getattr(self, name) <= most:
                raise InvalidOptionError(
                    f"{name} should be from 0 to {most}, not {getattr(self, name)}"
                )

    def draw(self, plan: Plan, rng: np.random.Generator) -> Faults:
        slowness, drain = (1 + rng.uniform(0, share) for share in (self.slower, self.drain))
        if not plan.sorties or rng.random() >= self.loss:
            return Faults(slowness, drain)
        sortie = plan.sorties[rng.integers(len(plan.sorties))]
        return Faults(slowness, drain, {sortie.drone: rng.uniform(sortie.start, sortie.end)})


@dataclass(frozen=True)
class Run:
    """`missed` are the targets that were wanted and not served."""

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
    replans: bool = False,
) -> Iterator[Run]:
    """Each run of a plan, flown with its own disturbances."""
    for number in range(runs):
        faults = (disturbances or Disturbances()).draw(plan, np.random.default_rng([seed, number]))
        if replans:
            yield ClosedLoop(mission, plan, faults).run()
        else:
            flight = Simulation(Fleet.of(mission), plan, faults)
            flight.run()
            yield _outcome(mission, plan, flight, ())


class ClosedLoop:
    """The simulator, with the planner node's way of watching it and planning again."""

    def __init__(self, mission: Mission, plan: Plan, faults: Faults) -> None:
        self.flight, self.situation = (
            Simulation(Fleet.of(mission), plan, faults),
            Situation(mission),
        )
        self._first, self._watch, self._tolerances = plan, Watch(self.situation), Tolerances()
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
            if reason := self._watch.reason(flight.time, self._tolerances):
                self._replan(reason)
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

    def _replan(self, reason: str) -> None:
        flight, situation = self.flight, self.situation
        self._reasons.append(reason)
        is_safe = not self._watch.endangered(self._tolerances)
        try:
            handover = situation.handover(_STATE_TIMEOUT, _LEAD)
            plan = replan(handover, is_safe, "fleet", iterations=_ITERATIONS, threads=1).plan
        except MothershipError:
            plan = None
        if not plan:
            self._watch.note_failure(flight.time)
            return
        flight.advance_to(flight.time + (handover.time or 0.0) - flight.plan_time)
        flight.follow(Fleet.of(handover.basis.mission), plan)
        situation.begin(handover.basis, plan, str(len(self._reasons)), flight.time, continues=True)


def _outcome(mission: Mission, plan: Plan, flight: Simulation, reasons: tuple[str, ...]) -> Run:
    accounted = {*flight.served, *(entry.target for entry in plan.unserved)}
    missed = tuple(t.id for t in mission.targets if t.id not in accounted and t.needs_work)
    return Run(flight.ended, missed, tuple(flight.ran_flat), flight.lowest_battery, reasons)
