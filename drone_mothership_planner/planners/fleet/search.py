"""Rounds of annealing over a finite set of places, with the points set free between them."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.jit import planning_clock
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.numerics.sentinels import NONE, UNLIMITED, UNREACHABLE
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.planners.fleet.airborne_recovery import AirborneRecovery
from drone_mothership_planner.planners.fleet.intercepts import at_intercepts
from drone_mothership_planner.planners.fleet.relay import one_at_a_time
from drone_mothership_planner.planners.fleet.seeds import Seed, is_short_of_time, seed_of
from drone_mothership_planner.planners.fleet.starts import (
    Start,
    fresh_starts,
    own_tours,
    starts_from,
    strongest_of,
    sweep_starts,
    tandem_starts,
    windows_first,
)
from drone_mothership_planner.schedule.legs import ends_of
from drone_mothership_planner.schedule.routing import Routing, Visit, Work
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.schedule.track import keeps_link
from drone_mothership_planner.search.arc_routing.lane_tasks import weigh_blocks
from drone_mothership_planner.search.arc_routing.lanes import lanes_in
from drone_mothership_planner.search.arc_routing.pieces import Cutting, in_pieces, joined, tasks_for
from drone_mothership_planner.search.lns.calibration import calibrate, tighten, tighten_links
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import awkward_targets, routing_of, state_of
from drone_mothership_planner.search.lns.search import LnsSearcher, improve
from drone_mothership_planner.search.lns.state import State, is_valid
from drone_mothership_planner.search.rendezvous.candidates import candidate_places
from drone_mothership_planner.search.rendezvous.passes import with_passes
from drone_mothership_planner.search.rendezvous.refinement import can_refine, refine
from drone_mothership_planner.search.tandem.search import is_tandem
from drone_mothership_planner.search.tidiness import tidy_rank
from drone_mothership_planner.search.valuation import Valued, valued
from drone_mothership_planner.world.ground import Place
from drone_mothership_planner.world.homing import only_lands
from drone_mothership_planner.world.link_reach import has_short_link, lookouts

# Each round's share of what is left, and its greatest heat.
_ROUNDS = ((0.65, 1.0), (0.55, 0.2), (0.85, 0.1))
_CALIBRATED_ROUNDS = ((0.7, 1.0), (0.8, 0.15))
_REPAIRS, _REPAIR_ITERATIONS, _REPAIR_HEAT, _FIRST_MARGIN = 9, 40, 0.01, 0.002
_TRIAL_SHARE, _TRIAL_HEAT, _TRIAL_ITERATIONS_A_TASK, _TRIAL_SLICE = 0.1, 0.15, 3, 20
_RIVAL_SHARE, _REFINING_ROUNDS, _FEW_TASKS = 0.05, 6, 60


class _Leader(NamedTuple):
    state: State
    heat: float


class FleetSearch:
    """One run of `fleet`.

    `best` is the best routing so far that serves every required target, and `awkward` the targets
    that the latest attempt failed on. One that `is_dense` has as many places as it may, and one that
    `is_alone` launches only the drone with the longest range.
    """

    def __init__(
        self, job: Job, recovery: AirborneRecovery, is_dense: bool = False, is_alone: bool = False
    ) -> None:
        self._job, self._world, self._recovery = job, job.world, recovery
        self._drones = [n for n in job.world.flying_drones if n not in recovery.stranded]
        if is_alone:
            best = strongest_of(job.world, self._drones)
            self._drones = [n for n in self._drones if n == best or job.world.drones[n].airborne_at]
        self._workers = [n for n in self._drones if not only_lands(job.world, n)]
        self._generator = np.random.default_rng(job.seed)
        self._is_anywhere = job.mission.rendezvous == "anywhere" and bool(self._drones)
        self._candidates: list[Place] | None = None
        self._is_dense = is_dense
        self._building_seconds, self._is_flyable = 0.0, False
        self._first_routing = Routing()
        self.best: Valued | None = None
        self.awkward: list[int] = []

    def run(self) -> None:
        job = self._job
        self._consider(self._recovery.routing)
        points = [(Visit(target),) for target in job.targets]
        seed = seed_of(job, self._workers, lambda: self._places(points))
        if seed and seed.routing is not job.start and not self._recovery.routing.steps:
            for routing in filter(None, (seed.routing, seed.fallback)):
                self._consider(routing)
        is_done = job.budget.is_out_of_time or not job.targets
        if self.best and is_done and not self._recovery.routing.steps:
            return
        problem, routing = self._problem(seed.routing if seed else Routing())
        # The sorties of a drone that is stranded or left out go, and their scans stay as tasks.
        routing = routing.keeping(lambda flight: flight.drone in self._drones)
        if leader := self._best_start(problem, seed and seed._replace(routing=routing)):
            if job.mission.separation and is_valid(leader.state):
                self._first_routing = joined(routing_of(problem, leader.state))
            self._anneal(problem, *leader)

    def _best_start(self, problem: Problem, seed: Seed | None) -> _Leader | None:
        job, recovery, leader = self._job, self._recovery, None
        is_hurried = is_short_of_time(job)
        if seed:
            leader = self._most_promising(problem, starts_from(seed.routing, seed.heat, recovery))
            if not seed.has_rivals and leader and is_valid(leader.state):
                return leader
        leader = self._most_promising(problem, tandem_starts(problem, job), leader)
        if is_tandem(problem) and leader and is_valid(leader.state):
            return leader
        leader = self._most_promising(problem, sweep_starts(problem, job, recovery), leader)
        if not self._has_plan(leader):
            leader = self._most_promising(problem, windows_first(problem, job, recovery), leader)
        starts = own_tours(problem, job, recovery)
        # Those starts know nothing of a link, which the sweep does.
        is_hurried = is_hurried or (has_short_link(job.world) and len(problem.work) > _FEW_TASKS)
        if not (is_hurried and self._has_plan(leader)):
            starts = chain(starts, fresh_starts(problem, job, recovery))
        return self._most_promising(problem, starts, leader)

    def _has_plan(self, leader: _Leader | None) -> bool:
        """Returns whether a plan that does some work is in hand. Doing none may be valid too."""
        if self.best and self.best.routing.targets:
            return True
        return bool(leader and is_valid(leader.state) and leader.state.totals["steps"] > 2)

    def _anneal(self, problem: Problem, state: State, heat: float) -> None:
        job = self._job
        has_partial_rewards = (
            problem.data.rules["has_shared_rewards"] and job.mission.objective == "reward"
        )
        is_estimated = job.mission.is_three_dimensional or problem.data.rules["has_links"]
        rounds = (
            _ROUNDS
            if self._is_anywhere or has_partial_rewards or lanes_in(self._world)
            else _CALIBRATED_ROUNDS
            if is_estimated
            else ((1.0, 1.0),)
        )
        for number, (share, most_heat) in enumerate(rounds, 1):
            state = improve(
                problem,
                state,
                job.part(share),
                heat=min(heat, most_heat) if is_valid(state) else heat,
            )
            is_last = number == len(rounds) or job.budget.is_spent
            state, routing = (
                self._repaired(problem, state)
                if is_estimated
                else (state, self._finish(problem, state))
            )
            if is_last or job.budget.is_spent:
                return
            if rounds is _ROUNDS and job.budget.seconds_left > 4 * self._building_seconds:
                # Lanes stay whole until the last round, unless that gives no plan.
                cutting: Cutting = "ends" if number == len(rounds) - 1 else "none"
                wider, routing = self._problem(routing, cutting if self.best else "all")
                if leader := self._most_promising(wider, [Start(routing)]):
                    problem, state = wider, leader.state

    def _repaired(self, problem: Problem, state: State) -> tuple[State, Routing]:
        """Finishes a solution that was priced with estimates, repairing it until the schedule takes it."""
        job, margin, routing, failures = self._job, _FIRST_MARGIN, None, 0
        # Without an estimate's error to blame, a solution that the search could not repair stays broken.
        is_hopeful = is_valid(state) or job.mission.is_three_dimensional
        for _ in range(_REPAIRS * is_hopeful):
            calibrate(problem, state)
            searcher = LnsSearcher(problem, state, job.seed, 0, _REPAIR_HEAT)
            if is_valid(searcher.search.best):
                state, routing = searcher.search.best, self._finish(problem, searcher.search.best)
                if self._is_flyable:
                    break
                if not self.best and job.mission.separation:
                    self._fall_back(routing)
                has_links = problem.data.rules["has_links"]
                table = has_links and timetable(self._world, routing)
                is_lost = table and not keeps_link(self._world, table)
                # A wait for the link that the search missed shows as a battery that falls short.
                if is_lost or (has_links and not table):
                    tighten_links(problem)
                if not is_lost:
                    tighten(problem, margin := 2 * margin)
                searcher = LnsSearcher(problem, state, job.seed, 0, _REPAIR_HEAT)
            if self.best and self.best.routing.targets and job.budget.is_out_of_time:
                break
            state = searcher.repaired(_REPAIR_ITERATIONS * (10 + int(state.totals["slots"])))
            if not is_valid(state) and job.budget.is_out_of_time and (failures := failures + 1) > 1:
                break
        return state, routing or self._finish(problem, state)

    def _fall_back(self, routing: Routing) -> None:
        """Finds some plan that keeps the drones apart: the one that the search began with, or a slow one."""
        for own in (self._first_routing, one_at_a_time(routing)):
            if own.steps and not self.best:
                self._consider(own)

    def _problem(self, seed: Routing, cutting: Cutting = "none") -> tuple[Problem, Routing]:
        """Builds the problem, with the seed's own scans and places among its tasks and places."""
        job, world, began = self._job, self._world, planning_clock()
        seed, own = in_pieces(world, seed, cutting)
        rest = [target for target in job.targets if target not in own]
        if not self._workers:
            rest = [target for target in rest if target not in world.edges]
        works = [
            *(w for pieces in own.values() for w in pieces),
            *tasks_for(world, rest, new_rng(job.seed), cutting),
        ]
        stops = [s.place for r in (self._recovery.routing, seed) for s in r.steps if s.is_handling]
        problem = Problem.of(
            world,
            works,
            [*self._places(works), *world.open_to_drones(stops)],
            self._drones,
            [
                *(s.place for s in seed.steps),
                *lookouts(world, ends_of(world, works).reshape(-1, 2)),
            ],
        )
        weigh_blocks(problem)
        if self._meets_by_intercept:
            # No finite set holds the exact intercepts, so the search lets these drones hover.
            drones = problem.data.drones
            never = drones["wait_drain"] >= UNREACHABLE
            drain = np.maximum(drones["hover_drain"][never], 1.0)
            drones["hover_drain"][never] = drones["wait_drain"][never] = drain
        if job.mission.is_three_dimensional:
            # A drone in the air, or the plan under way, may have no battery for an estimate's error.
            for known in (seed, self._recovery.routing):
                calibrate(
                    problem, state_of(problem, known.keeping(lambda f: f.drone in self._drones))
                )
        self._building_seconds = planning_clock() - began
        return problem, seed

    @property
    def _meets_by_intercept(self) -> bool:
        return self._is_anywhere and self._job.mission.movement == "course"

    def _places(self, works: Sequence[Work]) -> list[Place]:
        world = self._world
        if not self._is_anywhere or not works:
            return world.rendezvous_places
        if self._candidates is None:
            ends = ends_of(world, works).reshape(-1, 2)
            self._candidates = candidate_places(
                world, ends, UNLIMITED if self._is_dense else len(works)
            )
            if world.mission.mothership.serves_targets:
                stands = [p for w in works for p in world.target_places[w[0].target]]
                self._candidates += world.open_to_drones(stands)
        return self._candidates

    def _most_promising(
        self, problem: Problem, starts: Iterable[Start], best: _Leader | None = None
    ) -> _Leader | None:
        """Completes each start and anneals it briefly, for as long as that is affordable."""
        job, count = self._job, len(problem.work)
        budget = job.budget.part(_TRIAL_SHARE)
        for start in starts:
            state = state_of(problem, start.routing, self._recovery.back_by)
            trial = LnsSearcher(problem, state, job.seed, 0, _TRIAL_HEAT)
            trial.fill(np.arange(count) if start.order is None else start.order, job.budget)
            own = job.budget.part(_RIVAL_SHARE) if start.has_rivals else budget.part(0.5)
            for _ in range(_TRIAL_ITERATIONS_A_TASK * count // _TRIAL_SLICE + 1):
                if not own.is_spent and trial.best_value < np.inf:
                    trial.advance(_TRIAL_SLICE, 0.5)
                    own.spend(_TRIAL_SLICE)
            if trial.best_value < (best.state.totals["rank"] if best else np.inf):
                best = _Leader(trial.search.best, start.heat)
            is_spent = job.budget.is_spent if start.has_rivals else budget.is_spent
            if best and is_spent and (self._has_plan(best) or budget.is_cancelled):
                break
        return best

    def _finish(self, problem: Problem, state: State) -> Routing:
        """Keeps the state if it is the best so far, and gives the routing to go on from."""
        world, budget = self._world, self._job.budget
        left_out = problem.data.tasks["target"][state.links["carrier"] == NONE]
        routing = joined(
            routing_of(problem, state).without(
                set(left_out.tolist()), self._job.mission.movement == "stations"
            )
        )
        self.awkward = awkward_targets(problem, state)
        self._is_flyable = False
        if not is_valid(state) and (
            state.totals["missing"] or self._recovery.is_put_off_by(routing)
        ):
            return routing
        found = self._consider(
            at_intercepts(world, routing) if self._meets_by_intercept else routing
        )

        if self._is_anywhere and can_refine(routing, budget.twin(0.5)):
            held = routing.urgent_steps
            found = refine(world, found, budget.twin(0.5), self._generator, _REFINING_ROUNDS, held)
            if self._meets_by_intercept and found.objective is None:
                return routing
            found = self._consider(found.routing)
            has_few_links = problem.data.rules["has_links"] and len(problem.work) <= _FEW_TASKS
            if has_few_links and not (held or self._meets_by_intercept):
                found = self._with_passes(found)

        return routing if found.objective is None else found.routing

    def _with_passes(self, found: Valued) -> Valued:
        budget, routing = self._job.budget.twin(0.3), with_passes(self._world, found.routing)
        if routing is found.routing or not can_refine(routing, budget):
            return found
        moved = refine(self._world, valued(self._world, routing), budget, self._generator, 2)
        return self._consider(moved.routing) if moved.rank < found.rank else found

    def _consider(self, routing: Routing) -> Valued:
        found = valued(self._world, routing)
        is_whole = found.objective is not None and self._job.required <= routing.targets
        self._is_flyable |= is_whole
        rank = partial(tidy_rank, self._world)
        if is_whole and (not self.best or rank(found) <= rank(self.best)):
            self.best = found
            self._job.report(found.objective)
        return found
