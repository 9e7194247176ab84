"""Plans many kits within one budget, each from the plan of a neighbour."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from drone_mothership_planner.check import check_plan
from drone_mothership_planner.model.errors import (
    CancelledError,
    InvalidInputError,
    InvalidPlanError,
    NoPlanError,
    PlanNotFoundError,
    UnreachableTargetsError,
    UnsupportedMissionError,
)
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.planners.contract import Progress
from drone_mothership_planner.request.arguments import default_threads
from drone_mothership_planner.request.solving import solve
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.sizing.kits import Item, Kit, carried_over, changed, with_kit
from drone_mothership_planner.sizing.ranges import Ranges
from drone_mothership_planner.sizing.stocking import FAR_TOO_FEW, is_far_too_few, rotas_for, stocked
from drone_mothership_planner.sizing.trials import (
    Trial,
    best_of,
    good_enough,
    never_worse,
)

NOT_REACHED = "the time ran out before it was planned"
# Each stage's share of the time that is left when it begins.
_AMPLE, _LEADERS, _ONLY_LEADERS, _OTHERS = 0.06, 0.45, 0.8, 0.6
_CLOSER_LOOKS = (0.25, 0.33, 0.5, 0.95)
_NEAR_MISS = 3
# If a first plan takes so many seconds, the mission's own kit goes first, with this share.
_SLOW_START, _OWN = 1.0, 0.15
# A fair search takes this many times as long as a first plan.
_FAIR_SEARCH = 5


class KitSearch:
    def __init__(
        self,
        ranges: Ranges,
        budget: Budget,
        iterations: int | None,
        seed: int,
        threads: int | None,
        skip_unreachable: bool,
        on_trial: Callable[[Trial], object] | None,
    ) -> None:
        self._ranges, self._budget, self._iterations, self._seed = ranges, budget, iterations, seed
        self._threads, self._skips = threads or default_threads(), skip_unreachable
        self._on_trial, self._is_abandoned = on_trial, threading.Event()
        self._ample = Trial(ranges.ample())
        self._least_seconds = 0.0
        # Kits that need no more search, and those that we added to the ones that were asked for.
        self._settled: set[Kit] = set()
        self._added: set[Kit] = set()
        # A kit's leader has the same drones, and no limit on packs.
        self._leaders: dict[Kit, Trial] = {}
        self.trials: dict[Kit, Trial] = {}

    def is_set(self) -> bool:
        """Whether the searches under way are to end."""
        return self._is_abandoned.is_set() or self._budget.is_cancelled

    def run(self, within: float) -> None:
        self._plan_the_ample_kit()
        kits = self._ranges.kits(self._ample.plan)
        # Each set of drones is first planned with no limit on packs, and the rest follow from that.
        leaders = list(dict.fromkeys(map(self._unlimited, reversed(kits))))
        leaders.sort(key=lambda kit: kit.drones != self._ranges.own.drones)
        self._add([*kits, *leaders])
        if self._ample.plan and self._ample.kit in self.trials:
            self.trials[self._ample.kit] = self._ample
        # A few good plans say more than many first attempts.
        wanted = _FAIR_SEARCH * self._least_seconds * math.ceil(len(leaders) / self._threads)
        is_short = wanted > _LEADERS * self._budget.seconds_left
        is_short = self._budget.is_timed and (is_short or self._least_seconds > _SLOW_START)
        if is_short and self._ranges.own in self.trials:
            self._stage([self._ranges.own], _OWN)
        self._stage(leaders, _ONLY_LEADERS if set(kits) <= set(leaders) else _LEADERS)
        self._leaders = {kit: self.trials[kit] for kit in leaders}
        # Where the others may get no turn, these still show what each number of drones can do.
        shown = [kit for kit in leaders if is_short and self.trials[kit].plan]
        self.trials = {kit: self.trials[kit] for kit in (*kits, *shown)}
        for kit in sorted(kits, key=lambda own: (self._leader_of(own).rank, own.bulk)):
            self._stock(kit)
        self._stage(self._short_of_packs(kits), _OTHERS)
        for share in _CLOSER_LOOKS:
            self._stage(self._in_doubt(within), share)
        for kit in self._added:
            if self.trials[kit].reason == NOT_REACHED:
                del self.trials[kit]

    def seconds_needed(self, limit: float | None) -> float:
        """Estimates the time limit, in whole minutes, that would give every kit a fair search."""
        fair = _FAIR_SEARCH * self._least_seconds * len(self.trials) / self._threads
        return 60.0 * math.ceil(max(fair, 2 * (limit or 0.0)) / 60)

    def _unlimited(self, kit: Kit) -> Kit:
        return changed(self._ranges.mission, kit, {Item("packs", own): None for own in kit.packs})

    def _leader_of(self, kit: Kit) -> Trial:
        return self._leaders.get(self._unlimited(kit)) or Trial(kit)

    def _is_as_good_as_its_leader(self, kit: Kit) -> bool:
        held = best_of(own for own in self.trials.values() if kit.holds(own.kit))
        leader = self._leader_of(kit)
        return bool(held and not held.does_less_than(leader) and held.rank <= leader.rank)

    def _stock(self, kit: Kit) -> None:
        """Gives its leader's plan, with no search, to the kit with these chargers and enough packs."""
        ranges, plan = self._ranges, self._leader_of(kit).plan
        if not plan or self._budget.is_out_of_time:
            return
        rotas = rotas_for(ranges.mission, plan, kit, ranges.charge_times)
        needs = {Item("packs", pool): rota.spares for pool, rota in rotas.items()}
        free = {item: own for item, own in needs.items() if item in ranges.free_items}
        kit = changed(ranges.mission, kit, free)
        if any(kit.amount(item) < own for item, own in needs.items()):
            return
        if not self._is_as_good_as_its_leader(kit) and (mission := self._unplanned(kit).mission):
            if not check_plan(mission, plan := stocked(plan, mission, rotas)):
                self._add([kit])
                self._keep(Trial(kit, mission, plan))

    def _short_of_packs(self, kits: Sequence[Kit]) -> list[Kit]:
        """Returns the kits that need a search of their own, the most promising first."""
        found = []
        for kit in kits:
            trial, free = self.trials[kit], self._leader_of(kit).plan
            if trial.mission and not trial.plan and free and is_far_too_few(trial.mission, free):
                self.trials[kit] = replace(trial, reason=FAR_TOO_FEW)
                self._settled.add(kit)
            elif not self._is_as_good_as_its_leader(kit):
                found.append(kit)
            elif not self.trials[kit].plan and self.trials[kit].mission:
                self.trials[kit] = replace(self.trials[kit], reason="")
        own = self._ranges.own
        return sorted(found, key=lambda kit: (kit != own, *(-n for n in kit.bulk[1:]), kit.bulk))

    def _plan_the_ample_kit(self) -> None:
        """Finds out how many packs the job can use, and how long a first plan takes."""
        self._ample = self._unplanned(self._ample.kit)
        if not self._ample.mission:
            return

        def note(progress: Progress) -> None:
            if progress.best is not None and not self._least_seconds:
                self._least_seconds = progress.elapsed

        try:
            plan = solve(
                self._ample.mission,
                time_limit=self._seconds(_AMPLE),
                iterations=self._iterations,
                seed=self._seed,
                threads=self._threads,
                skip_unreachable=self._skips,
                on_progress=note,
                cancel=self,
            )
        except UnreachableTargetsError:
            if self._ample.kit.drones.keys() == {own.id for own in self._ample.mission.drones}:
                raise
        except (NoPlanError, CancelledError, InvalidPlanError):
            self._least_seconds = self._budget.elapsed
        else:
            self._ample = replace(self._ample, plan=plan, reason="")

    def _seconds(self, share: float) -> float | None:
        return max(share * self._budget.seconds_left, 1e-3) if self._budget.is_timed else None

    def _unplanned(self, kit: Kit) -> Trial:
        try:
            mission = with_kit(self._ranges.mission, kit, self._ranges.charge_times)
        except InvalidInputError as error:
            return Trial(kit, reason=str(error))
        return Trial(kit, mission, reason=NOT_REACHED)

    def _add(self, kits: Sequence[Kit]) -> None:
        self.trials |= {kit: self._unplanned(kit) for kit in kits if kit not in self.trials}

    def _stage(self, kits: Sequence[Kit], share: float) -> None:
        """Plans kits in batches, so that what each starts from does not depend on the threads' race."""
        waiting = [kit for kit in kits if self.trials[kit].mission and kit not in self._settled]
        stage = self._budget.twin(share)
        with ThreadPoolExecutor(self._threads) as pool:
            while waiting and not stage.is_out_of_time:
                seconds = None
                if stage.is_timed:
                    turns = math.ceil(len(waiting) / self._threads)
                    seconds = max(stage.seconds_left / turns, self._least_seconds)
                    if seconds >= self._budget.seconds_left:
                        return
                batch, waiting = waiting[: self._threads], waiting[self._threads :]
                threads = self._threads // len(batch)
                starts = [self._start_for(kit) for kit in batch]
                self._seed = (self._seed + 1) % 2**63
                jobs = [
                    pool.submit(self._planned, self.trials[kit], start, seconds, threads)
                    for kit, start in zip(batch, starts, strict=True)
                ]
                try:
                    for trial in [job.result() for job in jobs]:
                        self._keep(trial)
                except BaseException:
                    self._is_abandoned.set()
                    raise

    def _keep(self, trial: Trial) -> None:
        before = self.trials[trial.kit]
        self.trials[trial.kit] = best_of([before, trial]) or trial
        if self._on_trial:
            self._on_trial(trial)

    def _start_for(self, kit: Kit) -> Trial | None:
        """Returns the trial to search on from: its own or a smaller kit's, or else the next larger."""
        known = *self.trials.values(), *self._leaders.values(), self._ample
        planned = [own for own in known if own.plan]
        alike = [own for own in planned if own.kit.drones == kit.drones]
        if not alike:
            return None
        held = best_of(own for own in planned if kit.holds(own.kit))
        if self.trials[kit].plan:
            return held
        larger = (own for own in alike if own.kit.holds(kit))
        return min(larger, key=lambda own: own.kit.bulk, default=held or best_of(alike))

    def _planned(
        self, trial: Trial, start: Trial | None, seconds: float | None, threads: int
    ) -> Trial:
        assert trial.mission
        earlier = None
        if start and start.plan and start.mission:
            earlier = carried_over(start.plan, start.mission, trial.mission)
        try:
            plan = solve(
                trial.mission,
                time_limit=seconds,
                iterations=self._iterations,
                seed=self._seed,
                threads=threads,
                skip_unreachable=self._skips,
                cancel=self,
                start_from=earlier,
            )
        except CancelledError:
            return trial
        except (NoPlanError, InvalidInputError, InvalidPlanError, UnsupportedMissionError) as error:
            if not isinstance(error, PlanNotFoundError | InvalidPlanError):
                self._settled.add(trial.kit)
            return Trial(trial.kit, trial.mission, reason=_reason(error))
        if plan.status == "optimal":
            self._settled.add(trial.kit)
        return Trial(trial.kit, trial.mission, plan)

    def _in_doubt(self, within: float) -> list[Kit]:
        """Returns the kits on which the recommendation turns, and adds some just below it."""
        trials = list(self.trials.values())
        if not (good := good_enough(trials, within)):
            return sorted(self.trials, key=lambda kit: kit.bulk)[-self._threads :]
        least, best = good[0].kit, best_of(trials)
        trimmed = [kit for kit in self._trimmed(least) if kit not in self.trials]
        self._add(trimmed)
        self._added |= set(trimmed)
        near = [own.kit for own in good_enough(trials, _NEAR_MISS * within)]
        rivals = sorted(near[: near.index(least)], key=lambda kit: self.trials[kit].rank)[:2]
        # A kit that a smaller one beats was unlucky, and may be better than the best.
        beaten = [own.kit for own in never_worse(trials) if best and own.uses == best.kit]
        late = [own.kit for own in trials if own.reason == NOT_REACHED]
        doubted = [*trimmed, *rivals, *beaten[-1:], *([best.kit] if best else []), least]
        return list(dict.fromkeys([*doubted, *late]))

    def _trimmed(self, kit: Kit) -> Iterator[Kit]:
        """Yields a kit with each item halfway down to the next number that was tried with the rest."""
        mission = self._ranges.mission
        for item in self._ranges.free_items:
            amount = kit.amount(item)
            if amount == math.inf:
                continue
            below = [
                own.amount(item)
                for own in self.trials
                if own.amount(item) < amount
                and changed(mission, kit, {item: int(own.amount(item))}) == own
            ]
            middle = int(max(below, default=-1) + amount) // 2
            if middle >= 0 and any((less := changed(mission, kit, {item: middle})).drones.values()):
                yield less


def _reason(error: Exception) -> str:
    if isinstance(error, UnreachableTargetsError):
        name, why = next(iter(error.reasons.items()))
        return f"out of reach (proven): {some_of(list(error.reasons), 3)}; {name}: {why}"
    if isinstance(error, PlanNotFoundError):
        return "no plan was found in its share of the time, though one may exist"
    return str(error)
