"""Every sortie between two stops that a best plan may have."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.lns.data import COST, ProblemData
from drone_mothership_planner.world.battery import max_hover_time, spare_energy
from drone_mothership_planner.world.leg_tables import leg, leg_metres

# A solver would not finish with more, and they would fill the memory first.
_MOST_OPTIONS = 300_000


class Option(NamedTuple):
    """A sortie that a drone could fly, between two stops."""

    drone: int
    launch: int
    recovery: int
    tasks: tuple[int, ...]
    seconds: float
    max_hover_time: float
    cost: float


class _Path(NamedTuple):
    """A flight from a launch through some tasks."""

    seconds: float
    cost: float
    tasks: tuple[int, ...]


def sortie_options(
    data: ProblemData,
    drone: int,
    places: Mapping[int, int],
    limits: tuple[float, float],
    budget: Budget,
) -> list[Option]:
    """Lists the sorties that fit a horizon and a cost. Raises `TimeoutError` if that takes too long.

    `places` has the place of each stop: the tasks' numbers, and then the start and the end.
    """
    options: list[Option] = []
    flights = _Flights(data, drone, places, limits)
    for launch in flights.stops.keys() - {len(data.tasks) + 1}:
        for paths in flights.paths_from(launch):
            if budget.is_out_of_time or len(options) > _MOST_OPTIONS:
                raise TimeoutError
            options += flights.ending(launch, paths)
    return options


class _Flights:
    def __init__(
        self, data: ProblemData, drone: int, places: Mapping[int, int], limits: tuple[float, float]
    ) -> None:
        self._data, self._number, self._places = data, drone, places
        self._horizon, self._dearest = limits
        self._drone = own = data.drones.view(np.recarray)[drone]
        # Only the model for cost claims a proof for a drone that never waits.
        self._keeps_slower = own.wait_drain >= UNREACHABLE and data.rules["objective"] == COST
        metres = data.drive_metres
        self._has_shortest_drives = bool(
            (metres[:, None, :] <= metres[:, :, None] + metres + 1e-6).all()
        )
        nodes = range(len(data.points))
        # The planner's refusals leave only missions in which a leg's energy equals its time.
        self._seconds = leg(data.legs, own, slice(None), slice(None)).seconds.tolist()
        self._cost = [
            [own.cost_per_metre * leg_metres(data.legs, own, a, b) for b in nodes] for a in nodes
        ]
        self._nodes = data.tasks["entry"].tolist()
        self.stops = {
            stop: int(data.places["node"][place])
            for stop, place in places.items()
            if data.places["is_rendezvous"][place]
        }

    def paths_from(self, launch: int) -> Iterator[list[_Path]]:
        """Yields the useful orders of each set of tasks, by Held and Karp's recursion."""
        others = set(np.flatnonzero(self._data.tasks["is_for_drones"]).tolist()) - {launch}
        level = {frozenset[int](): [_Path(0.0, 0.0, ())]}
        for _ in range(min(len(others), self._drone.max_targets)):
            longer: dict[frozenset[int], list[_Path]] = defaultdict(list)
            for tasks, paths in level.items():
                for last in others - tasks:
                    service, node = self._service((*tasks, last)), self._nodes[last]
                    longer[tasks | {last}] += (
                        path._replace(tasks=(*path.tasks, last))
                        for path in self._continued(launch, paths, node)
                        if spare_energy(self._drone, path.seconds, service) >= -1e-9
                        and path.cost <= self._dearest
                    )
            level = {tasks: paths for tasks, paths in longer.items() if paths}
            yield from level.values()

    def ending(self, launch: int, paths: list[_Path]) -> Iterator[Option]:
        """Yields the sorties that end one set's paths at each stop."""
        data, drone, start = self._data, self._drone, len(self._data.tasks)
        service = self._service(paths[0].tasks)
        for recovery in self.stops.keys() - {start, launch}:
            route = [self._places[stop] for stop in (start, launch, recovery, start + 1)]
            before, during, after = data.drive[route[:-1], route[1:]].tolist()
            around = before + drone.launch_time + drone.recovery_time + after
            metres = data.drive_metres[route[:-1], route[1:]].sum()
            # With speed limits, a drive by way of other stops may be shorter than the quickest.
            driving = data.rules["cost_per_metre"] * metres * self._has_shortest_drives
            is_unaided = data.deck.end_is_base and recovery == start + 1
            for path in self._continued(launch, paths, self.stops[recovery]):
                seconds, spare = path.seconds + service, spare_energy(drone, path.seconds, service)
                wait = min(max_hover_time(spare, drone.wait_drain), self._horizon)
                if (
                    spare >= -1e-9
                    and around + seconds <= self._horizon
                    and (is_unaided or during <= seconds + wait + 1e-6)
                    and driving + path.cost <= self._dearest
                ):
                    yield Option(
                        self._number, launch, recovery, path.tasks, seconds, wait, path.cost
                    )

    def _service(self, tasks: tuple[int, ...]) -> float:
        return float(self._data.tasks["service"][list(tasks)].sum() * self._drone.service_factor)

    def _continued(self, launch: int, paths: list[_Path], node: int) -> list[_Path]:
        """Continues some paths to a node, and drops any that is both slower and dearer than another.

        A drone that never waits may need the slower one, to give the mothership time.
        """
        found = []
        for seconds, cost, tasks in paths:
            here = self._nodes[tasks[-1]] if tasks else self.stops[launch]
            found.append(
                _Path(seconds + self._seconds[here][node], cost + self._cost[here][node], tasks)
            )
        kept: list[_Path] = []
        for path in sorted(found):
            is_slower = bool(kept) and path.seconds > kept[-1].seconds + 1e-9
            if not kept or path.cost < kept[-1].cost - 1e-12 or (self._keeps_slower and is_slower):
                kept.append(path)
        return kept
