"""A set of sorties with a pool of ways to fly each, as the chain search sees them."""

import math
from collections.abc import Sequence

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Records
from drone_mothership_planner.numerics.sentinels import capped
from drone_mothership_planner.schedule.legs import ends_of, measure_work, points_of
from drone_mothership_planner.schedule.routing import Flight, Routing, Work, reversed_work
from drone_mothership_planner.search.inspection.chain import LINK, VARIANT, Setting, Terms
from drone_mothership_planner.search.inspection.free_points import SCRATCH_ROWS
from drone_mothership_planner.search.neighbours import nearest_points
from drone_mothership_planner.search.valuation import objective_rates
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.world import World

_VARIANTS, _NEIGHBOURS, _NEAR_PLACES = 24, 10, 28


class Sorties:
    """The variants of each sortie. On roads, `places` ends with the first and the last place."""

    def __init__(self, world: World, works: Sequence[Work], places: Sequence[Place]) -> None:
        self._world, self._places = world, [*places, world.first, world.last] if world.roads else []
        self.pools: list[list[Work]] = [[] for _ in works]
        count = len(works)
        centres = ends_of(world, works).mean(axis=1)
        self.centres = centres
        near = np.zeros((count, 0), np.int64)
        if world.roads:
            # A sortie's places thin out with the distance from it.
            ranks = np.unique(np.geomspace(4, len(places) + 3, _NEAR_PLACES + 8).astype(int) - 4)
            ranks = ranks if len(places) > _NEAR_PLACES else np.arange(len(places))
            near = np.ascontiguousarray(
                nearest_points(centres, coordinates(places), len(places))[:, ranks]
            )
        self.setting = Setting(
            _terms(world, centres),
            np.zeros((count, _VARIANTS), VARIANT),
            np.zeros(count, np.int64),
            nearest_points(centres, None, _NEIGHBOURS),
            coordinates(self._places),
            capped(world.ground.travel_times(self._places)),
            near,
            np.zeros((SCRATCH_ROWS, max(4 * count + 8, near.shape[1]))),
            np.zeros((2 * count + 4, near.shape[1]), np.int64),
        )
        for sortie, work in enumerate(works):
            self.add_variant(sortie, work, ())

    def add_variant(self, sortie: int, work: Work, in_use: Sequence[int]) -> int:
        """Adds a variant and returns its number. A full pool gives up its longest that is not in use."""
        world, model = self._world, self._world.flight_models[0]
        pool = self.pools[sortie]
        variants = self.setting.variants[sortie]
        path = points_of(world, work)
        there, back = (
            measure_work(world, 0, own)[0].seconds for own in (work, reversed_work(work))
        )
        service = sum(model.service_time(world.mission.targets[visit.target]) for visit in work)
        record = (*path[0], *path[-1], there, service)
        for variant in range(2 * len(pool)):
            if math.dist(variants[variant].tolist(), record) < 1e-6 * self.setting.terms.typical:
                return variant
        if 2 * len(pool) < _VARIANTS:
            pair = len(pool)
            pool.append(work)
        else:
            spare = [
                pair
                for pair in range(len(pool))
                if pair not in {variant >> 1 for variant in in_use}
            ]
            pair = max(
                spare,
                key=lambda own: (
                    variants["flight"][2 * own]
                    - math.dist(variants[2 * own].tolist()[:2], variants[2 * own].tolist()[2:4])
                    / model.speed
                    / 2
                ),
            )
            pool[pair] = work
        variants[2 * pair], variants[2 * pair + 1] = record, (*path[-1], *path[0], back, service)
        self.setting.variant_counts[sortie] = 2 * len(pool) if len(path) > 1 else 1
        return 2 * pair

    def chain(self, order: Sequence[int]) -> Records:
        """Builds a chain with each sortie launched and recovered as near to its work as can be."""
        world, chain = self._world, np.zeros(len(order) + 2, LINK)
        variants, inner = self.setting.variants[list(order), 0], chain[1:-1]
        inner["sortie"] = order
        for name in ("x", "y", "to_x", "to_y"):
            inner[name] = variants[name]
        chain[0]["to_x"], chain[0]["to_y"], chain[-1]["x"], chain[-1]["y"] = (
            *world.first.xy,
            *world.last.xy,
        )
        chain[0]["sortie"] = chain[-1]["sortie"] = -1
        if self._places:
            inner["launch"] = inner["recovery"] = self.setting.near[list(order), 0]
            inner["x"], inner["y"] = inner["to_x"], inner["to_y"] = self.setting.places[
                inner["launch"]
            ].T
            chain[0]["recovery"] = len(self._places) - 2
            chain[-1]["launch"] = len(self._places) - 1
        return chain

    def routing(self, chain: Records) -> Routing:
        sorties = []
        for sortie, variant, launch, recovery, x, y, to_x, to_y in chain[1:-1].tolist():
            work = self.pools[sortie][variant >> 1]
            ends = (
                (self._places[launch], self._places[recovery])
                if self._places
                else (Place(x, y), Place(to_x, to_y))
            )
            sorties.append(
                (ends[0], Flight(0, reversed_work(work) if variant & 1 else work), ends[1])
            )
        return Routing.in_sequence(sorties)


def _terms(world: World, centres: Floats) -> Terms:
    ship, drone, model = world.mission.mothership, world.drones[0], world.flight_models[0]
    weights = objective_rates(world)
    points = np.concatenate([centres, [world.first.xy, world.last.xy]])
    gaps = lengths(points[nearest_points(points, None, 3)] - points[:, None])
    # A little weight on everything keeps the value from being flat in any direction.
    per_second, per_flight, per_drive = (weight + 1e-4 * (sum(weights) or 1) for weight in weights)
    return Terms(
        model.air,
        ship.speed,
        model.battery if world.roads else model.relaxed_battery,
        drone.swap_time,
        per_second,
        per_flight,
        per_drive,
        (3 + 2 * drone.speed / ship.speed)
        * (per_second + per_flight + per_drive)
        * (1e3 if world.roads else 1),
        float(gaps.mean() + 1e-3) / ship.speed,
    )
