"""The Balas-Simonetti neighbourhood with replenishment, searched by the paper's two graphs.

A set of visited positions is valid if it is all those before some `gap`, and some of the `p - 1`
after it. It is numbered `gap * 2**(p - 1) + pattern`, with a bit of `pattern` for each of those,
so a visit always leads to a higher number. The operations graph (section 3.2) is grown from each
state of the meta graph (section 3.3) in turn, and only as far as a battery reaches.
"""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.model import limits
from drone_mothership_planner.numerics.arrays import Floats, Ints, Records, record_type
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.split.network import Network, sortie_time
from drone_mothership_planner.world.battery import spare_energy

_SETS_A_SLICE = 16

_META_STATE = record_type(landed=float, source=int, launch=int, last=int)
_OPERATION_SET = record_type(service=float, size=int, live=int)


class _Graphs(NamedTuple):
    """A sortie's last position is kept as a slot, `position - gap + p`."""

    p: int
    meta: Records  # [set, recovery place]
    sets: Records  # [set]; `live` has a bit for each slot in use
    flight: Floats  # [set, slot]: the least flight from the launch
    previous: Ints  # [set, slot]: the same for the target before, as `set * 2p + slot`
    seen: Ints  # [place]: the set from which it was last tried as a launch


def fits_in_memory(network: Network, p: int) -> bool:
    sets = (len(network.hop) + 1) << (p - 1)
    return sets * (_META_STATE.itemsize * len(network.leg) + 32 * p) < limits.TABLE_BYTES / 4


def best_neighbour(network: Network, order: Ints, p: int, budget: Budget) -> Ints | None:
    """Returns the order of a best tour in the neighbourhood. None if there is none, or time runs out."""
    p = min(p, len(order))
    count = (len(order) + 1) << (p - 1)
    meta = np.zeros((count, len(network.leg)), _META_STATE)
    meta["landed"] = UNREACHABLE
    meta["landed"][0, -1] = 0.0
    graphs = _Graphs(
        p,
        meta,
        np.zeros(count, _OPERATION_SET),
        np.empty((count, 2 * p)),
        np.empty((count, 2 * p), np.int64),
        np.full(len(network.leg), -1),
    )
    everything = len(order) << (p - 1)
    for first in range(0, everything, _SETS_A_SLICE):
        if budget.is_out_of_time:
            return None
        _extend_meta_graph(network, order, graphs, first, min(first + _SETS_A_SLICE, everything))
    finish = meta["landed"][everything] + network.leg[:, -1]
    if finish.min() >= UNREACHABLE:
        return None
    return _trace_order(network, order, graphs, int(finish.argmin()))


@kernel
def _extend_meta_graph(net: Network, order: Ints, graphs: _Graphs, first: int, stop: int) -> None:
    for visited in range(first, stop):
        gap = visited >> (graphs.p - 1)
        for step in range(min(graphs.p, len(order) - gap)):
            if _after_visit(graphs.p, visited, step) < 0:
                continue
            target = order[gap + step]
            for launch in net.near[target, : net.near_count[target]]:
                if graphs.seen[launch] != visited:
                    graphs.seen[launch] = visited
                    ready, _ = _recharging_leg(net, graphs, visited, launch)
                    if ready < UNREACHABLE:
                        _operations_from(net, order, graphs, visited, launch, ready)


@inner
def _recharging_leg(net: Network, graphs: _Graphs, visited: int, launch: int) -> tuple[float, int]:
    """Returns the earliest launch at a place, and the recovery that it follows (equation 7)."""
    best, best_place = UNREACHABLE, -1
    for place in range(len(net.leg)):
        time = graphs.meta[visited, place].landed + net.leg[place, launch]
        if time < best:
            best, best_place = time, place
    return best, best_place


@inner
def _after_visit(p: int, visited: int, step: int) -> int:
    """Returns the set after a visit to position `gap + step`; -1 if that was visited already."""
    if step > 0:
        return -1 if visited >> (step - 1) & 1 else visited | 1 << (step - 1)
    gap, pattern = (visited >> (p - 1)) + 1, visited & ((1 << (p - 1)) - 1)
    while pattern & 1:
        gap, pattern = gap + 1, pattern >> 1
    return gap << (p - 1) | pattern >> 1


@inner
def _operations_from(
    net: Network, order: Ints, graphs: _Graphs, source: int, launch: int, ready: float
) -> None:
    """Adds every sortie from one meta state as an arc of the meta graph (equations 5 and 6)."""
    p, drone, sets = graphs.p, net.drone, graphs.sets
    sets[source].service, sets[source].size, sets[source].live = 0.0, 0, 1
    graphs.flight[source, 0] = 0.0
    visited, furthest = source, source
    while visited <= furthest:
        live, gap, here = sets[visited].live, visited >> (p - 1), sets[visited]
        here.live = slot = 0
        while live >> slot:
            if live >> slot & 1:
                flight, last = graphs.flight[visited, slot], -1
                if visited != source:
                    last = order[gap - p + slot]
                    for place in net.near[last, : net.near_count[last]]:
                        time = ready + sortie_time(
                            drone,
                            flight + net.back[last, place],
                            here.service,
                            net.drive[launch, place],
                        )
                        state = graphs.meta[visited, place]
                        if time < state.landed:
                            state.landed = time
                            state.source = source
                            state.launch = launch
                            state.last = slot
                for step in range(min(p, len(order) - gap)):
                    if here.size >= drone.max_targets:
                        break
                    onward = _after_visit(p, visited, step)
                    target = order[gap + step]
                    longer = flight + (
                        net.out[target, launch] if last < 0 else net.hop[last, target]
                    )
                    service = here.service + net.service[target]
                    if (
                        onward < 0
                        or spare_energy(drone, longer + net.least_back[target], service) < 0
                    ):
                        continue
                    there, own_slot = sets[onward], gap + step - (onward >> (p - 1)) + p
                    if not there.live >> own_slot & 1 or longer < graphs.flight[onward, own_slot]:
                        there.service, there.size = service, here.size + 1
                        there.live |= 1 << own_slot
                        graphs.flight[onward, own_slot] = longer
                        graphs.previous[onward, own_slot] = visited * 2 * p + slot
                        furthest = max(furthest, onward)
            slot += 1
        visited += 1


@kernel
def _trace_order(net: Network, order: Ints, graphs: _Graphs, place: int) -> Ints:
    p, filled = graphs.p, len(order)
    traced = np.empty(len(order), np.int64)
    visited = len(order) << (p - 1)
    while visited > 0:
        state = graphs.meta[visited, place]
        source, launch, slot = state.source, state.launch, state.last
        # The sortie's own graph is long gone, so it is grown again; at this time no arc is taken.
        _operations_from(net, order, graphs, source, launch, UNREACHABLE)
        while visited != source:
            filled -= 1
            traced[filled] = order[(visited >> (p - 1)) - p + slot]
            visited, slot = divmod(graphs.previous[visited, slot], 2 * p)
        _, place = _recharging_leg(net, graphs, source, launch)
    return traced
