"""What came of planning each kit, and which kit to bring."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.sizing.kits import Kit
from drone_mothership_planner.world.areas.coverage import scanned_paths
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection

# Plans of the same reach differ a little in how much they fly of a line that is partly beyond it.
_SAME_SHARE = 0.98


@dataclass(frozen=True)
class Trial:
    """A kit and its best `plan`, or the `reason` why it has none.

    The plan is one for `mission`. If no plan was found that beats that of a smaller kit, the
    rest can stay in the van: then `uses` is that kit, and `mission` and `plan` are its own.
    """

    kit: Kit
    mission: Mission | None = None
    plan: Plan | None = None
    reason: str = ""
    uses: Kit | None = None

    @cached_property
    def left_out(self) -> tuple[int, float]:
        """The required targets that it leaves out, and the metres that it flies of them even so."""
        if not (self.mission and self.plan):
            return 0, 0.0
        required = {own.id for own in self.mission.targets if self.mission.requires(own)}
        if not (missing := required & {own.target for own in self.plan.unserved}):
            return 0, 0.0
        scans = scanned_paths(self.plan.sorties, Projection.of(self.mission))
        paths = (path for name in missing for path in scans.get(name, ()))
        return len(missing), sum(float(lengths(own[1:] - own[:-1]).sum()) for own in paths)

    @property
    def rank(self) -> tuple[float, float]:
        """The objective and the makespan, of which less is better."""
        if not (self.mission and self.plan):
            return math.inf, math.inf
        totals, objective = self.plan.summary, self.mission.objective
        value = -totals.reward if objective == "reward" else getattr(totals, objective)
        return value, totals.makespan

    def does_less_than(self, other: "Trial") -> bool:
        (missing, flown), (other_missing, other_flown) = self.left_out, other.left_out
        if not (self.plan and other.plan):
            return bool(other.plan)
        if missing != other_missing:
            return missing > other_missing
        return flown < _SAME_SHARE * other_flown


@dataclass(frozen=True)
class Sizing:
    """The `trials` of a mission, from the smallest kit to the largest.

    `recommended` is the smallest kit that comes `within` this share of the `best`. Both are None if no
    kit has a plan. `own` is the kit that the mission has. `unplanned` counts the kits for which no
    time was left, and `time_needed` is then an estimate of the time limit that would do for all.
    """

    objective: str
    own: Kit
    trials: tuple[Trial, ...]
    best: Trial | None
    recommended: Trial | None
    within: float
    notices: tuple[str, ...] = ()
    unplanned: int = 0
    time_needed: float | None = None


def _doing_most(trials: Iterable[Trial]) -> list[Trial]:
    planned = [trial for trial in trials if trial.plan]
    most = min(planned, key=lambda own: (own.left_out[0], -own.left_out[1]), default=None)
    return [trial for trial in planned if most and not trial.does_less_than(most)]


def best_of(trials: Iterable[Trial]) -> Trial | None:
    """Returns the best of those that do the most of the job; of equals, the smallest kit."""
    return min(
        _doing_most(trials),
        key=lambda own: (*(round(value, 6) for value in own.rank), own.kit.bulk),
        default=None,
    )


def good_enough(trials: Sequence[Trial], within: float) -> list[Trial]:
    """Returns the trials that come within a share of the best, the smallest kit first."""
    if not (best := best_of(trials)) or not best.mission:
        return []
    value, makespan = (own + within * abs(own) + 1e-6 for own in best.rank)
    # With no limit on time one drone collects any reward, and with no costs any kit is free.
    is_open = best.mission.objective == "reward" and not best.mission.max_duration
    if best.rank[0] and not is_open:
        makespan = math.inf
    near = (own for own in _doing_most(trials) if own.rank[0] <= value and own.rank[1] <= makespan)
    return sorted(near, key=lambda own: (own.kit.bulk, own.rank))


def never_worse(trials: Sequence[Trial]) -> list[Trial]:
    """Gives each kit the best plan of any kit that it holds, unless its mission is invalid."""
    found = []
    for trial in trials:
        best = trial.mission and best_of(own for own in trials if trial.kit.holds(own.kit))
        is_beaten = best and (trial.does_less_than(best) or best.rank < trial.rank)
        found.append(replace(best, kit=trial.kit, uses=best.kit) if best and is_beaten else trial)
    return found
