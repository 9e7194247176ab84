"""The MTZ formulation of Amorosi et al. (sections 4.1.3 and 4.2.1), for SCIP.

Each target has one sortie, and each edge at most one scanned stretch.
"""

import math
import time
from dataclasses import dataclass
from itertools import permutations
from typing import Any

from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.planners.exact.mtz_instance import (
    Instance,
    Outcome,
    Sortie,
)
from drone_mothership_planner.world.battery import energy_used

GAP = 1e-4
_MARGIN = 0.3


def solve_instance(instance: Instance, start: list[Sortie], deadline: float) -> Outcome:
    """Builds and solves the model. `deadline` is on the monotonic clock."""
    return _Model(instance).solve(start, deadline)


@dataclass(frozen=True)
class _Spot:
    x: Any
    y: Any
    on: list[Any]
    along: list[Any]


class _Model:
    def __init__(self, instance: Instance) -> None:
        import pyscipopt

        self._in = instance
        self._scip = pyscipopt.Model()
        self._sum = pyscipopt.quicksum
        self._sqrt = pyscipopt.sqrt
        graphs = range(len(instance.graphs))
        self._launch, self._recovery = ([self._spot() for _ in graphs] for _ in range(2))
        self._shares: list[list[tuple[Any, Any, Any]]] = []
        self._edge_arcs: list[dict[tuple[int, int], Any]] = []
        self._order = self._path(len(graphs), [1] * len(graphs))

        drives = [self._drive(self._fixed(-2), self._next_launch(-1))]
        times, flights = [self._largest(drives[0], instance.ready)], []
        for graph in graphs:
            flight, service = self._flight(graph), instance.graphs[graph].service
            during = self._drive(self._launch[graph], self._recovery[graph])
            after = self._drive(self._recovery[graph], self._next_launch(graph))
            wait = self._largest(during - flight - service, 0)
            energy = energy_used(instance.battery, flight, service, wait)
            self._scip.addCons(energy <= instance.battery.flight_energy)
            times += (
                flight + service + wait + instance.handling,
                self._largest(after, instance.swap * (1 - self._order[graph, -1])),
            )
            flights.append(flight)
            drives += during, after
        if instance.horizon < math.inf:
            self._scip.addCons(self._sum(times) <= instance.horizon)
        self._scip.setObjective(
            self._sum(
                w * self._sum(terms)
                for w, terms in zip(instance.weights, (times, flights, drives), strict=True)
            )
        )

    def solve(self, start: list[Sortie], deadline: float) -> Outcome:
        scip = self._scip
        if start:
            self._suggest(start)
        scip.hideOutput()
        scip.setParam("limits/gap", GAP / 2)
        scip.setParam("heuristics/completesol/maxunknownrate", 1.0)
        scip.setParam("limits/time", min(max(deadline - time.monotonic() - _MARGIN, 0.01), 1e9))
        getattr(scip, "optimizeNogil", scip.optimize)()
        return Outcome(
            self._read() if scip.getNSols() else None,
            scip.getDualbound(),
            scip.getStatus() == "infeasible",
        )

    def _variable(self, low: float = 0.0, high: float | None = None) -> Any:
        return self._scip.addVar(lb=low, ub=high)

    def _binary(self, is_allowed: bool = True) -> Any:
        return self._scip.addVar(vtype="B", ub=int(is_allowed))

    def _largest(self, *terms: Any) -> Any:
        largest = self._variable()
        for term in terms:
            self._scip.addCons(largest >= term)
        return largest

    def _distance(self, a: tuple[Any, Any], b: tuple[Any, Any]) -> Any:
        east = self._variable(-4, 4)
        north = self._variable(-4, 4)
        length = self._variable(0, 6)
        self._scip.addCons(east == a[0] - b[0])
        self._scip.addCons(north == a[1] - b[1])
        self._scip.addCons(self._sqrt(east * east + north * north) <= length)
        return length

    def _equal_if(self, condition: Any, left: Any, right: Any, big: float = 4.0) -> None:
        self._scip.addCons(left - right <= big * (1 - condition))
        self._scip.addCons(right - left <= big * (1 - condition))

    def _path(self, count: int, used: list[Any]) -> dict[tuple[int, int], Any]:
        """Arcs of one path from -1 through the used nodes to -1, with Miller, Tucker and Zemlin's ranks."""
        arcs = {pair: self._binary() for pair in permutations(range(-1, count), 2)}
        ranks = [self._variable(0, count) for _ in range(count)]
        for node in range(-1, count):
            for side in (0, 1):
                self._scip.addCons(
                    self._sum(arc for pair, arc in arcs.items() if pair[side] == node)
                    == (1 if node < 0 else used[node])
                )
        for a, b in permutations(range(count), 2):
            self._scip.addCons(ranks[a] - ranks[b] + count * arcs[a, b] <= count - 1)
        return arcs

    def _spot(self, must_stop: bool = True) -> _Spot:
        x = self._variable(-1.5, 1.5)
        y = self._variable(-1.5, 1.5)
        network = self._in.network
        if not network:
            return _Spot(x, y, [], [])
        on = [self._binary(allowed or not must_stop) for allowed in network.can_stop]
        along = [self._variable(0, 1) for _ in on]
        self._scip.addCons(self._sum(on) == 1)
        for chosen, share in zip(on, along, strict=True):
            self._scip.addCons(share <= chosen)
        for axis, coordinate in enumerate((x, y)):
            tails = network.tails[:, axis].tolist()
            steps = (network.heads - network.tails)[:, axis].tolist()
            self._scip.addCons(
                coordinate
                == self._sum(
                    t * b + s * a for t, s, b, a in zip(tails, steps, on, along, strict=True)
                )
            )
        return _Spot(x, y, on, along)

    def _fixed(self, piece: int) -> _Spot:
        """Returns the start (-2) or the end (-1)."""
        count = len(self._in.network.can_stop) if self._in.network else 0
        x, y = self._in.first if piece == -2 else self._in.last
        return _Spot(x, y, [int(own == count + piece) for own in range(count)], [0] * count)

    def _next_launch(self, graph: int) -> _Spot:
        """Returns where the mothership goes after a graph: to the launch for the next, or to the end."""
        spot = self._spot(must_stop=False)
        for other, goal in (*enumerate(self._launch), (-1, self._fixed(-1))):
            if other != graph:
                follows = self._order[graph, other]
                self._equal_if(follows, spot.x, goal.x)
                self._equal_if(follows, spot.y, goal.y)
                for ours, theirs in zip(spot.on, goal.on, strict=True):
                    self._equal_if(follows, ours, theirs, 1)
        return spot

    def _drive(self, a: _Spot, b: _Spot) -> Any:
        """Adds a drive. On a network it is along one piece, or out by one end and in by another's."""
        straight = self._distance((a.x, a.y), (b.x, b.y)) / self._in.ship_speed
        network = self._in.network
        scip = self._scip
        if not network:
            return straight
        pieces, seconds = range(len(network.can_stop)), network.seconds.tolist()
        big = 2 * max(seconds) + float(network.between[network.between < math.inf].max())
        drive, is_direct = self._largest(straight), self._binary()
        by_head: list[Any] = []
        by_tail: list[Any] = []
        parts = []
        for spot, barred_end, ends in ((a, 0, by_head), (b, 1, by_tail)):
            for piece in pieces:
                ends += (
                    self._binary(not (network.oneway[piece] and end == barred_end))
                    for end in (0, 1)
                )
                scip.addCons(ends[-2] + ends[-1] == spot.on[piece])
            along = self._sum(seconds[piece] * spot.along[piece] for piece in pieces)
            rest = self._sum(seconds[piece] * spot.on[piece] for piece in pieces) - along
            parts.append(
                self._largest(
                    along - big * self._sum(ends[1::2]), rest - big * self._sum(ends[::2])
                )
            )
        for out, row in zip(by_head, network.between.tolist(), strict=True):
            onward = self._sum(
                time * into for time, into in zip(row, by_tail, strict=True) if time < math.inf
            )
            scip.addCons(drive >= parts[0] + onward + parts[1] - big * (1 - out + is_direct))
            scip.addCons(
                out
                + self._sum(
                    into for time, into in zip(row, by_tail, strict=True) if time == math.inf
                )
                <= 1 + is_direct
            )
        for piece in pieces:
            self._equal_if(is_direct, self._sum([a.on[piece]]), b.on[piece], 1)
            ahead = seconds[piece] * (b.along[piece] - a.along[piece])
            scip.addCons(drive >= ahead - big * (1 - is_direct))
            scip.addCons((0 if network.oneway[piece] else drive) + big * (1 - is_direct) >= -ahead)
        return drive

    def _flight(self, number: int) -> Any:
        graph, scip = self._in.graphs[number], self._scip
        edges = range(len(graph.tails))
        corners = [*graph.tails.tolist(), *graph.heads.tolist()]
        box = [(min(own), max(own)) for own in zip(*corners, strict=True)]
        used = [self._binary() for _ in edges]
        arcs = self._path(len(edges), used)
        entries, exits, scanned, shares = [], [], [], []
        for edge in edges:
            begin, end, forwards, backwards = (self._variable(0, 1) for _ in range(4))
            is_forward = self._binary()
            step = (graph.heads - graph.tails)[edge].tolist()
            for constraint in (
                end - begin == forwards - backwards,
                forwards <= is_forward,
                backwards <= 1 - is_forward,
                forwards + backwards <= used[edge],
            ):
                scip.addCons(constraint)
            if graph.shares:
                scip.addCons(forwards + backwards >= graph.shares[edge])
            entries.append(
                [
                    tail + own * begin
                    for tail, own in zip(graph.tails[edge].tolist(), step, strict=True)
                ]
            )
            exits.append(
                [
                    tail + own * end
                    for tail, own in zip(graph.tails[edge].tolist(), step, strict=True)
                ]
            )
            scanned.append(math.hypot(*step) * (forwards + backwards))
            shares.append((used[edge], begin, end))
        scip.addCons(self._sum(scanned) >= graph.length)
        self._shares.append(shares)
        self._edge_arcs.append(arcs)

        def chosen(points: list[Any], conditions: dict[int, Any]) -> tuple[Any, Any]:
            x, y = (self._variable(*sides) for sides in box)
            for edge, condition in conditions.items():
                for axis, coordinate in enumerate((x, y)):
                    self._equal_if(
                        condition, coordinate, points[edge][axis], box[axis][1] - box[axis][0]
                    )
            return x, y

        launch, recovery = self._launch[number], self._recovery[number]
        legs = [
            self._distance(
                (launch.x, launch.y), chosen(entries, {edge: arcs[-1, edge] for edge in edges})
            ),
            self._distance(
                (recovery.x, recovery.y), chosen(exits, {edge: arcs[edge, -1] for edge in edges})
            ),
        ]
        for edge in edges if len(edges) > 1 else ():
            onward = chosen(entries, {other: arcs[edge, other] for other in edges if other != edge})
            legs.append(self._distance((exits[edge][0], exits[edge][1]), onward))
        return self._sum([*legs, *scanned])

    def _suggest(self, sorties: list[Sortie]) -> None:
        """Hands SCIP the heuristic's orders and points, for it to complete."""
        scip, solution = self._scip, self._scip.createPartialSol()
        paths = [(self._order, [sortie.graph for sortie in sorties])]
        for sortie in sorties:
            paths.append((self._edge_arcs[sortie.graph], [edge for edge, _, _ in sortie.scans]))
            for edge, begin, end in sortie.scans:
                scip.setSolVal(solution, self._shares[sortie.graph][edge][1], begin)
                scip.setSolVal(solution, self._shares[sortie.graph][edge][2], end)
            for spot, (_, piece) in (
                (self._launch[sortie.graph], sortie.launch),
                (self._recovery[sortie.graph], sortie.recovery),
            ):
                for own, chosen in enumerate(spot.on):
                    scip.setSolVal(solution, chosen, float(own == piece))
        for arcs, nodes in paths:
            taken = set(zip([-1, *nodes], [*nodes, -1], strict=True))
            for pair, arc in arcs.items():
                scip.setSolVal(solution, arc, float(pair in taken))
        scip.addSol(solution)

    def _read(self) -> list[Sortie]:
        value = self._scip.getVal

        def follow(arcs: dict[tuple[int, int], Any]) -> list[int]:
            onward = dict(pair for pair, arc in arcs.items() if value(arc) > 0.5)
            nodes = [-1]
            while onward[nodes[-1]] >= 0:
                nodes.append(onward[nodes[-1]])
            return nodes[1:]

        def spot(own: _Spot) -> tuple[Point, int]:
            return (value(own.x), value(own.y)), next(
                (n for n, on in enumerate(own.on) if value(on) > 0.5), -1
            )

        return [
            Sortie(
                graph,
                spot(self._launch[graph]),
                spot(self._recovery[graph]),
                [
                    (edge, value(self._shares[graph][edge][1]), value(self._shares[graph][edge][2]))
                    for edge in follow(self._edge_arcs[graph])
                ],
            )
            for graph in follow(self._order)
        ]
