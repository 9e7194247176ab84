"""The operations graph and the meta graph over all sets of targets, each set a bit mask.

Beyond the paper, a state is dropped when its time, plus that of the rest of the mission with a
battery that never runs out, cannot beat a known tour.
"""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.split.network import Network, Tour, sortie_time
from drone_mothership_planner.search.split.split import split
from drone_mothership_planner.world.battery import spare_energy

_SETS_A_SLICE = 64
_GAIN = 1e-10


class _Tables(NamedTuple):
    flight: Floats  # [set, last target], from one launch
    row: Ints  # [set]: its row in `sortie`; -1 if no battery covers it
    sortie: Floats  # [row, launch, recovery]
    quickest: Floats  # [set]: the least of those
    landed: Floats  # [set, place]: the earliest end of a recovery
    rest: Floats  # [set still to do, place]: a lower bound on the time to finish
    least_rest: Floats


def best_tour(network: Network, known: float, budget: Budget) -> tuple[Tour | None, bool]:
    """Returns the optimal tour if it beats a known makespan, and whether the search was finished."""
    size, places = network.out.shape
    sets = 1 << size
    flight, row = np.empty((sets, size)), np.full(sets, -1)
    rest = _rest_with_endless_battery(network, flight)
    tables = _Tables(
        flight,
        row,
        np.empty((sets, places, places)),  # rows that stay unused take no memory
        np.full(sets, UNREACHABLE),
        np.full((sets, places + 1), UNREACHABLE),
        rest,
        rest.min(axis=1),
    )
    rows = 0
    for launch in range(places):
        if budget.is_out_of_time:
            return None, False
        rows = _operations_from(network, tables, launch, rows)
    tables.landed[0, places] = 0.0
    for first in range(0, sets, _SETS_A_SLICE):
        if budget.is_out_of_time:
            return None, False
        _extend_meta_graph(
            network, tables, first, min(first + _SETS_A_SLICE, sets), known * (1 - _GAIN)
        )
    finish = tables.landed[-1] + network.leg[:, -1]
    if finish.min() >= known * (1 - _GAIN):
        return None, True
    order = _trace_order(network, tables, int(finish.argmin()))
    everywhere = np.tile(np.arange(places), (size, 1))
    return split(network._replace(near=everywhere, near_count=np.full(size, places)), order), True


def _rest_with_endless_battery(net: Network, scratch: Floats) -> Floats:
    size, places = net.out.shape
    # From a recovery to a target, and from a target on to another by way of a swap.
    entry = (net.leg[:, None, :places] + net.out[None]).min(
        axis=2, initial=UNREACHABLE
    ) + net.drone.handling
    swapping = (net.back[:, :, None] + entry[None, :places]).min(axis=1, initial=UNREACHABLE)
    finish = (net.back + net.leg[:places, -1]).min(axis=1, initial=UNREACHABLE)
    rest = np.empty((1 << size, places + 1))
    rest[0] = net.leg[:, -1]
    _fill_rest(np.minimum(net.hop, swapping), entry, finish, net.service, scratch, rest)
    return rest


@kernel
def _fill_rest(
    hop: Floats, entry: Floats, finish: Floats, service: Floats, path: Floats, rest: Floats
) -> None:
    for todo in range(1, len(rest)):
        for place in range(len(entry)):
            rest[todo, place] = UNREACHABLE
        for first in range(len(hop)):
            if todo >> first & 1:
                others = todo ^ 1 << first
                best = UNREACHABLE if others else finish[first]
                for second in range(len(hop)):
                    if others >> second & 1:
                        best = min(best, hop[first, second] + path[others, second])
                path[todo, first] = best + service[first]
                for place in range(len(entry)):
                    rest[todo, place] = min(
                        rest[todo, place], entry[place, first] + path[todo, first]
                    )


@inner
def _fill_flights(net: Network, flight: Floats, launch: int, targets: int) -> float:
    """Applies equations 5 and 6 to a set whose subsets are done. Returns its service time, or -1."""
    service, count, is_alive = 0.0, 0, False
    for target in range(len(net.hop)):
        if targets >> target & 1:
            service, count = service + net.service[target], count + 1
    energy = spare_energy(net.drone, 0.0, service) if count <= net.drone.max_targets else -1.0
    for last in range(len(net.hop)):
        flight[targets, last] = UNREACHABLE
        if targets >> last & 1:
            before = targets ^ 1 << last
            best = UNREACHABLE if before else net.out[last, launch]
            if before:
                for previous in range(len(net.hop)):
                    best = min(best, flight[before, previous] + net.hop[previous, last])
            if best + net.least_back[last] <= energy:
                flight[targets, last], is_alive = best, True
    return service if is_alive else -1.0


@kernel
def _operations_from(net: Network, tables: _Tables, launch: int, rows: int) -> int:
    places = len(net.drive)
    for targets in range(1, len(tables.row)):
        service = _fill_flights(net, tables.flight, launch, targets)
        if service < 0:
            continue
        if tables.row[targets] < 0:
            tables.row[targets], rows = rows, rows + 1
            tables.sortie[rows - 1].fill(UNREACHABLE)
        for recovery in range(places):
            flight = UNREACHABLE
            for last in range(len(net.hop)):
                flight = min(flight, tables.flight[targets, last] + net.back[last, recovery])
            time = sortie_time(net.drone, flight, service, net.drive[launch, recovery])
            tables.sortie[tables.row[targets], launch, recovery] = time
            tables.quickest[targets] = min(tables.quickest[targets], time)
    return rows


@inner
def _earliest_launch(net: Network, landed: Floats, launch: int) -> tuple[float, int]:
    best, best_place = UNREACHABLE, -1
    for place in range(len(landed)):
        if landed[place] + net.leg[place, launch] < best:
            best, best_place = landed[place] + net.leg[place, launch], place
    return best, best_place


@kernel
def _extend_meta_graph(net: Network, tables: _Tables, first: int, stop: int, known: float) -> None:
    places, everything = len(net.drive), len(tables.row) - 1
    ready = np.empty(places)
    for done in range(first, stop):
        todo, earliest = everything ^ done, UNREACHABLE
        for place in range(places + 1):
            if todo and tables.landed[done, place] + tables.rest[todo, place] >= known:
                tables.landed[done, place] = UNREACHABLE
        for launch in range(places):
            ready[launch], _ = _earliest_launch(net, tables.landed[done], launch)
            earliest = min(earliest, ready[launch])
        flown = todo if earliest < UNREACHABLE else 0
        while flown:
            slack = known - tables.quickest[flown] - tables.least_rest[todo ^ flown]
            if earliest < slack:
                landed, sorties = tables.landed[done | flown], tables.sortie[tables.row[flown]]
                for launch in range(places):
                    if ready[launch] >= slack:
                        continue
                    for recovery in range(places):
                        landed[recovery] = min(
                            landed[recovery], ready[launch] + sorties[launch, recovery]
                        )
            flown = (flown - 1) & todo


@kernel
def _trace_order(net: Network, tables: _Tables, place: int) -> Ints:
    size = len(net.hop)
    order, filled, done = np.empty(size, np.int64), size, len(tables.row) - 1
    while done:
        best, flown, launch, previous = UNREACHABLE, 0, 0, 0
        subset = done
        while subset:
            for candidate in range(len(net.drive)):
                if tables.row[subset] < 0:
                    break
                ready, origin = _earliest_launch(net, tables.landed[done ^ subset], candidate)
                time = ready + tables.sortie[tables.row[subset], candidate, place]
                if time < best:
                    best, flown, launch, previous = time, subset, candidate, origin
            subset = (subset - 1) & done
        subset = -flown & flown
        while subset:
            _fill_flights(net, tables.flight, launch, subset)
            subset = (subset - flown) & flown
        done ^= flown
        following = -1
        while flown:
            best, chosen = np.inf, 0
            for last in range(size):
                onward = net.back[last, place] if following < 0 else net.hop[last, following]
                if tables.flight[flown, last] + onward < best:
                    best, chosen = tables.flight[flown, last] + onward, last
            filled -= 1
            order[filled] = following = chosen
            flown ^= 1 << chosen
        place = previous
    return order
