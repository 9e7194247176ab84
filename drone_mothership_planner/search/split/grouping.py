"""A tour's sorties as linked lists of targets."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Records, record_type
from drone_mothership_planner.numerics.jit import kernel
from drone_mothership_planner.search.split.network import Network, Tour

NONE = -1
_LINK = record_type(before=int, after=int, sortie=int)
_SORTIE = record_type(
    first=int,
    last=int,
    size=int,
    launch=int,
    recovery=int,
    is_changed=bool,
    hops=float,  # seconds of flight from the first target to the last
    service=float,
    seconds=float,
)


class Grouping(NamedTuple):
    """The sorties in sequence, with one at each end for the depot. Any of them may be empty."""

    links: Records
    sorties: Records


def grouping_of(network: Network, tour: Tour) -> Grouping:
    order, cuts = tour.order, tour.cuts
    links = np.zeros(len(order), _LINK)
    links["before"][order] = np.roll(order, 1)
    links["after"][order] = np.roll(order, -1)
    links["before"][order[cuts[:-1]]] = links["after"][order[cuts[1:] - 1]] = NONE
    links["sortie"][order] = np.repeat(np.arange(1, len(cuts)), np.diff(cuts))
    sorties = np.zeros(len(cuts) + 1, _SORTIE)
    sorties["launch"] = sorties["recovery"] = len(network.drive)
    flown = sorties[1:-1]
    flown["first"] = order[cuts[:-1]]
    flown["last"] = order[cuts[1:] - 1]
    flown["size"] = np.diff(cuts)
    flown["launch"], flown["recovery"] = tour.launches, tour.recoveries
    hops = np.append(network.hop[order[:-1], order[1:]], 0.0)
    hops[cuts[1:] - 1] = 0.0
    flown["hops"] = np.add.reduceat(hops, cuts[:-1])
    flown["service"] = np.add.reduceat(network.service[order], cuts[:-1])
    return Grouping(links, sorties)


def copy_of(grouping: Grouping) -> Grouping:
    return Grouping(grouping.links.copy(), grouping.sorties.copy())


@kernel
def order_of(grouping: Grouping) -> Ints:
    order, filled = np.empty(len(grouping.links), np.int64), 0
    for sortie in grouping.sorties:
        target = sortie.first
        for _ in range(sortie.size):
            order[filled], filled, target = target, filled + 1, grouping.links[target].after
    return order
