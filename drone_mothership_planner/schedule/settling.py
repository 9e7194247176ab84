"""Times the steps in each way that the packs and the breaks leave open, and keeps the best."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Records
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.packs import NOW, close_log
from drone_mothership_planner.schedule.steps import LAUNCH, ROUNDING, Deck, link_steps
from drone_mothership_planner.schedule.timing import has_packs, time_steps

# Up to this many sorties, each is tried both thrifty and not. Up to the second, all together are.
_FEW_SORTIES, _SOME_SORTIES = 5, 16
_ALL_THRIFTY = -1


@inner
def settle(
    steps: Records,
    count: int,
    sorties: Records,
    drones: Records,
    deck: Deck,
    outbound: int,
    with_packs: bool,
) -> float:
    """Links and times the steps, and returns the makespan; infinity if a drone is in two places.

    The `outbound` steps before the last take no time and no pad. Unless `with_packs`, every pack is full.
    """
    breaks, counts_packs = deck.breaks.each, with_packs and has_packs(deck, count)
    thrift, best, least, is_final, waived = 0, 0, (np.inf, np.inf), False, NONE
    while True:
        if not link_steps(steps, count, sorties, drones, deck):
            return np.inf
        for step in steps[count - 1 - outbound : count - 1]:
            step.duration, step.pad_from = 0.0, NONE
        makespan = time_steps(steps, count, sorties, drones, deck, thrift, counts_packs)
        taken = steps[count - 1].rests
        if waived != NONE and makespan > breaks[waived].closes:
            breaks[waived].is_waived, breaks[waived].is_tried, waived = False, True, NONE
            continue
        if taken and _may_be_waived(breaks, taken - 1, makespan):
            waived = taken - 1
            breaks[waived].is_waived = True
            continue
        for own in breaks:
            own.is_waived = own.is_tried = False
        waived = NONE
        if is_final or not counts_packs:
            return makespan
        violation, launches, is_bound = _outcome(steps, count)
        if (violation, makespan + ROUNDING) < least:
            best, least = thrift, (violation, makespan)
        following = _next_thrift(thrift, launches, deck) if is_bound else 0
        if not following and best == thrift:
            return makespan
        thrift, is_final = following or best, not following


@inner
def _may_be_waived(breaks: Records, number: int, makespan: float) -> bool:
    own = breaks[number]
    return not (own.is_tried or own.is_needed) and makespan - own.delay <= own.closes


@inner
def _outcome(steps: Records, count: int) -> tuple[float, int, bool]:
    """Returns the violation, the launches, and whether one of them found no pack that was enough."""
    violation, launches, is_bound = 0.0, 0, False
    for step in steps[:count]:
        violation += step.violation
        launches += step.action == LAUNCH
        is_bound |= step.action == LAUNCH and step.is_short
    return violation if violation > ROUNDING else 0.0, launches, is_bound


@inner
def _next_thrift(thrift: int, launches: int, deck: Deck) -> int:
    """Returns the next choice to try, with a bit for each launch that is thrifty; 0 for no more."""
    if launches <= _FEW_SORTIES:
        # The last launch is never thrifty, as no later sortie needs the fuller pack.
        return thrift + 1 if 2 * (thrift + 1) < 1 << launches else 0
    is_worth_it = launches <= _SOME_SORTIES or not deck.stock.pools[NOW, 0].chargers
    return _ALL_THRIFTY if is_worth_it and not thrift else 0


@kernel
def earliest_times(steps: Records, sorties: Records, drones: Records, deck: Deck) -> float:
    """Returns the makespan, or infinity if no times fit."""
    deck = by_reference(deck)
    makespan = settle(steps, len(steps), sorties, drones, deck, 0, True)
    if makespan == np.inf:
        return makespan
    for step in steps:
        if step.violation > 100 * ROUNDING:
            return np.inf
    close_log(deck.stock, makespan)
    return makespan
