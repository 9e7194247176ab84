"""Ruin and recreate on the sorties of a tour, after Christiaens and Vanden Berghe's SISR.

Long sorties make the split slow and its batteries hard to fill. Here the sorties keep their
places in the sequence, so moving a target between them is judged in constant time.
"""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Records
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.linked_lists import (
    LinkedRoutes,
    added_by,
    copy_routes,
    insert_after,
    join,
    list_string,
)
from drone_mothership_planner.numerics.rng import Rng, randint, shuffle, uniform
from drone_mothership_planner.numerics.sentinels import NONE, UNREACHABLE
from drone_mothership_planner.search.acceptance import Solutions, accept, tolerated_rise
from drone_mothership_planner.search.split.network import Network, sortie_time

_MEAN_REMOVED, _LONGEST_STRING = 10, 12
_BLINK, _RUINED_ONCE = 0.02, 0.8
_PLACES_TRIED, _NEIGHBOURS_TRIED = 6, 10
# Where the drone waits for the mothership anyway, the shorter flight wins.
_TIE = 0.05


@kernel
def anneal_groups(
    net: Network,
    neighbours: Ints,
    kept: Solutions,
    rng: Rng,
    iterations: int,
    temperature: float,
) -> float:
    """Returns the makespan of the best grouping, which starts as a copy of the current one."""
    current, trial = kept.current, kept.trial
    removed = np.empty(4 * _MEAN_REMOVED + _LONGEST_STRING, np.int64)
    for index in range(1, len(current.routes) - 1):
        _update(net, current.routes, index)
    makespan = least = _makespan(net, current.routes)
    for _ in range(iterations):
        copy_routes(current, trial)
        count = _remove_strings(net, neighbours, trial, removed, rng)
        shuffle(rng, removed, count)
        if not _reinsert(net, neighbours, trial, removed, count, rng):
            continue
        _move_places(net, trial.routes)
        found = _makespan(net, trial.routes)
        if accept(
            copy_routes, kept, found - makespan, tolerated_rise(rng, temperature), found < least
        ):
            makespan, least = found, min(found, least)
    return least


@inner
def _makespan(net: Network, sorties: Records) -> float:
    total, place = 0.0, len(net.drive)
    for sortie in sorties:
        if sortie.size > 0:
            total += net.leg[place, sortie.launch] + sortie.seconds
            place = sortie.recovery
    return total + net.leg[place, len(net.drive)]


@inner
def _beside(sorties: Records, index: int, way: int) -> int:
    """Returns the next sortie in a direction that has targets, or the depot."""
    index += way
    while 0 < index < len(sorties) - 1 and sorties[index].size == 0:
        index += way
    return index


@inner
def _update(net: Network, sorties: Records, index: int) -> None:
    sortie = sorties[index]
    if sortie.size > 0:
        flight = (
            net.out[sortie.first, sortie.launch]
            + sortie.hops
            + net.back[sortie.last, sortie.recovery]
        )
        sortie.seconds = sortie_time(
            net.drone, flight, sortie.service, net.drive[sortie.launch, sortie.recovery]
        )


@inner
def _remove_strings(
    net: Network, neighbours: Ints, grouping: LinkedRoutes, removed: Ints, rng: Rng
) -> int:
    links, sorties = grouping.links, grouping.routes
    longest = min(_LONGEST_STRING, 1 + len(links) // (len(sorties) - 2))
    strings = 1 + int(uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    centre, count = randint(rng, len(links)), 0
    for rank in range(-1, neighbours.shape[1]):
        target = centre if rank < 0 else neighbours[centre, rank]
        index = links[target].sortie
        if index == NONE or (sorties[index].is_changed and uniform(rng) < _RUINED_ONCE):
            continue
        first, most = count, min(longest, sorties[index].size)
        count = list_string(links, target, most, removed, count, rng)
        for unlinked in removed[first:count]:
            _unlink(net, grouping, unlinked)
        _update(net, sorties, index)
        strings -= 1
        if strings == 0 or count + longest > len(removed):
            break
    return count


@inner
def _unlink(net: Network, grouping: LinkedRoutes, target: int) -> None:
    link = grouping.links[target]
    sortie = grouping.routes[link.sortie]
    sortie.hops -= added_by(net.hop, link.before, target, link.after)
    sortie.service -= net.service[target]
    sortie.size, sortie.is_changed = sortie.size - 1, True
    join(sortie, grouping.links, link.before, link.after)
    link.sortie = NONE


class _Insertion(NamedTuple):
    cost: float
    sortie: int
    before: int
    after: int
    launch: int
    recovery: int


@inner
def _reinsert(
    net: Network, neighbours: Ints, grouping: LinkedRoutes, removed: Ints, count: int, rng: Rng
) -> bool:
    """Puts the targets back. One that fits nowhere near is tried again once the others are back."""
    links, sorties = grouping.links, grouping.routes
    turn, failures = 0, 0
    while count > 0:
        turn = turn if turn < count else 0
        target = removed[turn]
        best = _best_insertion(net, neighbours, grouping, target, rng)
        if best.sortie == NONE:
            turn, failures = turn + 1, failures + 1
            if failures >= count:
                return False
            continue
        sortie = sorties[best.sortie]
        sortie.hops += added_by(net.hop, best.before, target, best.after)
        sortie.service += net.service[target]
        sortie.size, sortie.is_changed = sortie.size + 1, True
        sortie.launch = best.launch
        sortie.recovery = best.recovery
        links[target].sortie = best.sortie
        insert_after(sortie, links, best.before, target)
        _update(net, sorties, best.sortie)
        count, failures = count - 1, 0
        removed[turn] = removed[count]
    return True


@inner
def _best_insertion(
    net: Network, neighbours: Ints, grouping: LinkedRoutes, target: int, rng: Rng
) -> _Insertion:
    links, sorties, drone = grouping.links, grouping.routes, net.drone
    best = _Insertion(UNREACHABLE / 2, NONE, NONE, NONE, NONE, NONE)
    tried = 0
    for neighbour in neighbours[target]:
        link = links[neighbour]
        if link.sortie == NONE or uniform(rng) < _BLINK:
            continue
        sortie = sorties[link.sortie]
        if sortie.size >= drone.max_targets:
            continue
        flight = (
            net.out[sortie.first, sortie.launch]
            + sortie.hops
            + net.back[sortie.last, sortie.recovery]
        )
        service = sortie.service + net.service[target]
        drive = net.drive[sortie.launch, sortie.recovery]
        for side in range(2):
            before, after = (link.before, neighbour) if side else (neighbour, link.after)
            if before == NONE or after == NONE:
                best = _at_an_end(net, sorties, link.sortie, before, target, after, best)
                continue
            added = added_by(net.hop, before, target, after)
            cost = (
                sortie_time(drone, flight + added, service, drive) - sortie.seconds + _TIE * added
            )
            if cost < best.cost:
                best = _Insertion(cost, link.sortie, before, after, sortie.launch, sortie.recovery)
        tried += 1
        if tried >= _NEIGHBOURS_TRIED and best.sortie != NONE:
            break
    if best.cost > drone.handling:
        for index in range(1, len(sorties) - 1):
            if sorties[index].size == 0 and sorties[index].is_changed:
                best = _at_an_end(net, sorties, index, NONE, target, NONE, best)
    return best


@inner
def _at_an_end(
    net: Network,
    sorties: Records,
    index: int,
    before: int,
    target: int,
    after: int,
    best: _Insertion,
) -> _Insertion:
    """Offers a target as a sortie's first, last or only one; the places there may change with it."""
    sortie = sorties[index]
    come_from = sorties[_beside(sorties, index, -1)].recovery
    go_to = sorties[_beside(sorties, index, 1)].launch
    now = net.leg[come_from, go_to]
    if sortie.size > 0:
        now = net.leg[come_from, sortie.launch] + sortie.seconds + net.leg[sortie.recovery, go_to]
    hops = sortie.hops + added_by(net.hop, before, target, after)
    service = sortie.service + net.service[target]
    first = target if before == NONE else sortie.first
    last = target if after == NONE else sortie.last
    choices = min(net.near_count[target], _PLACES_TRIED)
    launches, recoveries = choices if before == NONE else 0, choices if after == NONE else 0
    # Rank -1 is the place that the sortie has now.
    for launch_rank in range(-1, launches):
        launch = sortie.launch if launch_rank < 0 else net.near[target, launch_rank]
        for rank in range(-1, recoveries):
            recovery = sortie.recovery if rank < 0 else net.near[target, rank]
            flight = net.out[first, launch] + hops + net.back[last, recovery]
            cost = sortie_time(net.drone, flight, service, net.drive[launch, recovery]) - now
            cost += (
                net.leg[come_from, launch] + net.leg[recovery, go_to] + _TIE * (hops - sortie.hops)
            )
            if cost < best.cost:
                best = _Insertion(cost, index, before, after, launch, recovery)
    return best


@inner
def _move_places(net: Network, sorties: Records) -> None:
    """Chooses the recovery and the next launch afresh, at both ends of each changed sortie."""
    earlier = 0
    while earlier < len(sorties) - 1:
        later = _beside(sorties, earlier, 1)
        if sorties[earlier].is_changed or sorties[later].is_changed or later > earlier + 1:
            _move_handover(net, sorties, earlier, later)
        earlier = later
    for sortie in sorties:
        sortie.is_changed = False


@inner
def _move_handover(net: Network, sorties: Records, earlier: int, later: int) -> None:
    a, b, drone = sorties[earlier], sorties[later], net.drone
    best = a.seconds + net.leg[a.recovery, b.launch] + b.seconds
    for rank in range(min(net.near_count[a.last], _PLACES_TRIED) if a.size else 1):
        recovery, landed = a.recovery, 0.0
        if a.size:
            recovery = net.near[a.last, rank]
            flight = net.out[a.first, a.launch] + a.hops + net.back[a.last, recovery]
            landed = sortie_time(drone, flight, a.service, net.drive[a.launch, recovery])
        if landed >= UNREACHABLE:
            continue
        for launch_rank in range(min(net.near_count[b.first], _PLACES_TRIED) if b.size else 1):
            launch, onward = b.launch, 0.0
            if b.size:
                launch = net.near[b.first, launch_rank]
                flight = net.out[b.first, launch] + b.hops + net.back[b.last, b.recovery]
                onward = sortie_time(drone, flight, b.service, net.drive[launch, b.recovery])
            if landed + net.leg[recovery, launch] + onward < best:
                best = landed + net.leg[recovery, launch] + onward
                a.recovery, a.seconds, b.launch, b.seconds = recovery, landed, launch, onward
