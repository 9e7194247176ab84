"""Moves work between crews in rounds, each of which corrects the rough model by real plans."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from drone_mothership_planner.crews.division import first_division, limited, owners_of
from drone_mothership_planner.crews.estimate import estimate_of
from drone_mothership_planner.crews.outcomes import Outcome, SharePlanner
from drone_mothership_planner.crews.pieces import Work
from drone_mothership_planner.crews.reach import Reach
from drone_mothership_planner.crews.rough_model import Estimate
from drone_mothership_planner.crews.tours import annealed, hop_seconds, linked
from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.numerics.sentinels import NONE, UNREACHABLE
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.world.ground import coordinates

# Shares of the whole budget. For crews with no drones the rough model is nearly exact.
_DIVIDING, _DIVIDING_EXACTLY = 0.08, 0.6
_FIRST_ROUND, _ROUND, _LAST_ROUND, _MOVING = 0.16, 0.08, 0.2, 0.01
# A round is of little use with less time than this, and the first needs twice as much.
_SECONDS_A_PIECE, _LONGEST_FIRST_ROUND = 0.003, 0.7
_FRUITLESS_ROUNDS, _MOST_SETBACKS = 10, 2
_MOVING_ITERATIONS, _MOVING_HEAT, _LOYALTY = 60, 0.1, 0.15
_FEW_PIECES, _ANCHORED_SHARE = 5, 0.8
# If the model repeats a division, its crews' speeds are put out by up to these shares.
_NUDGES = (0.0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 1.6)


@dataclass(frozen=True)
class Division:
    """A tour of the rough model, and an outcome, for each crew. A lower `rank` is better."""

    tours: list[Ints]
    outcomes: dict[int, Outcome]
    rank: tuple[float, ...]

    @property
    def has_failed(self) -> bool:
        return bool(self.rank[0])


class DivisionSearch:
    def __init__(
        self,
        work: Work,
        reach: Reach,
        planner: SharePlanner,
        budget: Budget,
        seed: int,
        report: Callable[[Division], None],
    ) -> None:
        self._work, self._reach, self._planner, self._report = work, reach, planner, report
        self._model, self._objective = estimate_of(work, reach), work.job.missions[0].objective
        self._rng, self._generator = new_rng(seed), np.random.default_rng(seed)
        self._budget, self._seconds = budget, budget.seconds_left
        self._iterations = budget.iterations_left
        self._is_open = self._model.work.min(axis=0) < UNREACHABLE
        # Pieces that a crew was given, and did not do.
        self._declined = np.zeros(self._model.work.shape, bool)
        self._failures = np.zeros(len(reach.worlds), int)
        # The seconds that each crew loses in keeping clear of the others.
        self.delays = np.zeros(len(reach.worlds))
        self._tried: set[bytes] = set()

    def run(self, delays_of: Callable[[Division, Budget], list[float]] | None) -> Division:
        job, count = self._work.job, int(self._is_open.sum())
        ends = [
            self._work.frame.to_plane(w.projection.to_positions(coordinates([w.first, w.last])))
            for w in self._reach.worlds
        ]
        if len(job.missions) == 1:
            return self._planned([np.arange(len(self._is_open))], self._model, None, 1.0)
        is_exact = not any(mission.drones for mission in job.missions)
        dividing = self._budget.twin(_DIVIDING_EXACTLY if is_exact else _DIVIDING)
        tours = first_division(self._model, ends, self._rng, dividing)
        least = (
            _SECONDS_A_PIECE
            * count
            / min(self._planner.threads, len(tours))
            / max(self._seconds, 1e-9)
        )
        first = min(max(_FIRST_ROUND, 2 * least), _LONGEST_FIRST_ROUND)
        best = current = self._planned(tours, self._model, None, first)
        if delays_of and not best.has_failed and self._has_time(_ROUND, best):
            self.delays = np.array(delays_of(best, self._slot(_ROUND)))
            best = current = replace(best, rank=self._rank(best.outcomes))
        share, fruitless, setbacks = max(_ROUND, least), 0, 0
        self._report(best)
        while fruitless < _FRUITLESS_ROUNDS and self._has_time(share, best):
            if not (moved := self._moved(current)):
                break
            current = self._planned(*moved, current, share)
            is_gain = current.rank < best.rank
            fruitless, setbacks = (0, 0) if is_gain else (fruitless + 1, setbacks + 1)
            if is_gain:
                self._report(best := current)
            elif not best.has_failed and (
                setbacks >= _MOST_SETBACKS or current.rank[:3] > best.rank[:3]
            ):
                current, setbacks = best, 0
        return self._polished(best) if self._left() > min(least / 4, _LAST_ROUND) else best

    def _left(self) -> float:
        """Returns the share of the budget that is left."""
        budget = self._budget
        by_clock = budget.seconds_left / max(self._seconds, 1e-9) if budget.is_timed else 1.0
        by_count = budget.iterations_left / self._iterations if self._iterations < np.inf else 1.0
        return 0.0 if budget.is_cancelled else min(by_clock, by_count)

    def _has_time(self, share: float, best: Division) -> bool:
        return self._left() > share + _LAST_ROUND * (not best.has_failed)

    def _slot(self, share: float) -> Budget:
        """Takes a share of the whole budget, or what is left of it."""
        slot = self._budget.twin(min(share / max(self._left(), 1e-9), 1.0))
        if slot.iterations_left < np.inf:
            self._budget.spend(int(slot.iterations_left))
        return slot

    def _polished(self, best: Division) -> Division:
        shares = {crew: own.pieces for crew, own in best.outcomes.items()}
        found = self._planner.plan_all(shares, best.outcomes, self._slot(1.0))
        outcomes = best.outcomes | {crew: own for crew, own in found.items() if not own.error}
        return min(Division(best.tours, outcomes, self._rank(outcomes)), best, key=lambda d: d.rank)

    def _planned(
        self, tours: list[Ints], model: Estimate, before: Division | None, share: float
    ) -> Division:
        owners, known = owners_of(model, tours), before.outcomes if before else {}
        self._tried.add(owners.tobytes())
        shares = {n: frozenset(np.flatnonzero(owners == n).tolist()) for n in range(len(tours))}
        changed = {
            crew: own
            for crew, own in shares.items()
            if crew not in known or known[crew].error or known[crew].pieces != own
        }
        found = self._planner.plan_all(changed, known, self._slot(share))
        for crew, own in found.items():
            self._failures[crew] = (self._failures[crew] + 1) * bool(own.error)
            self._note_declined(crew, own)
        outcomes = dict(sorted((known | found).items()))
        return Division(tours, outcomes, self._rank(outcomes))

    def _undone(self, outcome: Outcome) -> list[int]:
        """Returns the pieces that a crew should have done, and did not."""
        must = self._model.prize >= UNREACHABLE if outcome.error else self._is_open
        return [number for number in sorted(outcome.pieces - outcome.done) if must[number]]

    def _note_declined(self, crew: int, outcome: Outcome) -> None:
        """Keeps pieces from a crew that did not do them, until every other has had its turn.

        One that merely had too much may hand on any of its pieces, so at first those stay open.
        """
        targets = self._reach.worlds[crew].mission.targets
        is_overloaded = self._failures[crew] % 3 == 1
        undone = [n for n in self._undone(outcome) if targets[n].window or not is_overloaded]
        self._declined[crew, undone] = True
        is_able = self._model.work < UNREACHABLE
        spent = ~(is_able & ~self._declined).any(axis=0)
        self._declined[:, spent] = False
        self._declined[crew, spent & (is_able.sum(axis=0) > 1)] = True

    def _rank(self, outcomes: dict[int, Outcome]) -> tuple[float, ...]:
        plans = [own.plan for own in outcomes.values() if own.plan]
        makespans = [
            o.plan.summary.makespan + self.delays[n] for n, o in outcomes.items() if o.plan
        ]
        value = {
            "makespan": 0.0,
            "cost": sum(plan.summary.cost for plan in plans),
            "reward": -sum(plan.summary.reward for plan in plans),
        }[self._objective]
        return (
            sum(1 + len(self._undone(own)) for own in outcomes.values() if own.error),
            sum(len(plan.stranded) for plan in plans),
            round(value, 6),
            round(max(makespans, default=0.0), 6),
            round(sum(makespans), 6),
        )

    def _moved(self, current: Division) -> tuple[list[Ints], Estimate] | None:
        """Returns a division near this one that has not been tried, and the model that gave it."""
        model, tours = self._corrected(current)
        slot = self._slot(_MOVING)
        for nudge in _NUDGES:
            crews = model.crews.copy()
            crews["scale"] *= np.exp(self._generator.uniform(-nudge, nudge, len(crews)))
            own = limited(
                slot if not nudge else self._slot(_MOVING / 4),
                _MOVING_ITERATIONS * len(model.points),
            )
            nudged = model._replace(crews=crews)
            moved = annealed(nudged, tours, _MOVING_HEAT, self._rng, own)
            if owners_of(model, moved).tobytes() not in self._tried:
                return moved, model
        return None

    def _corrected(self, current: Division) -> tuple[Estimate, list[Ints]]:
        """Returns the model as the plans bear it out, and tours of the pieces that they do."""
        base, crews = self._model, self._model.crews.copy()
        home, tours = np.full(len(base.points), NONE), []
        for crew, own in current.outcomes.items():
            done = [number for number in own.done if self._is_open[number]]
            home[done] = crew
            tours.append(current.tours[crew][np.isin(current.tours[crew], done)])
        # What a crew did beyond its tour is fitted into that.
        kept = base._replace(
            work=np.where(home == np.arange(len(crews))[:, None], base.work, UNREACHABLE),
            prize=np.where(home == NONE, 0.0, UNREACHABLE),
        )
        tours = annealed(kept, tours, 0.0, self._rng, Budget(iterations=0))
        times, prices = linked(base, tours), []
        seconds = times.seconds + times.waits
        crews["excused"] = times.late
        for crew, own in current.outcomes.items():
            if own.plan and len(tours[crew]) and min(seconds[crew], own.plan.summary.makespan) > 0:
                totals = own.plan.summary
                crews["scale"][crew] = (totals.makespan + self.delays[crew]) / seconds[crew]
                busy = totals.makespan * max(times.seconds[crew] / seconds[crew], 1e-6)
                prices.append((crew, totals.cost / busy))
            if self._undone(own):
                crews["limit"][crew] = own.plan.summary.makespan if own.plan else 0.0
        if crews["price"].any() and (total := sum(price for _, price in prices)):
            planned = [crew for crew, _ in prices]
            unit = crews["price"][planned].sum() / total
            crews["price"][planned] = [max(price * unit, 1e-3) for _, price in prices]
        declined = self._declined & (home != np.arange(len(crews))[:, None])
        model = base._replace(
            crews=crews,
            work=np.where(declined, UNREACHABLE, base.work),
            home=home,
            loyalty=self._loyalty(tours),
        )
        return model, tours

    def _loyalty(self, tours: list[Ints]) -> Floats:
        """Returns what each piece must save to change crew: much for the farthest, which sets `scale`."""
        model = self._model
        loyalty = np.full(len(model.points), _LOYALTY * hop_seconds(model))
        for crew, tour in enumerate(tours):
            if len(tour) > _FEW_PIECES and self._generator.random() < _ANCHORED_SHARE:
                seconds = (model.out + model.back)[crew, tour]
                loyalty[tour[seconds.argmax()]] = seconds.max()
        return loyalty
