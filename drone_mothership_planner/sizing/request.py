"""A request to size a kit, from end to end."""

import math
from collections.abc import Callable

from drone_mothership_planner.model.errors import (
    InvalidOptionError,
)
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.request.arguments import check_limits
from drone_mothership_planner.search.budget import Budget, Cancel
from drone_mothership_planner.sizing.ranges import Numbers, Ranges
from drone_mothership_planner.sizing.search import NOT_REACHED, KitSearch
from drone_mothership_planner.sizing.trials import (
    Sizing,
    Trial,
    best_of,
    good_enough,
    never_worse,
)

DEFAULT_TIME_LIMIT = 60.0


def size(
    mission: Mission,
    *,
    drones: Numbers | None = None,
    packs: Numbers | None = None,
    chargers: Numbers | None = None,
    charge_time: float | None = None,
    within: float = 0.03,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    skip_unreachable: bool = False,
    on_trial: Callable[[Trial], object] | None = None,
    cancel: Cancel | None = None,
) -> Sizing:
    """Plans a mission with several kits, and recommends the smallest that is `within` a share of the best.

    `drones`, `packs` (the spare ones; None for no limit) and `chargers` are the numbers to try: one
    list for every kind of drone, or lists by id. By default they lie round the mission's own.
    `charge_time` replaces the mission's. `time_limit` is for all of it, and is 60 s unless
    `iterations`, for each plan, is given. `threads` kits are planned at once. `on_trial` hears of
    each plan or failure, and setting `cancel` returns what there is.
    """
    if not isinstance(mission, Mission):
        raise TypeError(f"`mission` cannot be a {type(mission).__name__}; see `load_mission`")
    check_limits(time_limit, iterations, seed, threads)
    if not 0 <= within < math.inf:
        raise InvalidOptionError(f"the margin to the best cannot be {within:.0%}")
    ranges = Ranges(mission, {"drones": drones, "packs": packs, "chargers": chargers}, charge_time)
    if not ranges.kits(None):
        raise InvalidOptionError("no kit has a drone")
    seconds = DEFAULT_TIME_LIMIT if time_limit is None and iterations is None else time_limit
    budget = Budget(seconds, None, cancel)
    search = KitSearch(ranges, budget, iterations, seed, threads, skip_unreachable, on_trial)
    search.run(within)
    trials = never_worse(sorted(search.trials.values(), key=lambda trial: trial.kit.bulk))
    late = sum(own.reason == NOT_REACHED for own in search.trials.values())
    if late and (drones, packs, chargers) == (None, None, None):
        # Rows that nobody asked for, and that were never planned, would only mislead.
        unplanned = {kit for kit, own in search.trials.items() if own.reason == NOT_REACHED}
        trials = [own for own in trials if own.kit not in unplanned - {ranges.own}] or trials
    recommended = next(iter(good_enough(trials, within)), None)
    return Sizing(
        mission.objective,
        ranges.own,
        tuple(trials),
        best_of(trials),
        recommended,
        within,
        tuple(ranges.notices),
        late,
        search.seconds_needed(seconds) if late and not budget.is_cancelled else None,
    )
