"""The flight that scans enough of one target."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints, Point, Records
from drone_mothership_planner.numerics.rng import Rng
from drone_mothership_planner.schedule.routing import Visit, Work
from drone_mothership_planner.search.acceptance import Solutions
from drone_mothership_planner.search.arc_routing.scanning import (
    STRETCH,
    Errand,
    anneal_scan,
    chain_nearest,
)
from drone_mothership_planner.world.geometry import between, lengths
from drone_mothership_planner.world.reach import flight_margins
from drone_mothership_planner.world.scannable import flyable_shares
from drone_mothership_planner.world.world import World

# One search lays out about this many edges in all.
_WORK = 60_000
_SAMPLES = 33


class ScanPaths:
    """A search for one target's scanning flight, which goes on from the last order found."""

    def __init__(self, world: World, target: int, rng: Rng) -> None:
        self._target, self._rng = target, rng
        own, edges = world.mission.targets[target], world.edges[target]
        wanted = world.wanted_metres(target)
        self._edge, self._tails, self._heads = _open_stretches(
            world, target, wanted >= edges.metres
        )
        metres = lengths(self._heads - self._tails)
        shares = np.ones(len(metres))
        self._metres = 0.0
        if own.edge_shares:
            shares = _shares_of_parts(self._edge, metres, wanted)
        elif wanted.sum() < metres.sum() * (1 - 1e-9):
            self._metres = float(wanted.sum())

        kept = np.flatnonzero(shares > 0)
        self._stretch = _stretch_for_wind(world)
        self._order = order = np.zeros(len(kept), STRETCH)
        order["edge"], order["metres"], order["share"] = kept, metres[kept], shares[kept]
        order["x"], order["y"] = (self._tails[kept] @ self._stretch).T
        order["east"], order["north"] = ((self._heads - self._tails)[kept] @ self._stretch).T
        if len(order):
            ends = np.concatenate([self._tails[kept], self._heads[kept]]) @ self._stretch
            chain_nearest(order, *ends[lengths(ends - ends.mean(axis=0)).argmax()])

    def search(self, ends: tuple[Point, Point] | None = None, thoroughness: float = 1.0) -> Work:
        """Returns a short flight between two points or, with None, from anywhere to anywhere."""
        order = self._order
        if not len(order):
            return ()
        origin, goal = (np.array(ends or ((0, 0), (0, 0)), float) @ self._stretch).tolist()
        errand = Errand(
            self._metres, (origin[0], origin[1]), (goal[0], goal[1]), float(ends is not None)
        )
        moves = int(thoroughness * min(_WORK // len(order), 40 * (len(order) + 1) ** 2))
        # With too few moves to cool down again, it only takes what is better.
        heat = 0.5 * float(np.median(order["metres"])) * (moves > 4 * len(order) ** 2)
        anneal_scan(Solutions(order.copy(), order.copy(), order), errand, moves, heat, self._rng)
        return self._visits(order[order["last"] > order["first"]])

    def _visits(self, flown: Records) -> Work:
        part = flown["edge"]
        ends = [
            between(
                self._tails[part],
                self._heads[part],
                np.where(flown["is_reversed"], 1 - flown[name], flown[name]),
            ).tolist()
            for name in ("first", "last")
        ]
        return tuple(
            Visit(self._target, (tuple(a), tuple(b)), edge)
            for a, b, edge in zip(*ends, self._edge[part].tolist(), strict=True)
        )


def _stretch_for_wind(world: World) -> Floats:
    """Returns the matrix that stretches the plane so that the shortest flight is the quickest."""
    wind = np.array([world.mission.wind.east, world.mission.wind.north])
    speed = max((model.speed for model in world.flight_models), default=np.inf)
    if not 0 < wind @ wind < speed**2:
        return np.eye(2)
    return np.eye(2) + (speed / np.sqrt(speed**2 - wind @ wind) - 1) * np.outer(wind, wind) / (
        wind @ wind
    )


def _open_stretches(world: World, target: int, is_whole: Flags) -> tuple[Ints, Floats, Floats]:
    """Returns the edge, tail and head of each stretch that the zones allow and that seems within reach."""
    edges, open_shares = world.edges[target], flyable_shares(world, target)
    parts = []
    for edge in np.flatnonzero(edges.metres > 0).tolist():
        parts += [(edge, first, last) for first, last in open_shares[edge]]
    edge_of, first, last = np.array(parts, float).reshape(-1, 3).T
    edge_of = edge_of.astype(np.int64)

    # Where there is a choice, it is among the parts that leave a drone some battery.
    optional = np.flatnonzero(~is_whole[edge_of])
    shares = first[optional, None] + (last - first)[optional, None] * np.linspace(
        0, 1, _SAMPLES if len(optional) < 300 else 3
    )
    points = between(
        edges.tails[edge_of[optional], None], edges.heads[edge_of[optional], None], shares
    )
    in_reach = (flight_margins(world, points.reshape(-1, 2)) > 0).reshape(shares.shape)
    first[optional] = np.where(in_reach, shares, np.inf).min(axis=1, initial=np.inf)
    last[optional] = np.where(in_reach, shares, -np.inf).max(axis=1, initial=-np.inf)
    kept = first < last
    tails, heads = edges.tails[edge_of[kept]], edges.heads[edge_of[kept]]
    return edge_of[kept], between(tails, heads, first[kept]), between(tails, heads, last[kept])


def _shares_of_parts(edge_of: Ints, metres: Floats, wanted: Floats) -> Floats:
    """Takes each edge's share from its longest open parts."""
    shares, lacking = np.zeros(len(metres)), wanted.copy()
    for part in np.argsort(-metres, kind="stable").tolist():
        shares[part] = min(max(lacking[edge_of[part]], 0.0) / metres[part], 1.0)
        lacking[edge_of[part]] -= metres[part] * (1 + 1e-12)
    return shares
