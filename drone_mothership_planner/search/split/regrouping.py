"""Ruin and recreate on the sorties of a tour, after Christiaens and Vanden Berghe's SISR.

Long sorties make the split slow and its batteries hard to fill. Here the sorties keep their
places in the sequence, so moving a target between them is judged in constant time.
"""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Records
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.rng import (
    Rng,
    randint,
    shuffle,
    tolerated_rise,
    uniform,
)
from drone_mothership_planner.numerics.sequences import copy_range, join
from drone_mothership_planner.search.split.grouping import (
    NONE,
    Grouping,
)
from drone_mothership_planner.search.split.network import FAR, Network, sortie_time

_MEAN_REMOVED, _LONGEST_STRING = 10, 12
_BLINK = 0.02
_PLACES_TRIED, _NEIGHBOURS_TRIED = 6, 10
# Where the drone waits for the mothership anyway, the shorter flight wins.
_TIE = 0.05


@kernel
def anneal_groups(
    net: Network,
    neighbours: Ints,
    current: Grouping,
    trial: Grouping,
    best: Grouping,
    rng: Rng,
    iterations: int,
    temperature: float,
) -> float:
    """Returns the makespan of `best`, which starts as a copy of `current`."""
    removed = np.empty(4 * _MEAN_REMOVED + _LONGEST_STRING, np.int64)
    for index in range(1, len(current.sorties) - 1):
        _update(net, current.sorties, index)
    makespan = least = _makespan(net, current.sorties)
    for _ in range(iterations):
        _copy(current, trial)
        count = _remove_strings(net, neighbours, trial, removed, rng)
        shuffle(rng, removed, count)
        if not _reinsert(net, neighbours, trial, removed, count, rng):
            continue
        _move_places(net, trial.sorties)
        found = _makespan(net, trial.sorties)
        if found <= makespan + tolerated_rise(rng, temperature):
            makespan = found
            _copy(trial, current)
            if makespan < least:
                least = makespan
                _copy(trial, best)
    return least


@inner
def _copy(source: Grouping, target: Grouping) -> None:
    copy_range(source.links, target.links, 0, len(source.links))
    copy_range(source.sorties, target.sorties, 0, len(source.sorties))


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
    """The next sortie that way that has targets, or the depot."""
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
            net.battery, flight, sortie.service, net.drive[sortie.launch, sortie.recovery]
        )


@inner
def _remove_strings(
    net: Network, neighbours: Ints, grouping: Grouping, removed: Ints, rng: Rng
) -> int:
    links, sorties = grouping.links, grouping.sorties
    longest = min(_LONGEST_STRING, 1 + len(links) // (len(sorties) - 2))
    strings = 1 + int(uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    centre, count = randint(rng, len(links)), 0
    for rank in range(-1, neighbours.shape[1]):
        target = centre if rank < 0 else neighbours[centre, rank]
        index = links[target].sortie
        if index == NONE or (sorties[index].is_changed and uniform(rng) < 0.8):
            continue
        length = 1 + randint(rng, min(longest, sorties[index].size))
        for _ in range(randint(rng, length)):
            target = target if links[target].before == NONE else links[target].before
        while length > 0 and target != NONE:
            removed[count], count, length = target, count + 1, length - 1
            following = links[target].after
            _unlink(net, grouping, target)
            target = following
        _update(net, sorties, index)
        strings -= 1
        if strings == 0 or count + longest > len(removed):
            break
    return count


@inner
def _added_hops(net: Network, before: int, target: int, after: int) -> float:
    if before == NONE:
        return 0.0 if after == NONE else net.hop[target, after]
    if after == NONE:
        return net.hop[before, target]
    return net.hop[before, target] + net.hop[target, after] - net.hop[before, after]


@inner
def _unlink(net: Network, grouping: Grouping, target: int) -> None:
    link = grouping.links[target]
    sortie = grouping.sorties[link.sortie]
    sortie.hops -= _added_hops(net, link.before, target, link.after)
    sortie.service -= net.service[target]
    sortie.size, sortie.is_changed = sortie.size - 1, True
    join(grouping.sorties[link.sortie], grouping.links, link.before, link.after)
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
    net: Network, neighbours: Ints, grouping: Grouping, removed: Ints, count: int, rng: Rng
) -> bool:
    """A target that fits nowhere near is tried again once the others are back."""
    links, sorties = grouping.links, grouping.sorties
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
        sortie.hops += _added_hops(net, best.before, target, best.after)
        sortie.service += net.service[target]
        sortie.size, sortie.is_changed = sortie.size + 1, True
        sortie.launch = best.launch
        sortie.recovery = best.recovery
        links[target].sortie = best.sortie
        join(grouping.sorties[best.sortie], grouping.links, best.before, target)
        join(grouping.sorties[best.sortie], grouping.links, target, best.after)
        _update(net, sorties, best.sortie)
        count, failures = count - 1, 0
        removed[turn] = removed[count]
    return True


@inner
def _best_insertion(
    net: Network, neighbours: Ints, grouping: Grouping, target: int, rng: Rng
) -> _Insertion:
    links, sorties, battery = grouping.links, grouping.sorties, net.battery
    best = _Insertion(FAR / 2, NONE, NONE, NONE, NONE, NONE)
    tried = 0
    for neighbour in neighbours[target]:
        link = links[neighbour]
        if link.sortie == NONE or uniform(rng) < _BLINK:
            continue
        sortie = sorties[link.sortie]
        if sortie.size >= battery.max_targets:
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
            added = net.hop[before, target] + net.hop[target, after] - net.hop[before, after]
            cost = (
                sortie_time(battery, flight + added, service, drive) - sortie.seconds + _TIE * added
            )
            if cost < best.cost:
                best = _Insertion(cost, link.sortie, before, after, sortie.launch, sortie.recovery)
        tried += 1
        if tried >= _NEIGHBOURS_TRIED and best.sortie != NONE:
            break
    if best.cost > battery.handling:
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
    """As a sortie's first or last target, or its only one; the places there may change with it."""
    sortie = sorties[index]
    come_from = sorties[_beside(sorties, index, -1)].recovery
    go_to = sorties[_beside(sorties, index, 1)].launch
    now = net.leg[come_from, go_to]
    if sortie.size > 0:
        now = net.leg[come_from, sortie.launch] + sortie.seconds + net.leg[sortie.recovery, go_to]
    hops = sortie.hops + _added_hops(net, before, target, after)
    service = sortie.service + net.service[target]
    first = target if before == NONE else sortie.first
    last = target if after == NONE else sortie.last
    choices = min(net.near_count[target], _PLACES_TRIED)
    for launch_rank in range(-1, choices if before == NONE else 0):
        launch = sortie.launch if launch_rank < 0 else net.near[target, launch_rank]
        for rank in range(-1, choices if after == NONE else 0):
            recovery = sortie.recovery if rank < 0 else net.near[target, rank]
            flight = net.out[first, launch] + hops + net.back[last, recovery]
            cost = sortie_time(net.battery, flight, service, net.drive[launch, recovery]) - now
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
    a, b, battery = sorties[earlier], sorties[later], net.battery
    best = a.seconds + net.leg[a.recovery, b.launch] + b.seconds
    for rank in range(min(net.near_count[a.last], _PLACES_TRIED) if a.size else 1):
        recovery, landed = a.recovery, 0.0
        if a.size:
            recovery = net.near[a.last, rank]
            flight = net.out[a.first, a.launch] + a.hops + net.back[a.last, recovery]
            landed = sortie_time(battery, flight, a.service, net.drive[a.launch, recovery])
        for launch_rank in range(
            0 if landed >= FAR else min(net.near_count[b.first], _PLACES_TRIED) if b.size else 1
        ):
            launch, onward = b.launch, 0.0
            if b.size:
                launch = net.near[b.first, launch_rank]
                flight = net.out[b.first, launch] + b.hops + net.back[b.last, b.recovery]
                onward = sortie_time(battery, flight, b.service, net.drive[launch, b.recovery])
            if landed + net.leg[recovery, launch] + onward < best:
                best = landed + net.leg[recovery, launch] + onward
                a.recovery, a.seconds, b.launch, b.seconds = recovery, landed, launch, onward
