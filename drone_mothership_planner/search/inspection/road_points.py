"""The best candidate places for part of a chain on roads, by dynamic programming."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Records
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.search.inspection.chain import Setting, leg_value, sortie_value
from drone_mothership_planner.world.wind import flight_time

_LANDED, _READY, _BACK = range(3)


@inner
def settle_on_roads(setting: Setting, chain: Records, first: int, last: int) -> None:
    terms, drive, places, trail = setting.terms, setting.drive, setting.places, setting.trail
    landed, ready, back = setting.scratch[_LANDED], setting.scratch[_READY], setting.scratch[_BACK]
    count = setting.near.shape[1]
    for index in range(first, last + 1):
        near = setting.near[chain[index].sortie]
        variant = setting.variants[chain[index].sortie, chain[index].variant]
        for rank in range(count):
            back[rank] = flight_time(
                terms.air,
                places[near[rank], 0] - variant.to_x,
                places[near[rank], 1] - variant.to_y,
            )
            ready[rank], trail[2 * index, rank] = _best_arrival(
                setting, chain, first, index, near[rank]
            )
        for rank in range(count):
            landed[rank] = np.inf
        for launch in range(count):
            out = flight_time(
                terms.air, variant.x - places[near[launch], 0], variant.y - places[near[launch], 1]
            )
            drives = drive[near[launch]]
            for rank in range(count):
                value = ready[launch] + sortie_value(
                    terms, variant, out + back[rank], drives[near[rank]]
                )
                if value < landed[rank]:
                    landed[rank], trail[2 * index + 1, rank] = value, launch
    _, rank = _best_arrival(setting, chain, first, last + 1, chain[last + 1].launch)
    for index in range(last, first - 1, -1):
        link, launch = chain[index], trail[2 * index + 1, rank]
        link.launch = setting.near[link.sortie, launch]
        link.recovery = setting.near[link.sortie, rank]
        link.x, link.y = places[link.launch, 0], places[link.launch, 1]
        link.to_x, link.to_y = places[link.recovery, 0], places[link.recovery, 1]
        rank = trail[2 * index, launch]


@inner
def _best_arrival(
    setting: Setting, chain: Records, first: int, index: int, place: int
) -> tuple[float, int]:
    """Returns the least value with which a link can begin at a place, and the rank of the recovery before."""
    swaps = 1 < index < len(chain) - 1
    if index == first:
        return leg_value(setting.terms, setting.drive[chain[index - 1].recovery, place], swaps), 0
    near = setting.near[chain[index - 1].sortie]
    landed = setting.scratch[_LANDED]
    least = np.inf
    best = 0
    for rank in range(len(near)):
        value = landed[rank] + leg_value(setting.terms, setting.drive[near[rank], place], swaps)
        if value < least:
            least, best = value, rank
    return least, best
