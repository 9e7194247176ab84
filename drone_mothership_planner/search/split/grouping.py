"""A tour's sorties as linked routes.

They are in sequence, with one at each end for the depot. Any of them may be empty.
"""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, record_type
from drone_mothership_planner.numerics.jit import kernel
from drone_mothership_planner.numerics.linked_lists import LinkedRoutes
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.search.split.network import Network, Tour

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


def grouping_of(network: Network, tour: Tour) -> LinkedRoutes:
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
    return LinkedRoutes(links, sorties)


def copy_of(grouping: LinkedRoutes) -> LinkedRoutes:
    return LinkedRoutes(grouping.links.copy(), grouping.routes.copy())


@kernel
def order_of(grouping: LinkedRoutes) -> Ints:
    order, filled = np.empty(len(grouping.links), np.int64), 0
    for sortie in grouping.routes:
        target = sortie.first
        for _ in range(sortie.size):
            order[filled], filled, target = target, filled + 1, grouping.links[target].after
    return order
