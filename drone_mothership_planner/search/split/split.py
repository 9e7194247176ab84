"""The best sorties for a fixed order of targets (Poikonen and Golden's split).

Labels are kept for each position of the order and each place near its target, from both ends, so
that a changed stretch of the order is judged without going over the rest again.
"""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.search.split.network import Network, Tour, sortie_time
from drone_mothership_planner.world.battery import spare_energy


class Labels(NamedTuple):
    """The split's times, by [position, rank of the place]."""

    ready: Floats  # the earliest launch, with this target first
    landed: Floats  # the earliest end of a recovery, with this target last
    rest: Floats  # from a launch with this target first, to the end of the mission
    rest_landed: Floats  # the same from the end of a recovery


def new_labels(network: Network) -> Labels:
    return Labels(*(np.empty(network.near.shape) for _ in Labels._fields))


def split(network: Network, order: Ints) -> Tour | None:
    if not len(order):
        nothing = np.zeros(0, np.int64)
        tour = Tour(order, np.zeros(1, np.int64), nothing, nothing, float(network.leg[-1, -1]))
    else:
        cuts, launches, recoveries = (np.empty(len(order) + 1, np.int64) for _ in range(3))
        makespan, count = _split(network, order, new_labels(network), cuts, launches, recoveries)
        tour = Tour(order.copy(), cuts[: count + 1], launches[:count], recoveries[:count], makespan)
    return tour if tour.makespan < UNREACHABLE else None


@kernel
def _split(
    net: Network, order: Ints, labels: Labels, cuts: Ints, launches: Ints, recoveries: Ints
) -> tuple[float, int]:
    size, depot = len(order), len(net.drive)
    for position in range(size - 1, -1, -1):
        label_backward(net, order, labels, position)
    makespan, count, position, place = UNREACHABLE, 0, 0, depot
    while position < size:
        target, best, best_rank = order[position], UNREACHABLE, -1
        for rank in range(net.near_count[target]):
            time = net.leg[place, net.near[target, rank]] + labels.rest[position, rank]
            if time < best:
                best, best_rank = time, rank
        if best_rank < 0:
            return UNREACHABLE, 0
        makespan = best if position == 0 else makespan
        cuts[count], launches[count] = position, net.near[target, best_rank]
        _, position, place = _best_sortie_from(
            net, order, labels.rest_landed, position, launches[count]
        )
        recoveries[count] = place
        count, position = count + 1, position + 1
    cuts[count] = size
    return makespan, count


@inner
def label_ready(net: Network, order: Ints, labels: Labels, position: int) -> None:
    """Labels the recharging legs that lead to a launch."""
    target = order[position]
    for rank in range(net.near_count[target]):
        labels.ready[position, rank] = (
            net.leg[len(net.drive), net.near[target, rank]] if position == 0 else UNREACHABLE
        )
    if position > 0:
        previous = order[position - 1]
        for previous_rank in range(net.near_count[previous]):
            landed = labels.landed[position - 1, previous_rank]
            if landed >= UNREACHABLE:
                continue
            legs = net.leg[net.near[previous, previous_rank]]
            for rank in range(net.near_count[target]):
                time = landed + legs[net.near[target, rank]]
                labels.ready[position, rank] = min(labels.ready[position, rank], time)


@inner
def label_landed(net: Network, order: Ints, labels: Labels, last: int, latest_first: int) -> bool:
    """Labels the sorties that end at a position and begin no later than another. False if none can."""
    drone, target, landed = net.drone, order[last], labels.landed[last]
    recoveries, count, back = net.near[target], net.near_count[target], net.back[target]
    for rank in range(count):
        landed[rank] = UNREACHABLE
    flight, service, is_spanned = 0.0, 0.0, False
    for first in range(last, max(last - drone.max_targets, -1), -1):
        head = order[first]
        flight += net.hop[head, order[first + 1]] if first < last else 0.0
        service += net.service[head]
        spare = spare_energy(drone, flight + net.least_back[target], service)
        if net.least_out[head] > spare:
            break
        if first > latest_first:
            continue
        is_spanned = True
        for launch_rank in range(net.near_count[head]):
            launch, ready = net.near[head, launch_rank], labels.ready[first, launch_rank]
            out = net.out[head, launch]
            if out > spare:
                continue
            drives = net.drive[launch]
            for rank in range(count):
                recovery = recoveries[rank]
                time = sortie_time(drone, out + flight + back[recovery], service, drives[recovery])
                landed[rank] = min(landed[rank], ready + time)
    return is_spanned


@inner
def label_backward(net: Network, order: Ints, labels: Labels, position: int) -> None:
    target, depot = order[position], len(net.drive)
    for rank in range(net.near_count[target]):
        legs = net.leg[net.near[target, rank]]
        best = legs[depot] if position + 1 == len(order) else UNREACHABLE
        if position + 1 < len(order):
            following = order[position + 1]
            for next_rank in range(net.near_count[following]):
                best = min(
                    best,
                    legs[net.near[following, next_rank]] + labels.rest[position + 1, next_rank],
                )
        labels.rest_landed[position, rank] = best
    for rank in range(net.near_count[target]):
        labels.rest[position, rank] = _best_sortie_from(
            net, order, labels.rest_landed, position, net.near[target, rank]
        )[0]


@inner
def _best_sortie_from(
    net: Network, order: Ints, rest_landed: Floats, first: int, launch: int
) -> tuple[float, int, int]:
    """Returns the least time to the mission's end, with this sortie's last position and recovery place."""
    drone, drives = net.drone, net.drive[launch]
    flight, service = net.out[order[first], launch], 0.0
    best, best_last, best_place = UNREACHABLE, -1, -1
    for last in range(first, min(first + drone.max_targets, len(order))):
        tail = order[last]
        flight += net.hop[order[last - 1], tail] if last > first else 0.0
        service += net.service[tail]
        if spare_energy(drone, flight + net.least_back[tail], service) < 0:
            break
        for rank in range(net.near_count[tail]):
            recovery = net.near[tail, rank]
            time = sortie_time(drone, flight + net.back[tail, recovery], service, drives[recovery])
            if time + rest_landed[last, rank] < best:
                best, best_last, best_place = time + rest_landed[last, rank], last, recovery
    return best, best_last, best_place


@inner
def makespan_with_change(net: Network, order: Ints, labels: Labels, first: int, last: int) -> float:
    """Returns the makespan of an order that has changed from `first` to `last`.

    The forward labels must hold before that stretch and the backward ones after it. The forward
    ones are rewritten from `first`, and then hold up to `last`.
    """
    for position in range(first, last + 1):
        label_ready(net, order, labels, position)
        label_landed(net, order, labels, position, position)
    best = UNREACHABLE
    for position in range(last, len(order)):
        if position > last and not label_landed(net, order, labels, position, last):
            break
        target = order[position]
        if position > last:
            for rank in range(net.near_count[target]):
                best = min(best, labels.landed[position, rank] + labels.rest_landed[position, rank])
        elif position + 1 == len(order):
            for rank in range(net.near_count[target]):
                best = min(
                    best,
                    labels.landed[position, rank] + net.leg[net.near[target, rank], len(net.drive)],
                )
        else:
            label_ready(net, order, labels, position + 1)
            for rank in range(net.near_count[order[position + 1]]):
                best = min(best, labels.ready[position + 1, rank] + labels.rest[position + 1, rank])
    return best
