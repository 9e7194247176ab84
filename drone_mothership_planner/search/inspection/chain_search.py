"""Annealing over the order of the sorties and the way that each is flown."""

import math

from drone_mothership_planner.numerics.arrays import Records
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.rng import Rng, randint, skewed_randint, uniform
from drone_mothership_planner.numerics.sequences import copy_all
from drone_mothership_planner.search.acceptance import Solutions, accept, tolerated_rise
from drone_mothership_planner.search.inspection.chain import Setting, chain_value
from drone_mothership_planner.search.inspection.free_points import settle_freely
from drone_mothership_planner.search.inspection.road_points import settle_on_roads

# Points move this many links to each side of a change.
_REACH = 2
_COARSE, _FINE = 0.05, 0.001
# A change that looks worse than allowed by more than this many typical drives is not settled finely.
_DOUBT = 0.15
_DRAWS = 60
# The chances of another variant, not another order; of a 2-opt, not an Or-opt; and of a short Or-opt.
_NEW_VARIANT, _TWO_OPT, _SHORT_MOVE = 0.4, 0.4, 0.6


@kernel
def anneal_chain(
    setting: Setting,
    kept: Solutions,
    rng: Rng,
    moves: int,
    temperature: float,
    stray: float,
) -> tuple[float, float]:
    """Returns the values of the current and of the best chain."""
    chain, trial, best = kept
    setting, size, terms = by_reference(setting), len(chain), setting.terms
    doubt = _DOUBT * terms.typical * (terms.per_second + terms.per_drive + terms.per_flight)
    value, least = chain_value(setting, chain), chain_value(setting, best)
    for move in range(moves + 1):
        copy_all(chain, trial)
        joints = _change(setting, chain, trial, rng, stray) if move else (1, 1, size - 1)
        tolerated = tolerated_rise(rng, temperature) if move else 0.0
        found = 0.0
        for blur in (_COARSE, _FINE):
            _settle(setting, trial, joints, _REACH if move else size, blur)
            found = chain_value(setting, trial)
            if len(setting.places) or (move and found > value + tolerated + doubt):
                break
        if accept(copy_all, kept, found - value, tolerated, found < least):
            value = found
        least = min(least, found)
    return value, least


@inner
def _settle(
    setting: Setting, chain: Records, joints: tuple[int, int, int], reach: int, blur: float
) -> None:
    """Moves the points round each joint, which is the index of the link after a change."""
    first = max(joints[0] - reach, 1)
    for number in range(3):
        last = min(joints[number] + reach - 1, len(chain) - 2)
        if number < 2 and joints[number + 1] - reach <= last + 1:
            continue
        if len(setting.places):
            settle_on_roads(setting, chain, first, last)
        else:
            settle_freely(setting, chain, first, last, blur, 2)
        first = joints[min(number + 1, 2)] - reach


@inner
def _turn_round(chain: Records, first: int, last: int) -> None:
    for index in range(first, last + 1):
        link = chain[index]
        link.variant, link.launch, link.recovery = link.variant ^ 1, link.recovery, link.launch
        link.x, link.y, link.to_x, link.to_y = link.to_x, link.to_y, link.x, link.y
    while first < last:
        a, b = chain[first], chain[last]
        a.sortie, b.sortie, a.variant, b.variant = b.sortie, a.sortie, b.variant, a.variant
        a.launch, b.launch, a.recovery, b.recovery = b.launch, a.launch, b.recovery, a.recovery
        a.x, b.x, a.y, b.y = b.x, a.x, b.y, a.y
        a.to_x, b.to_x, a.to_y, b.to_y = b.to_x, a.to_x, b.to_y, a.to_y
        first, last = first + 1, last - 1


@inner
def _change(
    setting: Setting, chain: Records, trial: Records, rng: Rng, stray: float
) -> tuple[int, int, int]:
    """Picks another variant of one sortie, or another order. Returns the joints, in order."""
    count = len(chain) - 2
    here = 1 + randint(rng, count)
    link, joints = trial[here], (here, here + 1, here + 1)
    if count == 1 or (setting.variant_counts[link.sortie] > 1 and uniform(rng) < _NEW_VARIANT):
        link.variant = randint(rng, max(setting.variant_counts[link.sortie], 1))
        return joints
    # Settling takes a hundred times as long as a draw, so it is kept for plausible orders.
    metres = setting.terms.typical * setting.terms.ship_speed
    longest = _tour_metres(setting, chain) + tolerated_rise(rng, stray * metres)
    for _ in range(_DRAWS):
        copy_all(chain, trial)
        joints = _reorder(setting, trial, rng)
        if joints[0] + 1 < joints[2] and _tour_metres(setting, trial) <= longest:
            break
    return joints


@inner
def _tour_metres(setting: Setting, chain: Records) -> float:
    """Measures the straight lines from each sortie's work to the next."""
    x, y, metres = chain[0].to_x, chain[0].to_y, 0.0
    for index in range(1, len(chain) - 1):
        variant = setting.variants[chain[index].sortie, chain[index].variant]
        metres += math.sqrt((variant.x - x) ** 2 + (variant.y - y) ** 2)
        x, y = variant.to_x, variant.to_y
    return metres + math.sqrt((chain[-1].x - x) ** 2 + (chain[-1].y - y) ** 2)


@inner
def _reorder(setting: Setting, chain: Records, rng: Rng) -> tuple[int, int, int]:
    """Makes a 2-opt or an Or-opt move, and returns its joints."""
    count = len(chain) - 2
    here = 1 + randint(rng, count)
    link = chain[here]
    neighbour = setting.neighbours[link.sortie, skewed_randint(rng, setting.neighbours.shape[1])]
    there = 1
    while chain[there].sortie != neighbour:
        there += 1
    if uniform(rng) * count < 1:
        there = 0 if uniform(rng) < 0.5 else count + 1
    is_after = there == 0 or (there <= count and uniform(rng) < 0.5)
    first, last = min(here, there) + is_after, max(here, there) - (not is_after)
    if uniform(rng) < _TWO_OPT or last <= first:
        _turn_round(chain, first, last)
        return first, last + 1, last + 1

    # A few links from `here` on go to the other end of the stretch between the two.
    first, last = (here, there - 1 + is_after) if here < there else (there + is_after, here)
    if last <= first:
        return here, here + 1, here + 1
    size = 1 + skewed_randint(
        rng, min(last - first, 6) if uniform(rng) < _SHORT_MOVE else last - first
    )
    middle = first + size if here < there else last + 1 - size
    keeps_way = uniform(rng) < 0.5
    if here > there or keeps_way:
        _turn_round(chain, first, middle - 1)
    if here < there or keeps_way:
        _turn_round(chain, middle, last)
    _turn_round(chain, first, last)
    return first, first + last + 1 - middle, last + 1
