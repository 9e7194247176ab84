"""Groups targets into regions, so that a search can trade one cluster for another in a single move."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.search.neighbours import nearest


class Regions(NamedTuple):
    """Each region stands at one of its targets, its hub."""

    hubs: Ints
    region_of: Ints  # [target]
    seconds_to_hub: Floats  # [target]
    touring: Floats  # [region]: what it adds to visit all its targets, when passing through

    def totals(self, values: Floats) -> Floats:
        return np.bincount(self.region_of, values, len(self.hubs)).astype(float)

    def targets_of(self, chosen: list[int]) -> Ints:
        """Lists the hubs of some regions in order, and then their other targets from the hubs out."""
        members = np.flatnonzero(np.isin(self.region_of, chosen))
        return np.concatenate(
            [self.hubs[chosen], members[np.argsort(self.seconds_to_hub[members])]]
        )


def hop_seconds(seconds: Floats) -> Floats:
    """Estimates what each target adds to a tour that visits its neighbours too."""
    return np.take_along_axis(seconds, nearest(seconds, 2), axis=1).mean(axis=1)


def regions_of(
    seconds: Floats, hops: Floats, count: int, generator: np.random.Generator
) -> Regions:
    """Half of the hubs are random, and part dense clusters. The rest lie where none is near."""
    hubs = generator.choice(len(seconds), count // 2, replace=False).tolist()
    away = seconds[hubs].min(axis=0)
    while len(hubs) < count and away.max() > 0:
        hubs.append(int(away.argmax()))
        away = np.minimum(away, seconds[hubs[-1]])
    used, region_of = np.unique(seconds[hubs].argmin(axis=0), return_inverse=True)
    width = np.bincount(region_of, away) / np.bincount(region_of)
    touring = np.maximum(np.bincount(region_of, np.minimum(hops, away)) - width, 0.0)
    return Regions(np.array(hubs)[used], region_of, away, touring)
